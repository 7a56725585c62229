"""An added wrench that pays for turning the castors, within bounds that a held base can bear."""

from math import hypot

from ...kinematics._arrays import buffer
from ...kinematics._vectors import ZERO, Vector, add, advanced, blend, clamp, scaled, subtract
from .._records import Records, headway
from .._state import State
from ._gains import Gains

MAX_FORCE = 80.0  # N that may be added to keep the base on its course.
PUSH_SHARE = 0.375  # of that may be added along the wrench: 30 N, which a holder feels.
WEAK_FORCE = 5.0  # N. A weaker wrench gets no assist, so a force sensor's noise is not amplified.
MAX_RATIO = 5.0  # N of assist for each N beyond WEAK_FORCE. The castors weigh 5 times the base.
MAX_LAG = 0.3  # s of the whole assist. A greater lag is never made up, so a released base is calm.
RESPONSE_TIME = 0.01  # s beyond the loop's delay until a new wrench shows; the tyres wind up.
TRAILING = 0.15  # rad. A castor that is nearer to its heading needs no help.
ASKEW = 0.3  # rad more, from which it gets all help.
RELEASE_TIME = 0.8  # s in which the assist fades once the castors trail; they still sway.
FREE_SPEED = 0.08  # m/s that the weakest wrench with an assist gives a free base in a second.
SWAY_FILTER = 0.2  # s over which the speed is averaged, so that swaying on a spring is no motion.
PATIENCE = 0.5  # s in which a free base makes headway.
WITHDRAWAL = 0.5  # s in which the assist then fades, so that a spring is let go gently.
RELIEF_TIME = 0.4  # s for which the wrench then dips; longer than a held base's own period.
RELIEF = 2.0  # N for each drive in that dip: half of the friction that its castor locks in.


class Assist(State):
    """Pulls the base along with a rigid body of its mass: assist = M b (body's twist − twist).

    Forces here are norms of wrenches, in which a moment counts by the energy that it gives.
    """

    virtual: Vector
    """The rigid body's twist."""
    mean: Vector
    """The base's, over SWAY_FILTER."""
    age: float
    need: float
    """From 0 while all castors trail, to 1."""
    blocked_for: float
    """It rises while the base is blocked under a wrench, and falls when it moves or has none."""

    def update(
        self, records: Records, gains: Gains, acceleration: Vector, heading: Vector
    ) -> Vector:
        """The wrench to add. ``acceleration`` is M⁻¹ wrench; castors should trail ``heading``."""
        body, twist, dt = self.body, records.estimate.twist, records.clock.dt
        size = body.norm(acceleration)
        direction, force = scaled(1.0 / size if size else 0.0, acceleration), body.mass * size
        self.need = max(self._misalignment(heading), self.need - dt / RELEASE_TIME)
        self.mean = blend(self.mean, twist, dt / (SWAY_FILTER + dt))
        rate = min(1.0, force / WEAK_FORCE - 1.0) - headway(body.norm(self.mean), FREE_SPEED)
        self.blocked_for = clamp(
            self.blocked_for + rate * dt, 0.0, PATIENCE + WITHDRAWAL + RELIEF_TIME
        )
        most = self._allowance(force) / body.mass
        turning = body.acceleration_of(body.wrench_for(ZERO, twist))
        lag = subtract(advanced(self.virtual, subtract(acceleration, turning), dt), twist)
        begun: bool = self.age > gains.delay + RESPONSE_TIME
        lag = self._bounded(lag, direction, most * MAX_LAG if begun else 0.0)
        self.virtual, self.age = add(twist, lag), self.age + dt
        pull = self._bounded(scaled(gains.bandwidth, lag), direction, most)
        return body.wrench_for(advanced(pull, direction, -self._relief(force) / body.mass), ZERO)

    def _misalignment(self, heading: Vector) -> float:
        """A pivot counts by its share of the base's speed."""
        velocities = buffer()
        self.geometry.velocities_of_twist(heading, velocities)
        speed, worst = self.body.norm(heading), 0.0
        for i in range(self.geometry.count):
            across = velocities[2 * i + 1] - self.geometry.offset[i] * heading[2]
            worst = max(worst, hypot(across, min(velocities[2 * i], 0.0)))
        return clamp((worst / speed - TRAILING) / ASKEW, 0.0, 1.0) if speed else 0.0

    def _allowance(self, force: float) -> float:
        """The most that may be added now, in N."""
        left = clamp((PATIENCE + WITHDRAWAL - self.blocked_for) / WITHDRAWAL, 0.0, 1.0)
        most = clamp(MAX_RATIO * (force - WEAK_FORCE), 0.0, MAX_FORCE)
        return self.settings.assist_gain * self.need * left * most

    def _relief(self, force: float) -> float:
        """In N. Without this dip, friction would keep a part of the assist on the holder."""
        phase = max(0.0, self.blocked_for - PATIENCE - WITHDRAWAL) / RELIEF_TIME
        depth = min(RELIEF * self.geometry.count, 0.5 * force) * min(self.settings.assist_gain, 1.0)
        return self.need * depth * max(0.0, 4.0 * phase * (1.0 - phase))

    def _bounded(self, twist: Vector, direction: Vector, most: float) -> Vector:
        """Bound the parts along the wrench and off it. A base that runs ahead is not held back."""
        along = self.body.inner(twist, direction)
        aside = self.body.clipped(advanced(twist, direction, -along), most)
        return advanced(aside, direction, clamp(along, 0.0, PUSH_SHARE * most))
