"""The simulated conditions: floor, load, geometry errors, delay and sensors."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np

from ..description import Platform
from ..description._bodies import GRAVITY
from ..errors import InputError

_HARDEST = 0.001  # s; two time steps of the physics
_MOST_BITS = 52  # of a double's fraction; a finer encoder would read the same


def _refusal(part: Any, name: str, wanted: str) -> InputError:
    value = getattr(part, name)
    return InputError(f"{type(part).__name__}.{name} is {value!r}, but must be {wanted}")


def _check(part: Any, *, signed: tuple[str, ...] = ()) -> None:
    """Every real field must be finite, and not negative unless it is named in ``signed``."""
    for field in fields(part):
        value = getattr(part, field.name)
        if field.type not in (float, int):
            continue
        least = -math.inf if field.name in signed else 0.0
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and least <= float(value) and math.isfinite(value)):
            wanted = "a finite number" + ("" if least else " of at least 0")
            raise _refusal(part, field.name, wanted)


@dataclass(frozen=True)
class Sill:
    """A straight strip on the floor, across the world's x axis, like a door sill.

    Attributes:
        height: in m.
        distance: from the world's origin, along x, to the middle of the strip, in m.
        skew: in rad, counter-clockwise. At 0 the strip is perpendicular to x.
        width: in m.
    """

    height: float
    distance: float
    skew: float = 0.0
    width: float = 0.04

    def __post_init__(self) -> None:
        _check(self, signed=("distance", "skew"))
        for name in ("height", "width"):
            if not getattr(self, name):
                raise _refusal(self, name, "above 0")


@dataclass(frozen=True)
class Load:
    """A payload that is fixed to the base.

    Attributes:
        mass: in kg.
        x: its centre in the base frame, forward, in m.
        y: its centre in the base frame, to the left, in m.
        z: the height of its centre above the floor, in m.
    """

    mass: float
    x: float = 0.0
    y: float = 0.0
    z: float = 0.3

    def __post_init__(self) -> None:
        _check(self, signed=("x", "y"))


@dataclass(frozen=True)
class Encoders:
    """The joint encoders. The defaults are those of a KELOD105; 0 turns an effect off.

    Attributes:
        speed_filter: the time constant of the first-order filter on joint speeds, in s.
        speed_noise: the standard deviation of a joint speed, in rad/s.
        wheel_bits: wheel positions are rounded to 2π / 2^bits rad.
        pivot_bits: the same for pivot positions.
    """

    speed_filter: float = 0.004
    speed_noise: float = 0.004
    wheel_bits: int = 17
    pivot_bits: int = 19

    def __post_init__(self) -> None:
        _check(self)
        for name in ("wheel_bits", "pivot_bits"):
            bits = getattr(self, name)
            if bits % 1 or bits > _MOST_BITS:
                raise _refusal(self, name, f"a whole number of bits, 0 to {_MOST_BITS}")


@dataclass(frozen=True)
class Gyro:
    """A gyro on the chassis, which measures the yaw rate.

    Attributes:
        bias: a constant error, in rad/s.
        noise: the standard deviation of a reading, in rad/s.
    """

    bias: float = 0.01
    noise: float = 0.005

    def __post_init__(self) -> None:
        _check(self, signed=("bias",))


@dataclass(frozen=True)
class Tyres:
    """Plain contacts, in place of soft tyres that keep both wheels of a drive on the floor.

    Attributes:
        time_constant: of a contact, in s: MuJoCo's ``solref``. 0.004 is hard, and 0.02 soft.
    """

    time_constant: float = 0.004

    def __post_init__(self) -> None:
        _check(self)
        if not _HARDEST <= self.time_constant <= 1:
            raise _refusal(self, "time_constant", f"from {_HARDEST} to 1 s")


@dataclass(frozen=True)
class Suspension:
    """The vertical spring of each drive.

    Attributes:
        stiffness: in N/m.
        damping: in N s/m.
    """

    stiffness: float = 1e5
    damping: float = 1500.0

    def __post_init__(self) -> None:
        _check(self)
        if not self.stiffness:
            raise _refusal(self, "stiffness", "above 0")


@dataclass(frozen=True)
class World:
    """The conditions that a plant adds to the platform file. The controller does not know them.

    Attributes:
        slope: the floor's inclination, in rad.
        uphill: the direction in which the floor rises, in rad from the world's x axis.
        sills: strips on the floor.
        load: a payload, or None.
        offset_error: each pivot offset is wrong by a random angle up to this, in rad.
        radius_error: each wheel radius is wrong by a random fraction up to this.
        delay: the time until a command acts, in s, added to the control loop's own delay.
        encoders: the joint encoders.
        gyro: a gyro, or None.
        tyres: the contacts, or None for soft tyres that fit the load. Only in MuJoCo.
        suspension: the drives' springs, or None for ones that fit the weight. Only in MuJoCo.
    """

    slope: float = 0.0
    uphill: float = 0.0
    sills: tuple[Sill, ...] = ()
    load: Load | None = None
    offset_error: float = 0.0
    radius_error: float = 0.0
    delay: float = 0.0
    encoders: Encoders = Encoders()
    gyro: Gyro | None = None
    tyres: Tyres | None = None
    suspension: Suspension | None = None

    def __post_init__(self) -> None:
        _check(self, signed=("slope", "uphill"))
        if abs(self.slope) >= math.pi / 2:
            raise _refusal(self, "slope", "in rad, between -pi/2 and pi/2")
        if self.radius_error >= 1:
            raise _refusal(self, "radius_error", "a share below 1, such as 0.005")
        sills = self.sills
        if not (isinstance(sills, tuple | list) and all(isinstance(s, Sill) for s in sills)):
            raise _refusal(self, "sills", "a tuple of Sill")
        object.__setattr__(self, "sills", tuple(sills))
        if not isinstance(self.encoders, Encoders):
            raise _refusal(self, "encoders", "an Encoders")
        for kind in (Load, Gyro, Tyres, Suspension):
            if not isinstance(getattr(self, name := kind.__name__.lower()), kind | None):
                raise _refusal(self, name, f"a {kind.__name__} or None")

    def gravity(self) -> tuple[float, float, float]:
        """Gravity in the world frame, in m/s². A slope tilts gravity instead of the floor."""
        downhill = -GRAVITY * math.sin(self.slope)
        x, y = downhill * math.cos(self.uphill), downhill * math.sin(self.uphill)
        return x, y, -GRAVITY * math.cos(self.slope)

    def worn(self, platform: Platform, random: np.random.Generator) -> Platform:
        """Apply ``offset_error`` and ``radius_error`` to a platform.

        Args:
            platform: the base as its file describes it.
            random: the source of the errors.

        Returns:
            The base that is simulated.
        """
        if not (self.offset_error or self.radius_error):
            return platform
        drives = []
        for drive in platform.drives:
            offset = drive.pivot_offset + self.offset_error * random.uniform(-1, 1)
            shares = 1 + self.radius_error * random.uniform(-1, 1, 2)
            diameters = tuple((shares * drive.wheel_diameter).tolist())
            drives.append(replace(drive, pivot_offset=offset, wheel_diameter=diameters))
        return replace(platform, drives=tuple(drives))


WORLDS: Mapping[str, World] = MappingProxyType(
    {
        "flat": World(),
        "slope": World(slope=math.radians(5)),
        "sill": World(sills=(Sill(0.004, 0.9, math.radians(-15)),)),
        "arm": World(load=Load(40.0, 0.15, 0.05, 0.6)),
        "crate": World(load=Load(60.0, -0.1, 0.06, 0.3)),
        "filtered": World(encoders=Encoders(speed_filter=0.02, speed_noise=0.05)),
        "worn": World(offset_error=math.radians(3), radius_error=0.005),
        "late": World(delay=0.02),
        "hard": World(tyres=Tyres(), suspension=Suspension()),
    }
)
"""The named worlds of ``hddc demo --world`` and ``hddc_sim``. ``WORLD_NAMES`` repeats the keys."""


def world_of(world: World | str) -> World:
    """The world itself, or the one of that name."""
    if isinstance(world, World):
        return world
    if not isinstance(world, str) or world not in WORLDS:
        raise InputError(f"world is {world!r}, but must be a World or one of {', '.join(WORLDS)}")
    return WORLDS[world]
