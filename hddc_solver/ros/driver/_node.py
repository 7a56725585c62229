"""``hddc_driver``: a client of the loop that drives the base, as a lifecycle node."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from std_msgs.msg import Float64MultiArray
from std_srvs.srv import SetBool

from ..._declaration import Parameter
from ...description import load_platform
from ...errors import InputError, ParameterError
from ...robot._backend import BACKEND
from ...robot._link import Link, LoopEndedError
from ...robot.drives._parameters import PARAMETERS as DRIVE_PARAMETERS
from ..runtime._clocks import Pauses
from ..runtime._entities import Entities
from ..runtime._managed import ManagedNode
from ..runtime._rclpy import run_due_timers
from ..runtime._shared import FRAME_PARAMETERS, START_PARAMETERS, wrong_label
from ..runtime._spin import run
from ..runtime._stops import Stops
from ._diagnostics import DriverDiagnostics
from ._sensors import BatteryInterface, SensorOutput

PARAMETERS = (
    Parameter("platform", "", "A platform file or kelo_tulip configuration. Required.", live=False),
    BACKEND,
    *START_PARAMETERS,
    *FRAME_PARAMETERS,
    *DRIVE_PARAMETERS,
)
_LOOK_PERIOD = 0.1  # s between two looks at the stop, and at who listens to the sensors


class DriverNode(ManagedNode):
    """Frames flow while it is configured, and commands are followed while it is active.

    The loop lasts as long as the node, so that a base that would roll stays braked in any state.
    Alone, the node has its stop under its own name, since ``hddc_node`` has the plain names.
    """

    def __init__(self, stop_prefixes: tuple[str, ...] = ("~/",), **options: Any) -> None:
        super().__init__("hddc_driver", PARAMETERS, **options)
        self.link = link = Link(self._report)
        self.taken_imu = ""
        """A topic on which a node of this process listens, and gets the gyros without ROS."""
        self._sensors: SensorOutput | None = None
        lasting = Entities(self, self._on_exception)
        self._diagnostics = DriverDiagnostics(self, lasting, link)
        stop, reset, cause = (partial(link.call, name) for name in ("stop", "reset", "stop_cause"))
        self._stops = Stops(lasting, stop_prefixes, stop, reset, cause)
        lasting.order(SetBool, "freewheel", self._freewheel)
        Entities(self).timer(_LOOK_PERIOD, link.check)  # the program ends if its loop has
        lasting.timer(_LOOK_PERIOD, self._look)

    def configure(self) -> None:
        if not self.settings["platform"]:
            raise ParameterError("platform is not set. Give your robot's platform file.")
        if self.get_parameter("use_sim_time").value:
            raise ParameterError("use_sim_time is true, but the driver runs in real time.")
        platform = load_platform(self.settings["platform"])
        settings = {each.name: self.settings[each.name] for each in DRIVE_PARAMETERS}
        self._mode: str = settings["mode"]
        self._sensors = SensorOutput(self, platform)
        port = self.link.call("open", platform, self.settings["backend"], settings)
        self._pauses = Pauses(self)
        self.entities.subscribe(Float64MultiArray, "wheel_commands", self._on_commands)
        self._diagnostics.statuses.hardware = platform.name
        if self.link.call("health").base.battery:
            BatteryInterface(self, self.link)
        for note in platform.notes:
            self.get_logger().info(note)
        manner = "passive" if settings["passive"] else f"in {self._mode} mode"
        drives = f"{len(platform.drives)} drives"
        self.get_logger().info(f"{platform.name}: {drives} on {port}, {manner}.")

    def activate(self) -> None:
        self.link.call("enable", True)

    def halt(self) -> None:
        self._change("enable", False)

    def release(self) -> None:
        sensors, self._sensors = self._sensors, None
        if sensors:
            with suppress(LoopEndedError):
                self.link.follow(sensors.publish, False)
        self._change("close")

    def destroy_node(self) -> None:
        try:
            with suppress(LoopEndedError):
                self.link.call("freewheel", True)  # nothing holds the base after this process
            super().destroy_node()
        finally:
            self.link.close()

    def listens_to(self, topic: str) -> bool:
        """Whether its subscription to wheel commands has this full name."""
        return bool(self._sensors) and self.resolve_topic_name("wheel_commands") == topic

    def _change(self, method: str, *arguments: Any) -> None:
        """Wait for the base meanwhile, with odometry and the bonds going on."""
        with suppress(LoopEndedError):
            self.link.call(method, *arguments)
            self.link.settle(lambda: run_due_timers(self))

    def _report(self, text: str) -> None:
        self.get_logger().warning(text)

    def _look(self) -> None:
        if self._sensors:
            self.link.follow(self._sensors.publish, self._sensors.is_wanted(self.taken_imu))
        self._stops.publish()

    def _freewheel(self, request: Any) -> str:
        self.link.call("freewheel", request.data)
        if request.data:
            return "Once the base stands, its motors go off. Nothing then holds it on a slope."
        return "The motors come on." if self.active else "The base is braked if it would roll."

    def _on_commands(self, message: Any) -> None:
        if not self.active:
            return
        try:
            fault = wrong_label(message, self._mode)
            self.link.call("command_wheels", self._pauses.age(), message.data.tolist(), fault)
        except InputError as error:
            self._diagnostics.rejected += 1
            self.warn("rejected", f"Braking for a bad message on wheel_commands: {error}.")


def main(args: Sequence[str] | None = None) -> int:
    """Run ``hddc_driver`` until a signal ends it."""
    return run(lambda: [DriverNode(cli_args=list(args) if args else None).start()], args)


if __name__ == "__main__":
    sys.exit(main())
