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

_SMOOTHING = 1.0  # s between two messages of a smoother, at most
_MULTIPLEXED = "/cmd_vel_out"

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
        self._last: dict[str, tuple[int, tuple[float, ...], float]] = {}  # stamp, values, arrival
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
            other = _TYPES[topic][not stamped].__name__
            if f"geometry_msgs/msg/{other}" in self._types_sent(topic):
                advice.append(
                    f"{topic} is being sent as {other}, which is ignored. "
                    f"Set enable_stamped_{topic} to {str(not stamped).lower()}."
                )
        return advice

    def _types_sent(self, topic: str) -> list[str]:
        """Where that may be a wrong one. Behind a multiplexer, it is what is sent to that."""
        node, name = self._node, self._node.resolve_topic_name(topic)
        if name.endswith(_MULTIPLEXED):
            ahead = node.resolve_topic_name(topic, only_expand=True)
            return dict(node.get_topic_names_and_types()).get(ahead, [])
        if hears_all(node, self._subscriptions[topic]):
            return []
        return [each.topic_type for each in node.get_publishers_info_by_topic(name)]

    def _on_command(self, topic: str, message: Any) -> None:
        if not self._node.active:
            self._node.warn("inactive", f"{topic} is ignored until the node is activated.")
            return
        if topic == "cmd_guidance":
            self.guided_at = time.monotonic() if message.data else -math.inf
            return self._pass(topic, float(message.data))
        stamp = 0
        if self._stamped[topic]:
            stamp = nanoseconds(message.header.stamp)
            message = message.twist if topic == "cmd_vel" else message.wrench
        if topic == "cmd_vel":
            values = message.linear.x, message.linear.y, message.angular.z
        else:
            values = message.force.x, message.force.y, message.torque.z
        if self._ramps_down(topic, stamp, values) or not self.is_stale(topic, stamp):
            self._last[topic] = stamp, values, time.monotonic()
            self._pass(topic, *values)

    def _ramps_down(self, topic: str, stamp: int, values: tuple[float, ...]) -> bool:
        """Nav2's velocity_smoother keeps its last input's stamp while it slows to a stop."""
        last, before, when = self._last.get(topic, (0, values, -math.inf))
        slower = all(
            new * old >= 0 and abs(new) <= abs(old) for new, old in zip(values, before, strict=True)
        )
        return (
            stamp == last and slower and values != before and time.monotonic() - when < _SMOOTHING
        )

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
