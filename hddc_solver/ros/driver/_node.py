"""``hddc_driver``: a KELO base on EtherCAT as a lifecycle node."""

import math
import sys
import time
from array import array
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from ..._declaration import Parameter
from ...description import load_platform
from ...description._platform import JOINTS
from ...errors import InputError, ParameterError
from ...kelo._base import Base
from ...kelo._parameters import PARAMETERS as BASE_PARAMETERS
from ..runtime._entities import Entities
from ..runtime._managed import ManagedNode
from ..runtime._shared import FRAME_PARAMETERS, START_PARAMETERS, wrong_label
from ..runtime._spin import run
from ._diagnostics import DriverDiagnostics
from ._sensors import BatteryInterface, ImuOutput

PARAMETERS = (
    Parameter("platform", "", "A platform file or kelo_tulip configuration. Required.", live=False),
    Parameter("interface", "", "The bus's port, if not the platform file's.", live=False),
    *START_PARAMETERS,
    Parameter("rate", 500.0, "Of frames and joint states.", "Hz", 50.0, 2000.0, live=False),
    *FRAME_PARAMETERS,
    *BASE_PARAMETERS,
)
_UNKNOWN = (math.nan,) * 3


class DriverNode(ManagedNode):
    """Frames flow while it is configured, and the motors are on while it is active.

    One thread does all, so a frame only ever carries a command that the watchdog has just seen.
    """

    base: Base | None = None

    def __init__(self, **options: Any) -> None:
        super().__init__("hddc_driver", PARAMETERS, **options)
        self._diagnostics = DriverDiagnostics(self, Entities(self, self._on_exception))

    def configure(self) -> None:
        if not self.settings["platform"]:
            raise ParameterError("platform is not set. Give your robot's platform file.")
        if self.get_parameter("use_sim_time").value:
            raise ParameterError("use_sim_time is true, but a real base runs in real time.")
        platform = load_platform(self.settings["platform"])
        settings = {each.name: self.settings[each.name] for each in BASE_PARAMETERS}
        self._period: float = 1 / self.settings["rate"]
        self._mode: str = settings["mode"]
        drives = platform.drives
        self._state = JointState(name=[getattr(drive, key) for drive in drives for key in JOINTS])
        self._states = self.entities.publisher(JointState, "joint_states")
        self.entities.subscribe(Float64MultiArray, "wheel_commands", self._on_commands)
        self.entities.timer(self._period, self._cycle)
        self._imu = ImuOutput(self)
        interface = self.settings["interface"] or platform.interface or ""
        self.base = Base(platform, interface, settings, self._report)
        self._diagnostics.follow(self.base, platform.name)
        if self.base.battery:
            BatteryInterface(self, self.base, self.base.battery)
        for note in platform.notes:
            self.get_logger().info(note)
        manner = "passive" if settings["passive"] else f"in {self._mode} mode"
        self.get_logger().info(f"{platform.name}: {len(drives)} drives on {interface}, {manner}.")

    def activate(self) -> None:
        if self.base:
            self.base.enable(time.monotonic())

    def halt(self) -> None:
        if not (base := self.base):
            return
        try:
            base.begin_stop(time.monotonic())
            while not base.has_stopped(time.monotonic()):
                base.cycle(time.monotonic())
                with suppress(Exception):  # no failure of ROS may end the braking
                    self._publish(base)
                time.sleep(self._period)
        finally:
            base.disable()

    def release(self) -> None:
        self._diagnostics.follow(None, "")
        base, self.base = self.base, None
        if base:
            base.close()

    def _report(self, text: str) -> None:
        self.get_logger().warning(text)

    def _on_commands(self, message: Any) -> None:
        if not (self.base and self.active):
            return
        try:
            if fault := wrong_label(message, self._mode):
                self.base.distrust(time.monotonic())
                raise InputError(fault)
            self.base.command(time.monotonic(), message.data)
        except InputError as error:
            self._diagnostics.rejected += 1
            self.warn("rejected", f"Braking for a bad message on wheel_commands: {error}.")

    def _cycle(self) -> None:
        if self.base:
            self.base.cycle(time.monotonic())
            self._diagnostics.count_cycle()
            if self.active:
                self._publish(self.base)

    def _publish(self, base: Base) -> None:
        """A drive without a usable reading is NaN. If none has one, nothing is published."""
        usable = [base.is_usable(unit) for unit in base.units]
        if not any(usable):
            return
        positions, velocities, efforts = array("d"), array("d"), array("d")
        for unit, good in zip(base.units, usable, strict=True):
            reading, constant = unit.health.reading, unit.drive.torque_constant
            left, right = reading.currents
            positions.extend((reading.pivot_angle, *unit.health.angles) if good else _UNKNOWN)
            velocities.extend((reading.pivot_speed, *reading.speeds) if good else _UNKNOWN)
            efforts.extend((0.0, left * constant, right * constant) if good else _UNKNOWN)
        state = self._state
        state.header.stamp = self.get_clock().now().to_msg()
        state.position, state.velocity, state.effort = positions, velocities, efforts
        self._imu.publish(base.yaw_rate, state.header.stamp)  # first, for the same cycle
        self._states.publish(state)


def main(args: Sequence[str] | None = None) -> int:
    """Run ``hddc_driver`` until a signal ends it."""
    return run(lambda: DriverNode(cli_args=list(args) if args else None).start(), args)


if __name__ == "__main__":
    sys.exit(main())
