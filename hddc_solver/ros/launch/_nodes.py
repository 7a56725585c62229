"""The processes of solver.launch.py, sim.launch.py and robot.launch.py."""

import atexit
import errno
import os
import socket
from typing import Any

from launch.actions import GroupAction, LogInfo
from launch_ros.actions import SetParameter, SetRemap
from launch_ros.parameter_descriptions import Parameter, ParameterValue

from ..._sim_names import ENGINE_NAMES
from ._agreement import agreed, mentions
from ._arguments import Arguments, is_on
from ._displays import displays
from ._ending import all_required, required, together
from ._joystick import joystick, solver_parameters, solver_remappings
from ._overriding import over_all_sections, overriding
from ._signals import TiedLifecycleNode, TiedNode

_DRIVERS_BIAS = 0.001  # rad/s that may be left once the driver has taken the bias off its gyros
_SIMULATED_PLATFORM = "robile4"  # where none is named


def solver(given: Arguments) -> list[Any]:
    """The node, and the joystick if it is asked for."""
    values = _values(given) | solver_parameters(given)
    node = _node(TiedLifecycleNode, "hddc_node", "hddc_solver", given, values)
    return all_required([node, *joystick(given)])


def simulation(given: Arguments) -> list[Any]:
    """The node and the plant."""
    given = for_simulation(given)
    values = _values(given, "world", "engine", "gui")
    plant = _node(TiedNode, "hddc_sim", "hddc_sim", given, values)
    prefix = "" if _is_first_simulation() else given["namespace"].strip("/")
    actions = [*solver(given), *required(plant), *displays(given, prefix=prefix)]
    return [GroupAction([SetParameter("use_sim_time", True), *_apart(prefix), *actions])]


def _is_first_simulation() -> bool:
    """In this ROS domain, on this computer. The claim lasts as long as the launch."""
    claim = socket.socket(socket.AF_UNIX)
    atexit.register(claim.close)
    try:
        claim.bind(f"\0hddc_solver/clock/{os.environ.get('ROS_DOMAIN_ID') or 0}")
    except OSError as error:
        return error.errno != errno.EADDRINUSE
    return True


def _apart(prefix: str) -> list[Any]:
    """What gives a second simulation a clock and frames of its own."""
    if not prefix:
        return []
    note = f"Another simulation has /clock, so this one uses /{prefix}/clock and {prefix}/odom."
    clock = SetRemap("/clock", f"/{prefix}/clock")
    return [LogInfo(msg=note), clock, SetParameter("tf_frame_prefix", prefix)]


def robot(given: Arguments) -> list[Any]:
    """``hddc_robot``. It holds two nodes, so it gets no name, and its parameters reach both.

    If one of the joystick's processes dies, the others end too. Then nothing reaches the node, so
    it holds the base: navigation never goes on without its override.
    """
    file, fixed = given["params_file"], {"mode": "effort"}
    for name in ("backend", "platform", "interface", "mode", "passive"):
        fixed |= agreed(name, given[name], file)
    if fixed.get("backend") in ENGINE_NAMES:
        fixed.setdefault("platform", _SIMULATED_PLATFORM)
    defaults: dict[str, Any] = {"exit_on_failure": True}
    if not mentions("enable_imu", file):  # else the owner has decided, maybe for another IMU
        defaults |= {"enable_imu": True, "imu_bias": _DRIVERS_BIAS}
    program = TiedNode(
        package="hddc_solver",
        executable="hddc_robot",
        namespace=given["namespace"],
        parameters=[
            *(Parameter(*each) for each in defaults.items()),
            file,
            {name: ParameterValue(value, value_type=str) for name, value in fixed.items()},
            *over_all_sections(solver_parameters(given)),
        ],
        remappings=solver_remappings(given),
    )
    return [
        *required(program),
        *displays({**given, "platform": fixed.get("platform", "")}),
        *together(joystick(given), "The base takes no cmd_vel until you launch again."),
    ]


def for_simulation(given: Arguments) -> dict[str, str]:
    """The arguments, with one platform and mode for all, whichever section of the file has them."""
    return dict(given) | {
        name: given[name] or agreed(name, "", given["params_file"]).get(name, default)
        for name, default in (("platform", _SIMULATED_PLATFORM), ("mode", "effort"))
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
        parameters=overriding(given["params_file"], values, lifecycle=kind is TiedLifecycleNode),
        remappings=[("wheel_commands", given["command_topic"]), *solver_remappings(given)],
    )
