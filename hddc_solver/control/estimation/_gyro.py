"""A gyro's share in the estimate. It counts for odometry alone, and never steers the base."""

from math import inf

from ...kinematics._vectors import Vector, advanced
from .._records import Records
from .._state import State
from ._twist import fuse_yaw_rate

BIAS_WALK = 3e-5  # rad/s per √s. How fast it wanders as the gyro warms up.
BIAS_GATE = 25.0  # variances. A larger innovation is a turn that the wheels miss, not a bias.
WHEEL_DRIFT = 0.03  # rad per √m. The heading error of the wheels on an uncalibrated base.
BIAS_HORIZON = 10.0  # s over which an error of the bias adds up, to compare it with that drift.


class GyroFusion(State):
    """Learns the gyro's bias with a Kalman filter, and joins its readings to the wheels' twist.

    The wheels' yaw rate is exact at rest, and drifts with every metre driven. So the bias is
    learnt at rest, and once it is known the gyro alone carries the heading in motion.
    """

    bias: float
    bias_variance: float = inf
    wheel_share: float = 1.0
    """How much of the path's yaw rate comes from the wheels."""

    def update(self, records: Records, path: Vector) -> Vector:
        """Returns the twist to integrate: ``path``, weighted by the errors that add up."""
        estimate, reading = records.estimate, records.readings.gyro
        prior = self.settings.imu_bias**2
        self.bias_variance = min(self.bias_variance + BIAS_WALK**2 * records.clock.bridged(), prior)
        estimate.best_twist, estimate.gyro_rate, self.wheel_share = estimate.twist, 0.0, 1.0
        if not reading.fresh:
            return path
        rate, variance = reading.value[0] - self.bias, reading.value[1]
        if not estimate.is_at_rest():
            path = self._weighed(records, path, rate, variance)
        elif reading.age == 1:
            self._learn_bias(rate - estimate.twist[2], variance + estimate.covariance[8], prior)
        estimate.gyro_rate = rate
        estimate.best_twist = fuse_yaw_rate(estimate.twist, estimate.covariance, rate, variance)
        return path

    def _weighed(self, records: Records, path: Vector, rate: float, variance: float) -> Vector:
        """The gyro counts by its noise, or for more where its drift is less than the wheels'."""
        estimate, period = records.estimate, records.clock.period
        x, y, yaw = estimate.covariance[6], estimate.covariance[7], estimate.covariance[8]
        wheel_drift = WHEEL_DRIFT**2 * estimate.speed / period
        gyro_drift = variance + self.bias_variance * BIAS_HORIZON / period
        self.wheel_share = min(variance / (variance + yaw), gyro_drift / (gyro_drift + wheel_drift))
        turn = (1.0 - self.wheel_share) * (rate - path[2])
        return advanced(path, (x, y, yaw), turn / yaw if yaw > 0.0 else 0.0)

    def _learn_bias(self, innovation: float, noise: float, prior: float) -> None:
        if innovation * innovation < BIAS_GATE * (prior + noise):
            gain = self.bias_variance / (self.bias_variance + noise)
            self.bias += gain * innovation
            self.bias_variance *= 1.0 - gain
