"""``hddc calibrate``: pivot offsets and wheel sizes from a recording of the base being pushed."""

import argparse
import math
import sys
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from ..description import dump_platform
from ..errors import HddcError
from ._common import (
    add_output,
    add_platform,
    check_output,
    fixed,
    read_platform,
    table,
    write_output,
)

if TYPE_CHECKING:
    from ..calibration import Calibration, Value


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add_platform(parser)
    parser.add_argument(
        "bag", metavar="BAG", help="a rosbag2 folder, any of its files, or a file of save_recording"
    )
    add_output(parser, "the calibrated platform file", required=True)
    parser.add_argument(
        "--topic",
        help="the joint states, or kelo_tulip's wheels_input (default: any that has the joints)",
    )
    parser.add_argument(
        "--odometry",
        metavar="TOPIC",
        help="an Odometry topic that does not come from these wheels, to fix the scale",
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the result: .png, .svg or .pdf")


def run(arguments: argparse.Namespace) -> int:
    """Calibrate, report, and write the platform file."""
    _check_outputs(arguments)
    platform = read_platform(arguments.platform)
    from ..calibration import calibrate

    with _Progress(arguments.bag) as progress:
        topics = {"topic": arguments.topic, "odometry": arguments.odometry}
        result = calibrate(platform, arguments.bag, progress=progress, **topics)
    write_output(arguments.output, _file(result), force=arguments.force)
    print(f"{_report(result)}\n\nThe platform is in {arguments.output}")
    if arguments.plot is not None:
        from ._calibrate_plot import plot

        write_output(arguments.plot, plot(result, _kind(arguments.plot)), force=arguments.force)
        print(f"The plot is in {arguments.plot}")
    return 0


def _check_outputs(arguments: argparse.Namespace) -> None:
    """Fail before the bag is read, and never let ``--force`` overwrite the recording."""
    given = [path for path in (arguments.output, arguments.plot) if path is not None]
    targets = [check_output(path, force=arguments.force) for path in given]
    bag = Path(arguments.bag).expanduser().resolve()
    folder = bag if bag.is_dir() else bag.parent
    for target in targets:
        recorded = target.name == "metadata.yaml" or target.suffix in (
            ".mcap",
            ".db3",
            ".zstd",
            ".zst",
        )
        if target == bag or (target.parent == folder and recorded):
            raise HddcError(f"{target} is part of the recording. Choose another name.")
    if arguments.plot is None:
        return
    if targets[0] == targets[1]:
        raise HddcError("--output and --plot name the same file. Give each its own.")
    if _kind(arguments.plot) not in ("png", "svg", "pdf"):
        raise HddcError(f"--plot {arguments.plot} must end in .png, .svg or .pdf.")
    try:
        import_module("matplotlib")
    except ImportError as error:
        raise HddcError(f"--plot needs Matplotlib ({error}). Run: pip install matplotlib") from None


def _kind(path: str) -> str:
    return Path(path).suffix.lower().lstrip(".")


class _Progress:
    """One line on standard error that grows by tenths, and so suits a log too."""

    def __init__(self, bag: str) -> None:
        self._bag, self._tenths = bag, -1

    def __enter__(self) -> "_Progress":
        return self

    def __call__(self, share: float) -> None:
        if (tenths := int(10 * share)) > self._tenths:
            lead = f"Reading {self._bag}:" if self._tenths < 0 else ""
            tail = ", fitting" if tenths == 10 else ""
            print(f"{lead} {10 * tenths}%{tail}", end="", file=sys.stderr, flush=True)
            self._tenths = tenths

    def __exit__(self, *_: object) -> None:
        if self._tenths >= 0:
            print(file=sys.stderr)


def _report(result: "Calibration") -> str:
    before, after = (
        fixed(1e3 * math.sqrt((residuals**2).mean()), 1)
        for residuals in (result.residuals_before, result.residuals_after)
    )
    lines = [
        table([("", "before", "after", "uncertainty"), *map(_row, result.values)]),
        "",
        f"Residual, RMS: {before} mm/s before, {after} mm/s after.",
        *result.notes,
    ]
    if kept := sum(value.uncertainty is None for value in result.values):
        lines += [
            f"The motion did not reveal {kept} of the values. They are kept.",
            *result.missing,
        ]
    return "\n".join(lines)


def _row(value: "Value") -> tuple[str, ...]:
    unit, scale = ("deg", 180 / math.pi) if value.quantity == "pivot_offset" else ("mm", 1e3)
    doubt = "kept" if value.uncertainty is None else fixed(scale * value.uncertainty, 3)
    label = f"{value.drive} {value.quantity.replace('_', ' ')} ({unit})"
    return label, fixed(scale * value.before, 2), fixed(scale * value.after, 2), doubt


def _file(result: "Calibration") -> str:
    kept = [value for value in result.values if value.uncertainty is None]
    comments = [f"# Not calibrated: {value.quantity} of {value.drive!r}\n" for value in kept]
    return "".join(["# Written by hddc calibrate.\n", *comments, dump_platform(result.platform)])
