"""A gyro's share in the estimate. It counts for odometry alone, and never steers the base."""

from math import inf, sqrt

from ...kinematics._arrays import buffer
from ...kinematics._vectors import ZERO, Vector, advanced, clamp
from .._gate import HARDEST_KICK, HELD, Gate
from .._records import DISAGREES, FROZEN, MISSCALED, REVERSED, SOUND, Records
from .._state import State
from ._twist import fuse_yaw_rate

BIAS_WALK = 3e-5  # rad/s per √s. How fast it wanders as the gyro warms up.
BIAS_GATE = 25.0  # variances. A larger innovation is a turn that the wheels miss, not a bias.
WHEEL_DRIFT = 0.03  # rad per √m. The heading error of the wheels on an uncalibrated base.
BIAS_HORIZON = 10.0  # s over which an error of the bias adds up, to compare it with that drift.
SCALE_ERROR = 0.015  # of a turn by which a sound gyro may be off.
SIZE_ERROR = 0.008  # of its radius by which a worn wheel may be.
OFFSET_ERROR = 0.06  # rad by which a pivot's offset may be, on a base that was set up by eye.
LATENCY = 0.05  # s by which either sensor may lag the other.
VERDICT = 0.04  # rad of heading beyond all that. Castors that swing round skid by less.
PARDON_TURN = 2.0  # rad of agreement on the spot. A scale that is 4 % off shows sooner.
STUCK_TIME = 0.1  # s. A live gyro that repeats a reading for longer gets less benefit of doubt.
SMALL_SHARE = 0.2  # A difference under this share of another is of a lesser kind.


