"""The reference twist: speed and acceleration limits that keep the direction."""

import cython

from .._inertia import Inertia
from .._settings import Settings
from ..estimation._twist import TwistEstimator
from ._command import Triple

if not cython.compiled:
    from math import exp, hypot

MAX_TRACKING_ERROR = 0.1  # m/s by which the reference may lead. More is a leap on release.
COASTING_TIME = 2.0  # s. Time constant of the virtual body's drag, so that it stops by itself.
MAX_SLOWING = 10.0  # 1/s. One wrong sample must not stop the base.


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
        self.resting = True

    def configure(self, settings: Settings) -> None:
        values = settings.values
        self._max_speed: float = values["max_linear_velocity"]
        self._max_yaw_rate: float = values["max_angular_velocity"]
        self._faster: float = values["max_linear_acceleration"]
        self._yaw_faster: float = values["max_angular_acceleration"]
        self._slower: float = values["max_linear_deceleration"] or self._faster
        self._yaw_slower: float = values["max_angular_deceleration"] or self._yaw_faster

    def velocity(self) -> Triple:
        return self.twist[0], self.twist[1], self.twist[2]

    def changing(self) -> bool:
        """Whether the reference has moved in this cycle."""
        return self._inertia.norm(self.acceleration) > 0.0

    def stop(self) -> None:
        self._scale(0.0)

    def restart(self, only_slower: bool) -> None:
        """Go on from the measured twist; with ``only_slower``, only if that is the slower one."""
        if not only_slower or self._estimate.speed < self._inertia.norm(self.twist):
            for k in range(3):
                self.twist[k] = self._estimate.twist[k]
            self._scale(1.0)

    def follow(self, goal: Triple, dt: float) -> None:
        """Move towards this twist for ``dt`` seconds."""
        self._goal[0], self._goal[1], self._goal[2] = goal
        self._advance(dt)

    def yield_to(self, wrench: Triple, dt: float) -> None:
        """Move like a body of the base's mass under this wrench, with a little drag."""
        self._step[0], self._step[1], self._step[2] = wrench
        self._inertia.acceleration_of(self._step, self._goal)
        for k in range(3):
            self._goal[k] = exp(-dt / COASTING_TIME) * self.twist[k] + self._goal[k] * dt
        self._advance(dt)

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
        self.resting = not (self.twist[0] or self.twist[1] or self.twist[2])

    def _advance(self, dt: float) -> None:
        speed = hypot(self._goal[0], self._goal[1])
        excess = max(1.0, speed / self._max_speed, abs(self._goal[2]) / self._max_yaw_rate)
        for k in range(3):
            self._goal[k] /= excess
            self.acceleration[k] = self.twist[k]
        if dt:
            self._brake_harder(dt)
            self._approach(dt)
        for k in range(3):
            self.acceleration[k] = (self.twist[k] - self.acceleration[k]) / dt if dt else 0.0
        self.resting = not (self.twist[0] or self.twist[1] or self.twist[2])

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
