"""Start hddc_node. An argument that is given wins over the parameter file; an unset one is moot."""

from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import LifecycleNode
from launch_ros.substitutions import FindPackageShare

from hddc_solver.ros._launch import parameters
from launch import LaunchDescription


def generate_launch_description():
    default_file = PathJoinSubstitution(
        [FindPackageShare("hddc_solver"), "config/params/solver.yaml"]
    )
    return LaunchDescription(
        [
            DeclareLaunchArgument("platform", default_value="", description="Preset or file."),
            DeclareLaunchArgument(
                "params_file", default_value=default_file, description="ROS parameters."
            ),
            DeclareLaunchArgument(
                "namespace", default_value="", description="Of nodes and topics."
            ),
            DeclareLaunchArgument("use_sim_time", default_value="", description="true or false."),
            DeclareLaunchArgument(
                "command_topic", default_value="wheel_commands", description="For wheel commands."
            ),
            LifecycleNode(
                package="hddc_solver",
                executable="hddc_node",
                name="hddc_solver",
                namespace=LaunchConfiguration("namespace"),
                parameters=parameters(),
                remappings=[("wheel_commands", LaunchConfiguration("command_topic"))],
                output="screen",
            ),
        ]
    )
