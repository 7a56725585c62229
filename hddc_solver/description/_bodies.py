"""Masses, inertias and sizes of a platform's rigid bodies, for simulators and robot models.

The figures are those of a Robile 4 with KELOD105 drives. Other drives scale with their wheel
diameter at constant density, and the chassis takes what is left of the platform's mass and yaw
inertia. The base origin is on the floor, below the chassis' centre of mass.
"""

import math
from dataclasses import dataclass

import numpy as np

from ._platform import Drive, Platform

Triple = tuple[float, float, float]
Point = tuple[float, float]

GRAVITY = 9.81
JOINT_FRICTION = 0.02
FLOOR_FRICTION = 0.9
PASSIVE_FRICTION = 0.01
"""Rolling resistance of a passive castor, as a fraction of its load."""

_DIAMETER = 0.105
_CASTOR_MASS = 1.5
_WHEEL_MASS = 1.0
_CHASSIS_MASS_PER_DRIVE = 15.0
_BRICK = 0.233


@dataclass(frozen=True)
class Body:
    """A rigid body: kg, and principal inertias in kg m² about its centre.

    ``centre`` and ``size``, the full extent of its box, are in m. A wheel's box is
    (diameter, width, diameter).
    """

    mass: float
    inertia: Triple
    centre: Triple
    size: Triple


@dataclass(frozen=True)
class DriveBodies:
    """One drive, in a frame on the floor below its pivot, with x the rolling direction."""

    castor: Body
    wheels: tuple[Body, Body]
    scale: float
    """Size relative to a KELOD105."""
    pivot_damping: float
    wheel_damping: float
    """Viscous friction of the joints, in N m s/rad."""

    @property
    def mass(self) -> float:
        """Castor and wheels together, in kg."""
        return self.castor.mass + sum(wheel.mass for wheel in self.wheels)


@dataclass(frozen=True)
class Bodies:
    """A whole base. Passive castors are massless balls, centred one radius above the floor."""

    chassis: Body
    drives: tuple[DriveBodies, ...]
    passive_castors: tuple[Point, ...]
    passive_radius: float


def bodies_of(platform: Platform) -> Bodies:
    """The bodies of ``platform``; they add up to its mass and yaw inertia, where stated."""
    share = _drive_share(platform)
    drives = tuple(_drive_bodies(drive, share) for drive in platform.drives)
    scale = max(drive.scale for drive in drives)
    reach = (
        max(scale * _BRICK / 2, *(abs(drive.x) for drive in platform.drives)),
        max(scale * _BRICK / 2, *(abs(drive.y) for drive in platform.drives)),
    )
    passive = _passive_castors([(drive.x, drive.y) for drive in platform.drives], reach)
    return Bodies(_chassis(platform, drives, reach, scale), drives, passive, 0.04 * scale)


def _drive_bodies(drive: Drive, share: float = 1.0) -> DriveBodies:
    diameter = sum(drive.wheel_diameter) / 2
    scale = diameter / _DIAMETER
    mass, inertia = share * scale**3, share * scale**5
    width = min(0.03 * scale, drive.track_width / 2)
    castor = Body(
        _CASTOR_MASS * mass,
        (0.003 * inertia, 0.003 * inertia, 0.003 * inertia),
        (0.0, 0.0, 0.7 * diameter),
        (0.7 * diameter, 0.9 * (drive.track_width - width), 0.8 * diameter),
    )
    left, right = (
        Body(
            _WHEEL_MASS * mass,
            (0.0008 * inertia, 0.0015 * inertia, 0.0008 * inertia),
            (-drive.castor_offset, side * drive.track_width / 2, size / 2),
            (size, width, size),
        )
        for side, size in zip((1, -1), drive.wheel_diameter, strict=True)
    )
    return DriveBodies(castor, (left, right), scale, 0.01 * mass, 0.002 * mass)


def yaw_inertia_of(platform: Platform, drives: tuple[DriveBodies, ...]) -> float:
    """Of all drives about the base origin, averaged over their pivot angles."""
    return sum(
        body.inertia[2] + body.mass * math.hypot(drive.x, drive.y, *body.centre[:2]) ** 2
        for drive, parts in zip(platform.drives, drives, strict=True)
        for body in (parts.castor, *parts.wheels)
    )


def _drive_share(platform: Platform) -> float:
    """How much lighter the drives must be, on a base too light to leave any for a chassis."""
    drives = tuple(_drive_bodies(drive) for drive in platform.drives)
    by_mass = (platform.mass or math.inf) / sum(drive.mass for drive in drives)
    by_inertia = (platform.yaw_inertia or math.inf) / yaw_inertia_of(platform, drives)
    return min(1.0, 0.8 * by_mass, 0.8 * by_inertia)


def _chassis(
    platform: Platform, drives: tuple[DriveBodies, ...], reach: Point, scale: float
) -> Body:
    """A box over the drives. Without a stated inertia, its mass is spread evenly over it."""
    length, width = (2 * extent + 0.6 * scale * _BRICK for extent in reach)
    height = 0.1 * scale
    mass = sum(_CHASSIS_MASS_PER_DRIVE * drive.scale**3 for drive in drives)
    if platform.mass:
        mass = platform.mass - sum(drive.mass for drive in drives)
    yaw = mass * (length**2 + width**2) / 12
    if platform.yaw_inertia:
        yaw = platform.yaw_inertia - yaw_inertia_of(platform, drives)
    per_square = yaw / (length**2 + width**2)
    inertia = (per_square * (width**2 + height**2), per_square * (length**2 + height**2), yaw)
    clearance = 1.1 * max(max(drive.wheel_diameter) for drive in platform.drives)
    return Body(mass, inertia, (0.0, 0.0, clearance + height / 2), (length, width, height))


def _passive_castors(pivots: list[Point], reach: Point) -> tuple[Point, ...]:
    """Corners of the footprint, added on the weakest side until the base stands firmly."""
    angles = np.linspace(0.0, 2 * math.pi, 720, endpoint=False)
    directions = np.array([np.cos(angles), np.sin(angles)])
    corners = [(sx * reach[0], sy * reach[1]) for sx in (-1, 1) for sy in (1, -1)]
    added: list[Point] = []
    while corners:
        support = (np.array(pivots + added) @ directions).max(axis=0)
        if support.min() >= 0.4 * min(reach):
            break
        outward = np.array(corners) @ directions[:, support.argmin()]
        added.append(corners.pop(int(outward.argmax())))
    return tuple(added)
