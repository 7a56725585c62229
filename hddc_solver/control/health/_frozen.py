"""Encoders whose reading has stopped changing."""

from math import inf

from ...kinematics._arrays import Buffer
from .._records import Records
from .._state import State

STUCK_TIME = 0.2  # s. A wheel that an edge blocks for so long still trembles.
STUCK_GAP = 3.0  # rad/s between the two wheels of a drive. Noise and coarse encoders stay below it.
LONGEST_SAMPLE = 0.02  # s that one sample counts for, so that a gap proves nothing.
STALE_TIME = 0.3  # s. A wheel that is braked for so long changes its speed.
LEAST_SPEED = 0.001  # rad/s. A wheel that is slower may well repeat its reading.


class FrozenEncoders(State):
    """For how long each wheel's reading has repeated where it should not, in s."""

    stuck_for: Buffer
    """While its partner's, far from it, kept changing."""
    stale_for: Buffer
    """While it was braked. That would never end, and would drive the base backwards."""

    def update(self, records: Records, stopping: bool) -> None:
        """``stopping``: the base is meant to come to rest, so no speed should last."""
        readings, dt = records.readings, records.clock.dt
        for j in range(2 * self.geometry.count):
            speed, gap = abs(readings.speeds[j]), abs(readings.speeds[j ^ 1] - readings.speeds[j])
            stale: bool = stopping and speed > LEAST_SPEED and readings.valid[j // 2] != 0.0
            self.stale_for[j] = self.stale_for[j] + dt if stale and readings.repeats(j) else 0.0
            judged: bool = readings.repeats(j) and self.settings.slip_threshold < inf
            if not judged or gap < STUCK_GAP < speed:
                self.stuck_for[j] = 0.0
            elif gap > STUCK_GAP and not readings.repeats(j ^ 1):
                self.stuck_for[j] += min(dt, LONGEST_SAMPLE)

    def is_stuck(self, j: int) -> bool:
        return self.stuck_for[j] >= STUCK_TIME

    def is_stale(self, j: int) -> bool:
        return self.stale_for[j] >= STALE_TIME
