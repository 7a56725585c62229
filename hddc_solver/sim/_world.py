"""What a base meets beyond its platform file: the floor, a load, wear, delay and real sensors."""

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
    """A straight strip on the floor, across the world's x axis. Lengths are in m."""

    height: float
    distance: float
    """From the world's origin, along x, to the middle of the strip."""
    skew: float = 0.0
    """In rad, counter-clockwise. At 0 a base that drives along x meets it squarely."""
    width: float = 0.04

    def __post_init__(self) -> None:
        _check(self, signed=("distance", "skew"))
        for name in ("height", "width"):
            if not getattr(self, name):
                raise _refusal(self, name, "above 0")


@dataclass(frozen=True)
class Load:
    """A mass in kg that is fixed to the base, at (x, y) in its frame and z above the floor."""

    mass: float
    x: float = 0.0
    y: float = 0.0
    z: float = 0.3

    def __post_init__(self) -> None:
        _check(self, signed=("x", "y"))


@dataclass(frozen=True)
class Encoders:
    """How the joints are read. The defaults are those of a KELOD105; 0 turns an effect off."""

    speed_filter: float = 0.004
    """Time constant of the first-order filter on the wheel speeds, in s."""
    speed_noise: float = 0.004
    """Standard deviation of a wheel speed, in rad/s."""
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
    """A gyro on the chassis. Its bias and the standard deviation of a reading are in rad/s."""

    bias: float = 0.01
    noise: float = 0.005

    def __post_init__(self) -> None:
        _check(self, signed=("bias",))


@dataclass(frozen=True)
class World:
    """Everything that a plant adds to the platform file. The controller is told none of it."""

    slope: float = 0.0
    """Of the floor, in rad."""
    uphill: float = 0.0
    """The direction in which the floor rises, in rad from the world's x axis."""
    sills: tuple[Sill, ...] = ()
    load: Load | None = None
    offset_error: float = 0.0
    """Each pivot offset is wrong by a random angle up to this, in rad."""
    radius_error: float = 0.0
    """Each wheel's radius is wrong by a random share up to this."""
    delay: float = 0.0
    """Until a command acts, in s, on top of the delay of the loop that sends it."""
    encoders: Encoders = Encoders()
    gyro: Gyro | None = None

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
        if not isinstance(self.load, Load | None):
            raise _refusal(self, "load", "a Load or None")
        if not isinstance(self.encoders, Encoders):
            raise _refusal(self, "encoders", "an Encoders")
        if not isinstance(self.gyro, Gyro | None):
            raise _refusal(self, "gyro", "a Gyro or None")

    def gravity(self) -> tuple[float, float, float]:
        """In m/s². A slope tilts it, so that poses stay in the plane of the floor."""
        downhill = -GRAVITY * math.sin(self.slope)
        x, y = downhill * math.cos(self.uphill), downhill * math.sin(self.uphill)
        return x, y, -GRAVITY * math.cos(self.slope)

    def worn(self, platform: Platform, random: np.random.Generator) -> Platform:
        """The base as it really is, where ``platform`` is what its file says."""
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
