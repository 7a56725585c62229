"""The health of the bus and its drives, on ``/diagnostics``, ``bus_voltage`` and in the log."""

import math
import time
from collections.abc import Sequence
from typing import Any

from std_msgs.msg import Float64

from ...robot._link import Link
from ...robot._state import LoopHealth
from ...robot.drives._health import Concern, DriveHealth
from ..runtime._entities import Entities
from ..runtime._managed import ManagedNode
from ..runtime._statuses import ERROR, OK, WARN, Part, Statuses, Verdict

_PERIOD = 0.25  # s
_GRACE = 4  # periods, before a wait for the drives is worth a line in the log
_LEVELS = {"warning": WARN, "error": ERROR}


class DriverDiagnostics:
    """Publishes in every lifecycle state."""

    def __init__(self, node: ManagedNode, entities: Entities, link: Link) -> None:
        self._node, self._link = node, link
        self.statuses = Statuses(node, entities)
        self._voltage = entities.publisher(Float64, "bus_voltage")
        self.rejected = self._rejected_before = self._frames = self._waited = 0
        self._since = time.monotonic()
        entities.timer(_PERIOD, self._review)

    def _review(self) -> None:
        unread = not (self.statuses.are_wanted or self._voltage.get_subscription_count())
        if unread and (frames := self._link.call("skip_health")) is not None:
            self._frames, self._waited = frames, 0
        else:
            self._publish()
        self._since, self._rejected_before = time.monotonic(), self.rejected

    def _publish(self) -> None:
        health: LoopHealth | None = self._link.call("health", clear_gap=True)
        if health:
            if heard := [x.voltage for x in health.base.drives if math.isfinite(x.voltage)]:
                self._voltage.publish(Float64(data=min(heard)))
            self._log_wait(health)
        if self.statuses.are_wanted:
            self.statuses.publish(self._parts(health))
        self._frames = health.frames if health else self._frames

    def _parts(self, health: LoopHealth | None) -> list[Part]:
        if health is None:
            return [("bus", self.statuses.lifecycle(), {})]
        bus = "bus", _with(self._verdict(health), health.base.concerns), self._measures(health)
        return [bus, *map(_drive_part, health.base.drives)]

    def _log_wait(self, health: LoopHealth) -> None:
        base = health.base
        awaited = [each for each in base.drives if each.state in ("resetting", "enabling")]
        waiting = awaited and self._node.active and not (base.ready or base.stopped)
        self._waited = self._waited + 1 if waiting else 0
        if self._waited > _GRACE:
            drives = "; ".join(f"{each.name} {each.problem}" for each in awaited)
            self._node.warn("wait", f"Waiting for the drives: {drives}.")

    def _verdict(self, health: LoopHealth) -> Verdict:
        base = health.base
        text = f"The wheels are {base.activity}."
        if all(drive.silent for drive in base.drives):
            return ERROR, f"No drive answers on {base.backend}."
        if not self._node.active:
            level, state = self.statuses.lifecycle()
            return (
                level,
                f"{state} {text} Call freewheel to release them." if base.holding else state,
            )
        if self._node.settings["passive"]:
            return OK, "Passive: the motors are disabled."
        if health.stop_cause:
            return ERROR if base.stopped else WARN, f"{text} Stopped: {health.stop_cause}."
        if health.freewheeling:
            return WARN, f"{text} Freewheeling is on."
        if any(drive.state == "failed" for drive in base.drives):
            return ERROR, f"{text} A drive has failed: call reset to retry."
        if self.rejected > self._rejected_before:
            return WARN, f"{text} Commands are being refused."
        return OK if base.activity in ("driving", "braking on zeros") else WARN, text

    def _measures(self, health: LoopHealth) -> dict[str, Any]:
        rate = (health.frames - self._frames) / (time.monotonic() - self._since)
        return {
            "lifecycle state": self._node.state,
            "mode": self._node.settings["mode"],
            "loop rate (Hz)": f"{rate:.1f}",
            "worst gap (s)": f"{health.worst_gap:.4f}",
            "lost frames": health.base.lost_frames,
            "incomplete frames": health.base.short_frames,
            "rejected wheel_commands": self.rejected,
        }


def _drive_part(drive: DriveHealth) -> Part:
    level = ERROR if drive.state == "failed" else WARN if drive.problem else OK
    text = drive.state.capitalize() + (drive.problem and f"; it {drive.problem}") + "."
    values: dict[str, Any] = {"bus number": drive.number or "", "recoveries": drive.recoveries}
    if not drive.silent:
        values["status"], values["bus voltage (V)"] = drive.status, f"{drive.voltage:.2f}"
        values["motor temperatures (°C)"] = "{:.0f}, {:.0f}".format(*drive.temperatures)
    values["current limit (A)"] = f"{drive.current_limit:.1f}"
    values["gyro"] = "trusted" if drive.gyro_trusted else "not yet calibrated"
    return f"drive {drive.name}", _with((level, text), drive.concerns), values


def _with(verdict: Verdict, concerns: Sequence[Concern]) -> Verdict:
    """The gravest level, and all the sentences."""
    levels, texts = zip(verdict, *((_LEVELS[level], text) for level, text in concerns), strict=True)
    return max(levels), " ".join(texts)
