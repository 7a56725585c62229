"""The processes of solver.launch.py, sim.launch.py and robot.launch.py."""

from typing import Any

from launch.actions import GroupAction
from launch_ros.actions import LifecycleNode, Node, SetParameter
from launch_ros.parameter_descriptions import Parameter, ParameterValue

from ._agreement import agreed, mentions
from ._arguments import Arguments, is_on
from ._ending import all_required, required, together
from ._joystick import joystick, solver_parameters, solver_remappings
from ._overriding import over_all_sections, overriding

_DRIVERS_BIAS = 0.001  # rad/s that may be left once the driver has taken the bias off its gyros


def solver(given: Arguments) -> list[Any]:
    """The node, and the joystick if it is asked for."""
    values = _values(given) | solver_parameters(given)
    node = _node(LifecycleNode, "hddc_node", "hddc_solver", given, values)
    return all_required([node, *joystick(given)])


def simulation(given: Arguments) -> list[Any]:
    """The node and the plant."""
    given = for_simulation(given)
    plant = _node(Node, "hddc_sim", "hddc_sim", given, _values(given, "world", "engine", "gui"))
    return [GroupAction([SetParameter("use_sim_time", True), *solver(given), *required(plant)])]


def robot(given: Arguments) -> list[Any]:
    """The driver and the node. If the node dies, the driver stays, since it brakes the base.

    If one of the joystick's processes dies, the others end too. Then nothing reaches the node, so
    it holds the base: navigation never goes on without its override.
    """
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
        *together(joystick(given), "The base takes no cmd_vel until you launch again."),
    ]


def _on_robot(
    executable: str, name: str, given: Arguments, defaults: dict[str, Any], fixed: Arguments
) -> Any:
    """The file overrides the ``defaults``, and agrees with what is ``fixed``."""
    first = [Parameter(*each) for each in {"exit_on_failure": True, **defaults}.items()]
    last = {key: ParameterValue(value, value_type=str) for key, value in fixed.items()}
    for_joystick = solver_parameters(given) if executable == "hddc_node" else {}
    return LifecycleNode(
        package="hddc_solver",
        executable=executable,
        name=name,
        namespace=given["namespace"],
        parameters=[*first, given["params_file"], last, *over_all_sections(for_joystick)],
        remappings=solver_remappings(given),
        output="screen",
    )


def for_simulation(given: Arguments) -> dict[str, str]:
    """The arguments, with one platform and mode for all, whichever section of the file has them."""
    return dict(given) | {
        name: given[name] or agreed(name, "", given["params_file"]).get(name, default)
        for name, default in (("platform", "robile4"), ("mode", "effort"))
    }


def _values(given: Arguments, *own: str) -> dict[str, Any]:
    """The arguments that a node takes as parameters. ``own`` names those that only it takes."""
    return {
        key: is_on(given, key) if key in ("use_sim_time", "gui") else given[key]
        for key in ("platform", "mode", "use_sim_time", *own)
        if given[key]
    }


def _node(kind: Any, executable: str, name: str, given: Arguments, values: dict[str, Any]) -> Any:
    return kind(
        package="hddc_solver",
        executable=executable,
        name=name,
        namespace=given["namespace"],
        parameters=overriding(given["params_file"], values, lifecycle=kind is LifecycleNode),
        remappings=[("wheel_commands", given["command_topic"]), *solver_remappings(given)],
        output="screen",
    )
