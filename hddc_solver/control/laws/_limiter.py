"""The last stage of every law: wheel commands, within the limits whatever was asked."""

import cython

from ...kinematics._geometry import Geometry, padded
from .._results import ControlOutput
from .._roster import Roster
from .._settings import Settings
from ..estimation._gyro import GyroFusion
from ..estimation._odometry import Odometry
from ..estimation._readings import Readings
from ._law import Law

if not cython.compiled:
    from ...kinematics._arrays import blank, export

ROUNDING = 1e-9  # of a limit. A torque that is cut by less was within it.


class Limiter:
    """Holds what the wheels were last told.

    Attributes:
        commands: left and right for each drive, in N m or rad/s.
        saturated: whether a torque limit changed them.
    """

    def __init__(self, readings: Readings, roster: Roster) -> None:
        self._readings, self._roster = readings, roster
        self._geometry: Geometry = readings.geometry
        self.commands, self._forces = padded([]), padded([])
        self._wrench = [0.0] * 3
        self.saturated = False

    def configure(self, settings: Settings) -> None:
        self._effort = settings.effort

    def limit(self, law: Law) -> None:
        self.saturated = law.saturated
        for j in range(2 * self._geometry.count):
            limited = (
                self._torque(j, law.torques[j]) if self._effort else self._speed(j, law.speeds[j])
            )
            self.commands[j] = limited + 0.0
        if self._effort:
            self._geometry.forces_of(self.commands, self._forces)
        else:
            self._geometry.forces_of(law.torques, self._forces)
        self._geometry.wrench_of(self._forces, self._wrench)

    def output(self, gyro: GyroFusion, odometry: Odometry) -> ControlOutput:
        count = self._geometry.count
        result = blank(ControlOutput)
        result.wheel_commands = export(self.commands, count, 2)
        result.pivot_forces = export(self._forces, count, 2)
        result.wrench = export(self._wrench, 3, 0)
        result.pivot_angles = export(self._readings.angles, count, 0)
        result.twist = export(gyro.twist, 3, 0)
        result.pose = export(odometry.pose, 3, 0)
        return result

    def _torque(self, j: int, wanted: float) -> float:
        """Cut to the limit. No torque drives a wheel past its top speed."""
        limit, speed = self._geometry.max_torque[j], self._readings.speeds[j]
        torque = self._cut(wanted, limit)
        if torque * speed > 0.0 and abs(speed) > self._geometry.max_speed[j]:
            torque = 0.0
        if abs(torque - wanted) > ROUNDING * limit:
            self.saturated = True
        return torque

    def _speed(self, j: int, wanted: float) -> float:
        """Every drive whose angle is known rolls along, since a speed of zero would lock it."""
        limit = self._geometry.max_speed[j] * self._roster.seen[j // 2]
        return self._cut(wanted, limit)

    def _cut(self, wanted: float, limit: float) -> float:
        """NaN gives zero."""
        return min(limit, wanted) if wanted > 0.0 else max(-limit, wanted) if wanted < 0.0 else 0.0
