"""Twist tracking, by wheel speeds or by torques. docs/control.md derives the laws."""

from collections.abc import Mapping
from typing import Any

import cython

from ..kinematics._geometry import padded
from ._castors import Castors
from ._inertia import Inertia
from ._ramp import Triple
from ._wheels import Wheels

if not cython.compiled:
    from math import sqrt


class Tracker:
    """``integral`` is the twist loop's estimate of friction and slope, as an acceleration."""

    def __init__(
        self, wheels: Wheels, castors: Castors, inertia: Inertia, settings: Mapping[str, Any]
    ) -> None:
        self.wheels, self.castors = wheels, castors
        self.estimator, self.distributor = self.wheels.estimator, self.wheels.distributor
        self.geometry = self.wheels.geometry
        self.effort = settings["mode"] == "effort"
        self.twist_gain, self.integral_gain = settings["twist_gain"], settings["integral_gain"]
        self.radius = inertia.radius
        self.castor_mass, self.jolt = padded(inertia.castors), padded(inertia.jolts)
        self.grip, self.previous, self.wanted = padded([1.0] * 64), padded([]), padded([])
        self.integral = [0.0] * 3
        self.error = [0.0] * 3
        self.local = [0.0] * 3
        self.restart()

    def restart(self) -> None:
        """Forget what an earlier motion taught."""
        self.integral = [0.0] * 3
        self.castors.scrub = 0.0
        for j in range(2 * self.geometry.count):
            self.previous[j] = self.estimator.speeds[j]

    def scrub(self) -> float:
        return self.castors.scrub

    def track(
        self,
        twist: Triple,
        acceleration: Triple,
        wrench: Triple,
        dt: float,
        period: float,
        going: bool,
    ) -> float:
        """Set the wheel commands. Returns the factor by which the twist had to slow."""
        self.wheels.place()
        for k in range(3):
            self.castors.twist[k] = twist[k]
            self.castors.acceleration[k] = acceleration[k]
            self.distributor.wrench[k] = wrench[k]
        self.wheels.fade()
        factor = self.castors.plan(period, going)
        self._compare()
        self.local[0] = self.castors.acceleration[0] - self.castors.twist[2] * self.castors.twist[1]
        self.local[1] = self.castors.acceleration[1] + self.castors.twist[2] * self.castors.twist[0]
        self.local[2] = self.castors.acceleration[2]
        if self.effort:
            self._torques(dt, period)
        else:
            self._speeds()
        return factor

    def _compare(self) -> None:
        for k in range(3):
            self.error[k] = self.castors.twist[k] - self.estimator.twist[k]
        if self.geometry.count == 1:  # a lone drive can steer its own pivot and nothing else
            self.error[0] -= self.error[2] * self.geometry.y[0]
            self.error[1] += self.error[2] * self.geometry.x[0]
            self.error[2] = 0.0

    def _size(self, twist: list[float]) -> float:
        spin = twist[2] * self.radius
        return sqrt(twist[0] * twist[0] + twist[1] * twist[1] + spin * spin)

    def _speeds(self) -> None:
        """Rolling speeds, and a trim for the servos' lag that is gone when the base is held."""
        for k in range(3):
            self.distributor.wrench[k] = self.wheels.mass[k] * self.local[k]
        self.distributor.solve()
        size = self._size(self.error) / 0.1
        trim = min(0.5 * self.twist_gain, 0.9) * max(1.0 - size * size, 0.0)
        slower = min(self._size(self.castors.twist), self._size(self.estimator.twist))
        trim *= min(1.0, slower / 0.02)
        self.geometry.velocities_of_twist(self.error, self.wanted)
        for i in range(self.geometry.count):
            along, across = self.castors.ahead[2 * i], self.castors.ahead[2 * i + 1]
            across += self.castors.swing[i]
            if not self.geometry.enabled[i]:  # its angle may be what is wrong
                most = 10.0 * self.geometry.offset[i]
                across = max(-most, min(most, across))
            self.wanted[2 * i] = along + trim * self.wanted[2 * i]
            self.wanted[2 * i + 1] = across + 0.5 * trim * self.wanted[2 * i + 1]
        self.wheels.send_speeds(self.wanted)

    def _torques(self, dt: float, period: float) -> None:
        """The platform's wrench is distributed on top of what each drive needs for itself."""
        grip = self._feel_grip(dt, period)
        bandwidth = grip * min(35.0, 0.12 / period)
        self._integrate(0.4 * self.integral_gain * bandwidth * bandwidth, dt)
        for k in range(3):
            feedback = self.twist_gain * bandwidth * self.error[k] + self.integral[k]
            self.local[k] = self.wheels.mass[k] * (grip * self.local[k] + feedback)
        if self.geometry.count == 1:
            self.local[2] = self.geometry.x[0] * self.local[1] - self.geometry.y[0] * self.local[0]
        for i in range(self.geometry.count):
            if self.geometry.enabled[i]:
                self._drive_forces(i, period)
        self.geometry.wrench_of(self.distributor.reference, self.error)
        for k in range(3):
            self.distributor.wrench[k] += self.local[k] + self.error[k]
        self.wheels.distribute()
        self.wheels.send_torques()

    def _integrate(self, gain: float, dt: float) -> None:
        """It never grows in saturation or past 1.5 m/s², and it drains while the base stands."""
        before = self._size(self.integral)
        for k in range(3):
            self.integral[k] += gain * self.error[k] * dt
        size = self._size(self.integral)
        limit = before if self.wheels.saturated else 1.5
        if not self._size(self.castors.twist) and self._size(self.error) < 5e-4:
            limit = max(before * (1.0 - 3.0 * dt) - 0.05 * dt, 0.0)
        if size > limit:
            for k in range(3):
                self.integral[k] *= limit / size

    def _feel_grip(self, dt: float, period: float) -> float:
        """Gains meant for the base's mass would shake wheels that are in the air.

        A wheel whose speed jumps as no loaded one can lowers its drive's grip, which then
        recovers in seconds. Returns the mean.
        """
        total = 0.0
        for i in range(self.geometry.count):
            self.grip[i] = min(1.0, self.grip[i] * (1.0 + 0.7 * dt))
            for j in range(2 * i, 2 * i + 2):
                jump = abs(self.estimator.speeds[j] - self.previous[j])
                self.previous[j] = self.estimator.speeds[j]
                if jump > self.jolt[i] * max(dt, period, 0.002):
                    self.grip[i] = max(0.05, 0.85 * self.grip[i])
            total += self.grip[i] * self.geometry.enabled[i]
        return total / self.geometry.active

    def _drive_forces(self, i: int, period: float) -> None:
        """Damping towards rolling, the castor's own inertia, and the friction against a swing."""
        offset, swing = self.geometry.offset[i], self.castors.swing[i]
        along = self.estimator.composer.measured[2 * i]
        across = self.estimator.composer.measured[2 * i + 1]
        most = 0.2 / max(period, 0.002)
        trail = max(-most, min(most, self.castors.ahead[2 * i] / offset))
        turning = self.castors.change[2 * i + 1] - trail * (across - offset * self.castors.twist[2])
        inertial = 0.7 * self.castor_mass[i] * turning
        friction = 0.85 * self.wheels.load * swing / self.castors.full_swing[i] if swing else 0.0
        along = self.castors.velocity[2 * i] - along
        across = self.castors.velocity[2 * i + 1] + swing - across
        self.distributor.reference[2 * i] = self.wheels.damping(2 * i, period) * along
        self.distributor.reference[2 * i + 1] = self.wheels.damping(2 * i + 1, period) * across
        self.distributor.reference[2 * i + 1] += self.grip[i] * (inertial + friction)
