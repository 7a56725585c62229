"""A recording's picture: twist, wheels and commands over time, and the path."""

import io
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from ..recording._format import CMD_VEL, CYCLE, EVENT, INPUT
from ..recording._reading import Recording
from ..recording._replay import Replay
from ._demo_plot import _BLUE, _DASHED, _GREEN, _INK, _ORANGE, _STYLE

_RED = "#c8322b"


def plot(recording: Recording, other: Replay | None, kind: str) -> bytes:
    """The picture as a file of this kind. An ``other`` replay is drawn dashed."""
    cycles, messages, drives = recording.cycles, recording.messages, recording.platform.drives

    def times(topic: str) -> list[float]:
        return [1e-9 * (x.stamp - messages[0].stamp) for x in messages if x.topic == topic]

    t = times(CYCLE)
    asked = np.reshape([INPUT.unpack(x.data) for x in messages if x.topic == CMD_VEL], (-1, 4))
    with rc_context(_STYLE):
        figure = Figure(figsize=(12, 7.5), layout="constrained")
        rows: Any = [[name, "path"] for name in ("twist", "pivots", "wheels", "commands")]
        axes = figure.subplot_mosaic(rows, width_ratios=(2.2, 1))
        for k, (name, colour) in enumerate([("vx", _BLUE), ("vy", _ORANGE), ("wz", _GREEN)]):
            axes["twist"].plot(t, cycles["twist"][:, k], color=colour, label=name)
            axes["twist"].plot(times(CMD_VEL), asked[:, k + 1], ".", color=colour, markersize=2)
        joints = {x: cycles[x].reshape(len(t), -1, 3) for x in ("position", "velocity")}
        axes["pivots"].plot(t, joints["position"][..., 0], label=[drive.name for drive in drives])
        axes["wheels"].plot(t, joints["velocity"][..., 1:].reshape(len(t), -1), linewidth=0.8)
        axes["commands"].plot(t, cycles["command"], linewidth=0.8)
        axes["path"].plot(*cycles["pose"][:, :2].T, color=_BLUE)
        if other:
            axes["commands"].plot(t, other.command, color=_INK, alpha=0.4, **_DASHED)
            axes["path"].plot(*other.pose[:, :2].T, color=_INK, **_DASHED)
        labels = "twist (m/s, rad/s)", "pivots (rad)", "wheels (rad/s)", "commands"
        events = zip(times(EVENT), (x.data for x in messages if x.topic == EVENT), strict=True)
        marks = [when for when, text in events if not text.startswith("State")]
        for (name, _), label in zip(rows, labels, strict=True):
            axes[name].set(ylabel=label, xlim=(0, max(t[-1], *marks, 1e-3)))
            for when in marks[-20:]:
                axes[name].axvline(when, color=_RED, linewidth=0.8)
        axes["twist"].set_title(
            f"{recording.platform.name}: {recording.facts.get('cause', '')}"[:100]
        )
        axes["commands"].set_xlabel("time (s); dots are cmd_vel, and red lines are events")
        axes["path"].set(title="odometry", xlabel="x (m)", ylabel="y (m)")
        axes["path"].set_aspect("equal", "datalim")
        for name in ("twist", "pivots"):
            axes[name].legend(loc="upper left", ncols=4)
        file = io.BytesIO()
        figure.savefig(file, format=kind, dpi=110)
    return file.getvalue()
