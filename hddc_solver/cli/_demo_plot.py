"""The demo's picture: the path from above, the twist over time, and the tracking error."""

import io
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from ..description import Platform
from ..description._bodies import bodies_of
from ..sim import WORLDS, CourseLog, World

_BLUE, _ORANGE, _GREEN, _GREY, _INK = "#1668b8", "#e8730c", "#1a9670", "#a9b0b8", "#23292f"
_BROWN = "#9a6b3f"
_DASHED: dict[str, Any] = {"linestyle": (0, (3, 2.5)), "linewidth": 1.0}
_STYLE: dict[Any, Any] = {
    "axes.edgecolor": _GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "font.size": 9.5,
    "grid.color": "#eceff2",
    "legend.frameon": False,
    "text.parse_math": False,  # a platform's name may hold a dollar sign
}
_SNAPSHOTS = (0.0, 3.0, 7.7, 11.0, 14.0, 18.0)  # s


def plot(
    platform: Platform, mode: str, world: str, log: CourseLog, baseline: CourseLog, kind: str
) -> bytes:
    """The picture as a file of this kind, such as ``png``."""
    with rc_context(_STYLE):
        figure = Figure(figsize=(11.5, 5.2), layout="constrained")
        axes = figure.subplot_mosaic([["path", "twist"], ["path", "error"]], width_ratios=(1, 1.25))
        axes["path"].set_title(f"{platform.name} in MuJoCo, {mode} mode, world: {world}")
        _draw_path(axes["path"], platform, WORLDS[world], log)
        _draw_twists(axes["twist"], log)
        _draw_errors(axes["error"], log, baseline)
        file = io.BytesIO()
        figure.savefig(file, format=kind, dpi=130)
    return file.getvalue()


def _draw_path(axes: Any, platform: Platform, world: World, log: CourseLog) -> None:
    for t in _SNAPSHOTS:
        _draw_base(axes, platform, log, int(np.abs(log.times - t).argmin()))
    drift = f"odometry, {100 * log.odometry_drift:.2f} % drift"
    axes.plot(*log.true_poses[:, :2].T, color=_BLUE, linewidth=2.6, label="true path")
    axes.plot(*log.estimated_poses[:, :2].T, color="#ffa040", label=drift, **_DASHED)
    _draw_floor(axes, world)
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(loc="best")


def _draw_floor(axes: Any, world: World) -> None:
    """Each sill as a line across the panel, and in a corner an arrow that points uphill."""
    for sill in world.sills:
        along = (sill.distance - 0.01 * np.sin(sill.skew), 0.01 * np.cos(sill.skew))
        style = {"color": _BROWN, "linewidth": 4, "alpha": 0.6, "zorder": 1.5}
        axes.axline((sill.distance, 0), along, label=f"sill, {1e3 * sill.height:g} mm", **style)
    if world.slope:
        x, y = np.sign(world.slope) * np.array([np.cos(world.uphill), np.sin(world.uphill)])
        arrow = {"color": _BROWN, "pivot": "middle", "scale": 8, "width": 0.008}
        axes.quiver(0.1, 0.12, x, y, transform=axes.transAxes, **arrow)
        label = f"uphill, {abs(np.degrees(world.slope)):.3g}°"
        axes.text(0.1, 0.02, label, color=_BROWN, ha="center", transform=axes.transAxes)


def _draw_base(axes: Any, platform: Platform, log: CourseLog, row: int) -> None:
    """The chassis with its nose, and each wheel as it stood. Points are complex numbers."""
    x, y, yaw = log.true_poses[row]

    def world(points: Any) -> tuple[Any, Any]:
        moved = complex(x, y) + np.exp(1j * yaw) * np.asarray(points)
        return moved.real, moved.imag

    chassis = bodies_of(platform).chassis
    front, side, _ = np.divide(chassis.size, 2)
    half = [1.15 * front, complex(front, side), complex(-front, side)]
    outline = complex(*chassis.centre[:2]) + np.array([*half, *np.conj(half[::-1])])
    axes.fill(*world(outline), facecolor="#1668b812", edgecolor=_GREY)
    for drive, angle in zip(platform.drives, log.pivot_angles[row], strict=True):
        for sign, diameter in zip((1, -1), drive.wheel_diameter, strict=True):
            hub = complex(-drive.castor_offset, sign * drive.track_width / 2)
            rim = (hub + np.array([-0.5, 0.5]) * diameter) * np.exp(1j * angle)
            axes.plot(*world(complex(drive.x, drive.y) + rim), color=_INK, linewidth=2, alpha=0.7)
    label: dict[str, Any] = {
        "xytext": (0, 5),
        "textcoords": "offset points",
        "ha": "center",
        "fontsize": 8,
    }
    label["path_effects"] = [withStroke(linewidth=2.5, foreground="white")]
    axes.annotate(f"{log.times[row]:.3g} s", (x, y), **label)
    axes.plot(x, y, "o", color=_BLUE, markersize=4.5)


def _draw_twists(axes: Any, log: CourseLog) -> None:
    names = ("vx (m/s)", "vy (m/s)", "wz (rad/s)")
    for true, name, colour in zip(log.true_twists.T, names, (_BLUE, _ORANGE, _GREEN), strict=True):
        axes.plot(log.times, true, color=colour, linewidth=2.2, label=name)
    axes.plot(log.times, log.commanded_twists, color=_INK, **_DASHED)[0].set_label("command")
    axes.set(title="True velocity", xlim=(0, log.times[-1]))
    axes.legend(loc="upper left", ncols=2)


def _draw_errors(axes: Any, log: CourseLog, baseline: CourseLog) -> None:
    for name, run, colour in (("pivot-P baseline", baseline, _GREY), ("hddc_solver", log, _BLUE)):
        label = f"{name}, {1e3 * run.rms_error:.1f} mm/s RMS"
        axes.fill_between(run.times, 1e3 * run.errors, color=colour, alpha=0.25, linewidth=0)
        axes.plot(run.times, 1e3 * run.errors, color=colour, linewidth=1.3, label=label)
    axes.set(title="Tracking error (mm/s)", xlabel="time (s)", xlim=(0, log.times[-1]))
    axes.set_ylim(bottom=0)
    axes.legend(loc="best")
