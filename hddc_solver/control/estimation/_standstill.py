"""Whether the base stands. It goes by distance, which noise on the speeds hardly changes."""

from .._inertia import Inertia
from ._twist import TwistEstimator

STILL_DISTANCE = 0.0003  # m. Ten times what noisy encoders add up to in STILL_TIME.
STILL_TIME = 0.3  # s. Longer than a base pauses at the turning point of a swing.


class Standstill:
    """The base is ``still`` once it has stayed within STILL_DISTANCE for STILL_TIME."""

    def __init__(self, estimate: TwistEstimator, inertia: Inertia) -> None:
        self._estimate, self._inertia = estimate, inertia
        self._moved = [0.0] * 3
        self._duration = 0.0
        self.still = False

    def update(self, dt: float) -> None:
        self._duration += dt
        for k in range(3):
            self._moved[k] += self._estimate.twist[k] * dt
        if self._inertia.norm(self._moved) > STILL_DISTANCE:
            self._moved[0] = self._moved[1] = self._moved[2] = self._duration = 0.0
        self.still = self._duration >= STILL_TIME
