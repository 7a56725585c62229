"""The twist by the wheels alone, which the laws act on."""

from math import tau

import cython

from ...kinematics._arrays import Array
from ...kinematics._composition import Composer
from ...kinematics._geometry import padded
from .._inertia import Inertia
from .._roster import Roster
from .._settings import Settings
from ._noise import Noise
from ._outlier import Outlier
from ._readings import Readings

if not cython.compiled:
    from math import remainder, sqrt

    from ...kinematics._arrays import export

TURN = tau
MIN_VARIANCE = 1e-12  # (m/s)². Rounding errors make no outlier.
PIVOT_RATE_FILTER = 0.02  # s. Smooths the differentiated pivot angle of a lone drive.
PIVOT_RATE_VARIANCE = 0.01  # (rad/s)². Of the yaw rate from that angle, while the castor swings.


def fuse_yaw_rate(twist: list[float], covariance: list[float], rate: float, noise: float) -> None:
    """Kalman's update in place, for a measured yaw ``rate`` with the variance ``noise``."""
    x, y, yaw = covariance[6], covariance[7], covariance[8]
    total, innovation = yaw + noise, rate - twist[2]
    for k in range(3):
        gain = (x if k == 0 else y if k == 1 else yaw) / total
        twist[k] += gain * innovation
        covariance[3 * k] -= gain * x
        covariance[3 * k + 1] -= gain * y
        covariance[3 * k + 2] -= gain * yaw


class TwistEstimator:
    """Composes the twist from the drives that are valid, trusted and no outlier.

    Attributes:
        twist: (vx, vy, wz), with its 3×3 ``covariance``.
        speed: its norm, in m/s.
        residual: measured minus fitted pivot velocities, also of the drives that were left out.
        used: for each drive, 1 if this sample counts on it, and else 0.
        outlier: the drive that this sample does without, or −1.
        residual_norm: the outlier's residual, or without one the root of the misfit, in m/s.
    """

    def __init__(self, readings: Readings, roster: Roster, inertia: Inertia) -> None:
        self._readings, self._roster, self._inertia = readings, roster, inertia
        self._noise = Noise()
        self.twist = [0.0] * 3
        self.covariance = [0.0] * 9
        self.residual, self._fitted, self.used = padded([]), padded([]), padded([])
        self.outlier = -1
        self.speed = self.residual_norm = self.smallest_singular_value = 0.0
        self._lone_yaw_rate = self._lone_angle = 0.0

    def configure(self, settings: Settings) -> None:
        self._composer: Composer = settings.composer
        self._geometry = self._composer.geometry
        self._search = Outlier(self._geometry)
        self._robust: bool = settings.values["slip_threshold"] > 0.0

    def update(self, dt: float, keep_unseen: bool) -> None:
        """With ``keep_unseen``, a direction that no drive senses keeps its last value."""
        self._choose_drives()
        for j in range(2 * self._geometry.count):
            self._composer.speeds[j] = self._readings.speeds[j]
        for k in range(3):
            self._composer.twist[k] = self.twist[k] if keep_unseen else 0.0
        self._composer.solve()
        for k in range(3):
            self.twist[k] = self._composer.twist[k]
        self.smallest_singular_value = self._composer.svd.smallest
        variance = self._composer.wheel_variance()
        self._noise.update(variance, self._composer.least_variance, self._update_residuals())
        self._composer.scale_covariance(self._noise.wheel_variance)
        for j in range(9):
            self.covariance[j] = self._composer.covariance[j]
        if self._geometry.count == 1:
            self._add_pivot_rate(dt)
        self.speed = self._inertia.norm(self.twist)

    def velocity(self) -> tuple[float, float, float]:
        return self.twist[0], self.twist[1], self.twist[2]

    def residuals(self) -> Array:
        return export(self.residual, self._geometry.count, 2)

    def _choose_drives(self) -> None:
        for i in range(self._geometry.count):
            self.used[i] = self._readings.valid[i] * self._roster.trusted[i]
        self._readings.place(self._geometry, self.used)
        self.outlier, self._search.misfit = -1, 0.0
        if self._robust:
            least = 0.5 * self._composer.least_variance * self._geometry.radius[0] ** 2
            variance = self._noise.pivot_variance + least + MIN_VARIANCE
            self.outlier = self._search.find(self._readings.velocities, variance)
        if self.outlier >= 0:
            self._geometry.enabled[self.outlier] = self.used[self.outlier] = 0.0
            self._geometry.active -= 1

    def _update_residuals(self) -> float:
        """Returns their squared change since the last sample, for each degree of freedom."""
        self._geometry.velocities_of_twist(self.twist, self._fitted)
        change = 0.0
        for j in range(2 * self._geometry.count):
            residual = self._readings.velocities[j] - self._fitted[j]
            residual *= self._readings.valid[j // 2]
            change += (residual - self.residual[j]) ** 2 * self._geometry.enabled[j // 2]
            self.residual[j] = residual
        square = self._search.misfit
        if self.outlier >= 0:
            square = self.residual[2 * self.outlier] ** 2 + self.residual[2 * self.outlier + 1] ** 2
        self.residual_norm = sqrt(square)
        return change / max(2 * self._geometry.active - 3, 1)

    def _add_pivot_rate(self, dt: float) -> None:
        """A lone drive's wheels miss the yaw rate: it is the castor's, less the pivot's."""
        turned = remainder(self._readings.angles[0] - self._lone_angle, TURN)
        self._lone_angle = self._readings.angles[0]
        castor = self._readings.velocities[1] / self._geometry.offset[0] * self._geometry.enabled[0]
        if dt:
            missing = (castor - self._lone_yaw_rate) * dt - turned
            self._lone_yaw_rate += missing / (dt + PIVOT_RATE_FILTER)
        fuse_yaw_rate(self.twist, self.covariance, self._lone_yaw_rate, PIVOT_RATE_VARIANCE)
