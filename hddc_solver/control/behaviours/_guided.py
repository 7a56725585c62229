"""Follow a hand: track a light, damped body that the external wrench pushes."""

from ...kinematics._vectors import (
    ZERO,
    Vector,
    add,
    advanced,
    blend,
    clamp,
    is_zero,
    rotated,
    scaled,
    subtract,
)
from .._behaviour import GOING_ON, Behaviour, begin_tracking, follow, ramp_time
from .._records import Records
from .._state import State

APPARENT_MASS = 0.6  # of the true one. A lighter body would amplify the error of that mass.
BODY_DRAG = 16.0  # N s/m for each drive: 13 N at 0.2 m/s on four.
LEAST_PULL = 1.6  # N for each drive that count as a hand; above the error of its friction.
SLOPE_DOUBT = 0.4  # of a slope's pull is added, since an unknown load turns its moment.
MEAN_TIME = 0.06  # s over which the pull is averaged. It is also predicted that far, against lag.
ACROSS_LEAD = 0.6  # of that prediction acts across the pull. More would make the castors sway.
TARE_TIME = 0.4  # s at rest at the start, in which the slope is measured,
TARE_DELAYS = 10.0  # and this many of the loop's delays, in which the feedback takes up the load.
HIDDEN_PULL = 6.0  # N for each drive. Friction may have hidden as much from a base that stood.
ANSWER = 1.2  # N for each drive by which a hand's pull grows when the base slows down,
MASS_DOUBT = 0.7  # beyond what an error of this share of the mass explains.
ANSWER_TIME = 0.2  # s over which that is averaged, so that a swaying castor is no answer.
TRUST_TIME = 0.5  # s for which a pull is followed that does not change,
TRUST_SPEED = 0.8  # at this many m/s. A slower base gets as far, 0.4 m,
SLOWEST_PACE = 0.15  # but the time runs at least at this share of its pace.
PROBE_TIME = 1.5  # s in which the base then slows to rest, unless the pull answers.
SLOPE_TIME = 4.0  # s after which such a pull is a slope's.
RINGING = 2.0  # times heavier after each swing against the hand, from the second on,
SWAYING = 1.15  # and after each quick turn of the pull, as a tall load causes,
SWAY = 5.0  # by more than this many N for each drive,
MOST_HEAVINESS = 64.0  # up to what calms a grip of 100 kN/m.
CALMING_TIME = 3.0  # s in which that wears off by a factor of e.


