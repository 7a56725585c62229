"""The speed limits, as they apply to a wrench."""

import math

import cython

from .._settings import Settings
from ..estimation._twist import TwistEstimator

if not cython.compiled:
    from math import hypot

BAND = 0.2  # of a speed limit. Wide enough that the fade is a damper and no switch.


class Fade:
    """What adds to a speed is gone at its limit. One BAND beyond it, only braking is left."""

    def __init__(self, estimate: TwistEstimator) -> None:
        self._estimate = estimate

    def configure(self, settings: Settings) -> None:
        self._max_speed: float = settings.values["max_linear_velocity"]
        self._max_yaw_rate: float = settings.values["max_angular_velocity"]
        self._max_reverse: float = settings.values["max_reverse_velocity"] or math.inf
        self._max_lateral: float = settings.values["max_lateral_velocity"] or math.inf

    def active(self) -> bool:
        """Whether the base is near a speed limit."""
        linear = hypot(self._estimate.twist[0], self._estimate.twist[1]) / self._max_speed
        angular = abs(self._estimate.twist[2]) / self._max_yaw_rate
        return self._lost(max(linear, angular, self._reverse(), self._lateral())) > 0.0

    def apply(self, wrench: list[float]) -> None:
        """Fade the caller's ``wrench`` in place."""
        vx, vy, wz = self._estimate.twist[0], self._estimate.twist[1], self._estimate.twist[2]
        speed = hypot(vx, vy)
        linear, angular = speed / self._max_speed, abs(wz) / self._max_yaw_rate
        kept = 1.0 - self._lost(max(linear, angular, self._reverse(), self._lateral()) - BAND)
        x, y = (vx / speed, vy / speed) if speed else (0.0, 0.0)
        along = wrench[0] * x + wrench[1] * y
        share = kept * (1.0 - self._lost(linear)) if along > 0.0 else 1.0
        forwards = kept * wrench[0] + (share - kept) * along * x
        sideways = kept * wrench[1] + (share - kept) * along * y
        wrench[0] = self._on_axis(forwards, wrench[0], vx, self._lost(self._reverse()))
        wrench[1] = self._on_axis(sideways, wrench[1], vy, self._lost(self._lateral()))
        if wrench[2] * wz >= 0.0:
            wrench[2] *= kept * (1.0 - self._lost(angular))

    def _on_axis(self, force: float, asked: float, velocity: float, lost: float) -> float:
        """At one axis's own limit, its ``force`` is the braking that was ``asked``, if any."""
        braking = asked if asked * velocity < 0.0 else force if force * velocity < 0.0 else 0.0
        return force + lost * (braking - force) if lost else force

    def _reverse(self) -> float:
        return -self._estimate.twist[0] / self._max_reverse

    def _lateral(self) -> float:
        return abs(self._estimate.twist[1]) / self._max_lateral

    def _lost(self, share: float) -> float:
        """0 up to one BAND below a speed limit, 1 at the limit."""
        return max(0.0, min(1.0, (share - 1.0) / BAND + 1.0))
