"""A platform on a bus: commands in, readings out, and the brake whenever in doubt."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from ..description import Drive, Platform
from ..errors import HddcError, InputError, ParameterError
from ._battery import Battery, BatteryReading, decode_battery
from ._bus import Bus
from ._drive import DriveState, State
from ._frames import DISABLED, decode
from ._gyros import Gyros, YawRate
from ._motors import Motors
from ._slaves import mismatches, remarks

_DISTRUST = 0.1  # s of braking after a bad command, whatever follows it
_AT_REST = 0.2  # rad/s
_SETTLED = 0.1  # s at rest that end a stop
_LAST_FRAMES = 5  # that disable the motors, since one could be lost


@dataclass(frozen=True)
class Unit:
    """A drive of the platform, and the slave that it is."""

    drive: Drive
    number: int
    motors: Motors
    health: DriveState


class Base:
    """Opens the bus, and leaves the motors disabled until :meth:`enable`. Close it after use.

    It has no clock: ``now`` is in seconds, and :meth:`cycle` must be called steadily from the
    start. ``settings`` holds all of ``PARAMETERS``, and ``report`` gets sentences for the log.
    """

    def __init__(
        self,
        platform: Platform,
        interface: str,
        settings: Mapping[str, Any],
        report: Callable[[str], None],
    ) -> None:
        self._settings, self._report = settings, report
        self._passive: bool = settings["passive"]
        self._off = _switched_off(platform, settings["disabled_drives"])
        self.bus = Bus(interface, settings["frame_timeout"])
        with ExitStack() as undo:
            undo.callback(self.bus.close)
            if problems := list(mismatches(platform, self.bus.slaves)):
                raise HddcError(" ".join(["No motor was enabled.", *problems]))
            self.bus.start()
            self.units = [self._unit(drive) for drive in platform.drives]
            undo.pop_all()
        for remark in remarks(platform, self.bus.slaves):
            report(f"Note: {remark}")
        commands = {} if self._passive else platform.board_commands
        self._boards = {n: self.bus.slaves[n - 1].outputs(each) for n, each in commands.items()}
        batteries = [slave.number for slave in self.bus.slaves if slave.role == "battery"]
        self.battery = next((Battery(n, commands.get(n, 0)) for n in batteries), None)
        """The first Robile battery on the bus, which is the master of any others."""
        self.gyros = Gyros(platform)
        self.yaw_rate: YawRate | None = None
        """By the drives' gyros in the last frame, once they are trusted."""
        self.stopped = False
        """Whether an emergency stop was seen or suspected. Only :meth:`enable` ends it."""
        self.ready = False
        """Whether commands are followed: all drives have come up, and one is still healthy."""
        self.activity = "disabled"
        """What the last frame told the wheels, and why."""
        self._commands: Sequence[float] = ()
        self._expiry = self._distrust = self._moved = -math.inf
        self._stop_by: float | None = None

    def enable(self, now: float) -> None:
        """Begin to enable the drives, failed ones too. A passive base stays disabled."""
        self._stop_by, self._expiry = None, -math.inf
        self.stopped = False
        self.bus.retry()
        for unit in self.units:
            if not self._passive and unit.drive.name not in self._off:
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

    def distrust(self, now: float) -> None:
        """Brake, and ignore commands for a short time."""
        self._expiry, self._distrust = -math.inf, now + _DISTRUST

    def cycle(self, now: float) -> None:
        """Exchange one frame, and update the drives' states from it."""
        bus = self.bus
        self.activity = self._decide(now)
        bus.exchange(self._outputs(self.activity == "driving") | self._board_outputs(now))
        failed = [unit.number for unit in self.units if unit.health.state is State.FAILED]
        risen = bus.tend(now, failed)
        for unit in self.units:
            if unit.number in risen:
                unit.health.note_progress(now, restarted=risen[unit.number])
            problem = "" if bus.is_operational(unit.number) else bus.describe_state(unit.number)
            unit.health.observe(
                now, decode(bus.inputs(unit.number), unit.drive.swap_motors), problem
            )
        self._latch_stop()
        states = {unit.health.state for unit in self.units}
        coming_up = State.RESETTING in states or State.ENABLING in states
        self.ready = State.HEALTHY in states and (self.ready or not coming_up) and not self.stopped
        if not self.ready:
            self._expiry = -math.inf
        self.yaw_rate = self.gyros.update(now, [unit.health.sound_reading for unit in self.units])

    def read_battery(self) -> BatteryReading | None:
        """Its last inputs, however old."""
        return decode_battery(self.bus.inputs(self.battery.number)) if self.battery else None

    def is_usable(self, unit: Unit) -> bool:
        """Whether the last frame brought a reading of this drive that a controller may act on."""
        health = unit.health
        if self._passive:
            return health.sound_reading is not None
        return health.fresh and self.ready and health.state is State.HEALTHY

    def begin_stop(self, now: float) -> None:
        """Brake from the next cycle on, whatever is commanded."""
        self._stop_by, self._moved = now + self._settings["stop_timeout"], now

    def has_stopped(self, now: float) -> bool:
        """Whether the braked wheels report a standstill, or ``stop_timeout`` has passed."""
        braked = [u.health for u in self.units if u.health.state not in (State.OFF, State.FAILED)]
        if any(each.silent or max(map(abs, each.reading.speeds)) > _AT_REST for each in braked):
            self._moved = now
        if self._stop_by is not None and braked and now >= self._stop_by:
            self._report("The wheels did not report a standstill within stop_timeout.")
            return True
        return not braked or now - self._moved >= _SETTLED

    def disable(self) -> None:
        """Switch the motors off at once. The wheels then roll freely."""
        self.ready, self.activity = False, "disabled"
        for unit in self.units:
            unit.health.disable()
        for _ in range(_LAST_FRAMES):
            self.bus.exchange(self._board_outputs(math.inf))

    def close(self) -> None:
        """Leave the bus."""
        self.bus.close()

    def _latch_stop(self) -> None:
        """Not every stop shows in the status: some cut the power, or just disable all drives."""
        healths = [unit.health for unit in self.units]
        all_down = not any(health.state is State.HEALTHY for health in healths)
        if not self.stopped and any(x.stopped or (x.suspect and all_down) for x in healths):
            self.stopped = True
            self._report(
                "An emergency stop was seen or is suspected, so no command is followed. "
                "Deactivate and activate to drive on."
            )

    def _board_outputs(self, now: float) -> dict[int, bytes]:
        battery = self.battery
        return self._boards | {battery.number: battery.outputs(now)} if battery else self._boards

    def _decide(self, now: float) -> str:
        if all(unit.health.state in (State.OFF, State.FAILED) for unit in self.units):
            return "disabled"
        if self._stop_by is not None:
            return "braking to stop"
        if self.stopped:
            return "braking after an emergency stop"
        if not self.ready:
            return "braking until the drives are up"
        if now > self._expiry:
            return "braking because no commands arrive"
        settings = self._settings
        if settings["mode"] == "effort" and settings["brake_on_zeros"] and not any(self._commands):
            return "braking on zeros"
        return "driving"

    def _outputs(self, driving: bool) -> dict[int, bytes]:
        """Commands beyond a limit shrink by one factor, which keeps the base's direction."""
        outputs = {}
        following = []
        for index, unit in enumerate(self.units):
            state = unit.health.state
            if state is State.HEALTHY and driving:
                following.append((unit, self._commands[2 * index : 2 * index + 2]))
            elif state in (State.HEALTHY, State.ENABLING):
                outputs[unit.number] = unit.motors.coast if driving else unit.motors.brake
            else:  # a drive that does not answer may still receive
                unheard = unit.health.is_lost and not driving
                outputs[unit.number] = unit.motors.brake if unheard else DISABLED
        share = min((unit.motors.share(pair) for unit, pair in following), default=1.0)
        for unit, (left, right) in following:
            speeds = unit.health.reading.speeds
            outputs[unit.number] = unit.motors.follow(share * left, share * right, speeds)
        return outputs

    def _unit(self, drive: Drive) -> Unit:
        number = drive.ethercat_number or 0
        health = DriveState(
            decode(self.bus.inputs(number), drive.swap_motors),
            self._settings,
            lambda text: self._report(f"Drive {drive.name} (slave {number}) {text}"),
        )
        return Unit(drive, number, Motors(drive, self._settings), health)


def _switched_off(platform: Platform, names: Sequence[str]) -> set[str]:
    known, off = [drive.name for drive in platform.drives], set(filter(None, names))
    if unknown := off.difference(known):
        raise ParameterError(
            f"disabled_drives names {', '.join(sorted(unknown))}. Choose from {', '.join(known)}."
        )
    return off
