"""Start hddc_node and the MuJoCo plant. Takes the arguments of solver.launch.py."""

from launch.actions import GroupAction, IncludeLaunchDescription
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node, SetParameter
from launch_ros.substitutions import FindPackageShare

from hddc_solver.ros._launch import parameters
from launch import LaunchDescription


def generate_launch_description():
    solver = PathJoinSubstitution([FindPackageShare("hddc_solver"), "launch/solver.launch.py"])
    plant = Node(
        package="hddc_solver",
        executable="hddc_sim",
        name="hddc_sim",
        namespace=LaunchConfiguration("namespace"),
        parameters=parameters(),
        remappings=[("wheel_commands", LaunchConfiguration("command_topic"))],
        output="screen",
    )
    defaults = [SetParameter("platform", "robile4"), SetParameter("use_sim_time", True)]
    return LaunchDescription([GroupAction([*defaults, IncludeLaunchDescription(solver), plant])])
