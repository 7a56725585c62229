"""Prototype."""

from typing import Any

import cython

from ..kinematics._geometry import padded
from ._results import ControlOutput

if not cython.compiled:
    from math import sqrt

    from ..kinematics._arrays import export


class Actuation:
    def __init__(self, estimator: Any, distributor: Any, castors: Any, inertia: Any, parameters: Any) -> None:
        self.estimator, self.distributor, self.castors = estimator, distributor, castors
        self.geometry = distributor.geometry
        self.effort = parameters["mode"] == "effort"
        self.twist_gain = parameters["twist_gain"]
        self.integral_gain = parameters["integral_gain"]
        self.wheel_gain = parameters["wheel_gain"]
        self.mass = [inertia.mass, inertia.mass, inertia.yaw]
        self.load = inertia.load
        self.wheel, self.castor = padded(inertia.wheel), padded(inertia.castor)
        self.k = [0.0] * 16
        self.error = [0.0] * 3
        self.wanted = padded([])
        self.rest()

    def rest(self) -> None:
        self.integral = [0.0] * 3
        self.saturated = False
        for j in range(2 * self.geometry.count):
            self.commands[j] = self.distributor.forces[j] = 0.0
        for k in range(3):
            self.distributor.achieved[k] = 0.0

    def output(self) -> Any:
        count = self.geometry.count
        return ControlOutput(
            export(self.commands, count, 2),
            export(self.distributor.forces, count, 2),
            export(self.distributor.achieved, 3, 0),
            export(self.estimator.angles, count, 0),
            export(self.estimator.twist, 3, 0),
            export(self.estimator.odometry.pose, 3, 0),
        )

    def push(self, wrench: Any) -> None:
        self._place()
        for k in range(3):
            self.distributor.wrench[k] = wrench[k]
        for j in range(2 * self.geometry.count):
            self.distributor.reference[j] = 0.0
        self._finish()

    def track(self, twist: Any, acceleration: Any, wrench: Any, dt: float, period: float, going: bool) -> float:
        self._place()
        for k in range(3):
            self.castors.twist[k] = twist[k]
            self.castors.acceleration[k] = acceleration[k]
            self.distributor.wrench[k] = wrench[k]
        factor = self.castors.plan(period, going)
        for k in range(3):
            self.error[k] = self.castors.twist[k] - self.estimator.twist[k]
            self.distributor.wrench[k] += self.mass[k] * self.castors.acceleration[k]
        self.distributor.wrench[0] -= self.mass[0] * self.castors.twist[2] * self.castors.twist[1]
        self.distributor.wrench[1] += self.mass[0] * self.castors.twist[2] * self.castors.twist[0]
        if self.effort:
            self._efforts(dt, period)
        else:
            self._speeds(dt, period)
        return factor

    def _place(self) -> None:
        for i in range(self.geometry.count):
            self.geometry.angle[i] = self.estimator.angles[i]
            self.geometry.enabled[i] = self.estimator.trusted[i]
        self.geometry.turn()

    def _finish(self) -> None:
        self.distributor.solve()
        self.saturated = self.distributor.saturated
        for j in range(2 * self.geometry.count):
            limit = self.geometry.max_torque[j]
            self.commands[j] = max(-limit, min(limit, self.distributor.torques[j]))

    def _efforts(self, dt: float, period: float) -> None:
        slow = max(period, 0.002)
        bandwidth = min(self.k[0], self.k[1] / slow)
        for k in range(3):
            if not self.saturated:
                self.integral[k] += self.integral_gain * self.k[2] * bandwidth * bandwidth * self.error[k] * dt
            self.integral[k] = max(-1.5, min(1.5, self.integral[k]))
            self.distributor.wrench[k] += self.mass[k] * (self.twist_gain * bandwidth * self.error[k] + self.integral[k])
        for i in range(self.geometry.count):
            offset, radius = self.geometry.offset[i], self.geometry.radius[2 * i]
            damping = 2.0 * self.wheel_gain * self.k[3] * self.wheel[i] / slow / radius**2
            along, across = self.castors.velocity[2 * i], self.castors.velocity[2 * i + 1]
            measured = self.estimator.composer.measured[2 * i + 1]
            mass = self.castor[i] / offset**2
            stiff = damping / self.geometry.lever[i] ** 2 + self.k[8] * mass * bandwidth
            rate = measured / offset - self.castors.twist[2]
            trail = max(-self.k[4] / slow, min(self.k[4] / slow, self.castors.ahead[2 * i] / offset))
            swing = self.castors.swing[i]
            self.distributor.reference[2 * i] = damping * (along - self.estimator.composer.measured[2 * i])
            self.distributor.reference[2 * i + 1] = (
                stiff * (across + swing - measured)
                + self.k[5] * mass * (self.castors.change[2 * i + 1] - rate * trail * offset)
                + self.k[6] * self.load * swing / (8.0 * offset)
            )
        for j in range(2 * self.geometry.count):
            self.distributor.reference[j] *= self.geometry.enabled[j // 2]
        self.geometry.wrench_of(self.distributor.reference, self.error)
        for k in range(3):
            self.distributor.wrench[k] += self.error[k]
        self._finish()

    def _speeds(self, dt: float, period: float) -> None:
        for j in range(2 * self.geometry.count):
            self.distributor.reference[j] = 0.0
        self.distributor.solve()
        for k in range(3):
            self.error[k] *= self.twist_gain * min(self.k[9], self.k[10] / period)
        self.geometry.velocities_of_twist(self.error, self.wanted)
        for i in range(self.geometry.count):
            self.wanted[2 * i] += self.castors.ahead[2 * i] + self.k[12] * self.castors.change[2 * i]
            self.wanted[2 * i + 1] = self.k[11] * self.wanted[2 * i + 1] + self.castors.ahead[2 * i + 1] + self.castors.swing[i]
        self.geometry.speeds_of(self.wanted, self.commands)
        for j in range(2 * self.geometry.count):
            limit = self.geometry.max_speed[j]
            self.commands[j] = max(-limit, min(limit, self.commands[j])) * self.estimator.seen[j // 2]
