"""``hddc scan --push``: the owner pushes the base, and is told which keys to change."""

import time
from dataclasses import replace
from typing import TYPE_CHECKING

from ..description import Platform
from ..errors import HddcError
from ..kelo._frames import decode
from ..kelo._push_check import LEG, PushCheck

if TYPE_CHECKING:
    from ..kelo._bus import Bus

_PERIOD = 0.002  # s between frames; a castor swings in a fraction of a second
_PATIENCE = 120.0  # s for each push
_REQUESTS = (
    "The motors are off. On a level floor, push the base straight forwards by half a metre.",
    "Now push it straight to its left by half a metre, without turning it.",
)


def check_by_pushing(platform: Platform, bus: "Bus") -> tuple[list[str], Platform | None]:
    """Lead the owner through both pushes.

    Returns what is wrong, drive by drive, and the corrected platform if keys can mend all of that.
    """
    checks = [PushCheck(drive) for drive in platform.drives]
    for legs, request in enumerate(_REQUESTS, 1):
        print(f"\n{request}", flush=True)
        deadline = time.monotonic() + _PATIENCE
        while waiting := [check.drive.name for check in checks if len(check.legs) < legs]:
            if time.monotonic() > deadline:
                raise HddcError(
                    f"{', '.join(waiting)} did not roll {LEG:g} m that way within {_PATIENCE:g} s. "
                    "Check that each drive touches the floor and swivels freely."
                )
            bus.exchange({})
            bus.tend(time.monotonic())
            for check in checks:
                check.take(decode(bus.inputs(check.drive.ethercat_number or 0)), legs)
            time.sleep(_PERIOD)
    problems = [f"{check.drive.name}: {text}" for check in checks for text in check.findings()]
    if not problems:
        print("\nEvery drive's wiring, signs and pivot offset are right.")
    drives = tuple(replace(check.drive, **check.corrections) for check in checks)
    mendable = len(problems) == sum(len(check.corrections) for check in checks)
    return problems, replace(platform, drives=drives) if mendable else None
