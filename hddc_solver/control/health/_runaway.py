"""The last guard: whether the attempt to stop the base is what keeps it moving."""

import cython

from .._roster import Roster
from ..estimation._readings import Readings

if not cython.compiled:
    from math import hypot

GAIN = 0.3  # m/s. A base that can be held gains far less before it stops.
RESTLESS = 0.015  # m/s. Below the feedback's largest correction, and above the encoders' noise.
GIVE_UP = 1.0  # s above that, at a reference of zero. Sound feedback stops a base far sooner.
BLANKING = 0.1  # s after a change of method, in which the last method's torque still acts.


class Runaway:
    """Tries one way of stopping after another, for as long as the pivots gather speed.

    Swapped or inverted readings turn the feedback into a drive, and can do that even to the
    wheels' own brake. Only letting go tells that from a slope that is too steep: there the base
    speeds up by itself, and is then braked for good.

    Attributes:
        tripped: the feedback has failed, so the wheels' own brake is to be used.
        released: that brake has failed too, so the wheels are to get zeros.
    """

    def __init__(self, readings: Readings, roster: Roster) -> None:
        self._readings, self._roster = readings, roster
        self.reset()

    def reset(self) -> None:
        """Nothing is trying to stop the base."""
        self.tripped = self.released = self._for_good = False
        self._slowest = self._age = self._restless = 0.0

    def update(self, dt: float, arrived: bool, halted: bool) -> None:
        """``arrived``: the reference is zero. ``halted``: the drives are known to disagree."""
        speed = self._mean_speed()
        self._slowest = speed if self._age < BLANKING else min(self._slowest, speed)
        self._age += dt
        self._restless = max(0.0, self._restless + (dt if arrived and speed > RESTLESS else -dt))
        faster = speed > self._slowest + GAIN
        if not self.tripped:
            if faster or halted or self._restless > GIVE_UP:
                self.tripped, self._age = True, 0.0
        elif faster and not self._for_good:
            self._for_good = self.released
            self.released, self._age = not self.released, 0.0

    def _mean_speed(self) -> float:
        """Of the pivots whose drives can brake, in m/s."""
        total = count = 0.0
        for i in range(self._readings.count):
            velocities = self._readings.velocities
            total += self._roster.braking[i] * hypot(velocities[2 * i], velocities[2 * i + 1])
            count += self._roster.braking[i]
        return total / count if count else 0.0
