"""What the base does about its commands: the states, and the law of each."""

import math

from ..description import Platform
from ._castors import Castors
from ._commands import Command
from ._estimator import Estimator
from ._inertia import Inertia
from ._pushing import Pusher
from ._ramp import REST, Ramp, Triple
from ._settings import Settings
from ._tracking import Tracker
from ._wheels import Wheels

_LEASH = 0.15  # m/s that the tracked twist may run ahead of a base that is held back
_STANDSTILL = 0.003  # m/s
_SETTLING = 0.3  # s that braking goes on without slowing the base
_COASTING = 2.0  # s; time constant of the drag on a wrench in velocity mode


class Motion:
    """Each cycle, :meth:`decide` picks the state and moves the ramp; :meth:`act` runs its law."""

    def __init__(self, platform: Platform, estimator: Estimator, settings: Settings) -> None:
        self._platform, self._estimator, self._inertia = platform, estimator, Inertia(platform)
        self.twist, self.wrench, self.ramp = Command("twist"), Command("wrench"), Ramp()
        self.state, self.slowed = "idle", False
        self._tracking = self._was_braking = False
        self._slowest, self._stalled = math.inf, 0.0
        self._build(settings)

    def configure(self, settings: Settings) -> None:
        """Change the laws under a moving base, with no bump."""
        integral = self.tracker.integral
        self._build(settings)
        self.tracker.integral = integral

    def _build(self, settings: Settings) -> None:
        values = settings.values
        self._effort = values["mode"] == "effort"
        self.twist.timeout = values["cmd_vel_timeout"]
        self.wrench.timeout = values["cmd_wrench_timeout"]
        self.ramp.configure(values)
        self.wheels = Wheels(self._estimator, settings.distributor, self._inertia, values)
        castors = Castors(self._platform, self.wheels.geometry, values)
        self.tracker = Tracker(self.wheels, castors, self._inertia, values)
        self._pusher = Pusher(self.wheels, castors, values)

    def rest(self, state: str = "idle") -> None:
        """Zeros, at once."""
        self.state = state
        self.ramp.twist = self.ramp.acceleration = REST
        self.interrupt()
        self.wheels.rest()

    def interrupt(self) -> None:
        """Tracking will begin again from the twist that is measured then."""
        self._tracking = self.slowed = False
        self.tracker.restart()

    def brake(self) -> None:
        """Slow down from now on, unless a command comes."""
        self.state, self._slowest, self._was_braking = "braking", math.inf, False

    def wants_rest(self, t: float) -> bool:
        """Whether every command is zero, or gone."""
        self.twist.fresh(t)
        self.wrench.fresh(t)
        return self.twist.value == self.wrench.value == REST

    def decide(self, t: float, dt: float, measured: Triple) -> None:
        twist, wrench = self.twist.fresh(t), self.wrench.fresh(t)
        if twist or wrench:
            self.state = "twist" if twist else "wrench"
        elif self.state in ("twist", "wrench"):
            self.brake()
        elif self.state != "braking" or self._has_stopped(dt, measured):
            self.rest()
            return
        if self._effort and self.state == "wrench":
            self.ramp.twist, self._tracking, self.slowed = REST, False, False
            return
        ramp = self.ramp
        if not self._tracking:
            self.tracker.restart()
            # Braking must end even if gaps keep coming and the measured twist stays high.
            slower = math.hypot(*measured) < math.hypot(*ramp.twist)
            if slower or not (self._was_braking and self.state == "braking"):
                ramp.twist = measured
        self._tracking, self._was_braking = True, self.state == "braking"
        ramp.advance(self._yielding(dt) if self.state == "wrench" else self.twist.value, dt)
        if self._effort or self.state == "wrench":
            ramp.leash(measured, _LEASH, self._inertia.radius)

    def act(self, dt: float, period: float) -> None:
        if self._tracking:
            ramp = self.ramp
            going = (self.wrench if self.state == "wrench" else self.twist).value != REST
            factor = self.tracker.track(
                ramp.twist, ramp.acceleration, self.wrench.value, dt, period, going
            )
            self.slowed = factor < 1.0
            if self.slowed:
                ramp.slow(max(factor, 1.0 - 10.0 * dt))  # one wrong angle must not stop the base
        elif self.state == "wrench":
            self._pusher.push(self.wrench.value, period)

    def _yielding(self, dt: float) -> Triple:
        """The next twist of a body of the base's mass under the wrench, with a little drag."""
        (vx, vy, wz), (fx, fy, mz) = self.ramp.twist, self.wrench.value
        kept, mass = math.exp(-dt / _COASTING), self._inertia.mass
        return (
            kept * vx + fx / mass * dt,
            kept * vy + fy / mass * dt,
            kept * wz + mz / self._inertia.yaw * dt,
        )

    def _has_stopped(self, dt: float, measured: Triple) -> bool:
        """Once the ramp has ended, braking goes on only for as long as it slows the base."""
        if self.ramp.twist != REST or not self._was_braking:
            return False
        speed = math.hypot(measured[0], measured[1], measured[2] * self._inertia.radius)
        self._stalled += dt
        if speed < self._slowest - _STANDSTILL:
            self._slowest, self._stalled = speed, 0.0
        return speed < _STANDSTILL or self._stalled > _SETTLING or not self._effort
