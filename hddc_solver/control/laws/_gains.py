"""The feedback gains, from the base's masses, its grip and the loop's delay."""

from ...kinematics._arrays import Buffer
from .._records import Records
from .._state import State

MAX_BANDWIDTH = 38.0  # 1/s. A faster loop would excite the tyres and the suspension.
PHASE_LAG = 0.33  # rad that the delay may cost at the bandwidth; a quarter of the margin.
INTEGRAL_SHARE = 0.4  # of the bandwidth squared, for a damping ratio of 0.8.
POSITION_SHARE = 0.2  # of the bandwidth. An outer loop must be several times slower.
FREE_WHEEL_LAG = 0.7  # rad; as PHASE_LAG, for a wheel with no load, which has no integrator.
GRIP_MARGIN = 3.0  # The platform's loop bears this much more gain than its wheels' grip suggests.
MIN_DELAY = 0.003  # s. Faster loops get no more gain, since a bus's delay does not shrink.
WHEEL_SHARE = 0.33  # of the bandwidth, with which a loaded wheel is pulled to its rolling speed.
SERVO_LAG = 0.25  # rad; as PHASE_LAG, for the wheels' servos, on top of the castor's damping.
CASTOR_SHARE = 0.75  # of the bandwidth, with which a castor is pulled to its rate.


class Gains(State):
    """Every gain follows the bandwidth b = min(MAX_BANDWIDTH, PHASE_LAG / delay), in 1/s."""

    delay: float
    loaded_bandwidth: float
    """b."""
    free_bandwidth: float
    """The same for a wheel in the air, which has only a damper to keep stable."""
    grip: float
    """The share of its gain that the platform's loop gets; less than 1 on blocks."""
    bandwidth: float
    """b, times that grip."""
    damping: Buffer
    """Along and across each pivot, in N per m/s."""
    servo: Buffer
    """Along each pivot, for its wheels' servos, in N per m/s."""

    def update(self, records: Records) -> None:
        body, settings = self.body, self.settings
        self.delay = max(records.estimate.delay, MIN_DELAY)
        loaded = self.loaded_bandwidth = min(MAX_BANDWIDTH, PHASE_LAG / self.delay)
        free = self.free_bandwidth = FREE_WHEEL_LAG / self.delay
        total = trusted = 0.0
        for i in range(self.geometry.count):
            grip = 1.0 - records.estimate.lost_grip[i]
            along = WHEEL_SHARE * loaded * grip * body.mass / self.geometry.count
            along = max(along, free * body.wheels[2 * i])
            across = max(
                CASTOR_SHARE * loaded * grip * body.castors[i], free * body.wheels[2 * i + 1]
            )
            self.damping[2 * i] = settings.wheel_gain * along
            self.damping[2 * i + 1] = settings.wheel_gain * across
            self.servo[i] = min(settings.twist_gain, 1.0) * min(along, self._most_servo_gain(i))
            total += grip * records.health.trusted[i]
            trusted += records.health.trusted[i]
        self.grip = min(1.0, GRIP_MARGIN * total / trusted) if trusted else 1.0
        self.bandwidth = self.grip * loaded

    def proportional(self) -> float:
        """On the twist error, in 1/s."""
        return self.settings.twist_gain * self.bandwidth

    def integral(self) -> float:
        """On its integral, in 1/s²."""
        return self.settings.integral_gain * INTEGRAL_SHARE * self.bandwidth * self.bandwidth

    def position(self) -> float:
        """On the position error, in 1/s."""
        return min(self.settings.twist_gain, 1.0) * POSITION_SHARE * self.bandwidth

    def _most_servo_gain(self, i: int) -> float:
        """Servos that work against each other turn only the castor, however heavy the base is."""
        lever_squared = self.body.wheels[2 * i] / self.body.wheels[2 * i + 1]
        return SERVO_LAG / self.delay * self.body.castors[i] * lever_squared
