"""How each castor must move so that its pivot follows the twist."""

import cython

from ..kinematics._geometry import Geometry, padded

if not cython.compiled:
    from math import cos, expm1, sin, sqrt


class Castors:
    def __init__(self, geometry: Geometry, max_rate: float, swing_gain: float, delay: float) -> None:
        self.geometry = geometry
        self.max_rate, self.swing_gain, self.delay = max_rate, swing_gain, delay
        self.scrub = 0.0
        self.twist = [0.0] * 3
        self.acceleration = [0.0] * 3
        self.velocity, self.change, self.swing = padded([]), padded([]), padded([])
        self.ahead, self.scratch = padded([]), padded([])
        self.k = [0.0] * 16

    def plan(self, period: float, going: bool) -> float:
        self.geometry.velocities_of_twist(self.twist, self.velocity)
        factor = self._slowing()
        if factor < 1.0:
            for k in range(3):
                self.twist[k] *= factor
                self.acceleration[k] = 0.0
            self.geometry.velocities_of_twist(self.twist, self.velocity)
        self.geometry.velocities_of_twist(self.acceleration, self.change)
        self.scrub = 0.0
        for i in range(self.geometry.count):
            self.swing[i] = self._swing(i) if going else 0.0
            self.scrub = max(self.scrub, 2.0 * abs(self.swing[i]))
            self._predict(i, period)
        return factor

    def _slowing(self) -> float:
        self.geometry.speeds_of(self.velocity, self.scratch)
        excess = 1.0
        for j in range(2 * self.geometry.count):
            if self.geometry.enabled[j // 2]:
                rate = self.velocity[j | 1] / self.geometry.offset[j // 2] - self.twist[2]
                speed = abs(self.scratch[j]) / self.geometry.max_speed[j]
                excess = max(excess, speed, abs(rate) / self.max_rate)
        return 1.0 / excess

    def _swing(self, i: int) -> float:
        along, across = self.velocity[2 * i], self.velocity[2 * i + 1]
        if along >= 0.0:
            return 0.0
        offset = self.geometry.offset[i]
        speed = sqrt(along * along + across * across)
        wanted = min(self.swing_gain * self.k[0] * offset, self.k[1] * speed)
        extra = max(wanted - abs(across), 0.0) * min(1.0, -self.k[2] * along / speed)
        side = across / speed
        if abs(side) < self.k[3]:
            if self.k[4] == 0:
                side = 1.0
            elif self.k[4] == 1:
                side = self.geometry.matrix[2][2 * i] + 1e-3
            else:
                side = self.geometry.matrix[2][2 * i + 1] + 1e-3
        return extra if side > 0.0 else -extra

    def _predict(self, i: int, period: float) -> None:
        """Pivot velocity while this cycle's command acts, if the castor moves as it should."""
        offset = self.geometry.offset[i]
        along, across = self.velocity[2 * i], self.velocity[2 * i + 1]
        horizon = (self.delay + 0.5) * period + self.k[5]
        rate = (across + self.swing[i]) / offset - self.twist[2]
        decay = max(along / offset * horizon, -1.0)
        turn = rate * horizon * (-expm1(-decay) / decay if decay else 1.0)
        along += self.change[2 * i] * horizon * self.k[6]
        across += self.change[2 * i + 1] * horizon * self.k[6]
        self.ahead[2 * i] = along * cos(turn) + across * sin(turn)
        self.ahead[2 * i + 1] = across * cos(turn) - along * sin(turn)
