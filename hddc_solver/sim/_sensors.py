"""What the encoders and the gyro make of the true motion."""

import math

import numpy as np
from numpy.typing import NDArray

from ._world import World

Array = NDArray[np.float64]


class SensorModel:
    """Filter, noise and resolution. Joint arrays are ``(n, 3)``: pivot, left and right wheel."""

    def __init__(self, world: World, count: int, random: np.random.Generator) -> None:
        self._encoders, self._gyro, self._random = world.encoders, world.gyro, random
        self._true: Array = np.zeros((count, 3))
        self._filtered: Array = np.zeros((count, 3))

    def follow(self, velocities: Array, dt: float) -> None:
        """Run the speed filter for ``dt`` s. It is exact for speeds that change linearly."""
        lag = self._encoders.speed_filter
        kept = math.exp(-dt / lag) if lag else 0.0
        behind = (velocities - self._true) * (lag / dt * (1.0 - kept))
        self._filtered = velocities - behind + kept * (self._filtered - self._true)
        self._true = velocities

    def positions(self, true: Array) -> Array:
        """The joint positions, rounded to the encoders' resolution."""
        read = true.copy()
        encoders = self._encoders
        for joints, bits in (
            (read[:, :1], encoders.pivot_bits),
            (read[:, 1:], encoders.wheel_bits),
        ):
            if bits:
                tick = math.tau / 2**bits
                joints[:] = np.rint(joints / tick) * tick
        return read

    def velocities(self) -> Array:
        """The filtered joint speeds, with new noise."""
        noise: Array = self._random.standard_normal(self._filtered.shape)
        return self._filtered + self._encoders.speed_noise * noise

    def yaw_rate(self, true: float) -> float | None:
        """The gyro's reading, or None in a world without one."""
        if self._gyro is None:
            return None
        return true + self._gyro.bias + self._gyro.noise * float(self._random.standard_normal())
