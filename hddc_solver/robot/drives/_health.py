"""How a base is doing: the records for diagnostics, and warnings for heat, voltage and charge."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .._backend import Battery, BatteryReading, Pair, Report
from ._drive import COOL, HOT
from ._unit import Unit

Concern = tuple[str, str]
"""A level, ``warning`` or ``error``, and a sentence."""

_LOW_VOLTAGE = 22.0  # V. None is published; a 24 V lithium battery is all but empty there.
_LOW_CHARGE = 0.1  # of a full battery; enough to reach a charger
_PERSISTENCE = 0.5  # s until a concern begins, which neither a sag nor a bad reading lasts
_QUIET = 60.0  # s before the same concern is reported again


@dataclass(frozen=True)
class DriveHealth:
    """One drive, in V, °C and A. What is unknown is NaN or empty."""

    name: str
    number: int | None
    """Its place on the bus; None in a simulator."""
    state: str
    """``off``, ``resetting``, ``enabling``, ``healthy`` or ``failed``."""
    problem: str
    """What is wrong with it, or was when it failed; it follows the word "it"."""
    silent: bool
    recoveries: int
    status: str
    voltage: float
    temperatures: Pair
    current_limit: float
    gyro_trusted: bool
    concerns: tuple[Concern, ...]


@dataclass(frozen=True)
class BaseHealth:
    """A whole base. ``concerns`` are those of no single drive."""

    backend: str
    activity: str
    ready: bool
    stopped: bool
    holding: bool
    lost_frames: int
    short_frames: int
    battery: BatteryReading | None
    charging: bool
    concerns: tuple[Concern, ...]
    drives: tuple[DriveHealth, ...]


class Concerns:
    """Those of one part. Each has a topic, by which it is known while its figures change."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._since: dict[str, float] = {}
        self._reported: dict[str, float] = {}
        self._begun: dict[str, Concern] = {}

    @property
    def present(self) -> tuple[Concern, ...]:
        """Those that have lasted."""
        return tuple(self._begun.values())

    def update(self, now: float, found: dict[str, Concern]) -> None:
        """Take all that is wrong now, by topic, and report what has begun."""
        if not (found or self._since):
            return
        self._since = {topic: self._since.get(topic, now) for topic in found}
        begun = {x: found[x] for x, since in self._since.items() if now - since >= _PERSISTENCE}
        for topic, (_, sentence) in begun.items():
            if topic not in self._begun and now - self._reported.get(topic, -math.inf) >= _QUIET:
                self._reported[topic] = now
                self._report(sentence)
        self._begun = begun


def drive_concerns(unit: Unit) -> Iterator[tuple[str, Concern]]:
    """What is wrong with the heat of a drive's motors, by topic."""
    if unit.health.overheated:
        text = f"{unit.label} failed while hot, and stays off until it is below {COOL:g} °C."
        yield "overheated", ("error", text)
    if hot := [each for each in unit.readings.temperatures if each >= HOT]:
        yield "hot", ("warning", f"{unit.label} has a hot motor: {max(hot):.0f} °C. Let it rest.")
    if unit.motors.derated:
        text = (
            f"{unit.label} has drawn a high current for long, so it is limited to "
            f"continuous_current, {unit.motors.current_limit:g} A, until it has cooled."
        )
        yield "derated", ("warning", text)


def supply_concerns(
    units: Sequence[Unit], battery: Battery | None
) -> Iterator[tuple[str, Concern]]:
    """What is wrong with the bus voltage and the battery's charge, by topic."""
    if low := [each for unit in units if (each := unit.readings.voltage) < _LOW_VOLTAGE]:
        yield "voltage", ("warning", f"The bus voltage is low: {min(low):.1f} V. Charge the base.")
    if battery and (charge := battery.read().charge) <= _LOW_CHARGE:
        yield "charge", ("warning", f"The battery is low: {100 * charge:.0f} %. Charge it.")


def drive_health(unit: Unit, gyro_trusted: bool, concerns: Concerns) -> DriveHealth:
    """The record of a drive."""
    health, readings = unit.health, unit.readings
    return DriveHealth(
        name=unit.drive.name,
        number=unit.number,
        state="failed" if health.failure else health.state,
        problem=health.failure or health.problem,
        silent=readings.silent,
        recoveries=health.recoveries,
        status="" if readings.silent else readings.last.status.text,
        voltage=readings.voltage,
        temperatures=readings.temperatures,
        current_limit=unit.motors.current_limit,
        gyro_trusted=gyro_trusted,
        concerns=concerns.present,
    )
