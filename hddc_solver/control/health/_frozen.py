"""Encoders whose reading has stopped changing. A real one never repeats a speed exactly."""

from typing import Any

import cython

from ...kinematics._geometry import padded
from .._roster import Roster
from .._settings import Settings
from ..estimation._readings import Readings

if not cython.compiled:
    from ...kinematics._arrays import export

STUCK_TIME = 0.2  # s. A wheel that an edge blocks for so long still trembles.
STUCK_GAP = 3.0  # rad/s between the two wheels of a drive. Noise and coarse encoders stay below it.
LONGEST_SAMPLE = 0.02  # s that one sample counts for, so that a gap proves nothing.
STALE_TIME = 0.3  # s. A wheel that is braked for so long changes its speed.
STANDING = 0.001  # rad/s. A wheel that stands may well repeat its reading.


class FrozenEncoders:
    """Two tests, for two decisions.

    Attributes:
        stuck: how many wheels keep one speed while their partner, far from it, keeps changing.
            Their drives are left out.
        stale: how many trusted wheels keep one speed, other than zero, while they are braked.
            Braking against such a reading would never end, and would drive the base backwards.
    """

    def __init__(self, readings: Readings, roster: Roster) -> None:
        self._readings, self._roster = readings, roster
        self._previous, self._stuck_for, self._stale_for = padded([]), padded([]), padded([])
        self.stuck = self.stale = 0

    def configure(self, settings: Settings) -> None:
        self._judging: bool = settings.values["slip_threshold"] > 0.0

    def update(self, dt: float, stopping: bool) -> None:
        """``stopping``: the base is meant to come to rest, so no speed should last."""
        self.stuck = self.stale = 0
        for j in range(2 * self._readings.count):
            self._watch(j, dt, stopping)
            self.stuck += 1 if self._stuck_for[j] >= STUCK_TIME else 0
            self.stale += 1 if self.is_stale(j) and self._roster.trusted[j // 2] else 0
        for j in range(2 * self._readings.count):
            self._previous[j] = self._readings.speeds[j]

    def is_stale(self, j: int) -> bool:
        return self._stale_for[j] >= STALE_TIME

    def stuck_wheels(self) -> Any:
        """``(n, 2)``, true for the ``stuck`` wheels."""
        return export(self._stuck_for, self._readings.count, 2) >= STUCK_TIME

    def _watch(self, j: int, dt: float, stopping: bool) -> None:
        speed, partner = self._readings.speeds[j], self._readings.speeds[j ^ 1]
        repeated, gap = speed == self._previous[j], abs(partner - speed)
        if stopping and repeated and abs(speed) > STANDING and self._readings.valid[j // 2]:
            self._stale_for[j] += dt
        else:
            self._stale_for[j] = 0.0
        if not (repeated and self._judging) or gap < STUCK_GAP < abs(speed):
            self._stuck_for[j] = 0.0
        elif gap > STUCK_GAP and partner != self._previous[j ^ 1]:
            self._stuck_for[j] += min(dt, LONGEST_SAMPLE)
