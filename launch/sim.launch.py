"""Start hddc_node and the MuJoCo plant. Takes the arguments of solver.launch.py, and world."""

from launch.actions import OpaqueFunction

from hddc_solver.ros._launch import arguments, simulation, world_argument
from launch import LaunchDescription


def generate_launch_description():
    return LaunchDescription([*arguments(), world_argument(), OpaqueFunction(function=simulation)])
