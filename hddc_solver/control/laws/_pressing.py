"""The force limit: a base that meets ``max_force`` presses with that, and no harder."""

from ...kinematics._vectors import ZERO, Vector, add, advanced, clamp, power, scaled
from .._records import PUSH, TRACK, Records
from .._state import State
from ._gains import Gains

RELEASE = 0.5  # of ``max_force``. Below it the contact is over; the estimate sways by less.
HOLD_TIME = 0.15  # s that it outlasts the contact, so that a base that bounces comes back gently.
SERVO_STIFFNESS = 2.0  # times mass and bandwidth: more force than a speed error gives in any mode.
DAMPING = 0.3  # likewise. The push falls with the speed, so that the base bounces off no spring.
ONSET = 0.25  # of ``max_force``, from which the work on an obstacle counts.
RIGID = 2.5e4  # N/m, as the estimate shows it. A spring of 20 kN/m stays below, and a sill not.
TRANSIENT = 2.0  # times ``max_force`` may press on something as rigid, to climb it if it is a sill,
TRANSIENT_TIME = 0.4  # for this many s. ISO/TS 15066 allows as much for up to 0.5 s.
WHIPPING = 5.0  # rad/s. Castors that turn as fast slide, which reads as a force. They get as much.
MAX_RETREAT = 0.1  # m. A stop from 0.8 m/s ends this deep in something as soft as a thigh.
RETREAT_TIME = 1.2  # s in which that room shrinks to none. A spring is left sooner, a slope never.
ADVANCING = 0.02  # m/s. A faster base has all of it again.
RETREAT_RATE = 10.0  # 1/s at which a retreat may use up its room, so that it ends gently.


class ForceLimit(State):
    """Speeds and forces here are those at the point of contact, into the obstacle.

    The base backs off by no more than it has advanced under the force. So it gives way to a spring
    that it has run into, but to no slope, and to nobody who pushes it.
    """

    normal: Vector
    """The wrench with which the base presses, for a force of 1 N."""
    way: Vector
    """The twist that a push along that normal starts, for a speed of 1 m/s."""
    speed: float
    allowed: float
    """The speed at which the drives' servos give the force that is allowed."""
    depth: float
    """How far the base has advanced since the contact began, in m."""
    room: float
    """The most that this may be."""
    engaged: bool
    work: float
    """That the obstacle has taken, in J."""
    climbing: float
    """For how much longer it may be a sill, in s."""
    left: float
    """The time until it lets go, in s."""

    def update(self, records: Records, gains: Gains) -> None:
        estimate, reference, most = records.estimate, records.reference, self.settings.max_force
        force = self.body.force_of(estimate.external)
        self._weigh(records, force)
        swinging = False
        for i in range(self.geometry.count):
            swinging = swinging or abs(estimate.pivot_rates[i]) > WHIPPING
        meets: bool = force > most * (TRANSIENT if swinging else 1.0)
        self.left = HOLD_TIME if meets else max(self.left - records.clock.dt, 0.0)
        if force > RELEASE * most:
            self.left = HOLD_TIME if self.left else 0.0
            self.normal = scaled(-1.0 / force, estimate.external)
            way = self.body.acceleration_of(self.normal)
            self.way = scaled(1.0 / power(self.normal, way), way)
        if not self.left or (reference.law != TRACK and reference.law != PUSH):
            self.left, self.engaged = 0.0, False
            records.output.pressing = False
            return
        self.speed = power(self.normal, estimate.ground)
        if not self.engaged:
            self.depth = 2.0 * self.speed * (estimate.touch_lag + estimate.delay)
        advancing: bool = self.speed > ADVANCING or not self.engaged
        self.room = (
            MAX_RETREAT if advancing else self.room - MAX_RETREAT * records.clock.dt / RETREAT_TIME
        )
        self.depth = clamp(self.depth + self.speed * records.clock.dt, 0.0, self.room)
        self.engaged = True
        rate = self.body.mass * gains.loaded_bandwidth
        spare = most - power(estimate.traction, self.way) - DAMPING * rate * self.speed
        if self.climbing:
            spare = TRANSIENT * most - power(estimate.traction, self.way)
        self.allowed = max(
            self.speed + spare / (SERVO_STIFFNESS * rate), -RETREAT_RATE * self.depth
        )
        exceeds: bool = power(self.normal, reference.ramp.twist) > self.allowed
        if reference.law == PUSH:
            exceeds = power(reference.wrench, self.way) > 0.0
        records.output.pressing = exceeds

    def _weigh(self, records: Records, force: float) -> None:
        """A sill is rigid, so little work reaches the limit: F² / 2k, as on a spring."""
        dt, most = records.clock.dt, self.settings.max_force
        taken = -power(records.estimate.external, records.estimate.ground) * dt
        self.work = max(self.work + taken, 0.0) if force > ONSET * most else 0.0
        self.climbing = max(self.climbing - dt, 0.0)
        if force > most and not self.left and 2.0 * RIGID * self.work < force * force:
            self.climbing = TRANSIENT_TIME

    def twist(self, wanted: Vector) -> Vector:
        """It slows as a whole, so that the base slides along nothing. Then it backs off."""
        speed = power(self.normal, wanted)
        if speed > 0.0:
            wanted = scaled(clamp(self.allowed / speed, 0.0, 1.0), wanted)
        return advanced(wanted, self.way, min(self.allowed - power(self.normal, wanted), 0.0))

    def wrench(self, records: Records) -> Vector:
        """The reference's, scaled down to the limit."""
        wanted, most = records.reference.wrench, self.settings.max_force
        force = self.body.force_of(wanted)
        return scaled(most / force, wanted) if force > most else wanted

    def damped(self, records: Records, gains: Gains) -> Vector:
        """The same, for a base that has no feedback on its speed."""
        rate = DAMPING * gains.loaded_bandwidth if records.output.pressing else 0.0
        braking = self.body.wrench_for(scaled(-rate, records.estimate.ground), ZERO)
        return add(self.wrench(records), braking)
