"""The reference twist: limits on speed, acceleration and jerk that keep the direction."""

from math import atan2, exp, hypot, inf

from ..kinematics._vectors import ZERO, Vector, advanced, clamp, is_zero, rotated, scaled, subtract
from ._jerk import SCurve
from ._state import State

MAX_TRACKING_ERROR = 0.1  # m/s by which the reference may lead. More is a leap on release.
COASTING_TIME = 2.0  # s. Time constant of the virtual body's drag, so that it stops by itself.
MAX_SLOWING = 10.0  # 1/s. One wrong sample must not stop the base.
SPEED_TOLERANCE = 0.02  # m/s. A restart less far above a moving goal keeps the jerk limit.
MAX_RATIO = 1e6  # m/rad or rad/m between two motions. The smaller one must still get to move.


class Ramp(State):
    """Moves ``twist`` towards a goal along a straight line in (vx, vy, wz), but brakes first."""

    twist: Vector
    acceleration: Vector
    linear: SCurve
    angular: SCurve
    cut: bool
    """Whether it has just been cut back. It may then turn, but aims no faster."""
    urgent: bool
    """Whether it brakes with no jerk limit, since restarts would never let an S-curve begin."""

    def is_resting(self) -> bool:
        return is_zero(self.twist) and self.linear.landed() and self.angular.landed()

    def gaining(self) -> float:
        """The most that a jerk limit lets a pivot speed up just now, in m/s²."""
        return self.linear.gaining() + self.body.reach * self.angular.gaining()

    def restart(self, twist: Vector) -> None:
        self.reset()
        self.twist, self.urgent = twist, True
        self._restart_curves()

    def follow(self, goal: Vector, dt: float) -> None:
        """Move towards this twist for ``dt`` seconds."""
        self._advance(goal, dt, True)

    def yield_to(self, wrench: Vector, dt: float) -> None:
        """Move like a body of the base's mass under this wrench, with a little drag."""
        coasting = scaled(exp(-dt / COASTING_TIME), self.twist)
        self._advance(advanced(coasting, self.body.acceleration_of(wrench), dt), dt, False)

    def accelerate(self, acceleration: Vector, dt: float) -> None:
        """Take this ``acceleration``, as far as the limits allow."""
        self._advance(advanced(self.twist, acceleration, dt), dt, False)

    def impose(self, twist: Vector, acceleration: Vector) -> None:
        """Take a motion that has been planned within the limits."""
        self.twist, self.acceleration, self.cut, self.urgent = twist, acceleration, False, False
        self._restart_curves()

    def wait_for(self, measured: Vector, delay: float, dt: float) -> None:
        """Keep the reference from running away from a base that is held back.

        The base then gathers speed at the acceleration limit once it is free. A base that rolls
        too fast does not take the reference along. ``delay`` is the loop's, in s.
        """
        speed = self.body.norm(self.twist)
        if speed > MAX_TRACKING_ERROR:
            progress = max(self.body.inner(measured, self.twist) / speed, 0.0)
            gaining = max(self.body.inner(self.acceleration, self.twist) / speed, 0.0)
            allowed = progress + MAX_TRACKING_ERROR + gaining * delay
            if speed > allowed:
                self._scale(max(allowed, (speed - gaining * dt) * (1.0 - MAX_SLOWING * dt)) / speed)

    def slow(self, factor: float, dt: float) -> None:
        """Shrink the reference towards ``factor`` times itself."""
        if factor < 1.0:
            self._scale(max(factor, 1.0 - MAX_SLOWING * dt))

    def _scale(self, factor: float) -> None:
        self.twist, self.acceleration, self.cut = scaled(factor, self.twist), ZERO, factor > 0.0
        self.linear.scale(factor)
        self.angular.scale(factor)

    def _restart_curves(self) -> None:
        self.linear.restart(self.twist[0], self.twist[1])
        self.angular.restart(self.twist[2], 0.0)

    def _advance(self, goal: Vector, dt: float, together: bool) -> None:
        """``together``: translation and rotation are to arrive at one time."""
        limits, before = self.settings, self.twist
        self.acceleration = ZERO
        if not dt:
            return
        smooth: bool = min(limits.max_linear_jerk, limits.max_angular_jerk) < inf
        if smooth:
            self._limit_curves()
            goal = goal if together else self._led(goal, dt)
        goal = scaled(1.0 / max(1.0, limits.speed_share(goal)), goal)
        self.urgent = self.urgent and self._is_too_fast(goal)
        if smooth and not self.urgent:
            self._approach_smoothly(goal, dt, together)
        else:
            self._turn_with_base(goal, dt)
            self._brake_harder(goal, dt)
            self._approach(goal, dt)
            self._restart_curves()
        self.acceleration = scaled(1.0 / dt, subtract(self.twist, before))

    def _limit_curves(self) -> None:
        to = self.settings
        self.linear.limit(
            to.max_linear_acceleration, to.max_linear_deceleration, to.max_linear_jerk
        )
        self.angular.limit(
            to.max_angular_acceleration, to.max_angular_deceleration, to.max_angular_jerk
        )

    def _is_too_fast(self, goal: Vector) -> bool:
        """Whether the reference must slow down: (twist − goal) · twist > tolerance |goal|."""
        excess = self.body.inner(subtract(self.twist, goal), self.twist)
        return excess > SPEED_TOLERANCE * self.body.norm(goal)

    def _turn_with_base(self, goal: Vector, dt: float) -> None:
        """The acceleration is dv/dt + ω × v, so turning v back by up to ω dt costs none.

        That is done as far as it leads towards the goal. A steady twist keeps its curve.
        """
        vx, vy, wz = self.twist
        along, across = vx * goal[0] + vy * goal[1], vx * goal[1] - vy * goal[0]
        if across * wz < 0.0 < along:
            angle = clamp(atan2(across, along), -abs(wz) * dt, abs(wz) * dt)
            self.twist = rotated(self.twist, angle)

    def _brake_harder(self, goal: Vector, dt: float) -> None:
        """Where deceleration may exceed acceleration, the rest of it removes unwanted velocity.

        Unwanted is all but the part that lies between zero and the goal.
        """
        vx, vy, wz = self.twist
        spare = self.settings.max_linear_deceleration - self.settings.max_linear_acceleration
        square = goal[0] * goal[0] + goal[1] * goal[1]
        wanted = clamp((vx * goal[0] + vy * goal[1]) / square, 0.0, 1.0) if square else 0.0
        x, y = vx - wanted * goal[0], vy - wanted * goal[1]
        if spare > 0.0 and (x != 0.0 or y != 0.0):
            share = min(1.0, spare * dt / hypot(x, y))
            self.twist = vx - share * x, vy - share * y, wz

    def _approach(self, goal: Vector, dt: float) -> None:
        """Translation and rotation arrive together, but one that slows waits for no other."""
        limits = self.settings
        vx, vy, wz = self.twist
        x, y, yaw = subtract(goal, self.twist)
        slowing, yaw_slowing = x * vx + y * vy < 0.0, yaw * wz < 0.0
        most = limits.max_linear_acceleration
        linear: float = hypot(x, y) / (
            min(limits.max_linear_deceleration, most) if slowing else most
        )
        most = limits.max_angular_deceleration if yaw_slowing else limits.max_angular_acceleration
        angular: float = abs(yaw) / most
        both = max(linear, angular)
        linear = linear if slowing else both
        angular = angular if yaw_slowing else both
        self.twist = (
            goal[0] if linear <= dt else vx + x * dt / linear,
            goal[1] if linear <= dt else vy + y * dt / linear,
            goal[2] if angular <= dt else wz + yaw * dt / angular,
        )

    def _approach_smoothly(self, goal: Vector, dt: float, together: bool) -> None:
        """As :meth:`_approach`, on S-curves."""
        linear, angular = self.linear, self.angular
        if self.cut:
            goal, self.cut = self.body.clipped(goal, self.body.norm(self.twist)), False
        x, y, yaw = subtract(goal, self.twist)
        slowing = x * self.twist[0] + y * self.twist[1] < 0.0
        yaw_slowing = yaw * self.twist[2] < 0.0
        time = jerk_time = 1.0  # what the translation needs at each limit, over the rotation's
        if together and yaw != 0.0 and (x != 0.0 or y != 0.0):
            ratio = clamp(hypot(x, y) / abs(yaw), 1.0 / MAX_RATIO, MAX_RATIO)
            time = ratio * (angular.slower if yaw_slowing else angular.faster)
            time /= linear.slower if slowing else linear.faster
            jerk_time = ratio * angular.jerk / linear.jerk
        linear.advance(goal[0], goal[1], pace(time, slowing), pace(jerk_time, slowing), dt)
        paces = pace(1.0 / time, yaw_slowing), pace(1.0 / jerk_time, yaw_slowing)
        angular.advance(goal[2], 0.0, paces[0], paces[1], dt)
        self.twist = linear.x, linear.y, angular.x

    def _led(self, goal: Vector, dt: float) -> Vector:
        """An S-curve slows near its goal. Move the goal out until it asks for the same step."""
        x, y, yaw = subtract(goal, self.twist)
        step = hypot(x, y)
        linear = self.linear.lead(step / dt, dt) / step if step else 0.0
        angular = self.angular.lead(abs(yaw) / dt, dt) / abs(yaw) if yaw else 0.0
        return advanced(self.twist, (linear * x, linear * y, angular * yaw), 1.0)


def pace(time: float, slowing: bool) -> float:
    """The share of a limit for a motion that needs ``time`` times as long as the other."""
    return 1.0 if slowing else min(time, 1.0)
