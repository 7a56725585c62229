"""The publishers of wheel commands."""

import time
from collections.abc import Sequence
from typing import Any

from rclpy.duration import Duration
from std_msgs.msg import Float64, Float64MultiArray, MultiArrayDimension, MultiArrayLayout

from ...description import Platform
from ...description.writers._gazebo import wheel_topics
from ...errors import HddcError
from ..runtime._managed import ManagedNode
from ._template import MARK, Template

_LAST_ZEROS = 5
_BETWEEN_ZEROS = 0.01  # s
_ACKNOWLEDGEMENT = Duration(nanoseconds=50_000_000)


class Wheels:
    """Publishes wheel commands as joint values. Whatever listens may hold the last one for ever.

    The layout's label is the ``mode``, so that a driver can refuse the other kind.
    With ``enable_wheel_topics``, each wheel's value also goes out alone.
    """

    def __init__(self, node: ManagedNode, platform: Platform) -> None:
        entities, size, mode = node.entities, 2 * len(platform.drives), node.settings["mode"]
        self._zeros = [0.0] * size
        self._publisher = entities.publisher(Float64MultiArray, "wheel_commands")
        layout = MultiArrayLayout(dim=[MultiArrayDimension(label=mode, size=size, stride=size)])
        self._message = Template(Float64MultiArray(layout=layout, data=[MARK] * size), size)
        topics = wheel_topics(platform) if node.settings["enable_wheel_topics"] else []
        self._singles = [entities.publisher(Float64, topic) for topic in topics]
        self._single = Float64()

    @property
    def listeners(self) -> int:
        """How many subscriptions there are to its topics."""
        return sum(each.get_subscription_count() for each in (self._publisher, *self._singles))

    def send(self, commands: Sequence[float] | None) -> None:
        """Publish joint values, or else zeros."""
        values = commands or self._zeros
        if self._singles:
            for publisher, value in zip(self._singles, values, strict=True):
                self._single.data = value
                publisher.publish(self._single)
        self._publisher.publish(self._message.fill(values))

    def send_last_zeros(self) -> None:
        """Send zeros several times, since one message could be lost and the process may exit.

        A write that fails holds back no other. Raises at the end if a topic got no zeros at all.
        """
        zeros: dict[Any, Any] = {self._publisher: self._message.fill(self._zeros)}
        zeros |= dict.fromkeys(self._singles, Float64())
        reached, cause = set(), ""
        for _ in range(_LAST_ZEROS):
            for publisher, message in zeros.items():
                try:
                    publisher.publish(message)
                    if not publisher.refusals:
                        reached.add(publisher)
                except Exception as error:
                    cause = str(error)
            time.sleep(_BETWEEN_ZEROS)
        for publisher in zeros:
            if publisher in reached and not publisher.wait_for_all_acked(_ACKNOWLEDGEMENT):
                break
        if missed := [publisher.topic for publisher in zeros if publisher not in reached]:
            raise HddcError(f"No zeros could be sent on {', '.join(missed)}: {cause}")
