"""``hddc check``: what was read, the rank, and what the base can do."""

import argparse
from collections.abc import Iterator

from ..description import Drive, Platform, dump_platform, load_platform, preset_names
from ..description._platform import JOINTS, LIMITS
from ._common import add_output, add_platform, fixed, table, write_output

_PRESET_NOTE = (
    "a preset's mass and yaw inertia are guesses, its sizes nominal and its pivot offsets zero. "
    "Measure yours before driving a real base."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments of ``hddc check``."""
    add_platform(parser)
    add_output(parser, "also write it as a platform file, with every value spelt out")


def run(arguments: argparse.Namespace) -> int:
    """Print the report, after writing the file if one is asked for."""
    platform = load_platform(arguments.platform)
    notes = [*platform.notes, *[_PRESET_NOTE] * (arguments.platform in preset_names())]
    parts = [*_description(platform), *_capability(platform)]
    if notes:
        parts.append("\n".join(f"Note: {note}" for note in notes))
    if arguments.output is not None:
        comments = "".join(f"# Note: {note}\n" for note in notes)
        write_output(arguments.output, comments + dump_platform(platform), force=arguments.force)
        parts.append(f"Wrote {arguments.output}")
    print("\n\n".join(parts))
    return 0


def _description(platform: Platform) -> Iterator[str]:
    facts = {
        "name": platform.name,
        "drives": len(platform.drives),
        "mass": platform.mass and f"{platform.mass:g} kg",
        "yaw_inertia": platform.yaw_inertia and f"{platform.yaw_inertia:g} kg m^2",
        "center_of_mass": "({:g}, {:g}) m".format(*platform.center_of_mass),
        "interface": platform.interface,
        **{key: f"{value:g} {LIMITS[key].unit}" for key, value in platform.limits.items()},
    }
    yield "\n".join(f"{key}: {value or 'not given'}" for key, value in facts.items())
    for columns in (_placement, _build, _joints):
        rows = [{"drive": drive.name, **columns(drive)} for drive in platform.drives]
        yield table([list(rows[0]), *(list(row.values()) for row in rows)])


def _placement(drive: Drive) -> dict[str, str]:
    return {
        "x m": f"{drive.x:g}",
        "y m": f"{drive.y:g}",
        "pivot offset rad": f"{drive.pivot_offset:g}",
        "bus number": str(drive.ethercat_number or "-"),
        "signs": f"{drive.left_sign:+d} {drive.right_sign:+d}",
        "motor 1": "left" if drive.swap_motors else "right",
    }


def _build(drive: Drive) -> dict[str, str]:
    return {
        "model": drive.model,
        "diameter m": " ".join(f"{size:g}" for size in dict.fromkeys(drive.wheel_diameter)),
        "track m": f"{drive.track_width:g}",
        "castor m": f"{drive.castor_offset:g}",
        "max N m": f"{drive.max_torque:g}",
        "max rad/s": f"{drive.max_speed:g}",
        "N m/A": f"{drive.torque_constant:g}",
    }


def _joints(drive: Drive) -> dict[str, str]:
    return {key.replace("_", " "): getattr(drive, key) for key in JOINTS}


def _capability(platform: Platform) -> Iterator[str]:
    from ..kinematics import Solver
    from ._capability import largest_twists, largest_wrenches

    solver = Solver(platform)
    rank = solver.distribute([0, 0, 0], [0] * len(platform.drives)).rank
    lack = (
        ""
        if rank == 3
        else " A lone pivot gives no moment about itself, so Fx, Fy and Mz are tied."
    )
    yield f"Rank {rank} of 3, in every castor pose.{lack}"
    wrenches = zip(("Fx N", "Fy N", "Mz N m"), *largest_wrenches(solver), strict=True)
    twists = zip(("vx m/s", "vy m/s", "wz rad/s"), *(top := largest_twists(solver)), strict=True)
    for heading, rows in (
        (("largest wrench", "worst pose", "best pose"), wrenches),
        (("largest speed", "worst pose", "castors trailing"), twists),
    ):
        yield table(
            [heading, *((label, fixed(low, 2), fixed(high, 2)) for label, low, high in rows)]
        )
    yield "These are the limits of the motors. The wheels may slip sooner."
    for key, reach in (("max_linear_velocity", top[1][0]), ("max_angular_velocity", top[1][2])):
        if platform.limits.get(key, 0.0) > reach:
            yield f"{key} is above the {reach:.2f} {LIMITS[key].unit} that the wheels can reach."
