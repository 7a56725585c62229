"""The reference pose: the quickest straight way to a target that may move."""

from math import hypot, sqrt
from typing import Annotated

from ..kinematics._vectors import ZERO, Vector, add, advanced, blend, rotated, scaled, subtract
from ._goal import between
from ._state import State

LANDING_RATE = 40.0  # 1/s at which the last half millimetre fades, so that no jitter is amplified.
BRAKING_SHARE = 0.95  # of the deceleration is planned with, so that a late cycle can be made up.
STANDING = 1e-5  # m/s. A reference that is slower has ended, and drops its rounding errors.
ASTERN = 0.9  # the cosine within which a change of velocity is braking, and no turn
SLOTS = 32  # samples that span the window. A ramp is then off by a thousandth of its length.

Window = Annotated[list[list[float]], SLOTS, 3]


class Smoother(State):
    """A moving average of the velocity. It bounds the jerk, and keeps both the line and its end."""

    samples: Window
    """Mean velocities of the last slots, with the ``oldest`` one's row."""
    oldest: int
    filled: float
    """The share of the present slot that has passed, with its ``sum`` of velocity times share."""
    sum: Vector
    velocity: Vector

    def restart(self, velocity: Vector) -> None:
        self.reset()
        self.velocity = velocity
        for k in range(SLOTS):
            self.samples[k][0], self.samples[k][1], self.samples[k][2] = velocity

    def update(self, velocity: Vector, share: float) -> None:
        """Take a velocity that lasts for this ``share`` of the window."""
        left: float = min(share, 1.0) * SLOTS
        while left > 0.0:
            step, k = min(left, 1.0 - self.filled), self.oldest
            old: Vector = self.samples[k][0], self.samples[k][1], self.samples[k][2]
            self.velocity = advanced(self.velocity, subtract(velocity, old), step / SLOTS)
            self.sum = advanced(self.sum, velocity, step)
            self.filled, left = self.filled + step, left - step
            if left > 0.0:
                self.samples[k][0], self.samples[k][1], self.samples[k][2] = self.sum
                self.oldest, self.filled, self.sum = (k + 1) % SLOTS, 0.0, ZERO


class Path(State):
    """In the odometry frame. A *leader* keeps the other limits, and ``pose`` that of jerk too."""

    leader: Vector
    pace: Vector
    """The leader's velocity."""
    smoother: Smoother
    window: float
    """In s; it is fixed while the leader is ahead."""
    pose: Vector
    velocity: Vector

    def restart(self, pose: Vector, velocity: Vector) -> None:
        to = self.settings
        linear = (to.max_linear_acceleration + to.max_linear_deceleration) / to.max_linear_jerk
        angular = (to.max_angular_acceleration + to.max_angular_deceleration) / to.max_angular_jerk
        self.window, self.pose, self.velocity, self.pace = (
            max(linear, angular),
            pose,
            velocity,
            velocity,
        )
        self.leader = advanced(pose, velocity, 0.5 * self.window)
        self.smoother.restart(velocity)

    def advance(self, target: Vector, motion: Vector, dt: float) -> None:
        """For ``dt`` seconds, towards a ``target`` that has this ``motion``."""
        rest = between(self.leader, target)
        wanted = advanced(motion, rest, self._closing_rate(rest))
        wanted = scaled(1.0 / max(self._speed_share(wanted), 1.0), wanted)
        before, self.pace = self.pace, self._approach(wanted, dt)
        mean = blend(before, self.pace, 0.5)
        self.leader = advanced(self.leader, mean, dt)
        if self.window <= dt:
            self.pose, self.velocity = self.leader, self.pace
            return
        self.smoother.update(mean, dt / self.window)
        self.pose = advanced(self.pose, add(self.velocity, self.smoother.velocity), 0.5 * dt)
        self.velocity = self.smoother.velocity
        if self.body.norm(self.velocity) + self.body.norm(self.pace) < STANDING:
            self.pose = self.leader

    def _speed_share(self, velocity: Vector) -> float:
        return self.settings.speed_share(rotated(velocity, -self.leader[2]))

    def _closing_rate(self, rest: Vector) -> float:
        """In rests a second: v = √(2 a d), rounded off so that it ends at LANDING_RATE."""
        to = self.settings
        time = max(
            hypot(rest[0], rest[1]) / to.max_linear_deceleration,
            abs(rest[2]) / to.max_angular_deceleration,
        )
        lag = 1.0 / LANDING_RATE
        return 2.0 / (sqrt(2.0 * time / BRAKING_SHARE + lag * lag) + lag)

    def _approach(self, wanted: Vector, dt: float) -> Vector:
        """Along a straight line in velocity, so that translation and rotation stay together."""
        to = self.settings
        x, y, yaw = subtract(wanted, self.pace)
        vx, vy, _ = self.pace
        slowing: bool = x * vx + y * vy < -ASTERN * hypot(x, y) * hypot(vx, vy)
        linear = to.max_linear_deceleration if slowing else to.max_linear_acceleration
        slowing = yaw * self.pace[2] < 0.0
        angular = to.max_angular_deceleration if slowing else to.max_angular_acceleration
        time = max(hypot(x, y) / linear, abs(yaw) / angular)
        return wanted if time <= dt else blend(self.pace, wanted, dt / time)
