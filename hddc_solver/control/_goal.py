"""The goal as the caller has given it: a pose, which may be on its way to a place."""

from math import inf, remainder, tau

from ..kinematics._arrays import exported
from ..kinematics._vectors import ZERO, Vector, advanced, rotated, scaled
from ._clock import Clock
from ._state import State

NO_GOAL, ACTIVE, REACHED, ABORTED = range(4)
REPLACED, STOPPED, INTERRUPTED, UNDRIVABLE, STALLED, DISPLACED_ODOMETRY = range(1, 7)

STREAM_PERIOD = 0.35  # s. Poses that come sooner are a path, as from a policy at 3 Hz or more.
STREAM_SPEED = 1.5  # of the speed limits. A larger step is a new goal; a smaller may be jitter.


def between(start: Vector, end: Vector) -> Vector:
    """From one pose to another, with the shorter turn."""
    return end[0] - start[0], end[1] - start[1], remainder(end[2] - start[2], tau)


class Goal(State):
    """In the odometry frame. The target moves at ``velocity``, to be at ``pose`` by ``until``."""

    pose: Vector
    velocity: Vector
    until: float = -inf
    given: float = -inf
    """When the last pose came, in s."""
    lead: float
    """How far ahead the behaviour looks, in s."""
    live: bool
    """Whether it is followed, or held."""
    new: bool
    status: int
    cause: int
    """Why it has ended."""

    @exported
    def give(self, t: float, pose: Vector) -> None:
        """A stream's target moves to each pose in the time since the last, if the limits allow."""
        interval, velocity = t - self.given, ZERO
        if self.live and 0.0 < interval < STREAM_PERIOD:
            velocity = scaled(1.0 / interval, between(self.at(t), pose))
        self.begin(t)
        self.aim(pose, ZERO, -inf)
        if 0.0 < self.settings.speed_share(rotated(velocity, -pose[2])) <= STREAM_SPEED:
            self.aim(pose, velocity, t + interval)

    @exported
    def begin(self, t: float) -> None:
        self.given, self.live, self.new, self.status, self.cause = t, True, True, ACTIVE, 0

    @exported
    def aim(self, pose: Vector, velocity: Vector, until: float) -> None:
        self.pose, self.velocity, self.until = pose, velocity, until

    def at(self, t: float) -> Vector:
        return advanced(self.pose, self.velocity, min(t - self.until, 0.0))

    def expire(self, clock: Clock, went_back: bool) -> None:
        """It needs no repeating, but it neither starts late nor outlasts a gap."""
        late: bool = not abs(clock.now - self.given) <= self.settings.cmd_vel_timeout
        if went_back or (late if self.new else clock.broken):
            self.end(INTERRUPTED)
        self.new = False

    @exported
    def end(self, cause: int) -> None:
        """One that was reached stays so."""
        if self.live and self.status == ACTIVE:
            self.status, self.cause = ABORTED, cause
        self.live = False
