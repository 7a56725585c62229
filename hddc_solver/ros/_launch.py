"""The arguments and processes of solver.launch.py and sim.launch.py, some shared with Gazebo's."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from launch.actions import DeclareLaunchArgument, GroupAction
from launch.substitutions import PathJoinSubstitution
from launch_ros.actions import LifecycleNode, Node, SetParameter
from launch_ros.parameter_descriptions import Parameter, ParameterValue
from launch_ros.substitutions import FindPackageShare

from .._world_names import WORLD_NAMES
from ..errors import ParameterError
from ._agreement import agreed


def arguments() -> list[Any]:
    """The declarations. An empty argument leaves its parameter to ``params_file``."""
    file = PathJoinSubstitution([FindPackageShare("hddc_solver"), "config/params/solver.yaml"])
    return [
        DeclareLaunchArgument(name, default_value=default, description=meaning, choices=choices)
        for name, default, meaning, choices in (
            ("platform", "", "Preset or file.", None),
            ("mode", "", "Wheel commands in N m or rad/s.", ["", "effort", "velocity"]),
            ("params_file", file, "ROS parameters.", None),
            ("namespace", "", "Of nodes and topics.", None),
            ("use_sim_time", "", "Follow /clock.", ["", "true", "false", "True", "False"]),
            ("command_topic", "wheel_commands", "For wheel commands.", None),
        )
    ]


def world_argument() -> Any:
    """The declaration that sim.launch.py adds."""
    return DeclareLaunchArgument(
        "world", default_value="", description="Of the plant.", choices=["", *WORLD_NAMES]
    )


def solver(context: Any) -> list[Any]:
    """The node alone."""
    return [_node(LifecycleNode, "hddc_node", "hddc_solver", context.launch_configurations)]


def simulation(context: Any) -> list[Any]:
    """The node and the plant."""
    given = for_simulation(context.launch_configurations)
    actions = [
        SetParameter("use_sim_time", True),
        _node(LifecycleNode, "hddc_node", "hddc_solver", given),
        _node(Node, "hddc_sim", "hddc_sim", given, "world"),
    ]
    return [GroupAction(actions)]


def for_simulation(given: Mapping[str, str]) -> dict[str, str]:
    """The arguments, with one platform and mode for all, whichever section of the file has them."""
    return dict(given) | {
        name: given[name] or agreed(name, "", given["params_file"]).get(name, default)
        for name, default in (("platform", "robile4"), ("mode", "effort"))
    }


def _node(kind: Any, executable: str, name: str, given: Mapping[str, str], *own: str) -> Any:
    """``own`` names the arguments that only this node takes as parameters."""
    values: dict[str, Any] = {key: given[key] for key in ("platform", "mode", *own) if given[key]}
    if given["use_sim_time"]:
        values["use_sim_time"] = given["use_sim_time"].lower() == "true"
    return kind(
        package="hddc_solver",
        executable=executable,
        name=name,
        namespace=given["namespace"],
        parameters=overriding(given["params_file"], values),
        remappings=[("wheel_commands", given["command_topic"])],
        output="screen",
    )


def overriding(file: str, values: Mapping[str, Any]) -> list[Any]:
    """A node's parameters: the file, and over it these values.

    Between the node's own section and ``/**``, ROS prefers whichever the file opened later. So each
    value goes into both: a dictionary is put in the first, and a Parameter in the second.
    """
    if not Path(file).is_file():  # launch_ros would go on, without the file's limits
        raise ParameterError(f"params_file is '{file}', but there is no such file.")
    parameters: list[Any] = [file]
    for name, value in values.items():
        parameters += [
            {name: ParameterValue(value, value_type=type(value))},
            Parameter(name, value, value_type=type(value)),
        ]
    return parameters
