"""The loop's cycle, and what its client may ask of it between two cycles. Nothing here waits."""

import math
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..control import Controller
from ..description import Platform
from ..description._wiring import joint_names
from ..errors import HddcError, InputError, ParameterError
from ..recording._recorder import Recorded, Recorder
from ._backend import open_backend
from ._gate import CALLED, FOLLOWING, HELD, HELD_DOWN, Gate, Motors
from ._pilot import Pilot
from ._state import Frame, LoopHealth, RobotState, packed
from .drives._base import Base, Sample

FIRST_READING = 0.5  # s of frames after which a client waits no longer for one
EMERGENCY = "an emergency stop was seen or is suspected: release it, and call reset"


# What the motors are wanted for: to drive; only to hold a base that would roll; or not at all.
DRIVE, HOLD, FREE = "drive", "hold", "free"


class Loop:
    """Read the bus, step the Controller, write the bus.

    The base and the Controller come and go by themselves, as the two nodes' lifecycles ask. While
    no Controller is engaged, the wheels follow :meth:`command_wheels`. ``report`` gets sentences
    for the log.
    """

    def __init__(self, report: Callable[[str], None]) -> None:
        self._log = report
        self.base: Base | None = None
        self.pilot: Pilot | None = None
        self.period = math.inf
        """Between two frames, in s."""
        self.streaming = False
        """Whether the client wants each cycle's Frame."""
        self._gate = Gate(self.now)
        self._opened: tuple[Platform, str, Mapping[str, Any]] | None = None
        self._enabled = self._freewheel = self._emergency = self._closing = self._gyros = False
        self._power, self._defect = FREE, ""
        self._frames, self._worst_gap, self._last_frame = 0, 0.0, math.inf
        self._time, self._stamp = -math.inf, 0

    def now(self) -> float:
        """The back end's time, in s."""
        return self.base.backend.clock() if self.base else time.monotonic()

    def cycle(self) -> Frame | None:
        """Exchange one frame, and prepare the next one's commands from its readings."""
        if (pilot := self.pilot) and pilot.recorder.is_due():
            self._show_drives()
            pilot.recorder.attend(self.stop_cause())
        if not (base := self.base):
            return None
        now, wall = base.backend.clock(), time.monotonic()
        self._frames += 1
        if wall - self._last_frame > self._worst_gap:
            self._worst_gap = wall - self._last_frame
        self._last_frame = wall
        self._switch_power(base, now)
        sample = base.cycle(now)
        self._emergency |= base.stopped
        if (motors := self._motors(base)) is HELD_DOWN:
            self._gate.hold()
        if sample:
            self._time, self._stamp = now, time.time_ns()
        try:
            commands = self._control(base, now, sample, motors)
        except Exception as error:
            commands = None
            self._fail(base, error)
        if self._closing and self._power != DRIVE and not (base.parking or base.holding):
            self.abandon()
        return Frame(self._stamp, sample, motors, commands) if sample and self.streaming else None

    def _switch_power(self, base: Base, now: float) -> None:
        """The Controller brakes first, at the deceleration limit, for as long as it can."""
        wanted = FREE if self._freewheel else DRIVE if self._enabled else HOLD
        if wanted == self._power:
            return
        if wanted == DRIVE:
            base.enable(now)
        elif self.is_braking():
            return
        else:
            base.park(now, hold=wanted == HOLD)
        self._power = wanted

    def _motors(self, base: Base) -> Motors:
        if self._emergency:
            return Motors.STOPPED
        if self._power != DRIVE:
            return Motors.OFF
        if base.held_down:
            return HELD_DOWN
        if self._defect or (self._gate.latch and not self._piloted()):
            return Motors.STOPPED
        return FOLLOWING if base.ready else Motors.OFF

    def _control(
        self, base: Base, now: float, sample: Sample | None, motors: Motors
    ) -> list[float] | None:
        if not (pilot := self.pilot):
            return None
        if pilot.running and pilot.is_starved(now):
            pilot.interrupt(now)
        if sample is None:
            return None
        pilot.feed(now)
        if self._gyros and sample.yaw_rate:
            rate, variance = sample.yaw_rate
            pilot.controller.measure_yaw_rate(now, rate, variance)
        piloted = self._piloted()
        commands = pilot.step(now, sample.positions, sample.velocities, sample.efforts, motors)
        if commands is None:
            if piloted:
                base.brake()
        elif self._drives_brake(pilot.controller.state, commands):
            base.brake()
        else:
            base.command(now, commands)
        return commands

    def _drives_brake(self, state: str, commands: Sequence[float]) -> bool:
        """Without feedback the Controller would brake at full torque, and a stop never coasts."""
        return (
            any(commands) if state == "no_feedback" else state == "idle" and bool(self._gate.latch)
        )

    def _piloted(self) -> bool:
        return bool(self.pilot and (self.pilot.engaged or self.pilot.braking))

    def _report(self, text: str) -> None:
        self._log(text)
        if self.pilot:
            self._show_drives()
            self.pilot.recorder.tell(text)

    def _show_drives(self) -> None:
        """With each report, so at the very frame of a fault, and otherwise with each batch."""
        if self.pilot and self.base:
            self.pilot.recorder.show_drives(self.base.backend.readings)

    def _fail(self, base: Base, error: Exception) -> None:
        base.brake()
        if not self._defect:
            self._defect = f"the controller failed with {type(error).__name__}: {error}"
            where = "".join(traceback.format_exception(error)).rstrip()
            self._report(f"The controller failed, so the base brakes until reset.\n{where}")
        if self.pilot:
            self.pilot.running = False

    # The base.

    def open(self, platform: Platform, backend: str, settings: Mapping[str, Any]) -> str:
        """Start the frames, with the motors off. Gives the name of the port or the engine."""
        if self.pilot:
            _check_agreement(platform, settings["mode"], self.pilot.controller)
        if self.base and self._opened != (platform, backend, settings):
            raise HddcError(
                "The base is braked because it would roll, and a new configuration would let it "
                "go. Secure it, and call freewheel first."
            )
        if not self.base:
            opened = open_backend(backend, platform, settings, self._report)
            try:
                self.base = Base(platform, opened, settings, self._report)
            finally:
                if not self.base:
                    opened.close()
            self._opened, self.period = (platform, backend, settings), 1 / settings["rate"]
            self._power, self._emergency, self._last_frame = HOLD, False, math.inf
        self._closing = False
        return self.base.backend.name

    def close(self) -> None:
        """Leave the bus, once the motors are off."""
        self.enable(False)
        self._closing = True

    def abandon(self) -> None:
        """Leave the bus at once."""
        base, self.base, self.period = self.base, None, math.inf
        if self.pilot and self.pilot.running:
            self.pilot.interrupt(self.pilot.fed, expected=True)
        if base:
            base.backend.close()

    def enable(self, on: bool) -> None:
        """Switch the motors on, which ends an emergency stop's latch; or stop, and park."""
        self._enabled = on
        if on:
            self._retry()
        else:
            self._brake()

    def freewheel(self, on: bool) -> None:
        """Stop, and then switch the motors off even on a slope; or undo that."""
        freed, self._freewheel = self._freewheel, on
        if on:
            self._brake()
        elif freed:
            self._catch()

    def stop(self) -> None:
        """Brake, also out of freewheeling, and follow no command until :meth:`reset`."""
        self._freewheel = False
        self._catch()
        if not self._gate.latch:
            self._gate.latch = CALLED
            self._brake()
            if self.pilot:  # a reset may come before the recorder's next look
                self.pilot.recorder.attend(self.stop_cause())

    def reset(self) -> None:
        """End all stops, and try failed drives again."""
        if self.base and self.base.stop_is_down:
            raise HddcError("The emergency stop is still down. Release it, and reset again.")
        self._gate.latch = self._defect = ""
        self._retry()

    def _retry(self) -> None:
        self._emergency = False
        if self.base and self._is_wanted():
            self.base.enable(self.now())
            self._power = DRIVE
        elif self.base:
            self.base.stopped = False

    def _catch(self) -> None:
        """Motors that are off and not wanted come on, to park the base anew."""
        if self.base and not (self._enabled or self.base.parking or self.base.holding):
            self.base.enable(self.now())
            self._power = DRIVE

    def _brake(self) -> None:
        if self.pilot:
            self.pilot.brake()
        if self.base and not self.is_braking():
            self.base.brake()

    def _is_wanted(self) -> bool:
        return self._enabled and not self._freewheel

    def is_braking(self) -> bool:
        """Whether the Controller is still bringing the base to rest."""
        return bool(self.pilot and self.pilot.braking)

    def is_changing(self) -> bool:
        """Whether the base is still on its way to rest, or its drives on theirs to being ready."""
        if not (base := self.base):
            return False
        self._switch_power(base, self.now())
        if self._is_wanted():
            unread = self._time == -math.inf and self._frames * self.period < FIRST_READING
            return base.starting or unread
        return self._power == DRIVE or base.parking or (self._closing and not base.holding)

    def command_wheels(self, age: float, values: Sequence[float], fault: str) -> None:
        """Take joint commands that are ``age`` s old. With a ``fault``, they brake and raise."""
        if not (self.base and self._opened) or self._piloted():
            return
        now, timeout = self.now(), self._opened[2]["command_timeout"]
        admitted = self._gate.admits("wheels", any(values), timeout)
        if fault:
            self.base.distrust(now)
            raise InputError(fault)
        if admitted and self._is_wanted() and not self._emergency and age < timeout:
            self.base.command(now, values)

    def charge(self, on: bool) -> str:
        """Switch the charger. Gives the reason for a refusal, or nothing."""
        return self._open_base().charge(on)

    def reset_battery(self) -> str:
        """Clear the battery's errors. Gives the reason for a refusal, or nothing."""
        return self._open_base().reset_battery(self.now())

    def push(self, wrench: Sequence[float]) -> None:
        """As a Plant's."""
        if not (plant := getattr(self._open_base().backend, "plant", None)):
            raise HddcError("Only a simulated base can be pushed from a program.")
        plant.push(wrench)

    def _open_base(self) -> Base:
        if not self.base:
            raise HddcError("The bus is not open.")
        return self.base

    # The Controller.

    def attach(
        self,
        platform: Platform,
        parameters: Mapping[str, Any],
        brake_on_resume: bool = False,
        recordings: Path | None = None,
    ) -> None:
        """Run a new Controller on the readings. It drives once it is engaged."""
        controller = Recorded(platform, **parameters)
        if self.base and self._opened:
            _check_agreement(self._opened[0], self._opened[2]["mode"], controller)
        self.detach()
        recorder = Recorder(controller, recordings, self._log)
        self.pilot, self._defect = Pilot(controller, recorder, self._gate, brake_on_resume), ""

    def detach(self) -> None:
        """Run no Controller."""
        if self.base and self._piloted():
            self.base.brake()
        if self.pilot:
            self.pilot.recorder.close(self.stop_cause())
        self.pilot = None

    def record(self, method: str, *arguments: Any) -> Any:
        """Call a method of the Recorder."""
        return getattr(self._attached().recorder, method)(*arguments)

    def engage(self, on: bool) -> None:
        """Let the Controller drive, or let it stop the base and give up the wheels."""
        if on:
            self._attached().engage()
        else:
            self._attached().disengage()

    def use_gyros(self, on: bool) -> None:
        """Whether odometry uses the drives' gyros."""
        self._gyros = on

    def command(self, kind: str, given: float, value: Any) -> None:
        """Take a command that was given at this ``time.monotonic()``."""
        if kind == "yaw_rate" or self._is_wanted():
            self._attached().command(kind, self.now() - (time.monotonic() - given), value)

    def aim(self, given: float, goal: Any, relative: bool = False) -> None:
        """As :meth:`command`, for a pose or a trajectory."""
        if not self._is_wanted():
            raise InputError("the motors follow no commands")
        self._attached().aim(self.now() - (time.monotonic() - given), goal, relative)

    def cancel(self) -> None:
        """Drop the commands and the goal, and brake."""
        self._attached().brake()

    def parameters(self) -> dict[str, Any]:
        """The Controller's."""
        return dict(self._attached().controller.parameters)

    def control(self, method: str, *arguments: Any, **keywords: Any) -> Any:
        """Call a method of the Controller."""
        return getattr(self._attached().controller, method)(*arguments, **keywords)

    def geometry_warning(self) -> str:
        """As the Controller's."""
        return self._attached().controller.geometry_warning

    def _attached(self) -> Pilot:
        if not self.pilot:
            raise HddcError("No Controller is configured.")
        return self.pilot

    # What there is to tell.

    def stream(self, on: bool) -> None:
        """Send each cycle's Frame, or none."""
        self.streaming = on

    def stop_cause(self) -> str:
        """Why a stop is latched, or empty."""
        if self._emergency:
            return EMERGENCY
        held_down = self.base and self.base.held_down and self._power == DRIVE
        return self._defect or self._gate.cause() or (HELD if held_down else "")

    def state(self) -> RobotState | None:
        """After the Controller's last cycle, if there was one."""
        pilot = self._attached()
        if not pilot.output:
            return None
        results = pilot.output, pilot.controller.status(), pilot.joints
        return RobotState(self._time, pilot.running, *results, self.stop_cause(), self._freewheel)

    def progress(self) -> tuple[Any, ...]:
        """The fields of a ``Progress``. Built-in types alone are pickled several times faster."""
        pilot = self._attached()
        fed_in_vain = not (pilot.running or pilot.is_starved(self.now()))
        return (
            pilot.running,
            pilot.motors is FOLLOWING,
            self.stop_cause(),
            self._defect if fed_in_vain else "",
            self._stamp,
            pilot.cycles,
            pilot.take_worst_gap(),
            pilot.output and (packed(pilot.output), packed(pilot.controller.status())),
        )

    def skip_health(self) -> int | None:
        """In place of a :meth:`health` that nobody would read: clear the gap, and count the frames.

        It gives nothing, and clears nothing, unless the drives are ready.
        """
        if not (self.base and self.base.ready):
            return None
        self._worst_gap = 0.0
        return self._frames

    def health(self, clear_gap: bool = False) -> LoopHealth | None:
        """Of the bus and the drives, while it is open."""
        if not self.base:
            return None
        gap, self._worst_gap = self._worst_gap, 0.0 if clear_gap else self._worst_gap
        return LoopHealth(self.base.health(), self._frames, gap, self.stop_cause(), self._freewheel)


def _check_agreement(platform: Platform, mode: str, controller: Controller) -> None:
    """A speed that is read as a torque means full power."""
    if mode != controller.parameters["mode"]:
        raise ParameterError(
            f"mode is {mode} for the drives, but {controller.parameters['mode']} for the controller"
        )
    if joint_names(platform) != joint_names(controller.platform):
        raise ParameterError(
            f"platform is {platform.name} for the drives, but {controller.platform.name}, with "
            "other joints, for the controller"
        )
