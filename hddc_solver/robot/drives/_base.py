"""A platform on a back end: commands in, readings out, and the brake whenever in doubt."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...description import Platform
from ...errors import InputError, ParameterError
from .._backend import OFF, Backend, Reading, Report, Setpoint
from ._gyros import Gyros, YawRate
from ._health import BaseHealth, Concerns, drive_concerns, drive_health, supply_concerns
from ._parking import BRAKING, HOLDING, PARKED, RELEASING, TESTING, Parking
from ._unit import Unit

_DISTRUST = 0.1  # s of braking after a bad command, whatever follows it
_CREEPING = 1.0  # rad/s of a wheel, from which even the full current tips nothing
_COMING_UP = 0.5  # s; seven times what drives need if nothing keeps them down
_REVIEW_PERIOD = 0.1  # s between looks at heat and supply, which change over seconds
_UNKNOWN = (math.nan,) * 3
_PARKING_ACTIVITIES = {
    BRAKING: "braking to stop",
    TESTING: "testing whether the base would roll",
    HOLDING: "braking because the base would roll",
    RELEASING: "disabled",
}


@dataclass(slots=True)
class Sample:
    """Joint values, as pivot, left and right of each drive; NaN without a usable reading."""

    positions: list[float]
    velocities: list[float]
    efforts: list[float]
    yaw_rate: YawRate | None
    """By the drives' gyros, once they are trusted."""


