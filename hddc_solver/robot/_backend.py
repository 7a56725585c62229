"""What the loop needs of a real or a simulated base: one exchange a frame with its drives.

A pair is (left, right), with the signs of the joints. Lists are in the platform's order.

What is made anew in each frame is a plain tuple or has slots. A NamedTuple takes several times as
long to make, to read and to unpack.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple, Protocol, cast

from .._declaration import Parameter
from .._sim_names import ENGINE_NAMES
from ..description import Platform

Pair = tuple[float, float]
Report = Callable[[str], None]

BACKENDS = ("ethercat", *ENGINE_NAMES)
BACKEND = Parameter("backend", "ethercat", "What the loop drives.", choices=BACKENDS, live=False)


@dataclass(frozen=True, slots=True)
class Status:
    """What a drive says of itself."""

    condition: str
    """``enabled``, ``disabled``, ``safety stop`` or ``error``."""
    text: str
    """The same for people, with the drive's own code."""
    timed_out: bool = False
    """Whether the drive's own watchdog has tripped."""


@dataclass(slots=True)
class Reading:
    """What a drive measures, in rad, rad/s, A, V and °C, unchecked.

    Angles wrap, and the pivot has its offset.
    """

    status: Status
    time: int
    """When it was measured, in ns on the drive's own clock."""
    angles: Pair
    speeds: Pair
    currents: Pair
    pivot_angle: float
    pivot_speed: float
    voltage: float
    gyro: tuple[float, float, float]
    """About the sensor's own axes, at its own scale. It turns with the castor."""
    temperatures: Pair
    """Of the motors; 0 if unknown."""


Setpoint = tuple[str, float, float, float]
"""What a drive is told: a kind, left, right and a limit. The kind is ``off``; ``currents`` in A,
with a limit in rad/s that the drive may ignore; or ``speeds`` in rad/s, with a limit in A."""

OFF: Setpoint = "off", 0.0, 0.0, 0.0


class BatteryReading(NamedTuple):
    """In V, A and °C. A value that is unknown or beyond physics is NaN."""

    time: int
    """On its own clock. It stands still while no new reading comes."""
    voltage: float
    current: float
    """Positive into the battery."""
    charge: float
    """From 0 to 1."""
    temperature: float
    errors: tuple[str, ...]


class Battery(Protocol):
    """The battery of a base."""

    charging: bool
    """Whether the charger is switched on."""

    def problem(self) -> str:
        """Why it takes no command now, to follow "The battery"; or empty."""

    def read(self) -> BatteryReading:
        """Its last reading, however old."""

    def reset_errors(self, now: float) -> None:
        """Ask it to clear its errors."""


class Backend(Protocol):
    """The drives of a platform, with their motors off at first. Close it after use."""

    name: str
    """Of the network interface or the physics engine."""
    numbers: Sequence[int | None]
    """Each drive's place on the bus, if there is one."""
    readings: Sequence[Reading]
    """The last that came, however long ago. Only a reading's time shows whether it is new."""
    link_problems: Sequence[str]
    """For each drive, why it cannot take setpoints; or empty."""
    battery: Battery | None

    def clock(self) -> float:
        """The time on which this base moves, in s."""

    def exchange(self, now: float, setpoints: Sequence[Setpoint]) -> Mapping[int, bool]:
        """Send one frame, renew ``readings``, and work on any link that is down.

        Returns the indices of drives whose link has got a step further, each with whether the
        drive has just restarted.
        """

    def retry(self) -> None:
        """Work on the links that are down as if they had only just failed."""

    def frame_losses(self) -> tuple[int, int]:
        """How many frames were lost so far, and how many missed a slave."""

    def close(self) -> None:
        """Leave the base, whose motors then go off."""


def open_backend(
    name: str, platform: Platform, settings: Mapping[str, Any], report: Report
) -> Backend:
    """Open one of ``BACKENDS``. They are layers above this one, and each needs its own extra.

    ``settings`` holds the drives' ``PARAMETERS``, and ``report`` gets sentences for the log.
    """
    opener: Any
    if (name := BACKEND.coerce(name)) in ENGINE_NAMES:
        opener = partial(import_module("..sim._backend", __package__).SimulatedBackend, engine=name)
    else:
        opener = import_module("..kelo._backend", __package__).EthercatBackend
    return cast(Backend, opener(platform, settings, report))
