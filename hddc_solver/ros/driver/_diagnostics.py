"""The health of the bus and its drives, on ``/diagnostics``, ``bus_voltage`` and in the log."""

import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from std_msgs.msg import Float64

from ...kelo._base import Base, Unit
from ...kelo._drive import State
from ...kelo._gyros import Gyro
from ..runtime._entities import Entities
from ..runtime._managed import ManagedNode

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR

_PERIOD = 0.25  # s
_GRACE = 4  # periods, before a wait for the drives is worth a line in the log


class DriverDiagnostics:
    """Publishes in every lifecycle state."""

    def __init__(self, node: ManagedNode, entities: Entities) -> None:
        self._node = node
        self._publisher = entities.publisher(DiagnosticArray, "/diagnostics")
        self._voltage = entities.publisher(Float64, "bus_voltage")
        self.follow(None, "")
        entities.timer(_PERIOD, self._review)

    def follow(self, base: Base | None, name: str) -> None:
        """Report on this base from now on."""
        self._base, self._name = base, name
        self.rejected = self._rejected_before = self._cycles = self._waited = 0
        self._since = self._last_cycle = time.monotonic()
        self._worst_gap = 0.0

    def count_cycle(self) -> None:
        """Note that a frame went out."""
        now = time.monotonic()
        self._worst_gap = max(self._worst_gap, now - self._last_cycle)
        self._cycles, self._last_cycle = self._cycles + 1, now

    def _review(self) -> None:
        node, base = self._node, self._base
        if base is None:
            statuses = [self._status("bus", *self._lifecycle(), {})]
        else:
            statuses = [self._status("bus", *self._verdict(base), self._measures(base))]
            statuses += map(self._drive_status, base.units, base.gyros.gyros)
            if heard := [u.health.reading.voltage for u in base.units if not u.health.silent]:
                self._voltage.publish(Float64(data=min(heard)))
            self._log_wait(base)
        message = DiagnosticArray(status=statuses)
        message.header.stamp = node.get_clock().now().to_msg()
        self._publisher.publish(message)
        self._since, self._cycles, self._worst_gap = time.monotonic(), 0, 0.0
        self._rejected_before = self.rejected

    def _log_wait(self, base: Base) -> None:
        awaited = [u for u in base.units if u.health.state in (State.RESETTING, State.ENABLING)]
        self._waited = self._waited + 1 if awaited and not (base.ready or base.stopped) else 0
        if self._waited > _GRACE:
            drives = "; ".join(f"{unit.drive.name} {unit.health.problem}" for unit in awaited)
            self._node.warn("wait", f"Waiting for the drives: {drives}.")

    def _lifecycle(self) -> tuple[Any, str]:
        node = self._node
        return ERROR if node.failure else WARN, f"The node is {node.state}. {node.failure}".strip()

    def _verdict(self, base: Base) -> tuple[Any, str]:
        if all(unit.health.silent for unit in base.units):
            return ERROR, f"No drive answers on {base.bus.interface}."
        if not self._node.active:
            return self._lifecycle()
        if self._node.settings["passive"]:
            return OK, "Passive: the motors are disabled."
        text = f"The wheels are {base.activity}."
        if base.stopped:
            return ERROR, f"{text} Release the emergency stop, then deactivate and activate."
        if any(unit.health.state is State.FAILED for unit in base.units):
            return ERROR, f"{text} A drive has failed: deactivate and activate to retry."
        if self.rejected > self._rejected_before:
            return WARN, f"{text} Commands are being refused."
        return OK if base.activity in ("driving", "braking on zeros") else WARN, text

    def _measures(self, base: Base) -> dict[str, Any]:
        return {
            "lifecycle state": self._node.state,
            "mode": self._node.settings["mode"],
            "loop rate (Hz)": f"{self._cycles / (time.monotonic() - self._since):.1f}",
            "worst gap (s)": f"{self._worst_gap:.4f}",
            "lost frames": base.bus.lost_frames,
            "incomplete frames": base.bus.short_frames,
            "rejected wheel_commands": self.rejected,
        }

    def _drive_status(self, unit: Unit, gyro: Gyro) -> Any:
        health = unit.health
        level = ERROR if health.state is State.FAILED else WARN if health.problem else OK
        text = health.state.value.capitalize() + (health.problem and f"; it {health.problem}") + "."
        values: dict[str, Any] = {"bus number": unit.number, "recoveries": health.recoveries}
        if not health.silent:
            values["status"] = health.reading.describe()
            values["bus voltage (V)"] = f"{health.reading.voltage:.2f}"
        values["gyro"] = "trusted" if gyro.trusted else "not yet calibrated"
        return self._status(f"drive {unit.drive.name}", level, text, values)

    def _status(self, part: str, level: Any, text: str, values: dict[str, Any]) -> Any:
        name = f"{self._node.get_fully_qualified_name().lstrip('/')}: {part}"
        pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
        return DiagnosticStatus(
            name=name, hardware_id=self._name, level=level, message=text, values=pairs
        )
