"""Start Gazebo with a model generated from the platform, and hddc_node to drive it."""

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import PathJoinSubstitution
from launch_ros.substitutions import FindPackageShare

from hddc_solver.description._releases import RELEASES
from hddc_solver.ros._launch_gazebo import simulation
from launch import LaunchDescription

PARAMS = PathJoinSubstitution([FindPackageShare("hddc_solver"), "config/params/solver.yaml"])
SWITCH = ["true", "false", "True", "False"]
ARGUMENTS = [
    ("platform", "", "Preset or file; otherwise that of params_file, or robile4.", None),
    ("mode", "", "velocity needs ros2_control.", ["", "effort", "velocity"]),
    ("params_file", PARAMS, "ROS parameters.", None),
    ("namespace", "", "Of nodes and topics.", None),
    ("gazebo", "harmonic", "The installed release; harmonic also for later ones.", [*RELEASES]),
    ("world", "", "A world to spawn the base in; otherwise a flat one.", None),
    ("gui", "true", "Open Gazebo's window.", SWITCH),
    ("rviz", "false", "Open RViz.", SWITCH),
    ("ros2_control", "false", "Drive the wheels through ros2_control.", SWITCH),
]


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=meaning, choices=choices)
        for name, default, meaning, choices in ARGUMENTS
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=simulation)])
