"""The node's health, on ``/diagnostics`` and in the log."""

import re
import time
from collections import deque
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from ...control import ControlStatus
from ..runtime._entities import Entities
from ..runtime._managed import ManagedNode
from ._loop import Loop

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR

_PERIOD = 0.25  # s
_WINDOW = 8  # periods over which the loop rate and the worst gap are taken
_GRACE = 1.0  # s for discovery, before a wait is worth a line in the log
_STALLED = "Stalled: the base does not follow cmd_vel. It is blocked, or its motors have no power."
_RUNAWAY = "Braking sped the base up, so it coasts. Check the wheel signs and the joint names."
_LOWEST_RATES = {"effort": 50, "velocity": 30}  # Hz. Below them the error passes 35 mm/s.
_RATE_TOLERANCE = 0.9  # of that rate, so that jitter at the limit is not reported
_BURST = 0.35  # of the mean interval. If a third of the states come sooner, they come in bursts.
_HARMLESS_GAP = 0.01  # s between bursts, which is still an even 100 Hz
_TOPICS = ("cmd_vel", "cmd_wrench", "joint_states", "imu")


class Diagnostics:
    """Publishes in every lifecycle state: with the other outputs, or on a timer if idle."""

    def __init__(self, node: ManagedNode, entities: Entities) -> None:
        self._node = node
        self._publisher = entities.publisher(DiagnosticArray, "/diagnostics")
        self.follow(None)
        entities.timer(_PERIOD, self._review)

    def follow(self, loop: Loop | None) -> None:
        """Report on this loop from now on."""
        self._loop = loop
        self._history: deque[tuple[float, int, float, int]] = deque(maxlen=_WINDOW)
        self._advice: list[str] = []
        self._repeats = 0

    def publish(self) -> None:
        """Publish now, if anybody listens."""
        if self._publisher.get_subscription_count():
            message = DiagnosticArray(status=self._statuses())
            message.header.stamp = self._node.get_clock().now().to_msg()
            self._publisher.publish(message)

    def _review(self) -> None:
        loop = self._loop
        if loop is not None:
            status = loop.controller.status()
            dropped = loop.inbox.rejected.total() + status.skipped_samples
            self._history.append((time.monotonic(), loop.cycles, loop.worst_gap, dropped))
            loop.worst_gap = 0.0
            self._advice = loop.inbox.wrong_types() + self._timing(loop, status.cycle_time)
            self._log(loop, status)
        if loop is None or not loop.running:
            self.publish()

    def _timing(self, loop: Loop, period: float) -> list[str]:
        """What is wrong with the pace of the joint states, or with the cycles' ``period``."""
        timeline, found = loop.timeline, []
        if timeline.repeats > self._repeats:
            found.append(
                "Joint states repeat their stamp. Is there a second publisher, or a relay?"
            )
        self._repeats = timeline.repeats
        if loop.open_loop or len(timeline.intervals) < (timeline.intervals.maxlen or 0):
            return found
        intervals = sorted(timeline.intervals)[:-1]  # one pause is no low rate
        mean, mode = sum(intervals) / len(intervals), loop.controller.parameters["mode"]
        rate = 1 / max(mean, period)
        if rate < _RATE_TOLERANCE * _LOWEST_RATES[mode]:
            found.append(
                f"Joint states come at {rate:.0f} Hz, but {mode} mode needs at least "
                f"{_LOWEST_RATES[mode]} Hz."
            )
        elif intervals[len(intervals) // 3] < _BURST * mean and intervals[-1] > _HARMLESS_GAP:
            found.append(
                f"Joint states come in bursts, up to {1e3 * intervals[-1]:.0f} ms apart, so "
                "tracking is worse. Stamp each one when it is measured."
            )
        return found

    def _log(self, loop: Loop, status: ControlStatus) -> None:
        for advice in self._advice:
            self._node.warn(re.sub(r"[\d.]", "", advice), advice)
        if loop.running:
            for drive, fault in zip(loop.platform.drives, status.faults, strict=True):
                if fault and drive.name not in loop.controller.parameters["disabled_drives"]:
                    self._node.warn(f"drive {drive.name}", f"Drive {drive.name}: {fault}")
            if status.state == "no_feedback":
                self._node.warn("unusable", self._verdict(loop, status)[1])
            if status.runaway:
                self._node.warn("runaway", _RUNAWAY)
            if status.stalled:
                self._node.warn("stalled", _STALLED)
        elif self._node.active and time.monotonic() - loop.waiting_since > _GRACE:
            self._node.warn("wait", loop.describe_wait())

    def _statuses(self) -> list[Any]:
        loop, node = self._loop, self._node
        values: dict[str, Any] = {"lifecycle state": node.state}
        if loop is None or not node.active:
            text = f"The node is {node.state}. {node.failure}".strip()
            return [self._status("control", ERROR if node.failure else WARN, text, values)]
        status = loop.controller.status()
        values |= self._measures(loop, status)
        return [self._status("control", *self._verdict(loop, status), values)] + [
            self._drive_status(drive.name, fault, residual, loop.running)
            for drive, fault, residual in zip(
                loop.platform.drives, status.faults, status.residuals, strict=True
            )
        ]

    def _measures(self, loop: Loop, status: ControlStatus) -> dict[str, Any]:
        since, cycles = self._history[0][:2] if self._history else (0.0, loop.cycles)
        return {
            "mode": loop.controller.parameters["mode"],
            "active command": status.state if loop.running else "no_feedback",
            "loop rate (Hz)": f"{(loop.cycles - cycles) / (time.monotonic() - since):.1f}",
            "worst gap (s)": f"{max([loop.worst_gap, *(each[2] for each in self._history)]):.4f}",
            "saturated": str(bool(status.saturated)).lower(),
            "stalled": str(bool(status.stalled)).lower(),
            "loop delay (s)": f"{status.delay:.4f}",
            "smallest singular value": f"{status.smallest_singular_value:.4g}",
            "skipped samples": status.skipped_samples,
            **{f"rejected {topic}": loop.inbox.rejected[topic] for topic in _TOPICS},
        }

    def _verdict(self, loop: Loop, status: ControlStatus) -> tuple[Any, str]:
        if not loop.running:
            return ERROR, loop.describe_wait()
        if status.state == "no_feedback":
            return ERROR, "Too few drives are usable and agree, so no command is followed."
        if status.runaway:
            return ERROR, _RUNAWAY
        concerns = [_STALLED, *self._advice] if status.stalled else list(self._advice)
        dropped = loop.inbox.rejected.total() + status.skipped_samples
        if dropped > (self._history[0][3] if self._history else 0):
            concerns.append("Messages are being dropped.")
        if any(status.faults):
            concerns.append("A drive is off or at fault.")
        if loop.open_loop:
            concerns.append("Open loop: nothing is measured.")
        return (WARN, " ".join(concerns)) if concerns else (OK, "Running.")

    def _drive_status(self, name: str, fault: str, residual: float, measured: bool) -> Any:
        if not measured:
            return self._status(f"drive {name}", DiagnosticStatus.STALE, "Not measured.", {})
        values = {"residual (m/s)": f"{residual:.4f}"}
        return self._status(f"drive {name}", WARN if fault else OK, fault or "Healthy.", values)

    def _status(self, part: str, level: Any, text: str, values: dict[str, Any]) -> Any:
        return DiagnosticStatus(
            name=f"{self._node.get_fully_qualified_name().lstrip('/')}: {part}",
            hardware_id=self._loop.platform.name if self._loop else "",
            level=level,
            message=text,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
