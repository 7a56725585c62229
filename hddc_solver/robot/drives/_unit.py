"""All that is kept of one drive."""

from collections.abc import Mapping
from typing import Any

from ...description import Drive
from .._backend import OFF, Reading, Report, Setpoint
from ._drive import ENABLING, HEALTHY, DriveState
from ._motors import Motors
from ._readings import Readings


class Unit:
    """A drive of the platform. ``number`` is its place on the bus, if there is one."""

    def __init__(
        self,
        drive: Drive,
        number: int | None,
        first: Reading,
        settings: Mapping[str, Any],
        report: Report,
    ) -> None:
        self.drive, self.number = drive, number
        self.label = f"Drive {drive.name}" + (f" (slave {number})" if number else "")
        self.readings = Readings(drive, first, settings["bus_timeout"])
        self.health = DriveState(self.readings, settings, lambda x: report(f"{self.label} {x}"))
        self.motors = Motors(drive, settings)

    def braked(self, brake: Setpoint) -> Setpoint:
        """That brake, unless the drive must be off. One that does not answer may still receive."""
        return brake if self.health.state in (HEALTHY, ENABLING) or self.health.is_lost else OFF

    def coasting(self) -> Setpoint:
        """What it gets while only the others drive."""
        return self.motors.coast if self.health.state in (HEALTHY, ENABLING) else OFF
