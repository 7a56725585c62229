"""Start hddc_node. An argument that is given wins over the parameter file."""

from launch.actions import OpaqueFunction

from hddc_solver.ros._launch import arguments, solver
from launch import LaunchDescription


def generate_launch_description():
    return LaunchDescription([*arguments(), OpaqueFunction(function=solver)])
