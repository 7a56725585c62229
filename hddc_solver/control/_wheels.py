"""The last stage of every law: wheel commands, within the limits whatever was asked."""

from collections.abc import Mapping
from typing import Any

import cython

from ..kinematics._distribution import Distributor
from ..kinematics._geometry import padded
from ._estimator import Estimator
from ._inertia import Inertia
from ._results import ControlOutput

if not cython.compiled:
    from math import sqrt

    from ..kinematics._arrays import export


class Wheels:
    """The drives as the laws see them: their angles, masses and commands."""

    def __init__(
        self,
        estimator: Estimator,
        distributor: Distributor,
        inertia: Inertia,
        settings: Mapping[str, Any],
    ) -> None:
        self.estimator, self.distributor = estimator, distributor
        self.geometry = distributor.geometry
        self.mass = [inertia.mass, inertia.mass, inertia.yaw]
        self.load = inertia.load
        self.speed_limit = settings["max_linear_velocity"]
        self.yaw_rate_limit = settings["max_angular_velocity"]
        self.pull = padded([0.3 * settings["wheel_gain"] * each for each in inertia.wheels])
        self.commands = padded([])
        self.saturated = False

    def rest(self) -> None:
        """Zeros."""
        self.saturated = False
        for j in range(2 * self.geometry.count):
            self.commands[j] = self.distributor.forces[j] = 0.0
        for k in range(3):
            self.distributor.achieved[k] = 0.0

    def output(self) -> ControlOutput:
        count = self.geometry.count
        return ControlOutput(
            export(self.commands, count, 2),
            export(self.distributor.forces, count, 2),
            export(self.distributor.achieved, 3, 0),
            export(self.estimator.angles, count, 0),
            export(self.estimator.fused, 3, 0),
            export(self.estimator.odometry.pose, 3, 0),
        )

    def place(self) -> None:
        """Begin a cycle at the measured angles, with the trusted drives and no reference."""
        for k in range(3):
            for j in range(2 * self.geometry.count):
                self.geometry.matrix[k][j] = self.estimator.geometry.matrix[k][j]
        self.geometry.active = 0
        for i in range(self.geometry.count):
            self.geometry.enabled[i] = self.estimator.trusted[i]
            self.geometry.active += 1 if self.estimator.trusted[i] else 0
            self.distributor.reference[2 * i] = self.distributor.reference[2 * i + 1] = 0.0

    def damping(self, j: int, period: float) -> float:
        """N per m/s of a pivot's error, which takes 30 % off a free wheel's error each cycle.

        Above 500 Hz it grows no further, because the true delay does not shrink with the period.
        """
        return self.pull[j] / max(period, 0.002)

    def fading(self) -> bool:
        """Whether the base is near a speed limit."""
        vx, vy, wz = self.estimator.twist[0], self.estimator.twist[1], self.estimator.twist[2]
        linear, angular = sqrt(vx * vx + vy * vy) / self.speed_limit, abs(wz) / self.yaw_rate_limit
        return self._lost(max(linear, angular)) > 0.0

    def fade(self) -> None:
        """Fade the wrench: what adds to a speed is gone at its limit, all but braking at 120 %."""
        vx, vy, wz = self.estimator.twist[0], self.estimator.twist[1], self.estimator.twist[2]
        speed = sqrt(vx * vx + vy * vy)
        linear, angular = speed / self.speed_limit, abs(wz) / self.yaw_rate_limit
        kept = 1.0 - self._lost(max(linear, angular) - 0.2)
        x, y = (vx / speed, vy / speed) if speed else (0.0, 0.0)
        along = self.distributor.wrench[0] * x + self.distributor.wrench[1] * y
        share = kept * (1.0 - self._lost(linear)) if along > 0.0 else 1.0
        self.distributor.wrench[0] = kept * self.distributor.wrench[0] + (share - kept) * along * x
        self.distributor.wrench[1] = kept * self.distributor.wrench[1] + (share - kept) * along * y
        if self.distributor.wrench[2] * wz >= 0.0:
            self.distributor.wrench[2] *= kept * (1.0 - self._lost(angular))

    def _lost(self, share: float) -> float:
        """0 up to 80 % of a speed limit, 1 at the limit."""
        return max(0.0, min(1.0, 5.0 * share - 4.0))

    def distribute(self) -> None:
        self.distributor.solve()
        self.saturated = self.distributor.saturated

    def send_torques(self) -> None:
        """The distributor's torques, cut to their limits. None drives a wheel past its speed."""
        for j in range(2 * self.geometry.count):
            limit, speed = self.geometry.max_torque[j], self.estimator.speeds[j]
            torque = max(-limit, min(limit, self.distributor.torques[j]))
            if torque * speed > 0.0 and abs(speed) > self.geometry.max_speed[j]:
                torque = 0.0
            if abs(torque - self.distributor.torques[j]) > 1e-9 * limit:
                self.saturated = True
            self.commands[j] = torque
        self.geometry.forces_of(self.commands, self.distributor.forces)
        self.geometry.wrench_of(self.distributor.forces, self.distributor.achieved)

    def send_speeds(self, velocities: list[float]) -> None:
        """Every drive whose angle is known rolls along, since a speed of zero would lock it."""
        self.geometry.speeds_of(velocities, self.commands)
        for j in range(2 * self.geometry.count):
            limit = self.geometry.max_speed[j] * self.estimator.seen[j // 2]
            self.commands[j] = max(-limit, min(limit, self.commands[j])) + 0.0