class Hand(State):
    """Tells a hand from a slope. A *pull* is a wrench over the mass matrix, in m/s².

    Whatever pulls at the start is taken for a slope. So is a pull that does not answer when the
    base slows down, as a hand's would.
    """

    slope: Vector
    """In the odometry frame, as are the ``mean`` pull and the one that has been ``steady``."""
    mean: Vector
    steady: Vector
    steady_for: float
    slow: Vector
    """The pull over ANSWER_TIME, with the reference's ``change``, now and when it became steady."""
    change: Vector
    steady_change: Vector
    rested: float
    tared: bool
    stood: bool
    """Whether the base was at rest before, so that all but a hidden part of the slope is known."""
    rise: Vector
    """The last large step of the pull from its mean. It ``sways`` if that has just turned round."""
    sways: bool
    lasting: Vector
    """The hand's mean pull, in the base frame."""

    def begin(self, records: Records) -> None:
        self.reset()
        self.mean = self.slow = self.steady = self._felt(records)
        self.stood = records.estimate.is_at_rest()

    def pull(self, records: Records) -> Vector:
        """The part that is beyond doubt a hand's, in the base frame."""
        felt, dt, yaw = self._felt(records), records.clock.dt, records.estimate.pose[2]
        self.mean = blend(self.mean, felt, dt / (dt + MEAN_TIME))
        if not self.tared:
            self._tare(records)
            return ZERO
        self.lasting = self._beyond_doubt(rotated(subtract(self.mean, self.slope), -yaw))
        trust = self._trust(records)
        way, rise = subtract(self.mean, self.slope), subtract(felt, self.mean)
        self.sways = False
        if self.body.norm(rise) > self.for_each_drive(SWAY):
            self.sways, self.rise = self.body.inner(rise, self.rise) < 0.0, rise
        size = self.body.inner(way, way)
        along = scaled(self.body.inner(rise, way) / size if size else 0.0, way)
        ahead = add(subtract(felt, self.slope), blend(along, rise, ACROSS_LEAD))
        return scaled(trust, self._beyond_doubt(rotated(ahead, -yaw)))

    def for_each_drive(self, force: float) -> float:
        return force * self.geometry.count / self.body.mass

    def _felt(self, records: Records) -> Vector:
        estimate = records.estimate
        return rotated(self.body.acceleration_of(estimate.external), estimate.pose[2])

    def _tare(self, records: Records) -> None:
        self.rested += records.clock.dt if records.reference.ramp.is_resting() else 0.0
        self.tared = self.rested > TARE_TIME + TARE_DELAYS * records.estimate.delay
        self.slope = self.mean
        if self.stood:
            most = self.for_each_drive(HIDDEN_PULL)
            self.slope = add(self.steady, self.body.clipped(subtract(self.mean, self.steady), most))

    def _beyond_doubt(self, pull: Vector) -> Vector:
        """Force and moment each have their dead band, so that a push alone turns nothing."""
        least = self.for_each_drive(LEAST_PULL) + SLOPE_DOUBT * self.body.norm(self.slope)
        force = self.body.clipped((pull[0], pull[1], 0.0), least)
        return subtract(pull, add(force, self.body.clipped((0.0, 0.0, pull[2]), least)))

    def _trust(self, records: Records) -> float:
        """The pull must change by more than the mass explains, where the acceleration changes."""
        body, dt = self.body, records.clock.dt
        share, planned = dt / (dt + ANSWER_TIME), records.reference.ramp.acceleration
        self.slow = blend(self.slow, self.mean, share)
        self.change = blend(self.change, rotated(planned, records.estimate.pose[2]), share)
        doubt = MASS_DOUBT * body.norm(subtract(self.change, self.steady_change))
        answer = body.norm(subtract(self.slow, self.steady)) - doubt
        pace = clamp(records.estimate.speed / TRUST_SPEED, SLOWEST_PACE, 1.0)
        self.steady_for += dt * (pace if self.steady_for < TRUST_TIME else 1.0)
        if is_zero(self.lasting) or answer > self.for_each_drive(ANSWER):
            self.steady, self.steady_change, self.steady_for = self.slow, self.change, 0.0
        elif self.steady_for > SLOPE_TIME:
            self.slope = self.mean
        trust = clamp((TRUST_TIME + PROBE_TIME - self.steady_for) / PROBE_TIME, 0.0, 1.0)
        return 0.0 if is_zero(self.lasting) else trust


class Guided(Behaviour):
    """A base that is let go, or held back, brakes at its limit. One that rings gets heavier."""

    STATES = ("guided",)

    hand: Hand
    heaviness: float = 1.0
    opposed: bool

    def is_wanted(self, records: Records) -> bool:
        commands = records.commands
        return commands.guidance.fresh and records.estimate.feels and not commands.ask_motion()

    def enter(self, phase: int, records: Records) -> None:
        begin_tracking(records)
        self.hand.begin(records)

    def update(self, records: Records) -> int:
        reference, estimate, dt = records.reference, records.estimate, ramp_time(records)
        reference.wrench, reference.going, reference.led = ZERO, True, True
        pull, ramp = self.hand.pull(records), reference.ramp
        self._calm(self.body.inner(self.hand.lasting, ramp.twist), dt)
        if is_zero(pull) or self.body.inner(pull, ramp.twist) < 0.0:
            follow(records, ZERO)
            return GOING_ON
        mass = APPARENT_MASS * (1.0 + max(estimate.payload, 0.0) / self.body.mass)
        pull = scaled(min(RINGING / self.heaviness, 1.0), pull)
        drag = self.hand.for_each_drive(BODY_DRAG)
        ramp.accelerate(scaled(1.0 / mass, advanced(pull, ramp.twist, -drag)), dt)
        ramp.wait_for(estimate.twist, estimate.delay, dt)
        return GOING_ON

    def _calm(self, work: float, dt: float) -> None:
        self.heaviness += (1.0 - self.heaviness) * dt / (dt + CALMING_TIME)
        swings: bool = work < 0.0 and not self.opposed
        growth = RINGING if swings else SWAYING if self.hand.sways else 1.0
        self.heaviness = min(self.heaviness * growth, MOST_HEAVINESS)
        self.opposed = work < 0.0 or (self.opposed and not work)
