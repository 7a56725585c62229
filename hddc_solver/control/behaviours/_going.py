"""Go to a pose, or after a moving one, and hold it."""

from math import hypot

from ...kinematics._vectors import ZERO, Vector, add, advanced, rotated, scaled, subtract
from .._behaviour import FAILED, GOING_ON, Behaviour, begin_tracking, ramp_time
from .._goal import REACHED, STALLED, STREAM_PERIOD, between
from .._path import Path
from .._records import Records

POSE_GAIN = 8.0  # 1/s. A fifth of the bandwidth of the twist's loop,
POSE_LAG = 0.1  # rad, or less where the delay would cost more phase than this.
MAX_LAG_DISTANCE = 0.015  # m. The reference waits for a base that is further behind.
NEAR = 0.0005  # m from the goal,
ALIGNED = 0.0015  # and rad, at which it is reached, with room for a base that rolls on,
LANDED = 0.004  # at this speed at most, in m/s.
LEAVING = 2.0  # times as far, the base goes back. That is 1 mm and 0.17°.


class Going(Behaviour):
    """twist = the path's velocity + gain · the error of the pose.

    A base that has arrived is held as any other, until it is pushed off its goal.
    """

    STATES = ("goal",)

    path: Path
    parked: bool

    def is_wanted(self, records: Records) -> bool:
        return records.commands.goal.live

    def enter(self, phase: int, records: Records) -> None:
        begin_tracking(records)
        pose = records.estimate.pose
        self.path.restart(pose, rotated(records.reference.ramp.twist, pose[2]))

    def update(self, records: Records) -> int:
        goal, reference, dt = records.commands.goal, records.reference, ramp_time(records)
        if records.health.stalled:
            goal.end(STALLED)
            return FAILED
        moving: bool = records.clock.now < goal.until
        reference.wrench, reference.going = ZERO, not moving  # a swing would leave a smooth path
        self.parked = not moving and self._has_arrived(records)
        if self.parked:
            goal.status = REACHED
            self.path.restart(records.estimate.pose, ZERO)
            reference.ramp.reset()
        elif dt:
            goal.lead = 0.5 * self.path.window
            ahead = (
                records.clock.now
                - dt
                + (goal.lead if goal.until > goal.given + STREAM_PERIOD else 0.0)
            )
            self._track(records, goal.at(ahead), goal.velocity if ahead < goal.until else ZERO, dt)
        return GOING_ON

    def _has_arrived(self, records: Records) -> bool:
        x, y, yaw = between(records.estimate.pose, records.commands.goal.pose)
        error = max(hypot(x, y) / NEAR, abs(yaw) / ALIGNED)
        if self.parked:
            return error < LEAVING
        return error < 1.0 and self.body.norm(self.path.velocity) < LANDED

    def _track(self, records: Records, target: Vector, motion: Vector, dt: float) -> None:
        path, estimate, ramp = self.path, records.estimate, records.reference.ramp
        before, yaw = path.velocity, estimate.pose[2]
        path.advance(target, motion, dt)
        error = between(estimate.pose, path.pose)
        kept = self.body.clipped(error, MAX_LAG_DISTANCE)
        gain = POSE_LAG / max(estimate.delay, POSE_LAG / POSE_GAIN)
        twist = rotated(advanced(path.velocity, kept, gain), -yaw)
        twist = scaled(1.0 / max(1.0, self.settings.speed_share(twist)), twist)
        change = rotated(scaled(1.0 / dt, subtract(path.velocity, before)), -yaw)
        ramp.impose(twist, add(change, (twist[2] * twist[1], -twist[2] * twist[0], 0.0)))
        ramp.wait_for(estimate.twist, estimate.delay, dt)
        ramp.slow(records.output.slowing, dt)
        # The law's own position loop would overshoot beside ours, but must beat a load at the end.
        records.reference.settled = self.body.norm(path.velocity) > LANDED
        if ramp.cut or self.body.norm(error) > MAX_LAG_DISTANCE:
            share = self.body.norm(ramp.twist) / self.body.norm(twist) if ramp.cut else 1.0
            path.restart(add(subtract(path.pose, error), kept), scaled(share, path.velocity))
