"""The encoders' latest sample."""

from typing import Any

import cython

from ...description import Platform
from ...kinematics._arrays import Array
from ...kinematics._geometry import Geometry, padded

if not cython.compiled:
    from ...kinematics._arrays import copy, export

MAX_ANGLE = 1e15  # rad. Beyond it a double no longer resolves a fraction of a turn.
MAX_SPEED = 1e4  # rad/s. No hub motor turns that fast.


class Readings:
    """A drive with a bad number is not ``valid``, and keeps its last good values.

    Attributes:
        angles: of the pivots, in rad.
        speeds: of the wheels, in rad/s.
        velocities: of the pivots, along and across, in m/s.
        geometry: the base at these angles.
    """

    def __init__(self, platform: Platform) -> None:
        self.geometry, self.count = Geometry(platform), len(platform.drives)
        self.angles, self.speeds, self.velocities = padded([]), padded([]), padded([])
        self.valid, self._given_angles, self._given_speeds = padded([]), padded([]), padded([])

    def read(self, pivot_angles: Any, wheel_speeds: Any) -> int:
        """Take a sample, and return how many drives had a bad number."""
        copy(pivot_angles, self._given_angles, self.count, 0, "pivot_angles")
        copy(wheel_speeds, self._given_speeds, self.count, 2, "wheel_speeds")
        bad = 0
        for i in range(self.count):
            angle = self._given_angles[i]
            left, right = self._given_speeds[2 * i], self._given_speeds[2 * i + 1]
            good = abs(angle) < MAX_ANGLE and abs(left) < MAX_SPEED and abs(right) < MAX_SPEED
            self.valid[i] = 1.0 if good else 0.0
            if good:
                self.angles[i] = self.geometry.angle[i] = angle
                self.speeds[2 * i], self.speeds[2 * i + 1] = left, right
            else:
                bad += 1
        self.geometry.turn()
        self.geometry.velocities_of(self.speeds, self.velocities)
        return bad

    def place(self, geometry: Geometry, enabled: list[float]) -> None:
        """Put the caller's ``geometry`` at these angles, with the ``enabled`` drives."""
        for k in range(3):
            for j in range(2 * self.count):
                geometry.matrix[k][j] = self.geometry.matrix[k][j]
        geometry.active = 0
        for i in range(self.count):
            geometry.enabled[i] = enabled[i]
            geometry.active += 1 if enabled[i] else 0

    def validity(self) -> Array:
        return export(self.valid, self.count, 0)

    def pivot_angles(self) -> Array:
        return export(self.angles, self.count, 0)

    def wheel_speeds(self) -> Array:
        return export(self.speeds, self.count, 2)

    def pivot_velocities(self) -> Array:
        return export(self.velocities, self.count, 2)
