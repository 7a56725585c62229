"""``hddc demo --contact``: drive into a spring, with and without the force limit."""

import cmath
import io
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from ..control import Controller
from ..description import Platform
from ..errors import HddcError
from ..kinematics._arrays import Array
from ..sim import Plant
from ._common import fixed, table
from ._demo_plot import _BLUE, _DASHED, _INK, _ORANGE, _STYLE

SPEED = 0.2  # m/s
STIFFNESS = 1e4  # N/m, about that of a person's belly
GAP = 0.2  # m to the obstacle
DURATION, PERIOD = 3.5, 0.002  # s


def collide(
    platform: Platform, mode: str, options: dict[str, Any], limit: float, kind: str
) -> tuple[str, bytes]:
    """A table of the forces, and their picture as this kind of file. ``options`` go to a Plant."""
    if not limit > 0:
        raise HddcError(f"--contact is {limit:g}, but must be a force above 0 N.")
    runs = {
        f"max_force {limit:g} N": _forces(platform, mode, options, limit),
        "no limit": _forces(platform, mode, options, 0.0),
    }
    last = round(1.0 / PERIOD)
    rows = [
        ("", *runs),
        ("first peak (N)", *(fixed(run[:, 1].max(), 0) for run in runs.values())),
        ("in the last second (N)", *(fixed(run[-last:, 1].mean(), 0) for run in runs.values())),
    ]
    title = f"{platform.name} meets {STIFFNESS / 1e3:g} kN/m at {SPEED} m/s, in {mode} mode"
    with rc_context(_STYLE):
        figure = Figure(figsize=(8.0, 3.6), layout="constrained")
        axes = figure.subplots()
        for (name, run), colour in zip(runs.items(), (_BLUE, _ORANGE), strict=True):
            axes.plot(run[:, 0], run[:, 1], color=colour, linewidth=2.2, label=f"{name}, true")
        for index, run in enumerate(runs.values()):
            label = None if index else "estimated"
            axes.plot(run[:, 0], run[:, 2], color=_INK, label=label, **_DASHED)
        axes.set(title=title, xlabel="time (s)", ylabel="force (N)")
        axes.legend(loc="upper left")
        file = io.BytesIO()
        figure.savefig(file, format=kind, dpi=130)
    return f"{title}.\n\n{table(rows)}", file.getvalue()


def _forces(platform: Platform, mode: str, options: dict[str, Any], limit: float) -> Array:
    """Rows of the time, the true force and the estimated one."""
    controller, rows = Controller(platform, mode=mode, max_force=limit), []
    with Plant(platform, mode=mode, **options) as plant:
        commands = np.zeros_like(plant.wheel_speeds)
        while (t := plant.time) < DURATION:
            x, _, yaw = plant.pose
            push = -STIFFNESS * max(x - GAP, 0.0) * cmath.exp(-1j * yaw)
            plant.push((push.real, push.imag, 0.0))
            controller.command_twist(t, (SPEED, 0.0, 0.0))
            output = controller.step(t, *plant.read_drives(), wheel_torques=plant.wheel_torques)
            rows.append((t, abs(push), np.hypot(*controller.status().external_wrench[:2])))
            plant.step(commands, PERIOD)
            commands = output.wheel_commands
    return np.array(rows)
