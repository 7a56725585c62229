"""The masses that the control laws count on, from the platform's bodies."""

import math

from ..description import Drive, Platform
from ..description._bodies import GRAVITY, DriveBodies, bodies_of, yaw_inertia_of


class Inertia:
    """In SI units. What the platform does not state is guessed from the size of its drives."""

    def __init__(self, platform: Platform) -> None:
        bodies = bodies_of(platform)
        drives = list(zip(platform.drives, bodies.drives, strict=True))
        self.mass = bodies.chassis.mass + sum(parts.mass for parts in bodies.drives)
        self.yaw = bodies.chassis.inertia[2] + yaw_inertia_of(platform, bodies.drives)
        self.radius = math.sqrt(self.yaw / self.mass)
        """Of gyration: the length that makes a yaw rate comparable with a speed."""
        self.load = GRAVITY * self.mass / (len(drives) + len(bodies.passive_castors))
        """The weight on one drive."""
        self.wheels = [mass for each in drives for mass in _free_wheels(*each)]
        """Along and across each pivot: the mass that its wheels' spin alone amounts to."""
        self.castors = [_turning(*each) for each in drives]
        """Across each pivot: the mass that the whole turning drive amounts to."""
        self.jolts = [
            0.3 * drive.max_torque / parts.wheels[0].inertia[1] for drive, parts in drives
        ]
        """For each drive, a wheel acceleration that only a wheel without grip reaches."""


def _free_wheels(drive: Drive, parts: DriveBodies) -> tuple[float, float]:
    along = sum(
        wheel.inertia[1] / (diameter / 2) ** 2
        for wheel, diameter in zip(parts.wheels, drive.wheel_diameter, strict=True)
    )
    return along, along * (drive.track_width / 2 / drive.castor_offset) ** 2


def _turning(drive: Drive, parts: DriveBodies) -> float:
    about_axle = parts.castor.inertia[2] + sum(
        wheel.inertia[2] + wheel.mass * (drive.track_width / 2) ** 2 for wheel in parts.wheels
    )
    return about_axle / drive.castor_offset**2 + _free_wheels(drive, parts)[1]