class GyroFusion(State):
    """Learns the gyro's bias with a Kalman filter, and joins its readings to the wheels' twist.

    The wheels' yaw rate is exact at rest, and drifts with every metre driven. So the bias is
    learnt at rest, and once it is known the gyro alone carries the heading in motion.
    """

    bias: float
    bias_variance: float = inf
    wheel_share: float = 1.0
    """How much of the path's yaw rate comes from the wheels."""
    scale_error: float
    """What a wrong scale that cannot be proven may add to the yaw rate, in rad/s."""
    by_scale: float
    """What it may have added to the heading since the last rest, in rad."""
    gate: Gate
    last: Vector
    """Of the last reading that was admitted: its value, its excess over the wheels, its time."""
    changed: float = inf
    """When the reading last changed, in s."""
    swing: float
    """The highest yaw rate of about the last second, in rad/s."""
    carried: float
    """The gyro's share of the heading in the last cycle."""
    agreed: float
    """The turn since the gyro was last in doubt, in rad."""
    trip: Vector
    """Since the last rest, in rad: the lead over the wheels, the bias's part, the raw peak."""

    def update(self, records: Records, path: Vector) -> Vector:
        """Returns the twist to integrate: ``path``, weighted by the errors that add up."""
        estimate, reading = records.estimate, records.readings.gyro
        prior = self.settings.imu_bias**2
        self.bias_variance = min(self.bias_variance + BIAS_WALK**2 * records.clock.bridged(), prior)
        self.carried = 1.0 - self.wheel_share
        estimate.best_twist, estimate.gyro_rate, self.wheel_share = estimate.twist, 0.0, 1.0
        if not reading.fresh or not self._is_believed(records):
            return path
        rate, variance = reading.value[0] - self.bias, reading.value[1]
        if not estimate.is_at_rest():
            path = self._weighed(records, path, rate, variance)
            self._check_bias(records, rate - estimate.twist[2], prior)
        elif reading.age == 1:
            self._learn_bias(rate - estimate.twist[2], variance + estimate.covariance[8], prior)
        estimate.gyro_rate = rate
        estimate.best_twist = fuse_yaw_rate(estimate.twist, estimate.covariance, rate, variance)
        return path

    def _is_believed(self, records: Records) -> bool:
        """Wheels that slip are no witness, and the gyro is then needed most."""
        estimate, reading, dt = records.estimate, records.readings.gyro, records.clock.dt
        raw, noise, turning = reading.value[0], sqrt(reading.value[1]), abs(estimate.twist[2])
        excess = raw - estimate.twist[2]
        if reading.age == 1:
            reach = HARDEST_KICK / self.body.arm * abs(reading.time - self.last[2]) + noise
            if self.gate.judge(0, excess - self.last[1], reach) != HELD:
                if raw != self.last[0] and self.gate.history[0] > 1.0:
                    self.changed = reading.time
                self.last = raw, excess, reading.time
        if self.gate.held[0]:
            return False
        allowed = self._wheels_error(records) + 2.0 * sqrt(self.bias_variance) + SMALL_SHARE * noise
        if STUCK_TIME < reading.time - self.changed < inf:
            allowed *= SMALL_SHARE
        error = excess - self.bias
        self.scale_error = 0.5 * clamp(error, -SMALL_SHARE * turning, SMALL_SHARE * turning)
        slips: bool = estimate.slipping or records.health.slip > 0.0
        witnessed: bool = self.settings.composer.geometry.active > 1 and not slips
        if not witnessed or self.settings.slip_threshold == inf:
            return estimate.gyro_fault == SOUND
        self.swing = max(turning, abs(raw), self.swing * (1.0 - min(dt, 1.0)))
        self.by_scale += 2.0 * self.scale_error * dt
        lag = LATENCY * min(self.swing, self.settings.max_angular_velocity)
        wrong: bool = self.gate.convicts(0, error * dt, allowed * dt, VERDICT + lag)
        if wrong and estimate.gyro_fault == SOUND:
            stuck: bool = abs(reading.time - self.changed) > STUCK_TIME
            estimate.gyro_fault = diagnosis(raw - self.bias, estimate.twist[2], stuck)
            lead = self.gate.lead[0] - error * dt
            if estimate.gyro_fault == MISSCALED and abs(self.by_scale) > abs(lead):
                lead = self.by_scale  # it was wrong before that could be proven
            self._take_back(records, lead)
        self.agreed += SCALE_ERROR * turning**2 * dt / allowed
        if abs(self.gate.doubt[0]) > 0.5 * VERDICT:
            self.agreed = 0.0
        elif self.agreed > PARDON_TURN and estimate.gyro_fault != SOUND:
            estimate.gyro_fault, self.by_scale = SOUND, 0.0
        return estimate.gyro_fault == SOUND

    def _wheels_error(self, records: Records) -> float:
        """The most that errors of the geometry, a misfit and noise can explain, in rad/s."""
        estimate, readings, total = records.estimate, records.readings, 0.0
        turned = buffer()
        for j in range(2 * self.geometry.count):
            turned[j] = readings.velocities[j ^ 1] * (OFFSET_ERROR if j % 2 else -OFFSET_ERROR)
        self.geometry.speeds_of(turned, turned)
        for i in range(self.geometry.count):
            left = self.settings.composer.sensitivity[2][2 * i]
            right = self.settings.composer.sensitivity[2][2 * i + 1]
            total += abs(left * turned[2 * i] + right * turned[2 * i + 1])
            by_size = left * readings.speeds[2 * i] + right * readings.speeds[2 * i + 1]
            total += SIZE_ERROR * abs(by_size)
        total += SCALE_ERROR * abs(estimate.twist[2]) + 2.0 * estimate.misfit / self.body.arm
        return total + sqrt(estimate.covariance[8])

    def _check_bias(self, records: Records, error: float, prior: float) -> None:
        """If the raw readings have matched the wheels ever since the rest, the bias is gone."""
        lead, part = self.trip[0] + error * records.clock.dt, self.trip[1]
        part += self.bias * records.clock.dt
        self.trip = lead, part, max(self.trip[2], abs(lead + part))
        if SMALL_SHARE * abs(part) > max(self.trip[2], SMALL_SHARE * VERDICT):
            self._take_back(records, -part)
            self.bias, self.bias_variance = 0.0, prior

    def _take_back(self, records: Records, lead: float) -> None:
        x, y, yaw = records.estimate.pose
        records.estimate.pose = x, y, yaw - self.carried * lead
        self.trip, self.by_scale, self.gate.lead[0] = ZERO, 0.0, 0.0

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
        """A bias that the wheels at rest contradict is learnt anew."""
        self.trip, self.by_scale = ZERO, 0.0
        if innovation * innovation < BIAS_GATE * (prior + noise):
            if abs(self.gate.doubt[0]) > SMALL_SHARE * VERDICT:
                self.bias_variance, self.gate.doubt[0] = prior, 0.0
            gain = self.bias_variance / (self.bias_variance + noise)
            self.bias += gain * innovation
            self.bias_variance *= 1.0 - gain


def diagnosis(rate: float, by_wheels: float, repeats: bool) -> int:
    if abs(rate + by_wheels) < 0.5 * abs(by_wheels):
        return REVERSED
    if abs(rate - by_wheels) < 0.5 * abs(by_wheels):
        return MISSCALED
    return FROZEN if repeats else DISAGREES
