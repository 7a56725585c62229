"""The pivot-P law of KELO's own driver, to compare against."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..description import Platform
from ._engine import Array
from ._plant import checked

_GAIN = 0.2  # m/s per rad


class _Output(NamedTuple):
    wheel_commands: Array
    twist: Array
    pose: Array


class PivotP:
    """Wheel speeds for a plant in ``velocity`` mode, with no limits, timeouts or odometry.

    Each wheel gets the commanded velocity along its rolling direction, and the castor is steered
    by 0.2 m/s per rad of its angle to that velocity, clipped to ±π/4.

    Args:
        platform: the base, with n drives.
    """

    def __init__(self, platform: Platform) -> None:
        drives = platform.drives
        self._positions = np.array([complex(drive.x, drive.y) for drive in drives])
        self._half_tracks = np.array([drive.track_width / 2 for drive in drives])
        self._radii = np.array([drive.wheel_diameter for drive in drives]) / 2
        self._twist: Array = np.zeros(3)

    def command_twist(self, t: float, twist: ArrayLike) -> None:
        """Set the twist to follow.

        Args:
            t: the time in s; not used.
            twist: (vx, vy, wz) in the base frame, in m/s and rad/s.
        """
        self._twist = checked("twist", twist, (3,)).copy()

    def step(self, t: float, pivot_angles: ArrayLike, wheel_speeds: ArrayLike) -> _Output:
        """Run one cycle.

        Args:
            t: the time in s; not used.
            pivot_angles: ``(n,)`` in rad; 0 rolls along +x.
            wheel_speeds: not used.

        Returns:
            An object with ``wheel_commands``, ``(n, 2)`` in rad/s. ``twist`` and ``pose`` are NaN.
        """
        vx, vy, wz = self._twist.tolist()
        angles = checked("pivot_angles", pivot_angles, self._positions.shape)
        velocity = (complex(vx, vy) + 1j * wz * self._positions) * np.exp(-1j * angles)
        error = np.clip(np.angle(velocity), -math.pi / 4, math.pi / 4) * (velocity != 0)
        turn = _GAIN * error + wz * self._half_tracks
        speeds = velocity.real[:, None] + turn[:, None] * (-1.0, 1.0)
        return _Output(speeds / self._radii, np.full(3, math.nan), np.full(3, math.nan))
