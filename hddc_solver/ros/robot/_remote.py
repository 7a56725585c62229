"""The Controller of the node ``hddc_solver``, where it runs in the driver's loop."""

import math
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from numpy.typing import ArrayLike

from ...control import Controller, ControlOutput, ControlStatus
from ...control._trajectory import Trajectory
from ...description import Platform
from ...errors import ParameterError
from ...recording._recorder import ros_folder
from ...robot._link import Link, LoopEndedError
from ...robot._robot import send_trajectory
from ...robot._state import Frame, Progress, unpacked
from ..driver._node import DriverNode
from ..runtime._managed import ManagedNode
from ..runtime._rclpy import run_due_timers
from ..solver._inbox import KINDS, Inbox
from ..solver._source import OnResult
from ..solver._wheels import Wheels

_SLOWEST_LOOK = 10.0  # Hz at which the loop is asked, however low publish_rate is
_LOOK_AROUND = 0.25  # s between two looks at who else uses wheel_commands and imu


class RemoteController:
    """A Control. It keeps a copy of the parameters, and the status of the last look."""

    def __init__(self, link: Link, platform: Platform) -> None:
        self._link = link
        self.parameters: Mapping[str, Any] = link.call("parameters")
        self.last_status = Controller(platform).status()
        self.geometry_warning = ""

    def check_parameters(self, **changes: Any) -> None:
        self._link.call("control", "check_parameters", **changes)

    def set_parameters(self, **changes: Any) -> None:
        self._link.call("control", "set_parameters", **changes)
        self.parameters = self._link.call("parameters")

    def reset_odometry(self, pose: ArrayLike | None = None) -> None:
        self._link.call("control", "reset_odometry", pose)

    def learned_platform(self) -> Platform:
        platform: Platform = self._link.call("control", "learned_platform")
        return platform

    def status(self) -> ControlStatus:
        return self.last_status


class RemoteLoop:
    """A Source. Neither joint states nor wheel commands pass through ROS; both are only shown."""

    open_loop = False

    def __init__(
        self,
        driver: DriverNode,
        node: ManagedNode,
        platform: Platform,
        parameters: Mapping[str, Any],
        on_result: OnResult,
    ) -> None:
        if node.settings["open_loop"]:
            raise ParameterError("open_loop is true, but hddc_robot has motors. Use hddc_node.")
        self._driver, self._node, self._link = driver, node, driver.link
        self.platform, self._on_result = platform, on_result
        self._link.call(
            "attach", platform, parameters, node.settings["brake_on_resume"], ros_folder()
        )
        self.controller = RemoteController(self._link, platform)
        self.inbox = Inbox(node, self._take, lambda: self.controller.parameters)
        self._wheels = Wheels(node, platform)
        self._progress = Progress()
        self.waiting_since, self._worst_gap, self._looks = -math.inf, 0.0, 0
        self._other_imu = False
        self._gyros: bool | None = None  # whether the loop was last told to use them
        self._topics = [node.resolve_topic_name(name) for name in ("wheel_commands", "imu")]
        self._shares_imu = driver.resolve_topic_name("imu") == self._topics[1]
        self._timer = node.entities.timer(1 / _SLOWEST_LOOK, self._look)
        self.read_parameters(node.settings["publish_rate"])
        node.entities.timer(_LOOK_AROUND, self._look_around)

    @property
    def running(self) -> bool:
        return self._progress.running

    @property
    def observing(self) -> bool:
        return not self._progress.following

    @property
    def stop_cause(self) -> str:
        return self._progress.stop_cause

    @property
    def cycles(self) -> int:
        return self._progress.cycles

    def take_worst_gap(self) -> float:
        gap, self._worst_gap = self._worst_gap, 0.0
        return gap

    def advice(self) -> list[str]:
        return []

    def describe_wait(self) -> str:
        if failure := self._progress.failure:
            return f"The base brakes, and has no odometry: {failure}."
        topic = self._node.resolve_topic_name("joint_states")
        return f"Waiting for {topic}: hddc_driver is {self._driver.state}, and has no readings."

    def read_parameters(self, publish_rate: float | None) -> None:
        if publish_rate is not None:
            rate = min(publish_rate or math.inf, self._driver.settings["rate"])
            self._every = math.ceil(min(_SLOWEST_LOOK / rate, 1e9))
            self._timer.timer_period_ns = round(1e9 / max(rate * self._every, _SLOWEST_LOOK))

    def go(self, pose: Sequence[float], relative: bool) -> None:
        self._link.call("aim", time.monotonic(), pose, relative)

    def follow(self, times: ArrayLike, poses: ArrayLike, twists: ArrayLike | None) -> Trajectory:
        trajectory = send_trajectory(self._link, times, poses, twists)
        self._look()  # or the status would be the last goal's
        return trajectory

    def cancel(self) -> None:
        self._link.call("cancel")

    def record(self, method: str, *arguments: Any) -> Any:
        return self._link.call("record", method, *arguments)

    def start(self) -> None:
        self._link.call("engage", True)
        self.waiting_since = time.monotonic()

    def halt(self) -> None:
        with suppress(LoopEndedError):
            self._link.call("engage", False)
            self._link.settle(lambda: run_due_timers(self._node), "is_braking")
            self._link.follow(self._show, False)
        self._wheels.send_last_zeros()

    def close(self) -> None:
        with suppress(LoopEndedError):
            self._link.follow(self._show, False)
            self._link.call("detach")
        self._on_result(None, 0)

    def _take(self, topic: str, age: float, values: tuple[float, ...]) -> None:
        if topic != "imu" or self._other_imu:
            self._link.call("command", KINDS[topic], time.monotonic() - age, values)

    def _look(self) -> None:
        before, now = self._progress, Progress(*self._link.call("progress"))
        self._progress, self._worst_gap = now, max(self._worst_gap, now.worst_gap)
        if not now.results:
            return
        output, status = now.results
        self.controller.last_status = ControlStatus(*unpacked(status))
        if before.running and not now.running:
            self.waiting_since = time.monotonic()
            self._on_result(None, 0)
        elif now.running and now.cycles != before.cycles:
            self._looks += 1
            if self._looks % self._every == 0:
                self._on_result(ControlOutput(*unpacked(output)), now.stamp)

    def _look_around(self) -> None:
        """What only the other node listens to is not worth a message in each cycle."""
        node, driver, (commands, imu) = self._node, self._driver, self._topics
        self.controller.geometry_warning = self._link.call("geometry_warning")
        if node.active:
            self._link.follow(self._show, self._wheels.listeners > driver.listens_to(commands))
        if node.settings["enable_imu"]:
            driver.taken_imu = imu
            own = self._shares_imu and driver.state != "unconfigured"
            self._other_imu = node.count_publishers(imu) > own
            if (gyros := own and not self._other_imu) != self._gyros:
                self._link.call("use_gyros", gyros)
                self._gyros = gyros

    def _show(self, frame: Frame) -> None:
        with suppress(RuntimeError):  # the wheels do not depend on it
            self._wheels.send(frame.commands)
