"""The reference twist: limits on speed, acceleration and jerk that keep the direction."""

import math

import cython

from .._inertia import Inertia
from .._settings import Settings
from ..estimation._twist import TwistEstimator
from ._command import Triple
from ._jerk import SCurve

if not cython.compiled:
    from math import exp, hypot

MAX_TRACKING_ERROR = 0.1  # m/s by which the reference may lead. More is a leap on release.
COASTING_TIME = 2.0  # s. Time constant of the virtual body's drag, so that it stops by itself.
MAX_SLOWING = 10.0  # 1/s. One wrong sample must not stop the base.
SPEED_TOLERANCE = 0.02  # m/s. A restart less far above a moving goal keeps the jerk limit.
MAX_RATIO = 1e6  # m/rad or rad/m between two motions. The smaller one must still get to move.


class Ramp:
    """Moves ``twist`` towards a goal along a straight line in (vx, vy, wz), but brakes first.

    Attributes:
        twist: the reference, with its ``acceleration``.
        resting: whether the reference is exactly zero.
    """

    def __init__(self, estimate: TwistEstimator, inertia: Inertia) -> None:
        self._estimate, self._inertia = estimate, inertia
        self.twist = [0.0] * 3
        self.acceleration = [0.0] * 3
        self._goal = [0.0] * 3
        self._step = [0.0] * 3
        self._linear, self._angular = SCurve(), SCurve()
        self.resting, self._smooth, self._cut, self._urgent = True, False, False, False

    def configure(self, settings: Settings) -> None:
        values = settings.values
        self._max_speed: float = values["max_linear_velocity"]
        self._max_yaw_rate: float = values["max_angular_velocity"]
        self._faster: float = values["max_linear_acceleration"]
        self._yaw_faster: float = values["max_angular_acceleration"]
        self._slower: float = values["max_linear_deceleration"] or self._faster
        self._yaw_slower: float = values["max_angular_deceleration"] or self._yaw_faster
        self._max_reverse: float = values["max_reverse_velocity"] or math.inf
        self._max_lateral: float = values["max_lateral_velocity"] or math.inf
        self._linear.set_limits(self._faster, self._slower, values["max_linear_jerk"])
        self._angular.set_limits(self._yaw_faster, self._yaw_slower, values["max_angular_jerk"])
        self._smooth = bool(values["max_linear_jerk"] or values["max_angular_jerk"])

    def velocity(self) -> Triple:
        return self.twist[0], self.twist[1], self.twist[2]

    def changing(self) -> bool:
        """Whether the reference has moved in this cycle."""
        return self._inertia.norm(self.acceleration) > 0.0

    def gaining(self, arm: float) -> float:
        """The most that a jerk limit lets a point at this distance speed up just now, in m/s²."""
        return self._linear.gaining() + arm * self._angular.gaining()

    def stop(self) -> None:
        self._scale(0.0)

    def restart(self, only_slower: bool) -> None:
        """Go on from the measured twist; with ``only_slower``, only if that is the slower one.

        A base that is too fast then brakes with no jerk limit. An S-curve begins with no
        deceleration, so restarts that keep coming would never let it slow the base.
        """
        self._urgent = True
        if only_slower and self._estimate.speed >= self._inertia.norm(self.twist):
            return
        self.stop()
        for k in range(3):
            self.twist[k] = self._estimate.twist[k]
        self._restart_curves()
        self._note_rest()

    def follow(self, goal: Triple, dt: float) -> None:
        """Move towards this twist for ``dt`` seconds."""
        self._goal[0], self._goal[1], self._goal[2] = goal
        self._advance(dt, True)

    def yield_to(self, wrench: Triple, dt: float) -> None:
        """Move like a body of the base's mass under this wrench, with a little drag."""
        self._step[0], self._step[1], self._step[2] = wrench
        self._inertia.acceleration_of(self._step, self._goal)
        for k in range(3):
            self._goal[k] = exp(-dt / COASTING_TIME) * self.twist[k] + self._goal[k] * dt
        if self._smooth and dt:
            self._lead_goal(dt)
        self._advance(dt, False)

    def wait_for_base(self, delay: float, dt: float) -> None:
        """Keep the reference from running away from a base that is held back.

        The base then gathers speed at the acceleration limit once it is free. A base that rolls
        too fast does not take the reference along. ``delay`` is the loop's, in s.
        """
        speed = self._inertia.norm(self.twist)
        if speed > MAX_TRACKING_ERROR:
            progress = max(self._inertia.inner(self._estimate.twist, self.twist) / speed, 0.0)
            gaining = max(self._inertia.inner(self.acceleration, self.twist) / speed, 0.0)
            allowed = progress + MAX_TRACKING_ERROR + gaining * delay
            if speed > allowed:
                self._scale(max(allowed, (speed - gaining * dt) * (1.0 - MAX_SLOWING * dt)) / speed)

    def slow(self, factor: float, dt: float) -> None:
        """Shrink the reference towards ``factor`` times itself."""
        self._scale(max(factor, 1.0 - MAX_SLOWING * dt))

    def _scale(self, factor: float) -> None:
        for k in range(3):
            self.twist[k] *= factor
            self.acceleration[k] = 0.0
        self._linear.scale(factor)
        self._angular.scale(factor)
        self._cut = factor > 0.0
        self._note_rest()

    def _note_rest(self) -> None:
        moving = self.twist[0] != 0.0 or self.twist[1] != 0.0 or self.twist[2] != 0.0
        self.resting = not moving and self._linear.landed() and self._angular.landed()

    def _restart_curves(self) -> None:
        self._linear.restart(self.twist[0], self.twist[1])
        self._angular.restart(self.twist[2], 0.0)

    def _advance(self, dt: float, together: bool) -> None:
        speed = hypot(self._goal[0], self._goal[1])
        excess = max(1.0, speed / self._max_speed, abs(self._goal[2]) / self._max_yaw_rate)
        excess = max(excess, -self._goal[0] / self._max_reverse)
        excess = max(excess, abs(self._goal[1]) / self._max_lateral)
        for k in range(3):
            self._goal[k] /= excess
            self.acceleration[k] = self.twist[k]
        self._urgent = self._urgent and self._too_fast()
        if dt and self._smooth and not self._urgent:
            self._approach_smoothly(dt, together)
        elif dt:
            self._brake_harder(dt)
            self._approach(dt)
            self._restart_curves()
        for k in range(3):
            self.acceleration[k] = (self.twist[k] - self.acceleration[k]) / dt if dt else 0.0
        self._note_rest()

    def _too_fast(self) -> bool:
        """Whether the reference must slow down: (twist − goal) · twist > tolerance |goal|."""
        speed = self._inertia.norm(self.twist)
        excess = speed * speed - self._inertia.inner(self._goal, self.twist)
        return excess > SPEED_TOLERANCE * self._inertia.norm(self._goal)

    def _brake_harder(self, dt: float) -> None:
        """Where deceleration may exceed acceleration, the rest of it removes unwanted velocity.

        Unwanted is all but the part that lies between zero and the goal.
        """
        square = self._goal[0] * self._goal[0] + self._goal[1] * self._goal[1]
        along = self.twist[0] * self._goal[0] + self.twist[1] * self._goal[1]
        wanted = max(0.0, min(1.0, along / square)) if square else 0.0
        x, y = self.twist[0] - wanted * self._goal[0], self.twist[1] - wanted * self._goal[1]
        if self._slower > self._faster and (x or y):
            share = min(1.0, (self._slower - self._faster) * dt / hypot(x, y))
            self.twist[0] -= share * x
            self.twist[1] -= share * y

    def _approach(self, dt: float) -> None:
        """Translation and rotation arrive together, but one that slows waits for no other."""
        for k in range(3):
            self._step[k] = self._goal[k] - self.twist[k]
        slowing = self._step[0] * self.twist[0] + self._step[1] * self.twist[1] < 0.0
        yaw_slowing = self._step[2] * self.twist[2] < 0.0
        limit = min(self._slower, self._faster) if slowing else self._faster
        linear = hypot(self._step[0], self._step[1]) / limit
        angular = abs(self._step[2]) / (self._yaw_slower if yaw_slowing else self._yaw_faster)
        for k in range(3):
            needed = max(linear, angular)
            if yaw_slowing if k == 2 else slowing:
                needed = angular if k == 2 else linear
            if needed <= dt:
                self.twist[k] = self._goal[k]
            else:
                self.twist[k] += self._step[k] * dt / needed

    def _approach_smoothly(self, dt: float, together: bool) -> None:
        """As :meth:`_approach`, on S-curves.

        Anti-windup: a reference that has just been cut back may turn, but aims no faster.
        """
        if self._cut:
            self._inertia.clip(self._goal, self._inertia.norm(self.twist))
            self._cut = False
        x, y = self._goal[0] - self.twist[0], self._goal[1] - self.twist[1]
        yaw = self._goal[2] - self.twist[2]
        slowing = x * self.twist[0] + y * self.twist[1] < 0.0
        yaw_slowing = yaw * self.twist[2] < 0.0
        time = jerk_time = 1.0  # what the translation needs at each limit, over the rotation's
        if together and yaw and (x or y):
            ratio = max(1.0 / MAX_RATIO, min(MAX_RATIO, hypot(x, y) / abs(yaw)))
            time = ratio * (self._yaw_slower if yaw_slowing else self._yaw_faster)
            time /= self._slower if slowing else self._faster
            jerk_time = ratio * self._angular.jerk / self._linear.jerk
        pace, jerk_pace = self._pace(time, slowing), self._pace(jerk_time, slowing)
        self._linear.advance(self._goal[0], self._goal[1], pace, jerk_pace, dt)
        pace = self._pace(1.0 / time, yaw_slowing)
        jerk_pace = self._pace(1.0 / jerk_time, yaw_slowing)
        self._angular.advance(self._goal[2], 0.0, pace, jerk_pace, dt)
        self.twist[:] = [self._linear.x, self._linear.y, self._angular.x]

    def _pace(self, time: float, slowing: bool) -> float:
        """The share of a limit for a motion that needs ``time`` times as long as the other."""
        return 1.0 if slowing else min(time, 1.0)

    def _lead_goal(self, dt: float) -> None:
        """An S-curve slows near its goal. Move the goal out until it asks for the same step."""
        linear = hypot(self._goal[0] - self.twist[0], self._goal[1] - self.twist[1])
        for k in range(3):
            step = self._goal[k] - self.twist[k]
            if step:
                size = abs(step) if k == 2 else linear
                curve = self._angular if k == 2 else self._linear
                self._goal[k] = self.twist[k] + step / size * curve.lead(size / dt, dt)
