"""The way from driving to motors that are off, unless the base would then roll away.

=========  ========================  =========================================================
phase      the drives                next
=========  ========================  =========================================================
BRAKING    brake                     at rest: TESTING with ``hold``, and else RELEASING;
                                     too late: HOLDING with ``hold``, and else RELEASING
TESTING    brake with no current     it stays: RELEASING; it rolls: HOLDING;
                                     it creeps: TESTING once more, and then HOLDING
HOLDING    brake                     without ``hold``: BRAKING
RELEASING  are off                   after some frames: PARKED
=========  ========================  =========================================================
"""

import math
from collections.abc import Sequence

from ...description import Drive
from .._backend import Pair, Report
from ._unit import Unit

BRAKING, TESTING, HOLDING, RELEASING, PARKED = (
    "braking",
    "testing",
    "holding",
    "releasing",
    "parked",
)

_STILL = 0.0003  # m that a pivot may travel at rest; a hundred steps of a wheel's encoder
_SETTLED = 0.2  # s of that. The base is then too slow to coast through the test.
_ROLLED = 0.001  # m of a pivot that fail the test at once
_CREPT = 15e-6  # m, six steps of an encoder. Castors that stand across a slope begin so slowly.
_MOST_TESTS = 2  # In the first, a tall base may still sway.
_TEST = 0.5  # s. A base that rolls freely on 1° goes 20 mm in this time.
_LAST_FRAMES = 5  # that switch the motors off, since one could be lost
_STAYS_BRAKED = "so it stays braked. Call freewheel to release it."


class Parking:
    """Begins with BRAKING, for at most ``timeout`` s."""

    def __init__(
        self, now: float, units: Sequence[Unit], hold: bool, timeout: float, report: Report
    ) -> None:
        self._units, self.hold, self._report = units, hold, report
        self._deadline, self._tests, self._frames = now + timeout, 0, 0
        self._enter(BRAKING, now)

    def update(self, now: float) -> None:
        """Take the readings of a frame."""
        if self.phase == BRAKING:
            self._brake(now)
        elif self.phase == TESTING:
            self._test(now)
        elif self.phase == RELEASING:
            self._frames += 1
            if self._frames >= _LAST_FRAMES:
                self._enter(PARKED, now)

    def _brake(self, now: float) -> None:
        if self._travel() > _STILL:
            self._enter(BRAKING, now)
        if now - self._since >= _SETTLED:
            self._enter(TESTING if self.hold else RELEASING, now)
        elif now >= self._deadline:
            self._enter(HOLDING if self.hold else RELEASING, now)
            late = "The base did not report a standstill within stop_timeout"
            self._report(f"{late}, {_STAYS_BRAKED}" if self.hold else f"{late}.")

    def _test(self, now: float) -> None:
        travel, over = self._travel(), now - self._since >= _TEST
        self._tests += over
        if over and travel <= _CREPT:
            self._enter(RELEASING, now)
        elif travel > _ROLLED or self._tests >= _MOST_TESTS:
            self._enter(HOLDING, now)
            self._report(f"The base would roll, {_STAYS_BRAKED}")
        elif over:
            self._enter(TESTING, now)

    def _travel(self) -> float:
        """Of the pivot that has gone furthest in this phase; infinite if no drive is heard."""
        pairs = zip(self._units, self._start, strict=True)
        heard = [(unit, start) for unit, start in pairs if not unit.readings.silent]
        ways = (_pivot_travel(unit.drive, start, unit.readings.angles) for unit, start in heard)
        return max(ways, default=math.inf)

    def _enter(self, phase: str, now: float) -> None:
        self.phase, self._since = phase, now
        self._start = [unit.readings.angles for unit in self._units]


def _pivot_travel(drive: Drive, before: Pair, after: Pair) -> float:
    """In m, for small turns of the wheels."""
    left = (after[0] - before[0]) * drive.left_sign * drive.wheel_diameter[0] / 2
    right = (after[1] - before[1]) * drive.right_sign * drive.wheel_diameter[1] / 2
    return math.hypot((left + right) / 2, drive.castor_offset * (right - left) / drive.track_width)
