"""Start hddc_driver and hddc_node on a real base, always with one platform and in one mode."""

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import PathJoinSubstitution
from launch_ros.actions import LifecycleNode
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

from hddc_solver.ros._agreement import agreed
from launch import LaunchDescription

ARGUMENTS = {
    "platform": "Your robot's platform file.",
    "interface": "The bus's port, if not the platform file's.",
    "mode": "effort, which is the default, or velocity.",
    "passive": "true only reads, so that the base can be pushed by hand.",
    "namespace": "Of nodes and topics.",
}


def nodes(context):
    given = context.launch_configurations
    file = given["params_file"]
    values = {"mode": "effort"}
    for name in ("platform", "interface", "mode", "passive"):
        values |= agreed(name, given[name], file)
    texts = {name: ParameterValue(value, value_type=str) for name, value in values.items()}
    return [
        LifecycleNode(
            package="hddc_solver",
            executable=executable,
            name=name,
            namespace=given["namespace"],
            parameters=[file, texts],
            output="screen",
        )
        for executable, name in (("hddc_driver", "hddc_driver"), ("hddc_node", "hddc_solver"))
    ]


def generate_launch_description():
    gentle = PathJoinSubstitution([FindPackageShare("hddc_solver"), "config/params/robot.yaml"])
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(k, default_value="", description=v)
                for k, v in ARGUMENTS.items()
            ),
            DeclareLaunchArgument(
                "params_file", default_value=gentle, description="Of both nodes."
            ),
            OpaqueFunction(function=nodes),
        ]
    )