class Base:
    """Leaves the motors disabled until :meth:`enable`. Nothing in it waits.

    It has no clock: ``now`` is in seconds, and :meth:`cycle` must be called steadily from the
    start. ``settings`` holds all of ``PARAMETERS``, and ``report`` gets sentences for the log.
    """

    def __init__(
        self, platform: Platform, backend: Backend, settings: Mapping[str, Any], report: Report
    ) -> None:
        self.backend, self._settings, self._report = backend, settings, report
        off = _switched_off(platform, settings["disabled_drives"])
        parts = zip(platform.drives, backend.numbers, backend.readings, strict=True)
        self.units = [Unit(*each, settings, report) for each in parts]
        self._used = [unit for unit in self.units if unit.drive.name not in off]
        self._gyros = Gyros(platform)
        self._concerns = [Concerns(report) for _ in self.units]
        self._supply = Concerns(report)
        self.stopped = False
        """Whether an emergency stop was seen or suspected. Only :meth:`enable` ends it."""
        self.ready = False
        """Whether commands are followed: all drives have come up, and one is still healthy."""
        self.held_down = False
        """Whether something has kept the drives from coming up. It lasts until they are ready."""
        self.activity = "disabled"
        """What the last frame told the wheels, and why."""
        self._zeros_coast = settings["mode"] == "effort" and not settings["brake_on_zeros"]
        self._enabled = False
        self._parking: Parking | None = None
        self._start: tuple[float, int] | None = None  # its time and frames, until first ready
        self._commands: Sequence[float] = ()
        self._firm = False  # whether zero speeds have brought the base to rest
        self._expiry = self._distrust = self._reviewed = -math.inf

    @property
    def starting(self) -> bool:
        """Whether the drives are on their way up after :meth:`enable`, with nothing in it."""
        return self._start is not None and not (self.held_down or self.stopped)

    @property
    def parking(self) -> bool:
        """Whether :meth:`park` has yet to end in holding, or with the motors off."""
        return self._parking is not None and self._parking.phase != HOLDING

    @property
    def holding(self) -> bool:
        """Whether :meth:`park` has left the base braked."""
        return self._parking is not None and self._parking.phase == HOLDING

    @property
    def stop_is_down(self) -> bool:
        """Whether a drive reports a safety stop now."""
        heard = [unit.readings.last for unit in self._used if not unit.readings.silent]
        return any(reading.status.condition == "safety stop" for reading in heard)

    def enable(self, now: float) -> None:
        """Begin to enable the drives, failed ones too. Those that are on stay on.

        A passive base stays disabled.
        """
        self._parking, self.stopped, self.ready = None, False, False
        self.brake()
        self.backend.retry()
        if not self._settings["passive"] and self._used:
            self._enabled, self._start = True, (now, 0)
            for unit in self._used:
                unit.health.enable(now)

    def command(self, now: float, commands: Sequence[float]) -> None:
        """Take joint values, left and right for each drive. Bad ones brake the base, and raise."""
        if len(commands) != 2 * len(self.units) or not all(map(math.isfinite, commands)):
            self.distrust(now)
            raise InputError(
                f"it has {len(commands)} values, {sum(map(math.isfinite, commands))} of them "
                f"finite, but needs {2 * len(self.units)} finite ones"
            )
        if self.ready and now >= self._distrust:
            self._commands, self._expiry = commands, now + self._settings["command_timeout"]

    def brake(self) -> None:
        """Forget the command, so that the next frame brakes."""
        self._expiry = -math.inf

    def distrust(self, now: float) -> None:
        """Brake, and ignore commands for a short time."""
        self._expiry, self._distrust = -math.inf, now + _DISTRUST

    def park(self, now: float, hold: bool) -> None:
        """Brake to rest and switch the motors off; with ``hold``, not if the base would roll."""
        if self._enabled and not (self._parking and self._parking.hold == hold):
            timeout = self._settings["stop_timeout"]
            self._parking = Parking(now, self._used, hold, timeout, self._report)
            self.ready, self.held_down, self._start = False, False, None

    def cycle(self, now: float) -> Sample | None:
        """Exchange one frame. Gives nothing if it brought no usable reading.

        While ``ready``, only drives that follow commands are usable, and else all that are sound.
        """
        backend, units = self.backend, self.units
        self.activity = self._decide(now)
        risen = backend.exchange(now, self._setpoints())
        for index in risen:
            units[index].health.note_progress(now, restarted=risen[index])
        steady = self.ready
        sound: list[Reading | None] = []
        for index, reading in enumerate(backend.readings):
            unit, problem = units[index], backend.link_problems[index]
            readings, condition = unit.readings, reading.status.condition
            readings.take(now, reading)
            if problem or not (readings.fresh and condition == "enabled" and unit.health.follows):
                unit.health.observe(now, problem)
                steady = False
            sound.append(reading if readings.fresh and condition != "error" else None)
        if not steady:
            self._update_state(now, restarted=any(risen.values()))
        if now - self._reviewed >= _REVIEW_PERIOD:
            self._review(now)
        return self._sample(sound, self._gyros.update(now, sound))

    def charge(self, on: bool) -> str:
        """Switch the charger. Returns why that is refused, or nothing."""
        if not (refusal := self._battery_refusal()) and self.backend.battery:
            self.backend.battery.charging = on
        return refusal

    def reset_battery(self, now: float) -> str:
        """Tell the battery to clear its errors. Returns why that is refused, or nothing."""
        if not (refusal := self._battery_refusal()) and self.backend.battery:
            self.backend.battery.reset_errors(now)
        return refusal

    def health(self) -> BaseHealth:
        """All that diagnostics show. It is too slow for every frame."""
        battery, (lost, short) = self.backend.battery, self.backend.frame_losses()
        trusted = [gyro.trusted for gyro in self._gyros.gyros]
        return BaseHealth(
            backend=self.backend.name,
            activity=self.activity,
            ready=self.ready,
            stopped=self.stopped,
            holding=self.holding,
            lost_frames=lost,
            short_frames=short,
            battery=battery.read() if battery else None,
            charging=bool(battery and battery.charging),
            concerns=self._supply.present,
            drives=tuple(map(drive_health, self.units, trusted, self._concerns)),
        )

    def _decide(self, now: float) -> str:
        if self._parking:
            return _PARKING_ACTIVITIES[self._parking.phase]
        if self.ready:
            if now > self._expiry:
                return "braking because no commands arrive"
            return "driving" if any(self._commands) or self._zeros_coast else "braking on zeros"
        if not self._enabled:
            return "disabled"
        if self.stopped:
            return "braking after an emergency stop"
        if all(unit.health.failure for unit in self._used):
            return "braking because the drives have failed"
        return "braking until the drives are up"

    def _setpoints(self) -> list[Setpoint]:
        units, activity = self.units, self.activity
        if activity == "braking on zeros" and self._settings["mode"] == "velocity":
            self._firm = self._firm or self._creeps()
            return [u.braked(u.motors.hold if self._firm else u.motors.brake) for u in units]
        self._firm = False
        if activity == "driving":
            return self._driving()
        if self._parking and self._parking.phase == TESTING:
            return [unit.braked(unit.motors.slack) for unit in units]
        if activity == "disabled":
            return [OFF] * len(units)
        return [unit.braked(unit.motors.brake) for unit in units]

    def _driving(self) -> list[Setpoint]:
        """Commands beyond a limit shrink by one factor, which keeps the base's direction."""
        commands, share = self._commands, 1.0
        for index, unit in enumerate(self.units):
            own = unit.motors.share(commands[2 * index], commands[2 * index + 1])
            if own < share and unit.health.follows:
                share = own
        setpoints = []
        for index, unit in enumerate(self.units):
            if unit.health.follows:
                left, right = share * commands[2 * index], share * commands[2 * index + 1]
                setpoints.append(unit.motors.follow(left, right, unit.readings.last.speeds))
            else:
                setpoints.append(unit.coasting())
        return setpoints

    def _creeps(self) -> bool:
        following = [unit.readings.last for unit in self.units if unit.health.follows]
        return all(abs(speed) < _CREEPING for reading in following for speed in reading.speeds)

    def _update_state(self, now: float, restarted: bool) -> None:
        if self._enabled:
            healths = [unit.health for unit in self._used]
            any_follows = any(health.follows for health in healths)
            # Not every stop shows in the status: some cut the power, or just disable all drives.
            if any(x.stopped or (x.suspect and not any_follows) for x in healths):
                self._latch_stop()
            all_up = self.ready or not any(health.is_awaited for health in healths)
            self.ready = any_follows and all_up and not (self.stopped or self._parking)
        if self.ready:
            self.held_down, self._start = False, None
            return
        self.brake()
        if self._start and not self.held_down:
            self._start = began, frames = self._start[0], self._start[1] + 1
            self.held_down = restarted or self._is_kept_down(now - began, frames)
        if self._parking:
            self._go_on_parking(now, self._parking)

    def _is_kept_down(self, seconds: float, frames: int) -> bool:
        """A busy machine has many seconds and few frames, and one that catches up the reverse."""
        enough = _COMING_UP * self._settings["rate"]
        unheard = any(u.readings.silent and u.readings.missed > enough for u in self._used)
        return self.stop_is_down or unheard or (seconds > _COMING_UP and frames > enough)

    def _latch_stop(self) -> None:
        if not self.stopped:
            self.stopped = True
            self._report(
                "An emergency stop was seen or is suspected, so no command is followed. "
                "Call reset to drive on."
            )

    def _go_on_parking(self, now: float, parking: Parking) -> None:
        parking.update(now)
        if parking.phase == RELEASING:
            self._enabled = False
            for unit in self.units:
                unit.health.disable(now)
        elif parking.phase == PARKED:
            self._parking = None

    def _review(self, now: float) -> None:
        """Nothing is known of a long gap, so it neither heats nor cools."""
        dt, self._reviewed = min(now - self._reviewed, 10 * _REVIEW_PERIOD), now
        for unit, concerns in zip(self.units, self._concerns, strict=True):
            if not unit.readings.silent:
                unit.motors.warm(unit.readings.last.currents, dt)
            concerns.update(now, dict(drive_concerns(unit)))
        self._supply.update(now, dict(supply_concerns(self._used, self.backend.battery)))

    def _sample(self, sound: Sequence[Reading | None], yaw_rate: YawRate | None) -> Sample | None:
        positions: list[float] = []
        velocities: list[float] = []
        efforts: list[float] = []
        usable = False
        for index, reading in enumerate(sound):
            unit = self.units[index]
            if reading and (unit.health.follows or not self.ready):
                (left, right), constant = reading.currents, unit.drive.torque_constant
                angles, speeds = unit.readings.angles, reading.speeds
                positions += (reading.pivot_angle, angles[0], angles[1])
                velocities += (reading.pivot_speed, speeds[0], speeds[1])
                efforts += (0.0, left * constant, right * constant)
                usable = True
            else:
                positions += _UNKNOWN
                velocities += _UNKNOWN
                efforts += _UNKNOWN
        return Sample(positions, velocities, efforts, yaw_rate) if usable else None

    def _battery_refusal(self) -> str:
        if not (battery := self.backend.battery):
            return "The base has no battery that takes commands."
        if self._settings["passive"]:
            return "The driver is passive, so it sends the battery no command."
        return (problem := battery.problem()) and f"The battery {problem}."


def _switched_off(platform: Platform, names: Sequence[str]) -> set[str]:
    known, off = [drive.name for drive in platform.drives], set(filter(None, names))
    if unknown := off.difference(known):
        raise ParameterError(
            f"disabled_drives names {', '.join(sorted(unknown))}. Choose from {', '.join(known)}."
        )
    return off
