"""The twist by the wheels alone, which the laws act on."""

from math import hypot, inf, sqrt

from ...kinematics._arrays import buffer
from ...kinematics._geometry import Geometry
from ...kinematics._vectors import ZERO, Vector, advanced, load, store
from .._records import SOUND, Records
from .._state import State
from ._outlier import SIGNIFICANT, Outlier

NOISE_MEMORY = 100  # samples that a mean is taken over, for an error of about a tenth
BURST = 10.0  # A sample with this many times the usual variance is no ordinary noise.
MIN_STEP = 1e-6  # (m/s)². Lets the noise's estimate leave zero, where exact readings put it.
MIN_VARIANCE = 1e-12  # (m/s)². Rounding errors make no outlier.
PIVOT_RATE_FILTER = 0.02  # s. Smooths the differentiated pivot angle of a lone drive.
PIVOT_RATE_VARIANCE = 0.01  # (rad/s)². Of the yaw rate from that angle, while the castor swings.


def fuse_yaw_rate(twist: Vector, covariance: list[float], rate: float, noise: float) -> Vector:
    """Kalman's update, of the covariance in place, for a yaw ``rate`` of variance ``noise``."""
    x, y, yaw = covariance[6], covariance[7], covariance[8]
    for k in range(3):
        gain = (x if k == 0 else y if k == 1 else yaw) / (yaw + noise)
        covariance[3 * k] -= gain * x
        covariance[3 * k + 1] -= gain * y
        covariance[3 * k + 2] -= gain * yaw
    return advanced(twist, (x, y, yaw), (rate - twist[2]) / (yaw + noise))


class TwistEstimator(State):
    """Composes the twist from the drives that are valid, not blamed, and no outlier."""

    search: Outlier
    wheel_variance: float
    """The mean of a wheel speed's, in (rad/s)²."""
    pivot_variance: float
    """Of a pivot's velocity, from how the residuals change, so that no fault passes for noise."""
    samples: int
    lone_yaw_rate: float

    def update(self, records: Records) -> None:
        """A direction that no drive senses keeps its value while a drive's readings are missing."""
        estimate, readings, composer = records.estimate, records.readings, self.settings.composer
        self._choose_drives(records, composer.geometry)
        for j in range(2 * self.geometry.count):
            composer.speeds[j] = readings.speeds[j]
        store(
            estimate.twist if readings.invalid and records.health.enough else ZERO, composer.twist
        )
        composer.solve()
        estimate.twist, estimate.smallest_singular_value = (
            load(composer.twist),
            composer.svd.smallest,
        )
        self.samples = min(self.samples + 1, NOISE_MEMORY)
        self._update_residuals(records, composer.geometry.active)
        variance = composer.wheel_variance()
        self.wheel_variance += (variance - self.wheel_variance) / self.samples
        usual = max(self.wheel_variance, composer.least_variance)
        composer.scale_covariance(variance if variance > BURST * usual else usual)
        for j in range(9):
            estimate.covariance[j] = composer.covariance[j]
        if self.geometry.count == 1:
            self._add_pivot_rate(records)
        estimate.speed = self.body.norm(estimate.twist)

    def _choose_drives(self, records: Records, geometry: Geometry) -> None:
        estimate, settings = records.estimate, self.settings
        for i in range(geometry.count):
            usable: bool = records.health.causes[i] == SOUND and not settings.switched_off[i]
            estimate.used[i] = records.readings.valid[i] if usable else 0.0
        geometry.follow(self.geometry, estimate.used)
        estimate.outlier, self.search.misfit = -1, 0.0
        if settings.slip_threshold < inf:
            least = 0.5 * settings.composer.least_variance * geometry.radius[0] ** 2
            variance = self.pivot_variance + least + MIN_VARIANCE
            estimate.outlier = self.search.find(geometry, records.readings.velocities, variance)
        if estimate.outlier >= 0:
            geometry.enabled[estimate.outlier] = estimate.used[estimate.outlier] = 0.0
            geometry.active -= 1

    def _update_residuals(self, records: Records, active: int) -> None:
        estimate, readings = records.estimate, records.readings
        fitted = buffer()
        self.geometry.velocities_of_twist(estimate.twist, fitted)
        change = 0.0
        for j in range(2 * self.geometry.count):
            residual = (readings.velocities[j] - fitted[j]) * readings.valid[j // 2]
            change += (residual - estimate.residual[j]) ** 2 * estimate.used[j // 2]
            estimate.residual[j] = residual
        estimate.misfit, first = sqrt(self.search.misfit), 2 * estimate.outlier
        noise = SIGNIFICANT * self.pivot_variance
        estimate.slipping = self.search.misfit > self.settings.slip_threshold**2 + noise
        if first >= 0:
            estimate.misfit = hypot(estimate.residual[first], estimate.residual[first + 1])
        change = min(change / max(2 * active - 3, 1), BURST * self.pivot_variance + MIN_STEP)
        self.pivot_variance += (change - self.pivot_variance) / self.samples

    def _add_pivot_rate(self, records: Records) -> None:
        """A lone drive's wheels miss the yaw rate: it is the castor's, less the pivot's."""
        estimate, readings, dt = records.estimate, records.readings, records.clock.bridged()
        castor = readings.velocities[1] / self.geometry.offset[0] * estimate.used[0]
        if dt:
            missing = (castor - self.lone_yaw_rate) * dt - readings.swings[0]
            self.lone_yaw_rate += missing / (dt + PIVOT_RATE_FILTER)
        estimate.twist = fuse_yaw_rate(
            estimate.twist, estimate.covariance, self.lone_yaw_rate, PIVOT_RATE_VARIANCE
        )
