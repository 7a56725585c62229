"""Which of a drive's readings to believe: those that are new, and that physics allows."""

import math
from dataclasses import replace
from math import hypot, remainder, tau

from ...description import Drive
from .._backend import Pair, Reading

_FASTEST = 300.0  # rad/s. A pivot reaches this only if the base is thrown sideways at 3 m/s.
_MOST_CURRENT = 100.0  # A; five times what any driver allows
_HEADROOM = 2.0  # times a drive's own ratings, where that is more
_MOST_RATING = 1e4  # rad/s or A; a platform file may leave a drive all but unlimited
_MOST_ANGLE = 1e6  # rad. Angles probably wrap; if not, a float this large resolves only 4°.
_CLOCK_ERROR = 1.0  # s by which a drive's clock may gain on ours between two readings
_ANGLE_ERROR = 0.2  # rad by which a joint may always miss where its speed should have taken it
_SPEED_ERROR = 50.0  # rad/s by which its mean speed may differ from those before and after
_LONGEST_GUESS = 3.0  # s for which a wheel is taken to roll on unseen
_VOLTAGES = (0.0, 100.0)  # V; no drive survives more
_TEMPERATURES = (-60.0, 300.0)  # °C; no winding survives more


class Readings:
    """Follows one drive. ``timeout`` is the time without a reading that makes it silent, in s."""

    def __init__(self, drive: Drive, first: Reading, timeout: float) -> None:
        self._timeout = timeout
        rated = drive.max_torque / drive.torque_constant
        self._fastest = max(_FASTEST, _HEADROOM * min(drive.max_speed, _MOST_RATING))
        self._most_current = max(_MOST_CURRENT, _HEADROOM * min(rated, _MOST_RATING))
        if not self._is_possible(first):
            zeros = 0.0, 0.0
            first = replace(first, angles=zeros, speeds=zeros, pivot_angle=0.0, pivot_speed=0.0)
        self.last = self._seen = first
        """The last one that was believed. It means nothing while ``silent``."""
        self.angles: Pair = (0.0, 0.0)
        """How far the wheels have turned, in rad, counting whole turns."""
        self.fresh = False
        """Whether the last frame brought one."""
        self.silent = True
        self.missed = 0
        """Frames since the last one."""
        self._heard = self._seen_at = -math.inf

    @property
    def voltage(self) -> float:
        """Of the bus, in V; or NaN."""
        low, high = _VOLTAGES
        return (
            self.last.voltage if low <= self.last.voltage <= high and not self.silent else math.nan
        )

    @property
    def temperatures(self) -> Pair:
        """Of the motors, in °C; or NaN."""
        low, high = _TEMPERATURES
        left, right = (
            each if each and low <= each <= high and not self.silent else math.nan
            for each in self.last.temperatures
        )
        return left, right

    def take(self, now: float, new: Reading) -> None:
        """Take the inputs after a frame, old or new.

        A reading must follow from the one before it, believed or not. So a drive that has restarted
        is believed from its second reading on, and a field that stays wild never is.
        """
        before, turns = self._seen, None
        if new.time != before.time and self._is_possible(new):
            turns = _turns(before, new, now - self._seen_at)
            self._seen, self._seen_at = new, now
        if turns is None:
            self.missed += 1
            self.fresh, self.silent = False, now - self._heard > self._timeout
            return
        if self.silent and (before is not self.last or self._heard == -math.inf):
            turns = 0.0, 0.0  # it may have restarted, and its angles with it
        elif before is not self.last:
            (left, right), (last_left, last_right) = new.angles, self.last.angles
            turns = remainder(left - last_left, tau), remainder(right - last_right, tau)
        self.angles = self.angles[0] + turns[0], self.angles[1] + turns[1]
        self.last, self._heard, self.missed = new, now, 0
        self.fresh, self.silent = True, False

    def _is_possible(self, reading: Reading) -> bool:
        """NaN fails every comparison."""
        (left, right), speeds, currents = reading.angles, reading.speeds, reading.currents
        fastest, most = self._fastest, self._most_current
        return (
            -fastest < speeds[0] < fastest
            and -fastest < speeds[1] < fastest
            and -fastest < reading.pivot_speed < fastest
            and -most < currents[0] < most
            and -most < currents[1] < most
            and hypot(left, right, reading.pivot_angle) < _MOST_ANGLE
        )


def _turns(old: Reading, new: Reading, elapsed: float) -> Pair | None:
    """How far the wheels have turned, by their angles and speeds; None if ``new`` cannot follow."""
    dt = (new.time - old.time) * 1e-9
    if abs(dt) > elapsed + _CLOCK_ERROR:
        return None
    half = 0.5 * (dt if dt < _LONGEST_GUESS else _LONGEST_GUESS)
    by_left = (old.speeds[0] + new.speeds[0]) * half
    by_right = (old.speeds[1] + new.speeds[1]) * half
    by_pivot = (old.pivot_speed + new.pivot_speed) * half
    left_miss = remainder(new.angles[0] - old.angles[0] - by_left, tau)
    right_miss = remainder(new.angles[1] - old.angles[1] - by_right, tau)
    pivot_miss = remainder(new.pivot_angle - old.pivot_angle - by_pivot, tau)
    allowed = _ANGLE_ERROR + _SPEED_ERROR * (dt if dt > elapsed else elapsed)
    if hypot(left_miss, right_miss, pivot_miss) > allowed:
        return None
    return by_left + left_miss, by_right + right_miss
