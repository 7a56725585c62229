"""Whether the wheels carry the base. Gains meant for its mass would shake wheels in the air."""

from ...kinematics._geometry import padded
from .._inertia import Inertia
from ._readings import Readings

FREE_SHARE = 0.3  # of a free wheel's top acceleration. A loaded wheel reaches less than a tenth.
MIN_PERIOD = 0.002  # s. Over shorter times, noise would look like such an acceleration.
DROP = 0.85  # what is left of the grip after each such sample
RECOVERY = 0.7  # 1/s. Slow, so that a base on blocks is calm nearly all of the time.
MIN_GRIP = 0.05  # A free wheel has about this share of a loaded wheel's inertia.


class Grip:
    """``share`` has, for each drive, how much of the base's mass its wheels seem to feel."""

    def __init__(self, readings: Readings, inertia: Inertia) -> None:
        self._readings, self._inertia = readings, inertia
        self.share, self._previous = padded([1.0] * readings.count), padded([])
        self._direction = padded([])

    def update(self, dt: float, period: float) -> None:
        """A wheel whose speed jumps as no loaded one can lowers its drive's share."""
        for j in range(2 * self._readings.count):
            jump = self._readings.speeds[j] - self._previous[j]
            self._previous[j] = self._readings.speeds[j]
            free = self._readings.geometry.max_torque[j] / self._inertia.spin[j]
            share = min(1.0, self.share[j // 2] * (1.0 + 0.5 * RECOVERY * dt))
            if dt and abs(jump) > FREE_SHARE * free * max(dt, period, MIN_PERIOD):
                if jump * self._direction[j] < 0.0:
                    share = max(MIN_GRIP, DROP * share)
                self._direction[j] = jump
            self.share[j // 2] = share
