"""What each drive has done over a short stretch of the way, by the stated geometry."""

from math import cos, sin

from ...kinematics._arrays import Buffer
from .._records import Records
from .._state import State


class Stretch(State):
    """All in m.

    A pivot's way across is taken from its own angle. Wheels under a speed servo turn as they are
    told, so they would bear out any offset.
    """

    paths: Buffer
    """Of the pivots, x and y in the base frame."""
    rolled: Buffer
    """By each wheel."""
    turned: Buffer
    """How much farther each right wheel must roll than the left, for the castor's turn."""
    square: float
    """The mean square of the trusted drives' ``paths``, in m²."""

    def extend(self, records: Records) -> None:
        readings, geometry, dt = records.readings, self.geometry, records.clock.passed
        total = count = 0.0
        for i in range(geometry.count):
            if records.health.trusted[i]:
                left = readings.speeds[2 * i] * self.body.radius[2 * i] * dt
                right = readings.speeds[2 * i + 1] * self.body.radius[2 * i + 1] * dt
                along = 0.5 * (left + right)
                across = geometry.offset[i] * (readings.swings[i] + records.estimate.twist[2] * dt)
                angle = readings.angles[i] - 0.5 * readings.swings[i]
                self.paths[2 * i] += cos(angle) * along - sin(angle) * across
                self.paths[2 * i + 1] += sin(angle) * along + cos(angle) * across
                self.rolled[2 * i] += left
                self.rolled[2 * i + 1] += right
                self.turned[i] += 2.0 * across / geometry.lever[i]
                total += self.paths[2 * i] ** 2 + self.paths[2 * i + 1] ** 2
                count += 1.0
        self.square = total / max(count, 1.0)

    def scrub(self, i: int, skew: float) -> float:
        """How much farther the right wheel has rolled than the castor's turn explains.

        ``skew`` is the share by which it is larger than the left.
        """
        left, right = self.rolled[2 * i], self.rolled[2 * i + 1]
        return right - left + 0.5 * skew * (left + right) - self.turned[i]
