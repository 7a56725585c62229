"""One drive's states: enabling, health, and a bounded recovery. Time is an argument, in s."""

import math
from collections.abc import Callable, Mapping
from enum import Enum
from typing import Any

from ._frames import Pair, Reading

_RESET = 0.05  # s disabled, which clears a latched error
_STEADY = 0.02  # s of good status that make a drive healthy
_ENABLING = 2.0  # s to get there, before the next reset; as long as SOEM waits for a state
_MEMORY = 60.0  # s over which recoveries are counted


class State(Enum):
    """From OFF, a drive goes through RESETTING and ENABLING to HEALTHY, and again after a fault."""

    OFF = "off"
    RESETTING = "resetting"
    ENABLING = "enabling"
    HEALTHY = "healthy"
    FAILED = "failed"


class DriveState:
    """Follows a drive's readings. ``report`` is told of each fault and recovery."""

    def __init__(
        self, reading: Reading, settings: Mapping[str, Any], report: Callable[[str], None]
    ) -> None:
        self._settings, self._report = settings, report
        self.reading = reading
        """The last fresh one."""
        self.angles: Pair = (0.0, 0.0)
        """How far the wheels have turned, in rad, counting whole turns."""
        self.fresh = False
        """Whether the last frame brought a new reading."""
        self.silent = True
        """Whether there has been none for ``bus_timeout``."""
        self.problem = ""
        """What is wrong with it, or was when it failed."""
        self.recoveries = 0
        self.stopped = False
        """Whether it has reported a safety stop since it was first healthy."""
        self.suspect = False
        """Whether its fault could be an emergency stop: it lost power, or switched itself off."""
        self._heard = self._since = self._good_since = -math.inf
        self._deadline = math.inf
        self._faults: list[float] = []
        self.state = State.OFF

    @property
    def is_lost(self) -> bool:
        """Whether it was healthy, has stopped answering, and may still return."""
        return self.state is State.RESETTING and self.silent and bool(self._faults)

    @property
    def sound_reading(self) -> Reading | None:
        """The reading of the last frame, if it brought one with no error."""
        return self.reading if self.fresh and self.reading.condition != "error" else None

    def enable(self, now: float) -> None:
        """Start afresh. The first enabling may take any time: the emergency stop may be down."""
        self._deadline, self._faults = math.inf, []
        self.stopped = self.suspect = False
        self._enter(State.RESETTING, now)

    def note_progress(self, now: float, restarted: bool) -> None:
        """Its slave has got a step nearer to OP, so it gets the whole time for the next."""
        if self.state in (State.RESETTING, State.ENABLING) and self._faults:
            steps = 2 if restarted else 1  # it must boot, and then change state
            self._deadline = now + steps * self._settings["recovery_timeout"]
        if self.state is State.HEALTHY or self._faults:
            self.suspect |= restarted

    def disable(self) -> None:
        """Leave the motors off."""
        self.state = State.OFF

    def observe(self, now: float, reading: Reading, bus_problem: str) -> None:
        """Take the inputs after a frame, old or new, and any fault that the bus reports for it."""
        self._take(now, reading)
        if self.state is State.FAILED:
            return
        absence = "sends no fresh inputs" if self.silent else bus_problem
        wanted = "disabled" if self.state is State.OFF else "enabled"
        as_wanted = self.reading.condition == wanted
        self.problem = absence or ("" if as_wanted else f"reports {self.reading.describe()}")
        if self.state is State.OFF:
            return
        was_healthy = self.state is State.HEALTHY or self._faults
        if was_healthy and not absence and self.reading.condition == "safety stop":
            self.stopped = True
            self._fail("releasing an emergency stop must not restart the base")
        elif self.state is State.HEALTHY:
            if self.problem:
                self.suspect |= not (absence or self.reading.timed_out)
                self._on_fault(now)
        else:
            self._recover(now, bool(absence))

    def _take(self, now: float, new: Reading) -> None:
        old = self.reading
        self.fresh = new.time != old.time and math.isfinite(new.motion)
        if self.fresh:
            if not self.silent:
                self.angles = (
                    self.angles[0] + math.remainder(new.angles[0] - old.angles[0], math.tau),
                    self.angles[1] + math.remainder(new.angles[1] - old.angles[1], math.tau),
                )
            self.reading, self._heard = new, now
        self.silent = now - self._heard > self._settings["bus_timeout"]

    def _on_fault(self, now: float) -> None:
        self._faults = [*(then for then in self._faults if now - then < _MEMORY), now]
        if len(self._faults) > self._settings["max_recoveries"]:
            self._fail("max_recoveries is used up")
        else:
            self._deadline = now + self._settings["recovery_timeout"]
            self._enter(State.RESETTING, now)
            self._report(f"{self.problem}. Trying to recover it.")

    def _recover(self, now: float, absent: bool) -> None:
        if self.problem or self.state is State.RESETTING:
            self._good_since = now
        if now > self._deadline:
            self.problem = self.problem or "was late"
            self._fail("recovery_timeout has passed")
        elif absent or (self.state is State.ENABLING and now - self._since > _ENABLING):
            self._enter(State.RESETTING, now)
        elif self.fresh and self.state is State.RESETTING and now - self._since >= _RESET:
            self._enter(State.ENABLING, now)
        elif self.fresh and now - self._good_since >= _STEADY:
            self._enter(State.HEALTHY, now)
            self.suspect = False
            if self._faults:
                self.recoveries += 1
                self._report("has recovered.")

    def _fail(self, reason: str) -> None:
        self.state = State.FAILED
        self._report(f"{self.problem}, and stays off: {reason}. Deactivate and activate to retry.")

    def _enter(self, state: State, now: float) -> None:
        self.state, self._since, self._good_since = state, now, now
