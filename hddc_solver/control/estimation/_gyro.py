"""A gyro's share in the estimate. It counts for odometry alone, and never steers the base."""

from math import inf

import cython

from ...kinematics._arrays import Array
from .._settings import Settings
from ._standstill import Standstill
from ._travel import Travel
from ._twist import TwistEstimator

if not cython.compiled:
    from ...kinematics._arrays import export
    from ._twist import fuse_yaw_rate

BIAS_WALK = 3e-5  # rad/s per √s. How fast it wanders as the gyro warms up.
BIAS_GATE = 25.0  # variances. A larger innovation is a turn that the wheels miss, not a bias.
WHEEL_DRIFT = 0.03  # rad per √m. The heading error of the wheels on an uncalibrated base.
BIAS_HORIZON = 10.0  # s over which an error of the bias adds up, to compare it with that drift.


class GyroFusion:
    """Learns the gyro's bias with a Kalman filter, and joins its readings to the wheels' twist.

    The wheels' yaw rate is exact at a standstill, and drifts with every metre driven. So the bias
    is learnt at rest, and once it is known the gyro alone carries the heading in motion.

    Attributes:
        twist: the best estimate of this sample, with its ``covariance``.
        path_twist: the twist to integrate, weighted by the errors that add up over time.
        wheel_share: how much of that one's yaw rate comes from the wheels, from 0 to 1.
        rate: the last reading less the bias, in rad/s; 0 without a fresh one.
    """

    def __init__(self, estimate: TwistEstimator, travel: Travel, standstill: Standstill) -> None:
        self._estimate, self._travel, self._standstill = estimate, travel, standstill
        self.twist = [0.0] * 3
        self.path_twist = [0.0] * 3
        self.covariance = [0.0] * 9
        self.rate = self._reading = self._variance = self._bias = 0.0
        self.wheel_share, self._bias_variance = 1.0, inf
        self._time, self._new = -inf, False

    def configure(self, settings: Settings) -> None:
        self._timeout: float = settings.values["joint_state_timeout"]
        self._prior: float = settings.values["imu_bias"] ** 2

    def measure(self, t: float, rate: float, variance: float) -> None:
        """Take a reading in rad/s. It counts in every cycle until it is too old."""
        self._time, self._reading, self._variance, self._new = t, rate, variance, True

    def update(self, t: float, dt: float, period: float) -> None:
        for k in range(3):
            self.twist[k] = self._estimate.twist[k]
            self.path_twist[k] = self._travel.twist[k] if self._travel.known else self.twist[k]
        for j in range(9):
            self.covariance[j] = self._estimate.covariance[j]
        self._bias_variance = min(self._bias_variance + BIAS_WALK**2 * dt, self._prior)
        self.rate, self.wheel_share = 0.0, 1.0
        if not abs(t - self._time) <= self._timeout:
            self._variance = 0.0
        if not self._variance:
            return
        self.rate = self._reading - self._bias
        if not self._standstill.still:
            self._weigh_path(period)
        elif self._new:
            self._learn_bias()
        self._new = False
        fuse_yaw_rate(self.twist, self.covariance, self.rate, self._variance)

    def twist_covariance(self) -> Array:
        return export(self.covariance, 3, 3)

    def _weigh_path(self, period: float) -> None:
        """The gyro counts by its noise, or for more where its drift is less than the wheels'."""
        wheel_drift = WHEEL_DRIFT**2 * self._estimate.speed / period
        gyro_drift = self._variance + self._bias_variance * BIAS_HORIZON / period
        by_noise = self._variance / (self._variance + self.covariance[8])
        self.wheel_share = min(by_noise, gyro_drift / (gyro_drift + wheel_drift))
        if self.covariance[8] > 0.0:
            turn = (1.0 - self.wheel_share) * (self.rate - self.path_twist[2])
            for k in range(3):
                self.path_twist[k] += turn * self.covariance[6 + k] / self.covariance[8]

    def _learn_bias(self) -> None:
        innovation = self.rate - self.twist[2]
        noise = self._variance + self.covariance[8]
        if innovation * innovation < BIAS_GATE * (self._prior + noise):
            gain = self._bias_variance / (self._bias_variance + noise)
            self._bias += gain * innovation
            self._bias_variance *= 1.0 - gain
