"""``hddc demo``: drive a simulated base along the reference course, then score and plot it."""

import argparse
import math
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._children import has_display
from .._sim_names import ENGINE_NAMES, WORLD_NAMES
from ..description import Platform
from ..errors import HddcError
from ._common import add_output, check_output, fixed, read_platform, table, write_output

if TYPE_CHECKING:
    from ..sim import CourseLog

_PICTURE = "hddc_demo.png"
_FORMATS = ("png", "svg", "pdf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument(
        "platform",
        metavar="PLATFORM",
        nargs="?",
        default="robile4",
        help="a preset, a platform file, a kelo_tulip configuration or a URDF (default: robile4)",
    )
    parser.add_argument(
        "--mode",
        choices=("effort", "velocity"),
        default="effort",
        help="send the wheels torques or speeds (default: effort)",
    )
    parser.add_argument(
        "--world",
        metavar="NAME",
        choices=WORLD_NAMES,
        default="flat",
        help=f"the floor, load and sensors: {', '.join(WORLD_NAMES)} (default: flat)",
    )
    parser.add_argument(
        "--engine",
        choices=ENGINE_NAMES,
        default="mujoco",
        help="the physics engine; gazebo is Gazebo Harmonic (default: mujoco)",
    )
    parser.add_argument("--gui", action="store_true", help="open the engine's window")
    parser.add_argument(
        "--no-ros", action="store_true", help="run the Controller in this process, without nodes"
    )
    parser.add_argument(
        "--contact",
        metavar="NEWTONS",
        type=float,
        nargs="?",
        const=100.0,
        help="drive into an obstacle instead, with and without this max_force (default: 100)",
    )
    add_output(parser, f"the plot: .png, .svg or .pdf (default: {_PICTURE}, replaced each time)")


def run(arguments: argparse.Namespace) -> int:
    """Drive the course with the Controller and with the baseline, and report both."""
    output = _PICTURE if arguments.output is None else arguments.output
    force = arguments.force or arguments.output is None
    check_output(output, force=force)
    kind = Path(output).suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise HddcError(f"{output} names no kind of plot. End it in .png, .svg or .pdf.")
    platform = read_platform(arguments.platform)
    _require_extras(arguments.engine, arguments.gui)
    from ._demo_plot import plot

    mode, world = arguments.mode, arguments.world
    plant = {"world": world, "engine": arguments.engine}
    if arguments.contact is not None:
        from ._demo_contact import collide

        report, picture = collide(
            platform, mode, {**plant, "gui": arguments.gui}, arguments.contact, kind
        )
        print(f"{report}\n")
        write_output(output, picture, force=force)
        print(f"The plot is in {output}")
        return 0
    log = _drive(platform, mode, {**plant, "gui": arguments.gui}, ros=not arguments.no_ros)
    baseline = _drive_here(platform, None, plant)
    print(f"\n{_scores(log, baseline)}\n")
    write_output(output, plot(platform, mode, world, log, baseline, kind), force=force)
    print(f"The plot is in {output}")
    return 0


def _require_extras(engine: str, gui: bool) -> None:
    """Before the nodes start, so that the error is not buried in their logs."""
    packages = ("mujoco", "matplotlib") if engine == "mujoco" else ("matplotlib",)
    try:
        for name in packages:
            import_module(name)
    except ImportError as error:
        raise HddcError(
            f"the demo lacks a package ({error}). Run: pip install {' '.join(packages)}"
        ) from None
    if engine == "gazebo":
        from ..sim._gazebo._installation import find_gazebo

        find_gazebo()
    elif gui and not has_display():
        raise HddcError("--gui opens a window, but there is no display: DISPLAY is not set.")


def _drive(platform: Platform, mode: str, plant: dict[str, Any], *, ros: bool) -> "CourseLog":
    print(
        f"Driving {platform.name} along the reference course, in {mode} mode, "
        f"world {plant['world']}, on {plant['engine']}."
    )
    if ros:
        try:
            from ..ros.sim._demo import drive_over_dds
        except ImportError as error:
            print(f"ROS is not available ({str(error).splitlines()[0]}).")
        else:
            print("hddc_sim and hddc_node run as processes, over DDS on loopback.", flush=True)
            return drive_over_dds(platform, mode, **plant)
    print("The Controller and the plant run in one process, without ROS.", flush=True)
    return _drive_here(platform, mode, plant)


def _drive_here(platform: Platform, mode: str | None, options: dict[str, Any]) -> "CourseLog":
    """The Controller in ``mode``, or the baseline for ``None``, from ``hddc_sim``'s start."""
    from ..control import Controller
    from ..sim import PivotP, Plant, drive_course
    from ..sim._loop import random_angles

    angles = random_angles(len(platform.drives), seed=0)
    with Plant(platform, mode=mode or "velocity", pivot_angles=angles, **options) as plant:
        return drive_course(plant, Controller(platform, mode=mode) if mode else PivotP(platform))


def _scores(log: "CourseLog", baseline: "CourseLog") -> str:
    rows = [
        ("tracking error, RMS (mm/s)", 1, [1e3 * each.rms_error for each in (log, baseline)]),
        ("tracking error, peak (mm/s)", 1, [1e3 * each.peak_error for each in (log, baseline)]),
        ("distance (m)", 2, [log.distance, baseline.distance]),
        ("odometry error at the end (mm)", 1, [1e3 * log.odometry_drift * log.distance, math.nan]),
        ("odometry drift (% of distance)", 2, [100 * log.odometry_drift, math.nan]),
    ]
    cells = [
        (label, *("-" if math.isnan(value) else fixed(value, decimals) for value in values))
        for label, decimals, values in rows
    ]
    return table([("", "hddc_solver", "pivot-P baseline"), *cells])
