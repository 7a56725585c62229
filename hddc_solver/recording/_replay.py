"""Runs a Controller again on the readings and commands of a recording."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..control import Controller
from ..control._path import SLOTS
from ..control._trajectory import Trajectory
from ..control.estimation._delay import LAGS
from ..description._wiring import Wiring
from ..errors import HddcError, InputError, ParameterError
from ..kinematics._arrays import Array
from ._format import CALL, CALLS, CMD_VEL, CYCLE, INPUT, INPUTS, OBSERVE, OPEN_LOOP, YAW_RATE
from ._reading import Recording

LOOK_EVERY = 25  # cycles between two looks at the status; a fault lasts longer


@dataclass
class Replay:
    """A row of each array for each cycle. ``findings`` are the status's changes, by their cycle."""

    command: Array
    twist: Array
    pose: Array
    findings: list[tuple[int, str]] = field(default_factory=list)
    note: str = ""


def parameters_of(recording: Recording) -> dict[str, Any]:
    """The Controller's, at the start."""
    try:
        return dict(json.loads(recording.messages[0].data)["parameters"])
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError("the recording's first state is damaged") from None


def replay(recording: Recording, changes: Mapping[str, Any]) -> Replay:
    """With these ``changes`` of the parameters throughout. The base's reaction is not simulated."""
    cycles, wiring = recording.cycles, Wiring(recording.platform)
    unknown = [np.full_like(cycles[name], np.nan) for name in ("command", "twist", "pose")]
    result = Replay(unknown[0], unknown[1], unknown[2])
    controller, index, found = _restored(recording, result), 0, set[str]()
    controller.set_parameters(**changes)
    for topic, _, data in recording.messages:
        if topic == CYCLE:
            _cycle(controller, wiring, cycles, index, result)
            if index % LOOK_EVERY == 0 or index + 1 == len(result.pose):
                before, found = found, _findings(controller)
                result.findings += [(index, text) for text in sorted(found - before)]
            index += 1
        elif topic in INPUTS:
            t, *values = INPUT.unpack(data)
            if topic == YAW_RATE:
                controller.measure_yaw_rate(t, *values[:2])
            else:
                (controller.command_twist if topic == CMD_VEL else controller.command_wrench)(
                    t, values
                )
        elif topic == CALL:
            _call(controller, data, changes)
    return result


def _cycle(
    controller: Controller, wiring: Wiring, cycles: dict[str, Array], index: int, result: Replay
) -> None:
    row = {name: values[index].tolist() for name, values in cycles.items()}
    (t,), (kind,) = row["t"], row["kind"]
    efforts = row["effort"] if row["has_effort"][0] else None
    pivots, speeds, positions, torques = wiring.readings(row["position"], row["velocity"], efforts)
    run = controller.observe if kind == OBSERVE else controller.step
    try:
        if kind == OPEN_LOOP:
            output = controller.step_open_loop(t)
        else:
            output = run(t, pivots, speeds, positions, wheel_torques=torques)
    except Exception as error:  # which may be the very thing that was recorded
        result.findings.append(
            (index, f"The controller fails with {type(error).__name__}: {error}")
        )
        return
    result.twist[index], result.pose[index] = output.twist, output.pose
    if kind != OBSERVE:
        result.command[index] = wiring.commands(output.wheel_commands.tolist())


def _call(controller: Controller, text: str, changes: Mapping[str, Any]) -> None:
    try:
        name, arguments, keywords = json.loads(text)
        if name not in CALLS:
            raise ValueError(f"{name!r} is no command")
        if name == "_follow":
            arguments[1] = _trajectory(arguments[1])
        if name == "set_parameters":
            keywords |= changes
        getattr(controller, name)(*arguments, **keywords)
    except HddcError:
        if not changes:  # under other parameters, a command may well be refused
            raise
    except (ValueError, TypeError, LookupError, RecursionError) as error:
        raise InputError(f"a call in the recording is damaged: {error}") from None


def _trajectory(fields: Any) -> Any:
    return fields and Trajectory(**{name: np.array(fields[name], float) for name in fields})


def _restored(recording: Recording, result: Replay) -> Controller:
    """The state's layout belongs to one version. Any other starts anew, at the recorded pose."""
    given = parameters_of(recording)
    try:
        saved = json.loads(recording.messages[0].data)
        _check_indices(saved["state"], len(recording.platform.drives))
        own: dict[str, Any] = {
            name: bool(saved["own"][name]) for name in ("_warned", "_needs_torques")
        }
        own |= {
            "platform": recording.platform,
            "_trajectory": _trajectory(saved["own"]["_trajectory"]),
        }
        controller = Controller.__new__(Controller)
        parameters = Controller(recording.platform, **given).parameters
        controller.__setstate__({"own": own, "parameters": parameters, "state": saved["state"]})
    except ParameterError:
        raise
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
        result.note = "Its state does not fit this version, so the Controller starts anew."
        controller = Controller(recording.platform, **given)
        controller.reset_odometry(np.nan_to_num(recording.cycles["pose"][0]))
    return controller


def _check_indices(state: Any, drives: int) -> None:
    """Compiled code checks none."""
    bounds = {"newest": (0, LAGS), "oldest": (0, SLOTS), "outlier": (-1, drives)}
    for name, value in state.items():
        if isinstance(value, dict):
            _check_indices(value, drives)
        elif (
            name in bounds and not (isinstance(value, int) and value in range(*bounds[name]))
        ) or (name == "filled" and not 0.0 <= value <= 1.0):
            raise ValueError(f"{name} is {value}")


def _findings(controller: Controller) -> set[str]:
    status, drives = controller.status(), controller.platform.drives
    found = {f"Drive {x.name}: {y}" for x, y in zip(drives, status.faults, strict=True) if y}
    flags = {
        "Stalled": status.stalled,
        "Contact": status.contact,
        "Runaway": status.runaway,
        f"The gyro {status.gyro_fault}": bool(status.gyro_fault),
        "Stopped on contact": controller.stopped,
    }
    return found | {text for text, holds in flags.items() if holds}
