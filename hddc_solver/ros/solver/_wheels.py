"""The publishers of wheel commands."""

import math
import time
from collections.abc import Sequence
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rclpy.duration import Duration
from std_msgs.msg import Float64, Float64MultiArray, MultiArrayDimension, MultiArrayLayout

from ...errors import HddcError
from ..runtime._entities import Entities
from ._template import MARK, Template

_LAST_ZEROS = 5
_BETWEEN_ZEROS = 0.01  # s
_ACKNOWLEDGEMENT = Duration(nanoseconds=50_000_000)


class Wheels:
    """Publishes wheel commands as joint values. Whatever listens may hold the last one for ever.

    The layout's label is the ``mode``, so that a driver can refuse the other kind.
    With ``topics``, each wheel's value also goes out alone.
    """

    def __init__(
        self, entities: Entities, signs: Sequence[float], topics: Sequence[str], mode: str
    ) -> None:
        self._signs = signs
        self._publisher = entities.publisher(Float64MultiArray, "wheel_commands")
        size = len(signs)
        layout = MultiArrayLayout(dim=[MultiArrayDimension(label=mode, size=size, stride=size)])
        self._message = Template(Float64MultiArray(layout=layout, data=[MARK] * size), size)
        self._singles = [entities.publisher(Float64, topic) for topic in topics]
        self._single = Float64()

    def send(self, commands: NDArray[np.float64]) -> None:
        """Publish an ``(n, 2)`` array that is positive forward."""
        values = commands.ravel().tolist()
        if not math.isfinite(sum(values)):
            raise FloatingPointError(f"the wheel commands {values} are not finite")
        self._publish(list(map(mul, values, self._signs)))

    def send_zeros(self) -> None:
        """Publish one message of zeros."""
        self._publish([0.0] * len(self._signs))

    def send_last_zeros(self) -> None:
        """Send zeros several times, since one message could be lost and the process may exit.

        A write that fails holds back no other. Raises at the end if a topic got no zeros at all.
        """
        zeros: dict[Any, Any] = {self._publisher: self._message.fill([0.0] * len(self._signs))}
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

    def _publish(self, values: list[float]) -> None:
        if self._singles:
            for publisher, value in zip(self._singles, values, strict=True):
                self._single.data = value
                publisher.publish(self._single)
        self._publisher.publish(self._message.fill(values))
