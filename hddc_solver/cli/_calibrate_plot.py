"""The calibration's picture: the residual over time, and how far each value moved."""

import io
import math
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from ..calibration import Calibration, Value


def plot(result: Calibration, kind: str) -> bytes:
    """The picture as a file of this kind, such as ``png``."""
    with rc_context({"text.parse_math": False, "axes.grid": True, "grid.alpha": 0.3}):
        figure = Figure(figsize=(10, 7), layout="constrained")
        axes = figure.subplot_mosaic([["residual", "residual"], ["offsets", "sizes"]])
        _draw_residuals(axes["residual"], result)
        _draw_changes(
            axes["offsets"], result, result.values[:1], "Change of the pivot offset (deg)"
        )
        _draw_changes(axes["sizes"], result, result.values[1:4], "Change of size (%)")
        picture = io.BytesIO()
        figure.savefig(picture, format=kind, dpi=120)
        return picture.getvalue()


def _draw_residuals(axes: Any, result: Calibration) -> None:
    for label, residuals in (
        ("before", result.residuals_before),
        ("after", result.residuals_after),
    ):
        axes.plot(result.times, 1e3 * residuals, ".", label=label)
    axes.set_yscale("symlog", linthresh=0.1)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(title=f"{result.platform.name}: residual (mm/s)", xlabel="time (s)", ylim=(0, None))
    axes.legend()


def _draw_changes(axes: Any, result: Calibration, kinds: tuple[Value, ...], title: str) -> None:
    """A point for each value that was revealed, with a bar of one standard deviation each way."""
    names = [drive.name for drive in result.platform.drives]
    for index, kind in enumerate(kinds):
        changes, bars = zip(
            *(_change(v) for v in result.values if v.quantity == kind.quantity), strict=True
        )
        places = [drive + 0.15 * (index - (len(kinds) - 1) / 2) for drive in range(len(names))]
        axes.errorbar(
            places, changes, bars, fmt="o", capsize=3, label=kind.quantity.replace("_", " ")
        )
    axes.set_xticks(range(len(names)), names, rotation=30, ha="right")
    axes.set(title=title, xlim=(-0.5, len(names) - 0.5))
    axes.legend()


def _change(value: Value) -> tuple[float, float]:
    if value.uncertainty is None:
        return math.nan, 0.0
    if value.quantity == "pivot_offset":
        turn = math.remainder(value.after - value.before, math.tau)
        return math.degrees(turn), math.degrees(value.uncertainty)
    return 100 * (value.after / value.before - 1), 100 * value.uncertainty / value.before
