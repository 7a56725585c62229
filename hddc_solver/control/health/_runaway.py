"""The last guard: whether the attempt to stop the base is what keeps it moving."""

import cython

from .._roster import Roster
from ..commands._ramp import Ramp
from ..estimation._readings import Readings

if not cython.compiled:
    from math import hypot

GAIN = 0.3  # m/s. A base that can be held gains far less before it stops.
RESTLESS = 0.015  # m/s. Below the feedback's largest correction, and above the encoders' noise.
GIVE_UP = 1.0  # s above that, at a reference of zero. Sound feedback stops a base far sooner.
BLANKING = 0.1  # s after a change of method, in which the last method's torque still acts.
MAX_ACCELERATION = 10.0  # m/s². No tyre grips so well, so a faster change is a wrong sample.
UNKNOWN = -1.0  # m/s². Stands for the acceleration under zeros until that has been tried.


class Runaway:
    """Tries one way of stopping after another, for as long as the pivots gather speed.

    Swapped or inverted readings turn the feedback into a drive, and can do that even to the
    wheels' own brake. Only letting go tells that from a slope that is too steep. The brake is
    kept if the base gathers speed more slowly with it than without.

    Attributes:
        tripped: the feedback has failed, so the wheels' own brake is to be used.
        released: that brake has failed too, so the wheels are to get zeros.
    """

    def __init__(self, readings: Readings, roster: Roster, ramp: Ramp, arm: float) -> None:
        """``arm``: from the origin to the farthest pivot, in m."""
        self._readings, self._roster, self._ramp, self._arm = readings, roster, ramp, arm
        self._speed = 0.0
        self.reset()

    def reset(self) -> None:
        """Nothing is trying to stop the base."""
        self.tripped = self.released = False
        self._coasting = UNKNOWN
        self.restart()

    def restart(self) -> None:
        """Judge the present method from here on. Speeds from before a gap prove nothing."""
        self._slowest = self._start = self._age = self._restless = 0.0

    def update(self, dt: float, arrived: bool, halted: bool) -> None:
        """``arrived``: the reference is zero. ``halted``: the drives are known to disagree."""
        speed, most = self._mean_speed(), MAX_ACCELERATION * dt
        if self._age:
            speed = max(self._speed - most, min(self._speed + most, speed))
        self._slowest += self._ramp.gaining(self._arm) * dt  # a jerk limit's run-on is no runaway
        if self._age < BLANKING:
            self._slowest = self._start = speed
        self._speed, self._slowest, self._age = speed, min(self._slowest, speed), self._age + dt
        faster = speed > self._slowest + GAIN
        if not self.tripped:
            self._judge_feedback(dt if arrived and speed > RESTLESS else -dt, faster or halted)
        elif self.released:
            self._judge_zeros(faster)
        elif faster:
            self.released = (speed - self._slowest) / self._age > self._coasting
            self.restart()

    def _judge_feedback(self, restless: float, failed: bool) -> None:
        self._restless = max(0.0, self._restless + restless)
        if failed or self._restless > GIVE_UP:
            self.tripped = True
            self.restart()

    def _judge_zeros(self, faster: bool) -> None:
        """A base that does not slow down by itself is braked again."""
        if faster or self._age > GIVE_UP:
            if faster or self._speed > max(self._start, RESTLESS):
                self.released, self._coasting = False, (self._speed - self._start) / self._age
            self.restart()

    def _mean_speed(self) -> float:
        """Of the pivots whose drives can brake, in m/s."""
        total = count = 0.0
        for i in range(self._readings.count):
            velocities = self._readings.velocities
            total += self._roster.braking[i] * hypot(velocities[2 * i], velocities[2 * i + 1])
            count += self._roster.braking[i]
        return total / count if count else 0.0
