"""Masses, inertias and sizes of a platform's rigid bodies, for simulators and robot models.

The figures are those of a Robile 4 with KELOD105 drives. Other drives scale with their wheel
diameter at constant density, and the chassis takes what is left of the platform's mass and yaw
inertia. The base origin is on the floor. The chassis is centred on it, unless the platform states
a centre of mass elsewhere.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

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
_MOST_IN_DRIVES = 0.8  # of the mass and of the yaw inertia. The chassis needs some of both.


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
    """A whole base. Passive castors are massless balls, centred one radius above the floor.

    ``mass`` and ``yaw_inertia`` are the totals, the second about the centre of mass.
    """

    chassis: Body
    drives: tuple[DriveBodies, ...]
    passive_castors: tuple[Point, ...]
    passive_radius: float
    mass: float
    yaw_inertia: float


def bodies_of(platform: Platform) -> Bodies:
    """The bodies of ``platform``; they add up to its mass, inertia and centre, where stated."""
    share = _drive_share(platform)
    drives = tuple(_drive_bodies(drive, share) for drive in platform.drives)
    scale = max(drive.scale for drive in drives)
    centre = _chassis_centre(platform, drives)
    pivots = [(drive.x - centre[0], drive.y - centre[1]) for drive in platform.drives]
    reach = (
        max(scale * _BRICK / 2, *(abs(x) for x, _ in pivots)),
        max(scale * _BRICK / 2, *(abs(y) for _, y in pivots)),
    )
    passive = tuple((x + centre[0], y + centre[1]) for x, y in _passive_castors(pivots, reach))
    chassis = _chassis(platform, drives, reach, scale)
    mass = chassis.mass + sum(drive.mass for drive in drives)
    inertia = chassis.inertia[2] + _placed_inertia(platform, drives)
    return Bodies(chassis, drives, passive, 0.04 * scale, mass, inertia)


def mass_matrix(platform: Platform) -> NDArray[np.float64]:
    """M, 3×3, with which a base at rest obeys wrench = M · d twist/dt at its origin."""
    bodies, (x, y) = bodies_of(platform), platform.center_of_mass
    to_centre = np.array([[1.0, 0.0, -y], [0.0, 1.0, x], [0.0, 0.0, 1.0]])
    central = np.diag([bodies.mass, bodies.mass, bodies.yaw_inertia])
    return np.asarray(to_centre.T @ central @ to_centre, dtype=np.float64)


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


def _chassis_mass(platform: Platform, drives: tuple[DriveBodies, ...]) -> float:
    if platform.mass:
        return platform.mass - sum(drive.mass for drive in drives)
    return sum(_CHASSIS_MASS_PER_DRIVE * drive.scale**3 for drive in drives)


def _chassis_centre(platform: Platform, drives: tuple[DriveBodies, ...]) -> Point:
    """Where the chassis balances the drives about a stated centre of mass."""
    if not any(platform.center_of_mass):
        return 0.0, 0.0
    arms = np.array([(drive.x, drive.y) for drive in platform.drives]) - platform.center_of_mass
    moment = np.array([drive.mass for drive in drives]) @ arms
    x, y = (platform.center_of_mass - moment / _chassis_mass(platform, drives)).tolist()
    return x, y


def _placed_inertia(platform: Platform, drives: tuple[DriveBodies, ...]) -> float:
    """All yaw inertia about the centre of mass but the chassis' own, averaged over pivot angles."""
    x, y = platform.center_of_mass
    offset = math.dist(_chassis_centre(platform, drives), (x, y))
    return _chassis_mass(platform, drives) * offset**2 + sum(
        body.inertia[2] + body.mass * math.hypot(drive.x - x, drive.y - y, *body.centre[:2]) ** 2
        for drive, parts in zip(platform.drives, drives, strict=True)
        for body in (parts.castor, *parts.wheels)
    )


def _central_inertia(platform: Platform) -> float:
    """The stated yaw inertia, moved to the centre of mass; infinite if none is stated."""
    moved = (platform.mass or 0.0) * math.hypot(*platform.center_of_mass) ** 2
    return (platform.yaw_inertia or math.inf) - moved


def _drive_share(platform: Platform) -> float:
    """How much lighter the drives must be, on a base too light to leave any for a chassis."""
    whole = sum(_drive_bodies(drive).mass for drive in platform.drives)
    share = min(1.0, _MOST_IN_DRIVES * (platform.mass or math.inf) / whole)
    drives = tuple(_drive_bodies(drive, share) for drive in platform.drives)
    room = _MOST_IN_DRIVES * _central_inertia(platform) / _placed_inertia(platform, drives)
    return share * min(1.0, room)


def _chassis(
    platform: Platform, drives: tuple[DriveBodies, ...], reach: Point, scale: float
) -> Body:
    """A box over the drives. Without a stated inertia, its mass is spread evenly over it."""
    length, width = (2 * extent + 0.6 * scale * _BRICK for extent in reach)
    height, mass = 0.1 * scale, _chassis_mass(platform, drives)
    yaw = mass * (length**2 + width**2) / 12
    if platform.yaw_inertia:
        yaw = _central_inertia(platform) - _placed_inertia(platform, drives)
    per_square = yaw / (length**2 + width**2)
    inertia = (per_square * (width**2 + height**2), per_square * (length**2 + height**2), yaw)
    clearance = 1.1 * max(max(drive.wheel_diameter) for drive in platform.drives)
    centre = (*_chassis_centre(platform, drives), clearance + height / 2)
    return Body(mass, inertia, centre, (length, width, height))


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
