"""Joint values of a base that does exactly as it is told, for running with no robot."""

import numpy as np

from ...description import Platform
from ...kinematics._arrays import Array
from ...kinematics._geometry import Geometry
from ...kinematics._vectors import Vector

_STANDING = 1e-9  # m/s. A slower pivot has no direction.


class IdealBase:
    """Its castors face the way that their pivots move, at once, and stay put at rest."""

    def __init__(self, platform: Platform) -> None:
        self._geometry = Geometry(platform)
        self._positions = np.array([complex(drive.x, drive.y) for drive in platform.drives])
        self._offsets = np.array([drive.castor_offset for drive in platform.drives])

    def sample(self, twist: Vector, before: Array) -> tuple[Array, Array]:
        """Pivot angles and wheel speeds. In a turn a castor lags, just enough to turn along."""
        velocities = complex(twist[0], twist[1]) + 1j * twist[2] * self._positions
        speeds = np.abs(velocities)
        lag = np.arcsin(
            np.clip(self._offsets * twist[2] / np.maximum(speeds, _STANDING), -1.0, 1.0)
        )
        angles = np.where(speeds > _STANDING, np.angle(velocities) - lag, before)
        pivots = self._geometry.pivot_velocities(twist, angles)
        return angles, self._geometry.convert("pivot_velocities", pivots)
