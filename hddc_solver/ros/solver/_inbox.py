"""Commands and gyro readings, checked on arrival and held for the next control cycle."""

import math
import time
from collections import Counter
from functools import partial
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped, Wrench, WrenchStamped
from sensor_msgs.msg import Imu

from ...control import Controller
from ...errors import InputError
from ..runtime._managed import ManagedNode
from ._timeline import nanoseconds, node_clock

_TYPES = {"cmd_vel": (Twist, TwistStamped), "cmd_wrench": (Wrench, WrenchStamped)}


class Inbox:
    """Holds the newest message of each topic, so that it gets the time of the cycle it enters."""

    def __init__(self, node: ManagedNode, controller: Controller) -> None:
        self._node, self._controller = node, controller
        self.rejected: Counter[str] = Counter()
        """Messages refused, by topic."""
        self._held: dict[str, tuple[float, tuple[float, ...]]] = {}
        self._clock = node_clock(node)
        self._deadlines: dict[str, float] = {}  # ns on the node's clock
        self._commands = {
            "cmd_vel": controller.command_twist,
            "cmd_wrench": controller.command_wrench,
        }
        self._stamped = {topic: node.settings[f"enable_stamped_{topic}"] for topic in _TYPES}
        for topic, stamped in self._stamped.items():
            node.entities.subscribe(_TYPES[topic][stamped], topic, partial(self._on_command, topic))
        if node.settings["enable_imu"]:
            node.entities.subscribe(Imu, "imu", self._on_imu)

    def deliver(self, t: float, *, after_pause: bool) -> None:
        """Hand over what is held. After a pause of the loop, it keeps the age it has reached."""
        while self._held:
            topic, (arrival, values) = self._held.popitem()
            sent = t - (time.monotonic() - arrival) if after_pause else t
            if topic == "imu":
                try:
                    self._controller.measure_yaw_rate(sent, *values)
                except InputError as error:
                    self.reject(topic, str(error))
            else:
                self._commands[topic](sent, values)
                self._deadlines[topic] = self._clock() + 1e9 * self._timeout(topic)

    def expire(self, t: float) -> None:
        """End commands by the node's clock too, in case the loop's time ``t`` runs slow."""
        now = self._clock()
        for topic in [topic for topic, deadline in self._deadlines.items() if now > deadline]:
            del self._deadlines[topic]
            self._commands[topic](t - 2 * self._timeout(topic), (0.0, 0.0, 0.0))

    def clear(self) -> None:
        """Drop what is held."""
        self._held.clear()
        self._deadlines.clear()

    def reject(self, topic: str, reason: str) -> None:
        """Count a message that cannot be used, and say why."""
        self.rejected[topic] += 1
        self._node.warn(f"rejected {topic}", f"A message on {topic} was dropped: {reason}.")

    def wrong_types(self) -> list[str]:
        """A warning for each publisher of the wrong type, whose messages DDS silently drops."""
        advice = []
        for topic, stamped in self._stamped.items():
            other = _TYPES[topic][not stamped].__name__
            senders = self._node.get_publishers_info_by_topic(self._node.resolve_topic_name(topic))
            if any(each.topic_type == f"geometry_msgs/msg/{other}" for each in senders):
                advice.append(
                    f"{topic} is being sent as {other}, which is ignored. "
                    f"Set enable_stamped_{topic} to {str(not stamped).lower()}."
                )
        return advice

    def _on_command(self, topic: str, message: Any) -> None:
        if not self._node.active:
            self._node.warn("inactive", f"{topic} is ignored until the node is activated.")
            return
        if self._stamped[topic]:
            if self._is_stale(topic, nanoseconds(message.header.stamp)):
                return
            message = message.twist if topic == "cmd_vel" else message.wrench
        if topic == "cmd_vel":
            self._hold(topic, message.linear.x, message.linear.y, message.angular.z)
        else:
            self._hold(topic, message.force.x, message.force.y, message.torque.z)

    def _timeout(self, topic: str) -> float:
        return float(self._controller.parameters[f"{topic}_timeout"])

    def _is_stale(self, topic: str, stamp: int) -> bool:
        clock: Any = self._node.get_clock()
        now, timeout = clock.now().nanoseconds, self._timeout(topic)
        if stamp == 0 or now - stamp <= timeout * 1e9:
            return False
        self.reject(
            topic,
            f"the sender's clock stamped it {stamp * 1e-9:.3f} s, but this node's "
            f"{'simulated' if clock.ros_time_is_active else 'system'} clock reads "
            f"{now * 1e-9:.3f} s, and {topic}_timeout is {timeout:g} s. Give both the same "
            "use_sim_time, synchronise their clocks, or leave the stamp zero",
        )
        return True

    def _on_imu(self, message: Any) -> None:
        covariance = message.angular_velocity_covariance
        if covariance[0] == -1:
            self.reject("imu", "its covariance of -1 says that the IMU has no gyro")
        elif self._node.active:
            self._hold("imu", message.angular_velocity.z, max(float(covariance[8]), 0.0))

    def _hold(self, topic: str, *values: float) -> None:
        if all(map(math.isfinite, values)):
            self._held[topic] = time.monotonic(), values
        else:
            self.reject(topic, f"{values} is not finite")
