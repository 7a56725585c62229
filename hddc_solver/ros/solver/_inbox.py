"""Commands and gyro readings, checked on arrival."""

import math
import time
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped, Wrench, WrenchStamped
from sensor_msgs.msg import Imu
from std_msgs.msg import Bool

from ...errors import InputError
from ..runtime._clocks import Pauses
from ..runtime._managed import ManagedNode
from ..runtime._rclpy import hears_all
from ._timeline import nanoseconds

_TYPES = {"cmd_vel": (Twist, TwistStamped), "cmd_wrench": (Wrench, WrenchStamped)}
KINDS = {"cmd_vel": "twist", "cmd_wrench": "wrench", "cmd_guidance": "guidance", "imu": "yaw_rate"}

Taker = Callable[[str, float, tuple[float, ...]], None]
"""Takes a topic, the age in s that its message may have, and its numbers."""


class Inbox:
    """Hands each usable message to ``take``. ``parameters`` gives the Controller's."""

    def __init__(
        self, node: ManagedNode, take: Taker, parameters: Callable[[], Mapping[str, Any]]
    ) -> None:
        self._node, self._take, self._parameters = node, take, parameters
        self.rejected: Counter[str] = Counter()
        """Messages refused, by topic."""
        self._pauses = Pauses(node)
        self._stamped = {topic: node.settings[f"enable_stamped_{topic}"] for topic in _TYPES}
        self._subscriptions = {
            topic: node.entities.subscribe(
                _TYPES[topic][stamped], topic, partial(self._on_command, topic)
            )
            for topic, stamped in self._stamped.items()
        }
        node.entities.subscribe(Bool, "cmd_guidance", partial(self._on_command, "cmd_guidance"))
        self.guided_at = -math.inf
        """When guidance was last asked for, by ``time.monotonic()``."""
        if node.settings["enable_imu"]:
            node.entities.subscribe(Imu, "imu", self._on_imu)

    def reject(self, topic: str, reason: str) -> None:
        """Count a message that cannot be used, and say why."""
        self.rejected[topic] += 1
        self._node.warn(f"rejected {topic}", f"A message on {topic} was dropped: {reason}.")

    def wrong_types(self) -> list[str]:
        """A warning for each publisher of the wrong type, whose messages DDS silently drops."""
        advice = []
        for topic, stamped in self._stamped.items():
            if hears_all(self._node, self._subscriptions[topic]):
                continue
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
        if topic == "cmd_guidance":
            self.guided_at = time.monotonic() if message.data else -math.inf
            return self._pass(topic, float(message.data))
        if self._stamped[topic]:
            if self.is_stale(topic, nanoseconds(message.header.stamp)):
                return
            message = message.twist if topic == "cmd_vel" else message.wrench
        if topic == "cmd_vel":
            self._pass(topic, message.linear.x, message.linear.y, message.angular.z)
        else:
            self._pass(topic, message.force.x, message.force.y, message.torque.z)

    def is_stale(self, topic: str, stamp: int) -> bool:
        """Whether a command is stamped too long ago. It then counts as rejected."""
        clock: Any = self._node.get_clock()
        name = "cmd_wrench_timeout" if topic == "cmd_wrench" else "cmd_vel_timeout"
        now, timeout = clock.now().nanoseconds, self._parameters()[name]
        if stamp == 0 or now - stamp <= timeout * 1e9:
            return False
        self.reject(
            topic,
            f"the sender's clock stamped it {stamp * 1e-9:.3f} s, but this node's "
            f"{'simulated' if clock.ros_time_is_active else 'system'} clock reads "
            f"{now * 1e-9:.3f} s, and {name} is {timeout:g} s. Give both the same "
            "use_sim_time, synchronise their clocks, or leave the stamp zero",
        )
        return True

    def _on_imu(self, message: Any) -> None:
        covariance = message.angular_velocity_covariance
        if covariance[0] == -1:
            self.reject("imu", "its covariance of -1 says that the IMU has no gyro")
        else:
            self._pass("imu", message.angular_velocity.z, max(float(covariance[8]), 0.0))

    def _pass(self, topic: str, *values: float) -> None:
        try:
            if not all(map(math.isfinite, values)):
                raise InputError(f"{values} is not finite")
            self._take(topic, self._pauses.age(), values)
        except InputError as error:
            self.reject(topic, str(error))
