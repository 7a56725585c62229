"""The loop's side of a recording. It hands its entries to the scribe, and never waits for it."""

import fcntl
import json
import math
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from struct import Struct
from typing import Any

from .. import __version__
from ..control import Controller, ControlOutput
from ..description import Platform, dump_platform
from ..errors import HddcError
from . import _format
from ._format import CALL, CMD_VEL, CMD_WRENCH, CYCLE, DRIVES, EVENT, INPUT, STATE, YAW_RATE
from ._scribe import new_name

SEND_PERIOD = 0.25  # s between two batches, and two looks for a fault. Each costs a frame's work.
STATE_PERIOD = 10.0  # s between two states from which a replay can start
PIPE_SIZE = 1 << 20  # bytes; five seconds of four drives at 500 Hz
MOST_UNSENT = 1 << 25  # bytes that wait for a scribe that has stalled, before it is given up
LAST_WAIT = 20.0  # s that a program which ends waits for its last file
MEGABYTES = "HDDC_RECORDINGS_MB"
DEFAULT_MEGABYTES = 500.0  # some thirty recordings

Joints = tuple[Sequence[float], Sequence[float], Sequence[float] | None]
"""Positions, speeds, and perhaps efforts."""

_NOTHING = Struct("<6d").pack(*[math.nan] * 6)
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from hddc_solver.recording._scribe import main; main()"
)
_ending: "list[subprocess.Popen[bytes]]" = []


def state_folder() -> Path:
    """Where a Robot's recordings go."""
    home = os.environ.get("XDG_STATE_HOME") or "~/.local/state"
    return Path(os.path.expanduser(home), "hddc_solver", "recordings").absolute()


def ros_folder() -> Path:
    """Where a node's recordings go."""
    logs = os.environ.get("ROS_LOG_DIR") or f"{os.environ.get('ROS_HOME') or '~/.ros'}/log"
    return Path(os.path.expanduser(logs), "hddc_recordings").absolute()


def wait_for_last_files() -> None:
    """Of the recorders that were closed."""
    while _ending:
        with suppress(subprocess.TimeoutExpired):
            _ending.pop().wait(LAST_WAIT)


class Recorded(Controller):
    """A Controller that lists each call which has changed it, but for its cycles."""

    entries: list[tuple[Any, ...]]

    def __init__(self, platform: Platform, **parameters: Any) -> None:
        super().__init__(platform, **parameters)
        self.entries = []

    def command_twist(self, t: float, twist: Any) -> None:
        self._twist.give("twist", t, twist)
        self.entries.append((CMD_VEL, INPUT.pack(t, *twist)))

    def command_wrench(self, t: float, wrench: Any) -> None:
        self._wrench.give("wrench", t, wrench)
        self.entries.append((CMD_WRENCH, INPUT.pack(t, *wrench)))

    def measure_yaw_rate(self, t: float, rate: float, variance: float = 0.0) -> None:
        Controller.measure_yaw_rate(self, t, rate, variance)
        self.entries.append((YAW_RATE, INPUT.pack(t, rate, variance, 0.0)))


def _listed(name: str) -> Callable[..., None]:
    def call(self: Recorded, *arguments: Any, **keywords: Any) -> None:
        getattr(Controller, name)(self, *arguments, **keywords)
        self.entries.append((CALL, pickle.dumps((name, arguments, keywords))))

    return call


for _name in _format.CALLS:
    setattr(Recorded, _name, _listed(_name))


