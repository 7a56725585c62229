"""Drive a course over DDS, with ``hddc_sim`` and ``hddc_node`` as processes.

The simulator makes one cycle each time it is asked, and it is asked once the node has answered
the cycle before. So a slow machine takes longer, but gets the same result, except that
it may spend a few more cycles before the course, which shifts the sensors' noise.
"""

import math
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import numpy as np
import rclpy
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import JointState
from std_msgs.msg import Empty, Float64MultiArray

from ...description import Platform, dump_platform
from ...sim import COURSE, CourseLog
from ...sim._course import Course, Ramp
from ...sim._loop import RATE
from ..runtime._entities import Entities
from ..runtime._executor import Executor
from ._demo_processes import Processes, private_processes

_PERIOD = 1 / RATE.coerce(RATE.default)
_PATIENCE = 120.0  # s of silence, after which the demo gives up
_RETRY = 0.2  # s of silence at the start, after which a joint state counts as lost
_RETRY_UNDER_WAY = 5.0
_POLL = 0.05
_TOPICS = {
    "joint_states": JointState,
    "ground_truth": Odometry,
    "wheel_commands": Float64MultiArray,
    "odom": Odometry,
}


def drive_over_dds(
    platform: Platform, mode: str, course: Course = COURSE, **plant: str | bool
) -> CourseLog:
    """The counterpart of :func:`hddc_solver.sim.drive_course`, through the two nodes.

    ``plant`` holds parameters of ``hddc_sim``, such as ``world`` and ``engine``.
    The log's pivot angles and wheel speeds are what the encoders read.
    """
    ramp = Ramp(course)
    with private_processes() as processes:
        _start_nodes(processes, platform, mode, plant)
        with _own_node(processes.namespace) as node:
            rows = _Pilot(node, platform, ramp).drive(processes)
    return CourseLog(*(np.array(column) for column in zip(*rows, strict=True)))


def _start_nodes(
    processes: Processes, platform: Platform, mode: str, plant: dict[str, Any]
) -> None:
    file = processes.folder / "platform.yaml"
    file.write_text(dump_platform(platform), "utf-8")
    shared = {"platform": str(file), "mode": mode, "use_sim_time": True}
    processes.start("hddc_sim", f"{__package__}._node", {**shared, **plant, "lockstep": True})
    settings = {
        "autostart": True,
        "publish_rate": 0.0,
        "enable_odom_tf": False,
        "enable_stamped_cmd_vel": False,
        "joint_state_timeout": _RETRY_UNDER_WAY,
    }
    processes.start("hddc_node", "hddc_solver.ros.solver._node", {**shared, **settings})


@contextmanager
def _own_node(namespace: str) -> Iterator[Node]:
    with ExitStack() as cleanup:
        context = rclpy.Context()
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
        cleanup.callback(context.try_shutdown)
        node = Node("pilot", namespace=namespace, context=context, start_parameter_services=False)
        cleanup.callback(node.destroy_node)
        yield node


class _Pilot:
    """Sends a twist and a step as soon as every topic has reported on the cycle before."""

    def __init__(self, node: Node, platform: Platform, ramp: Ramp) -> None:
        self._node, self._platform, self._ramp = node, platform, ramp
        entities = Entities(node)
        self._twists = entities.publisher(Twist, "cmd_vel")
        self._steps = entities.publisher(Empty, "step")
        for topic, kind in _TOPICS.items():
            node.create_subscription(kind, topic, partial(self._keep, topic), 10)
        self._latest: dict[str, Any] = {}
        self._rows: list[tuple[Any, ...]] = []
        self._now = -_PERIOD  # simulated time of the cycle under way
        self._start = math.inf  # of the course, which waits for a first cycle at rest
        self._asked, self._answered = -math.inf, time.monotonic()
        self._twist = Twist()

    def drive(self, processes: Processes) -> list[tuple[Any, ...]]:
        """The rows of a :class:`CourseLog`."""
        executor = Executor(self._node)
        while not self._done():
            processes.check()
            if time.monotonic() > self._answered + _PATIENCE:
                cause = f"the nodes gave no answer for {_PATIENCE:g} s; --no-ros runs without DDS"
                raise processes.failure(cause)
            retry = _RETRY_UNDER_WAY if self._start < math.inf else _RETRY
            heard = self._twists.get_subscription_count() and self._steps.get_subscription_count()
            if heard and time.monotonic() > self._asked + retry:
                self._ask()
            executor.serve(_POLL)
        return self._rows

    def _done(self) -> bool:
        return bool(self._rows) and self._rows[-1][0] > self._ramp.duration - 1.5 * _PERIOD

    def _ask(self) -> None:
        self._now += _PERIOD
        self._latest, self._asked = {}, time.monotonic()
        twist = self._twist
        twist.linear.x, twist.linear.y, twist.angular.z = self._ramp(
            self._now - self._start
        ).tolist()
        self._twists.publish(twist)
        self._steps.publish(Empty())

    def _keep(self, topic: str, message: Any) -> None:
        header = getattr(message, "header", None)
        if header and header.stamp.sec + 1e-9 * header.stamp.nanosec < self._now - _PERIOD / 2:
            return  # a late answer to an earlier cycle
        self._latest[topic] = message
        if len(self._latest) == len(_TOPICS) and not self._done():
            self._next_cycle()

    def _next_cycle(self) -> None:
        latest, t = self._latest, self._now - self._start
        self._start, self._answered = min(self._start, self._now + _PERIOD), time.monotonic()
        self._ask()
        if t >= 0:
            self._rows.append((t, self._ramp(t), *_row(self._platform, latest)))


def _row(platform: Platform, latest: dict[str, Any]) -> tuple[Any, ...]:
    """The measured columns of a :class:`CourseLog`, free of pivot offsets and wheel signs."""
    truth, odometry, state = latest["ground_truth"], latest["odom"], latest["joint_states"]
    signs = [(drive.left_sign, drive.right_sign) for drive in platform.drives]
    angles = np.subtract(state.position[::3], [drive.pivot_offset for drive in platform.drives])
    speeds = np.reshape(state.velocity, (-1, 3))[:, 1:] * signs
    commands = np.reshape(latest["wheel_commands"].data, (-1, 2)) * signs
    return _twist(truth), _twist(odometry), _pose(truth), _pose(odometry), angles, speeds, commands


def _twist(odometry: Any) -> tuple[float, float, float]:
    twist = odometry.twist.twist
    return twist.linear.x, twist.linear.y, twist.angular.z


def _pose(odometry: Any) -> tuple[float, float, float]:
    position, turn = odometry.pose.pose.position, odometry.pose.pose.orientation
    return position.x, position.y, 2 * math.atan2(turn.z, turn.w)
