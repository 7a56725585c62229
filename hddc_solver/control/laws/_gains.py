"""The feedback gains, from the base's masses, its grip and the loop's delay."""

from ...kinematics._geometry import padded
from .._inertia import Inertia
from .._roster import Roster
from .._settings import Settings
from ..estimation._grip import Grip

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


class Gains:
    """Every gain follows the bandwidth b = min(MAX_BANDWIDTH, PHASE_LAG / delay).

    Attributes:
        delay: from a measurement until its command shows in the measurements, in s.
        grip: the share of its gain that the platform's loop gets; less than 1 on blocks.
        loaded_bandwidth: b, in 1/s.
        free_bandwidth: the same for a wheel in the air, which has only a damper to keep stable.
        bandwidth: b, times that grip, in 1/s.
        proportional: on the twist error, in 1/s.
        integral: on its integral, in 1/s².
        position: on the position error, in 1/s.
        damping: along and across each pivot, in N per m/s.
        servo: along each pivot, for its wheels' servos, in N per m/s.
    """

    def __init__(self, count: int, inertia: Inertia, grip: Grip, roster: Roster) -> None:
        self._count, self._inertia, self._grip, self._roster = count, inertia, grip, roster
        self.delay = self.grip = self.bandwidth = 0.0
        self.proportional = self.integral = self.position = 0.0
        self.loaded_bandwidth = self.free_bandwidth = 0.0
        self.damping, self.servo = padded([]), padded([])

    def configure(self, settings: Settings) -> None:
        self._twist_gain: float = settings.values["twist_gain"]
        self._integral_gain: float = settings.values["integral_gain"]
        self._wheel_gain: float = settings.values["wheel_gain"]

    def update(self, delay: float) -> None:
        self.delay = max(delay, MIN_DELAY)
        loaded = self.loaded_bandwidth = min(MAX_BANDWIDTH, PHASE_LAG / self.delay)
        free = self.free_bandwidth = FREE_WHEEL_LAG / self.delay
        total = trusted = 0.0
        for i in range(self._count):
            rate = loaded * self._grip.share[i]
            along = WHEEL_SHARE * rate * self._inertia.mass / self._count
            across = CASTOR_SHARE * rate * self._inertia.castors[i]
            along = max(along, free * self._inertia.wheels[2 * i])
            across = max(across, free * self._inertia.wheels[2 * i + 1])
            self.damping[2 * i] = self._wheel_gain * along
            self.damping[2 * i + 1] = self._wheel_gain * across
            self.servo[i] = min(self._twist_gain, 1.0) * min(along, self._most_servo_gain(i))
            total += self._grip.share[i] * self._roster.trusted[i]
            trusted += self._roster.trusted[i]
        self.grip = min(1.0, GRIP_MARGIN * total / trusted) if trusted else 1.0
        self.bandwidth = self.grip * loaded
        self.proportional = self._twist_gain * self.bandwidth
        self.integral = self._integral_gain * INTEGRAL_SHARE * self.bandwidth * self.bandwidth
        self.position = min(self._twist_gain, 1.0) * POSITION_SHARE * self.bandwidth

    def _most_servo_gain(self, i: int) -> float:
        """Servos that work against each other turn only the castor, however heavy the base is."""
        lever_squared = self._inertia.wheels[2 * i] / self._inertia.wheels[2 * i + 1]
        return SERVO_LAG / self.delay * self._inertia.castors[i] * lever_squared