class Recorder:
    """Without a ``folder`` it keeps nothing. ``report`` gets sentences for the log."""

    def __init__(
        self, controller: Recorded, folder: Path | None, report: Callable[[str], None]
    ) -> None:
        self._controller, self._entries, self._report = controller, controller.entries, report
        drives = len(controller.platform.drives)
        self._pack = Struct(f"<{3 + 11 * drives}d").pack
        self._unknown, self._failed = [math.nan] * (3 * drives), [math.nan] * (2 * drives)
        self._folder, self._unsent, self._heard = folder, bytearray(), b""
        self._due = self._state_time = -math.inf
        self._troubles: set[str] = set()
        self._shown, self._goal_cause, self._statuses = "", "", [""] * drives
        self._answers: dict[str, str] = {}
        self._scribe: subprocess.Popen[bytes] | None = None
        self._absence = "this program keeps no recording"
        if folder:
            self._start(folder)

    def begin_cycle(self, t: float) -> None:
        """Before the Controller's cycle at ``t``."""
        if not 0.0 <= t - self._state_time < STATE_PERIOD and self._scribe:
            self._state_time = t
            state = self._controller.__getstate__()
            own = {
                name: x for name, x in state["own"].items() if name not in ("entries", "platform")
            }
            self._entries.append((STATE, pickle.dumps(state | {"own": own}), t))

    def end_cycle(
        self,
        t: float,
        kind: float,
        joints: Joints,
        output: ControlOutput | None,
        commands: Sequence[float] | None,
    ) -> None:
        """Without an ``output``, the cycle has raised. The lists must not change afterwards."""
        if self._scribe:
            self._entries.append((CYCLE, None, time.time_ns(), t, kind, joints, output, commands))

    def _packed(self, entry: tuple[Any, ...]) -> tuple[Any, ...]:
        """A batch at a time: after each sleep of the loop, code runs several times slower."""
        _, _, stamp, t, kind, (positions, speeds, efforts), output, commands = entry
        head, tail = (t, kind, efforts is not None), commands or self._failed
        data = self._pack(*head, *positions, *speeds, *(efforts or self._unknown), *tail)
        rest = output.twist.tobytes() + output.pose.tobytes() if output else _NOTHING
        return CYCLE, data + rest, stamp

    def tell(self, text: str, alarm: bool = False) -> None:
        """Note an event. An ``alarm`` has the recording saved, with what follows in a moment."""
        self._entries.append((EVENT, text, time.time_ns(), alarm))

    def show_drives(self, readings: Sequence[Any]) -> None:
        """Note what the drives say of themselves, if that has changed."""
        if self._scribe and (statuses := [x.status.text for x in readings]) != self._statuses:
            self._statuses = statuses
            self._entries.append((DRIVES, json.dumps(statuses), time.time_ns()))

    def is_due(self) -> bool:
        """Whether it is time for :meth:`attend`."""
        return time.monotonic() >= self._due

    def attend(self, stop_cause: str) -> None:
        """Raise an alarm for each new trouble, pass the entries on, and read the answers."""
        self._due = time.monotonic() + SEND_PERIOD
        if self._scribe:
            self._look(stop_cause)
            self._send()
            self._listen()
        self._entries.clear()

    def save(self) -> str:
        """Begin to write a file, and give its path. :meth:`outcome` tells when it is there."""
        if not (self._scribe and self._folder):
            raise HddcError(f"There is nothing to save: {self._absence}.")
        path = str(self._folder / new_name(self._controller.platform.name))
        self._entries.append(("save", path))
        self._send()
        return path

    def outcome(self, path: str) -> bool:
        """Whether that file has been written. It raises if that has failed."""
        self._listen()
        if error := self._answers.get(path, "" if self._scribe else self._absence):
            raise HddcError(error)
        return self._answers.pop(path, None) is not None

    def close(self, stop_cause: str = "") -> None:
        """The scribe writes any file that is due, and ends. This does not wait for it."""
        self.attend(stop_cause)
        self._entries.append(("end",))
        self._send()
        self._give_up("the recorder is closed")

    def _start(self, folder: Path) -> None:
        given = os.environ.get(MEGABYTES) or DEFAULT_MEGABYTES
        try:
            if not (limit := float(given)) >= 0:
                raise ValueError(f"{MEGABYTES} is {given}")
            if not limit:
                self._absence = f"{MEGABYTES} is 0"
                return
            if not find_spec("mcap"):
                raise ValueError(f"mcap is missing. Run: {sys.executable} -m pip install mcap")
            command = [sys.executable, "-c", _START, json.dumps(sys.path, default=str)]
            pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
            scribe: Any = subprocess.Popen(command, start_new_session=True, **pipes)
        except (ValueError, OSError) as error:
            self._absence = str(error).replace(
                "could not convert string to float:", f"{MEGABYTES} is"
            )
            return self._report(f"Nothing is recorded: {self._absence}")
        self._scribe, self._pipes = scribe, (scribe.stdin, scribe.stdout)
        with suppress(OSError):
            fcntl.fcntl(scribe.stdin, fcntl.F_SETPIPE_SZ, PIPE_SIZE)
        for pipe in self._pipes:
            os.set_blocking(pipe.fileno(), False)
        platform = self._controller.platform
        facts = {"version": __version__, "platform": dump_platform(platform), "name": platform.name}
        self._unsent += pickle.dumps((str(folder), limit * 1e6, facts, len(platform.drives)))

    def _look(self, stop_cause: str) -> None:
        controller, status = self._controller, self._controller.status()
        off, drives = controller.parameters["disabled_drives"], controller.platform.drives
        troubles = {
            f"Drive {drive.name}: {fault}"
            for drive, fault in zip(drives, status.faults, strict=True)
            if fault and drive.name not in off
        }
        if status.goal_cause != self._goal_cause and status.goal_cause:
            self.tell(f"The goal is aborted: {status.goal_cause}")
        self._goal_cause = status.goal_cause
        troubles.add(stop_cause and f"Stopped: {stop_cause}")
        troubles.add(status.gyro_fault and f"The gyro {status.gyro_fault}")
        troubles.add("Braking sped the base up, so it coasts" * status.runaway)
        troubles.add("Too few drives are usable and agree" * (status.state == "no_feedback"))
        for text in sorted(troubles - self._troubles - {""}):
            self.tell(text, alarm=True)
        self._troubles = troubles
        words = status.state, "stalled" * status.stalled, "in contact" * status.contact
        if (shown := ", ".join(filter(None, words))) != self._shown:
            self._shown = shown
            self.tell(f"State: {shown}")

    def _send(self) -> None:
        if not self._scribe:
            return
        self._unsent += pickle.dumps(
            [self._packed(x) if x[0] is CYCLE else x for x in self._entries]
        )
        self._entries.clear()
        try:
            del self._unsent[: self._pipes[0].write(self._unsent) or 0]
            if len(self._unsent) > MOST_UNSENT:
                raise OSError("it has stalled")
        except OSError as error:
            self._give_up(f"the process that keeps it has failed: {error}")
            self._report(f"The recording has ended: {self._absence}.")

    def _listen(self) -> None:
        if self._scribe:
            *lines, self._heard = (self._heard + (self._pipes[1].read(1 << 16) or b"")).split(b"\n")
            for path, asked, error in map(json.loads, lines):
                if asked:
                    self._answers[path] = error
                else:
                    self._report(error or f"The last minute is recorded in {path}")

    def _give_up(self, reason: str) -> None:
        if self._scribe:
            for pipe in self._pipes:
                pipe.close()
            _ending[:] = [each for each in (*_ending, self._scribe) if each.poll() is None]
            self._scribe, self._unsent, self._absence = None, bytearray(), reason
