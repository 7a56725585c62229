"""The node's health, on ``/diagnostics`` and in the log."""

import re
import time
from collections import deque
from typing import Any

from ...control import ControlStatus
from ..runtime._entities import Entities
from ..runtime._managed import ManagedNode
from ..runtime._statuses import ERROR, OK, STALE, WARN, Part, Statuses, Verdict
from ._source import Source

_PERIOD = 0.25  # s
_WINDOW = 8  # periods over which the loop rate and the worst gap are taken
_GRACE = 1.0  # s for discovery, before a wait is worth a line in the log
_STALLED = "Stalled: the base does not follow cmd_vel. It is blocked, or its motors have no power."
_RUNAWAY = "Braking sped the base up, so it coasts. Check the wheel signs and the joint names."
_IDLE = "The motors follow no commands, so the base is only observed."
_TOPICS = ("cmd_vel", "cmd_wrench", "cmd_pose", "cmd_trajectory", "joint_states", "imu")
_NUMB = "max_force and guidance cannot work: in velocity mode, joint_states needs efforts."


class Diagnostics:
    """Publishes in every lifecycle state: with the other outputs, or on a timer if idle."""

    def __init__(self, node: ManagedNode, entities: Entities) -> None:
        self._node = node
        self._statuses = Statuses(node, entities)
        self.follow(None)
        entities.timer(_PERIOD, self._review)

    def follow(self, loop: Source | None) -> None:
        """Report on this loop from now on."""
        self._loop, self._statuses.hardware = loop, loop.platform.name if loop else ""
        self._history: deque[tuple[float, int, float, int]] = deque(maxlen=_WINDOW)
        self._advice: list[str] = []
        self._gap = 0.0  # the worst since the last review

    def publish(self) -> None:
        """Publish now, if anybody listens."""
        if self._statuses.are_wanted:
            self._statuses.publish(self._parts())

    def _review(self) -> None:
        loop = self._loop
        if loop is not None:
            status = loop.controller.status()
            dropped = loop.inbox.rejected.total() + status.skipped_samples
            self._history.append((time.monotonic(), loop.cycles, self._worst_gap(loop), dropped))
            self._gap = 0.0
            self._advice = loop.inbox.wrong_types() + loop.advice()
            self._log(loop, status)
        if loop is None or not loop.running:
            self.publish()

    def _worst_gap(self, loop: Source) -> float:
        self._gap = max(self._gap, loop.take_worst_gap())
        return self._gap

    def _log(self, loop: Source, status: ControlStatus) -> None:
        for advice in self._advice:
            self._node.warn(re.sub(r"[\d.]", "", advice), advice)
        for key, doubt in _doubts(loop, status).items():
            self._node.warn(key, doubt)
        if loop.running and self._node.active:
            for drive, fault in zip(loop.platform.drives, status.faults, strict=True):
                if fault and drive.name not in loop.controller.parameters["disabled_drives"]:
                    self._node.warn(f"drive {drive.name}", f"Drive {drive.name}: {fault}")
            if status.state == "no_feedback":
                self._node.warn("unusable", self._verdict(loop, status)[1])
            if status.runaway:
                self._node.warn("runaway", _RUNAWAY)
            if status.stalled:
                self._node.warn("stalled", _STALLED)
        elif (
            self._node.active
            and not loop.running
            and time.monotonic() - loop.waiting_since > _GRACE
        ):
            self._node.warn("wait", loop.describe_wait())

    def _parts(self) -> list[Part]:
        loop, node = self._loop, self._node
        values: dict[str, Any] = {"lifecycle state": node.state}
        if loop is None or not node.active:
            return [("control", self._statuses.lifecycle(), values)]
        status = loop.controller.status()
        values |= self._measures(loop, status)
        drives = zip(loop.platform.drives, status.faults, status.residuals, strict=True)
        return [("control", self._verdict(loop, status), values)] + [
            _drive_part(drive.name, fault, residual, loop.running)
            for drive, fault, residual in drives
        ]

    def _measures(self, loop: Source, status: ControlStatus) -> dict[str, Any]:
        since, cycles = self._history[0][:2] if self._history else (0.0, loop.cycles)
        gaps = self._worst_gap(loop), *(each[2] for each in self._history)
        return {
            "mode": loop.controller.parameters["mode"],
            "active command": status.state if loop.running else "no_feedback",
            "loop rate (Hz)": f"{(loop.cycles - cycles) / (time.monotonic() - since):.1f}",
            "worst gap (s)": f"{max(gaps):.4f}",
            "saturated": str(bool(status.saturated)).lower(),
            "stalled": str(bool(status.stalled)).lower(),
            "goal": ": ".join(filter(None, (status.goal, status.goal_cause))),
            "contact": str(bool(status.contact)).lower(),
            "loop delay (s)": f"{status.delay:.4f}",
            "smallest singular value": f"{status.smallest_singular_value:.4g}",
            "skipped samples": status.skipped_samples,
            **{f"rejected {topic}": loop.inbox.rejected[topic] for topic in _TOPICS},
        }

    def _verdict(self, loop: Source, status: ControlStatus) -> Verdict:
        if not loop.running:
            return ERROR, loop.describe_wait()
        if loop.stop_cause:
            return WARN, f"Stopped: {loop.stop_cause}."
        if loop.observing:
            return WARN, _IDLE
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
        concerns += _doubts(loop, status).values()
        if loop.open_loop:
            concerns.append("Open loop: nothing is measured.")
        return (WARN, " ".join(concerns)) if concerns else (OK, "Running.")


def _doubts(loop: Source, status: ControlStatus) -> dict[str, str]:
    """What makes the odometry or the sense of touch worse, by its key in the log."""
    fault, parameters = status.gyro_fault, loop.controller.parameters
    guided = time.monotonic() - loop.inbox.guided_at < _GRACE
    numb = parameters["mode"] == "velocity" and loop.running and not status.feels
    doubts = {
        "numb": _NUMB if numb and (parameters["max_force"] or guided) else "",
        "geometry": loop.controller.geometry_warning,
        "gyro": fault and f"The gyro is not used: {fault.rstrip('.')}.",
    }
    return {key: doubt for key, doubt in doubts.items() if doubt}


def _drive_part(name: str, fault: str, residual: float, measured: bool) -> Part:
    if not measured:
        return f"drive {name}", (STALE, "Not measured."), {}
    verdict = WARN if fault else OK, fault or "Healthy."
    return f"drive {name}", verdict, {"residual (m/s)": f"{residual:.4f}"}
