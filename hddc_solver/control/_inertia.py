"""The masses that the control laws count on, from the platform's bodies."""

from dataclasses import dataclass

from ..description import Drive, Platform
from ..description._bodies import GRAVITY, DriveBodies, _yaw_inertia, bodies_of


@dataclass(frozen=True)
class Inertia:
    """SI units. Lists have one entry for each drive."""

    mass: float
    yaw: float
    wheel: list[float]
    """Spin inertia of one wheel."""
    castor: list[float]
    """Of a drive that turns on its rolling wheels, about the middle of its axle."""
    load: float
    """Weight on one drive, in N."""


def inertia_of(platform: Platform) -> Inertia:
    bodies = bodies_of(platform)
    mass = bodies.chassis.mass + sum(parts.mass for parts in bodies.drives)
    return Inertia(
        mass,
        bodies.chassis.inertia[2] + _yaw_inertia(platform, bodies.drives),
        [parts.wheels[0].inertia[1] for parts in bodies.drives],
        [_castor(*pair) for pair in zip(platform.drives, bodies.drives, strict=True)],
        GRAVITY * mass / (len(bodies.drives) + len(bodies.passive_castors)),
    )


def _castor(drive: Drive, parts: DriveBodies) -> float:
    arm = drive.track_width / 2
    return parts.castor.inertia[2] + sum(
        wheel.inertia[2] + (wheel.mass + wheel.inertia[1] / (diameter / 2) ** 2) * arm**2
        for wheel, diameter in zip(parts.wheels, drive.wheel_diameter, strict=True)
    )
