"""``hddc scan``: the slaves on the bus, how they match the platform, and what the drives read."""

import argparse
import math
import sys
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from ..description import Drive, Platform, dump_platform
from ..errors import HddcError
from ..kelo._frames import decode
from ..kelo._slaves import mismatches, remarks
from ..robot._backend import Reading
from ._common import (
    add_output,
    add_platform,
    check_output,
    fixed,
    read_platform,
    table,
    write_output,
)
from ._push import check_by_pushing

if TYPE_CHECKING:
    from ..kelo._bus import Bus

_FRAME_TIMEOUT = 0.05  # s
_PERIOD = 0.005  # s between frames
_FRAMES = 40  # between two tables
_HEADING = ("drive", "bus", "status", "encoder rad", "pivot deg", "left rad/s", "right rad/s", "V")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments of ``hddc scan``."""
    add_platform(parser)
    parser.add_argument("--interface", metavar="NAME", help="instead of the platform file's")
    manner = parser.add_mutually_exclusive_group()
    manner.add_argument("--watch", action="store_true", help="show the drives until Ctrl-C")
    manner.add_argument(
        "--push", action="store_true", help="check wiring and offsets while you push the base"
    )
    add_output(parser, "with --push, write the corrected platform file")


def run(arguments: argparse.Namespace) -> int:
    """Print the slaves and the drives' readings. All outputs stay zero."""
    from ..kelo._bus import Bus

    if arguments.output is not None:
        if not arguments.push:
            arguments.usage_error("--output needs --push")
        check_output(arguments.output, force=arguments.force)
    platform = read_platform(arguments.platform)
    with closing(Bus(arguments.interface or platform.interface or "", _FRAME_TIMEOUT)) as bus:
        print(_slaves(platform, bus), end="\n\n")
        for remark in remarks(platform, bus.slaves):
            print(f"Note: {remark}")
        problems = list(mismatches(platform, bus.slaves))
        print(f"The bus {'does not match' if problems else 'matches'} {platform.name}.", flush=True)
        bus.start()
        tables = _readings(platform, bus)
        print(f"\n{next(tables)}", flush=True)
        if arguments.watch:
            _watch(tables)
        if arguments.push and not problems:
            problems = _push(platform, bus, arguments)
    if problems:
        raise HddcError("\n      ".join(problems))
    return 0


def _push(platform: Platform, bus: "Bus", arguments: argparse.Namespace) -> list[str]:
    problems, corrected = check_by_pushing(platform, bus)
    if corrected and arguments.output is not None:
        corrected = replace(corrected, interface=arguments.interface or platform.interface)
        write_output(arguments.output, dump_platform(corrected), force=arguments.force)
        print("", *problems, f"The platform is in {arguments.output}", sep="\n")
        return []
    return ["Do not drive yet. Mend these, and run the check again.", *problems] if problems else []


def _slaves(platform: Platform, bus: "Bus") -> str:
    uses = {drive.ethercat_number: drive.name for drive in platform.drives}
    uses |= {number: f"command {each:#x}" for number, each in platform.board_commands.items()}
    rows = [("bus", "name", "vendor", "product", "bytes in/out", "role", "in the file")]
    for slave in bus.slaves:
        ids = f"{slave.vendor:#x}", f"{slave.product:#010x}", "{}/{}".format(*slave.sizes)
        rows.append((str(slave.number), slave.name, *ids, slave.role, uses.get(slave.number, "-")))
    return table(rows)


def _watch(tables: Iterator[str]) -> None:
    with suppress(KeyboardInterrupt):
        for text in tables:
            over_the_last = f"\x1b[{len(text.splitlines())}F\x1b[J"
            print((over_the_last if sys.stdout.isatty() else "\n") + text, flush=True)


def _readings(platform: Platform, bus: "Bus") -> Iterator[str]:
    """One table after another. A drive whose clock stood still meanwhile shows no values."""
    listed = {drive.ethercat_number: drive for drive in platform.drives}
    numbers = [slave.number for slave in bus.slaves if slave.role == "drive"]
    while True:
        before = {number: decode(bus.inputs(number)).time for number in numbers}
        for _ in range(_FRAMES):
            bus.exchange({})
            bus.tend(time.monotonic())
            time.sleep(_PERIOD)
        rows = [list(_HEADING)]
        for number in numbers:
            drive = listed.get(number)
            reading = decode(bus.inputs(number), bool(drive and drive.swap_motors))
            fresh = reading.time != before[number]
            cells = _cells(drive, reading) if fresh else ["no answer", *"-" * 5]
            rows.append([drive.name if drive else "-", str(number), *cells])
        yield table(rows)


def _cells(drive: Drive | None, reading: Reading) -> list[str]:
    """The pivot and the wheels as the controller will see them, with offset and signs applied."""
    drive = drive or Drive("unlisted", 0.0, 0.0)
    angle = (math.degrees(reading.pivot_angle - drive.pivot_offset) + 180) % 360 - 180
    return [
        reading.status.text,
        fixed(reading.pivot_angle, 3),
        fixed(angle, 1),
        fixed(reading.speeds[0] * drive.left_sign, 2),
        fixed(reading.speeds[1] * drive.right_sign, 2),
        fixed(reading.voltage, 1),
    ]
