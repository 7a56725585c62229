"""The processes of solver.launch.py, sim.launch.py and robot.launch.py."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from launch.actions import GroupAction
from launch_ros.actions import LifecycleNode, Node, SetParameter
from launch_ros.parameter_descriptions import Parameter, ParameterValue

from ...errors import ParameterError
from ._agreement import agreed, mentions
from ._arguments import Arguments, is_on
from ._ending import required

_DRIVERS_BIAS = 0.001  # rad/s that may be left once the driver has taken the bias off its gyros


def solver(given: Arguments) -> list[Any]:
    """The node alone."""
    return required(_node(LifecycleNode, "hddc_node", "hddc_solver", given))


def simulation(given: Arguments) -> list[Any]:
    """The node and the plant."""
    given = for_simulation(given)
    plant = _node(Node, "hddc_sim", "hddc_sim", given, "world", "engine", "gui")
    return [GroupAction([SetParameter("use_sim_time", True), *solver(given), *required(plant)])]


def robot(given: Arguments) -> list[Any]:
    """The driver and the node. If the node dies, the driver stays, since it brakes the base."""
    file, values = given["params_file"], {"mode": "effort"}
    for name in ("platform", "interface", "mode", "passive"):
        values |= agreed(name, given[name], file)
    shared: Arguments = {name: values[name] for name in ("platform", "mode") if name in values}
    gyros = {"enable_imu": True, "imu_bias": _DRIVERS_BIAS}
    if mentions("enable_imu", file):  # the owner has decided, maybe for another IMU
        gyros = {}
    return [
        *required(_on_robot("hddc_driver", "hddc_driver", given, {}, values)),
        *required(_on_robot("hddc_node", "hddc_solver", given, gyros, shared), only_to_start=True),
    ]


def _on_robot(
    executable: str, name: str, given: Arguments, defaults: dict[str, Any], fixed: Arguments
) -> Any:
    """The file overrides the ``defaults``, and agrees with what is ``fixed``."""
    first = [Parameter(*each) for each in {"exit_on_failure": True, **defaults}.items()]
    last = {key: ParameterValue(value, value_type=str) for key, value in fixed.items()}
    return LifecycleNode(
        package="hddc_solver",
        executable=executable,
        name=name,
        namespace=given["namespace"],
        parameters=[*first, given["params_file"], last],
        output="screen",
    )


def for_simulation(given: Arguments) -> dict[str, str]:
    """The arguments, with one platform and mode for all, whichever section of the file has them."""
    return dict(given) | {
        name: given[name] or agreed(name, "", given["params_file"]).get(name, default)
        for name, default in (("platform", "robile4"), ("mode", "effort"))
    }


def _node(kind: Any, executable: str, name: str, given: Arguments, *own: str) -> Any:
    """``own`` names the arguments that only this node takes as parameters."""
    values = {
        key: is_on(given, key) if key in ("use_sim_time", "gui") else given[key]
        for key in ("platform", "mode", "use_sim_time", *own)
        if given[key]
    }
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
    parameters: list[Any] = [Parameter("exit_on_failure", True), file]
    for name, value in values.items():
        parameters += [
            {name: ParameterValue(value, value_type=type(value))},
            Parameter(name, value, value_type=type(value)),
        ]
    return parameters
