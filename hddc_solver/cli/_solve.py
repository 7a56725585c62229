"""``hddc solve``: one wrench to pivot forces and wheel torques."""

from __future__ import annotations

import argparse
import json
import math
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..description import Platform
from ._common import add_platform, fixed, read_platform, table

if TYPE_CHECKING:
    from ..kinematics import Distribution


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments of ``hddc solve``."""
    add_platform(parser)
    parser.usage = "%(prog)s PLATFORM --wrench FX FY MZ [--angles Q ...] [options]"
    parser.add_argument(
        "--wrench",
        nargs=3,
        type=_finite,
        required=True,
        metavar=("FX", "FY", "MZ"),
        help="in N, N and N m, in the base frame",
    )
    parser.add_argument(
        "--angles",
        nargs="+",
        type=_finite,
        default=[0.0],
        metavar="Q",
        help="pivot angles in rad, one per drive or one for all (default: 0, rolling along +x)",
    )
    parser.add_argument(
        "--saturation",
        choices=("none", "scale", "direction", "closest", "priority"),
        default="direction",
        help="what to do beyond the torque limits (default: %(default)s)",
    )
    parser.add_argument(
        "--inverse",
        choices=("pseudo", "damped", "iterated"),
        default="pseudo",
        help="what to do near a singularity (default: %(default)s)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, at full precision")


def run(arguments: argparse.Namespace) -> int:
    """Distribute the wrench and print the result."""
    from ..kinematics import Solver

    platform = read_platform(arguments.platform)
    angles = _angles(arguments, len(platform.drives))
    solver = Solver(platform, inverse=arguments.inverse, saturation=arguments.saturation)
    result = solver.distribute(arguments.wrench, angles)
    show = _as_json if arguments.json else _as_text
    print(show(platform, arguments.wrench, angles, result))
    return 0


def _finite(word: str) -> float:
    try:
        if math.isfinite(number := float(word.replace("\N{MINUS SIGN}", "-"))):
            return number
    except ValueError:
        pass
    advice = " Put spaces between numbers, and points in decimals." if "," in word else ""
    raise argparse.ArgumentTypeError(f"{word!r} is not a finite number.{advice}")


def _angles(arguments: argparse.Namespace, count: int) -> list[float]:
    angles: list[float] = arguments.angles
    if len(angles) not in (1, count):
        arguments.usage_error(
            f"--angles has {len(angles)} values. Give one per drive ({count}), or one for all."
        )
    if abs(largest := max(angles, key=abs)) > 4 * math.pi:
        meant = f"If you meant degrees, give {math.radians(largest):.4g}."
        warnings.warn(f"the angle {largest:g} is taken as radians. {meant}", stacklevel=1)
    return angles * (count // len(angles))


def _as_json(
    platform: Platform, asked: list[float], angles: list[float], result: Distribution
) -> str:
    fields = {
        "platform": platform.name,
        "drives": [drive.name for drive in platform.drives],
        "pivot_angles": angles,
        "requested_wrench": asked,
        "wrench": result.wrench.tolist(),
        "pivot_forces": result.pivot_forces.tolist(),
        "wheel_torques": result.wheel_torques.tolist(),
        "saturated": bool(result.saturated),
        "rank": result.rank,
        "smallest_singular_value": result.smallest_singular_value,
    }
    return json.dumps(fields, allow_nan=False)


def _as_text(
    platform: Platform, asked: list[float], angles: list[float], result: Distribution
) -> str:
    each = zip(platform.drives, angles, result.pivot_forces, result.wheel_torques, strict=True)
    drives = [
        ("drive", "angle rad", "along N", "across N", "left N m", "right N m"),
        *(_row(drive.name, (angle, *force, *torques)) for drive, angle, force, torques in each),
    ]
    wrenches = [
        ("wrench", "Fx N", "Fy N", "Mz N m"),
        _row("requested", asked),
        _row("delivered", result.wrench),
    ]
    return "\n\n".join([table(drives), table(wrenches), *_remarks(platform, result)])


def _row(label: str, numbers: Iterable[float]) -> list[str]:
    return [label, *(fixed(number, 3) for number in numbers)]


def _remarks(platform: Platform, result: Distribution) -> Iterable[str]:
    if result.rank < 3:
        yield f"The rank is {result.rank} of 3: this base cannot produce every wrench."
    if result.saturated:
        yield "Saturated: a torque limit changed the result."
    peaks = zip(platform.drives, abs(result.wheel_torques).max(axis=1), strict=True)
    if over := [drive.name for drive, peak in peaks if peak > drive.max_torque * (1 + 1e-9)]:
        yield f"Over the torque limit: {', '.join(over)}."
