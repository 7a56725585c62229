"""Drives that keep disagreeing with the others: who is blamed, for what, and until when."""

import math
from collections.abc import Sequence

import numpy as np

from ...description import Platform
from ...kinematics._geometry import Geometry
from ..estimation._gyro import GyroFusion
from ..estimation._readings import Readings
from ..estimation._twist import TwistEstimator
from ._diagnosis import describe, find_swap

Drives = tuple[int, ...]

PARDON_TIME = 1.0  # s of agreement, in motion, before a drive comes back.
PARDON_SHARE = 0.5  # of the allowed residual. The gap keeps a drive from coming and going.
TELLING_SPEED = 2.0  # times slip_threshold. At lower speeds a faulty drive would agree too.


class Suspects:
    """``blamed`` maps one drive, or those that seem swapped, to the likely cause."""

    def __init__(
        self, platform: Platform, readings: Readings, estimate: TwistEstimator, gyro: GyroFusion
    ) -> None:
        self._readings, self._estimate, self._gyro = readings, estimate, gyro
        self._names = [drive.name for drive in platform.drives]
        self._positions = np.array([complex(drive.x, drive.y) for drive in platform.drives])
        self._geometry = Geometry(platform)
        self.clear()

    def clear(self) -> None:
        self.blamed: dict[Drives, str] = {}
        self._agreement: dict[Drives, float] = {}
        self._evidence: dict[Drives, float] = {}
        self._first_reading: dict[Drives, list[float]] = {}

    @property
    def pending(self) -> bool:
        """Whether any drive is suspected or blamed."""
        return bool(self._evidence or self.blamed)

    def find(self, trusted: int) -> Drives:
        """The drives that explain this sample's residual. Only a majority can outvote one."""
        if self._estimate.outlier >= 0 and trusted - 1 > sum(map(len, self.blamed)) + 1:
            return (self._estimate.outlier,)
        heard = np.flatnonzero(self._readings.validity())
        along, across = self._readings.pivot_velocities().T
        velocities = (along + 1j * across) * np.exp(1j * self._readings.pivot_angles())
        pair = find_swap(self._positions[heard], velocities[heard], self._gyro.rate)
        drives = tuple(int(heard[index]) for index in pair)
        return () if drives in self.blamed else drives

    def weigh(self, suspect: Drives, weight: float) -> None:
        """Add evidence against ``suspect``, and take as much from all others."""
        if suspect and suspect not in self._evidence:
            self._evidence[suspect] = 0.0
            self._first_reading[suspect] = self._readings.wheel_speeds()[suspect[0]].tolist()
        for drives in list(self._evidence):
            self._evidence[drives] += weight if drives == suspect else -weight
            if self._evidence[drives] >= 1.0:
                self.blamed[drives], self._agreement[drives] = self._cause(drives), 0.0
            if not 0.0 < self._evidence[drives] < 1.0:
                del self._evidence[drives]

    def review(self, dt: float, allowed: float, threshold: float, misses: Sequence[int]) -> None:
        """Take back the drives that have agreed for long enough, in a motion that would tell."""
        for drives in list(self.blamed):
            residuals, most = self._estimate.residuals(), PARDON_SHARE * allowed
            if any(misses[i] or math.hypot(*residuals[i]) > most for i in drives):
                self._agreement[drives] = 0.0
            elif self._telling_speed(drives) > TELLING_SPEED * threshold:
                self._agreement[drives] += dt
            if self._agreement[drives] >= PARDON_TIME:
                del self.blamed[drives]

    def _telling_speed(self, drives: Drives) -> float:
        vx, vy, wz = self._estimate.velocity()
        here = complex(self._positions[drives[0]])
        if len(drives) > 1:  # only a rotation shows a swap
            return abs(wz * (here - complex(self._positions[drives[1]])))
        return abs(complex(vx, vy) + 1j * wz * here)

    def _cause(self, drives: Drives) -> str:
        if len(drives) > 1:
            names = ", ".join(self._names[index] for index in drives)
            return f"two drives seem swapped; check the joints of {names}"
        errors = self._geometry.convert("velocities", self._estimate.residuals())[drives[0]]
        reading = self._readings.wheel_speeds()[drives[0]]
        return describe(errors.tolist(), reading.tolist(), self._first_reading[drives])
