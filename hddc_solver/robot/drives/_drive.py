"""One drive's states: enabling, health, and recovery. Time is an argument, in s.

From OFF, a drive goes through RESETTING and ENABLING to HEALTHY, and again after each fault. That
never ends, so that it can always brake. But once it has been given up, it follows no command.
"""

import math
from collections.abc import Mapping
from typing import Any

from .._backend import Report
from ._readings import Readings

OFF, RESETTING, ENABLING, HEALTHY = "off", "resetting", "enabling", "healthy"

HOT = 100.0  # °C. No limit is published; common windings bear 130, and magnets less.
COOL = 80.0  # °C; far enough below, so that a drive does not fail again at once
_COOLING = 1.0  # s for which a motor must read cool, since one reading could be wrong
_RESET = 0.05  # s disabled, which clears a latched error
_STEADY = 0.02  # s of good status that make a drive healthy
_ENABLING = 2.0  # s to get there, before the next reset; as long as SOEM waits for a state
_MEMORY = 60.0  # s over which recoveries are counted


class DriveState:
    """Follows a drive's readings. ``report`` is told of each fault and recovery."""

    def __init__(self, readings: Readings, settings: Mapping[str, Any], report: Report) -> None:
        self._readings, self._settings, self._report = readings, settings, report
        self.state = OFF
        self.problem = ""
        """What is wrong with it now."""
        self.failure = ""
        """The problem for which it was given up, if it was."""
        self.follows = False
        """Whether it is healthy, and has not been given up."""
        self.recoveries = 0
        self.stopped = False
        """Whether it has reported a safety stop since it was first healthy."""
        self.suspect = False
        """Whether its fault could be an emergency stop: it lost power, or switched itself off."""
        self.overheated = False
        """Whether it reported an error while hot, and is kept off until it has cooled."""
        self._was_healthy, self._condition = False, ""
        self._since = self._good_since = self._hot_at = -math.inf
        self._deadline = math.inf
        self._faults: list[float] = []

    @property
    def is_lost(self) -> bool:
        """Whether it was healthy and has stopped answering. It may still receive."""
        return self._was_healthy and self._readings.silent and not self.overheated

    @property
    def is_awaited(self) -> bool:
        """Whether it is on its way to follow commands."""
        return self.state in (RESETTING, ENABLING) and not self.failure

    def enable(self, now: float) -> None:
        """Start afresh. The first enabling may take any time: the emergency stop may be down."""
        self._deadline, self._faults, self.failure = math.inf, [], ""
        self.stopped = self.suspect = False
        self._was_healthy = self.state == HEALTHY
        self._enter(RESETTING if self.state == OFF or self.problem else self.state, now)

    def note_progress(self, now: float, restarted: bool) -> None:
        """Its link has got a step further, so it gets the whole time for the next."""
        if self._was_healthy:
            steps = 2 if restarted else 1  # it must boot, and then change state
            self._deadline = now + steps * self._settings["recovery_timeout"]
            self.suspect |= restarted

    def disable(self, now: float) -> None:
        """Leave the motors off."""
        self._was_healthy, self.failure = False, ""
        self._enter(OFF, now)

    def observe(self, now: float, link_problem: str) -> None:
        """Take the readings as they are after a frame, and any fault of the link."""
        status = self._readings.last.status
        absence = "sends no fresh inputs" if self._readings.silent else link_problem
        as_wanted = status.condition == ("disabled" if self.state == OFF else "enabled")
        self.problem = absence or ("" if as_wanted else f"reports {status.text}")
        before, self._condition = self._condition, "" if absence else status.condition
        if self.overheated or (self._condition == "error" and not status.timed_out):
            self._watch_heat(now)
        if self.state == OFF:
            return
        if self._was_healthy and self._condition == "safety stop":
            self.stopped = True
            self._give_up("releasing an emergency stop must not restart the base")
        if self.state != HEALTHY:
            released = before == "safety stop" and self._condition not in (before, "enabled")
            self._recover(now, restart=bool(absence) or released or self.overheated)
        elif self.problem:
            self.suspect |= not (absence or status.timed_out)
            self._on_fault(now)

    def _watch_heat(self, now: float) -> None:
        limit = COOL if self.overheated else HOT
        if any(each >= limit for each in self._readings.temperatures):
            self._hot_at = now
        self.overheated = now - self._hot_at < _COOLING
        if self.overheated:
            self.note_progress(now, restarted=False)

    def _on_fault(self, now: float) -> None:
        self._faults = [*(then for then in self._faults if now - then < _MEMORY), now]
        self._deadline = now + self._settings["recovery_timeout"]
        self._enter(RESETTING, now)
        if len(self._faults) > self._settings["max_recoveries"]:
            self._give_up("max_recoveries is used up")
        elif not self.failure:
            self._report(f"{self.problem}. Trying to recover it.")

    def _recover(self, now: float, restart: bool) -> None:
        fresh = self._readings.fresh
        if self.problem or self.state == RESETTING:
            self._good_since = now
        if now > self._deadline:
            self._give_up("recovery_timeout has passed")
        if restart or (self.state == ENABLING and now - self._since > _ENABLING):
            self._enter(RESETTING, now)
        elif fresh and self.state == RESETTING and now - self._since >= _RESET:
            self._enter(ENABLING, now)
        elif fresh and now - self._good_since >= _STEADY:
            self._enter(HEALTHY, now)
            self.suspect, self._was_healthy = False, True
            if self._faults and self.follows:
                self.recoveries += 1
                self._report("has recovered.")

    def _give_up(self, reason: str) -> None:
        if not self.failure:
            self.failure, self.follows = self.problem or "was late", False
            self._report(f"{self.failure}, and now only brakes: {reason}. Call reset to retry.")

    def _enter(self, state: str, now: float) -> None:
        self.state, self._since, self._good_since = state, now, now
        self.follows = state == HEALTHY and not self.failure
