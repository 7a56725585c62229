"""How each castor must move so that its pivot follows the twist."""

from collections.abc import Mapping
from typing import Any

import cython

from ..description import Platform
from ..kinematics._geometry import Geometry, padded

if not cython.compiled:
    from math import cos, expm1, sin, sqrt


class Castors:
    """Plans, for ``twist`` and its ``acceleration``, pairs along and across each drive.

    ``velocity`` is the pivot's now and ``change`` its acceleration. ``ahead`` is the velocity
    while this cycle's command acts. ``swing`` has one number a drive: a speed across, beyond
    what rolling gives, that turns a backward castor. ``scrub`` bounds the slip that this causes.
    """

    def __init__(self, platform: Platform, geometry: Geometry, settings: Mapping[str, Any]) -> None:
        drives = platform.drives
        self.geometry = geometry
        self.max_rate, self.delay = settings["max_pivot_rate"], settings["command_delay"]
        self.centre_x = sum([drive.x for drive in drives]) / len(drives)
        self.centre_y = sum([drive.y for drive in drives]) / len(drives)
        # Speeds in a swing scale with √(acceleration × offset): 4 rad/s for a KELOD105 at 0.8 m/s².
        pace = 0.45 * settings["swing_gain"] * min(settings["max_linear_acceleration"], 3.0) ** 0.5
        self.full_swing = padded([pace * drive.castor_offset**0.5 for drive in drives])
        self.scrub = 0.0
        self.twist = [0.0] * 3
        self.acceleration = [0.0] * 3
        self.velocity, self.change, self.swing = padded([]), padded([]), padded([])
        self.ahead, self.speeds = padded([]), padded([])

    def plan(self, period: float, going: bool) -> float:
        """Fill the buffers. Returns the factor by which the twist had to slow.

        Castors swing only when ``going``, so none turns on the way to a stop. None turns more
        than half a radian a cycle, which a slow loop could not follow.
        """
        self.geometry.velocities_of_twist(self.twist, self.velocity)
        factor = self._slowing(min(self.max_rate, 0.5 / period))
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
            self._predict(i, (self.delay + 0.5) * period)
        return factor

    def side(self, i: int, along: float, across: float, doubt: float) -> float:
        """±1: which way a castor turns to face this velocity.

        Within ``doubt`` of dead astern the drive's place decides, so a reversal always goes the
        same way, and the sideways forces of the left and the right drives cancel.
        """
        if along < 0.0 and abs(across) < doubt:
            cosine, sine = self.geometry.matrix[0][2 * i], self.geometry.matrix[1][2 * i]
            x, y = self.geometry.x[i] - self.centre_x, self.geometry.y[i] - self.centre_y
            across = y * (cosine * along - sine * across) - x * (sine * along + cosine * across)
            across -= 1e-3 * along
        return 1.0 if across > 0.0 else -1.0

    def _slowing(self, max_rate: float) -> float:
        """Wheel speeds and pivot rates are linear in the twist, so one factor bounds them all."""
        self.geometry.speeds_of(self.velocity, self.speeds)
        excess = 1.0
        for j in range(2 * self.geometry.count):
            if self.geometry.enabled[j // 2]:
                rate = self.velocity[j | 1] / self.geometry.offset[j // 2] - self.twist[2]
                speed = abs(self.speeds[j]) / self.geometry.max_speed[j]
                excess = max(excess, speed, abs(rate) / max_rate)
        return 1.0 / excess

    def _swing(self, i: int) -> float:
        """Left alone, a backward castor balances until the base is fast, and then whips round."""
        along, across = self.velocity[2 * i], self.velocity[2 * i + 1]
        speed = sqrt(along * along + across * across)
        if along >= 0.0 or speed == 0.0:
            return 0.0
        wanted = min(self.full_swing[i], 2.0 * speed)
        side = self.side(i, along, across, min(0.2 * speed, 0.5 * wanted))
        return side * max(wanted - side * across, 0.0) * min(1.0, -1.5 * along / speed)

    def _predict(self, i: int, horizon: float) -> None:
        """A castor's rate decays with along / offset. Counting on that keeps slow loops stable."""
        along, across = self.velocity[2 * i], self.velocity[2 * i + 1]
        rate = (across + self.swing[i]) / self.geometry.offset[i] - self.twist[2]
        decay = max(along / self.geometry.offset[i] * horizon, -1.0)
        turn = rate * horizon * (-expm1(-decay) / decay if decay else 1.0)
        self.ahead[2 * i] = along * cos(turn) + across * sin(turn)
        self.ahead[2 * i + 1] = across * cos(turn) - along * sin(turn)
