"""A node's time, and the time for which it was not running."""

import math
import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from ._managed import ManagedNode

_TICK = 0.05  # s between two signs of life
_PAUSE = 0.15  # s without one. A shorter wait is a busy computer's, and costs little distance.
_BACKLOG = 0.1  # s after a pause in which DDS may still deliver what was sent during it


def node_clock(node: Node) -> Callable[[], int]:
    """In ns: simulated time where the node uses it, and otherwise a clock that nobody can set."""
    clock: Any = node.get_clock()
    return lambda: clock.now().nanoseconds if clock.ros_time_is_active else time.monotonic_ns()


class Pauses:
    """A message that arrives as a pause ends may be as old as the pause is long.

    Its own times cannot tell: DDS is paused too, and the sender has another clock.
    """

    def __init__(self, node: ManagedNode) -> None:
        self._clock = node_clock(node)
        self._wall, self._time = time.monotonic(), self._clock()
        self._length, self._ended = 0.0, -math.inf
        node.entities.timer(_TICK, self._tick)

    def age(self) -> float:
        """The most that a message can have waited which arrives now, in s."""
        self._tick()
        since = self._wall - self._ended
        return self._length + since if since < _BACKLOG else 0.0

    def _tick(self) -> None:
        wall, now = time.monotonic(), self._clock()
        length = min(wall - self._wall, (now - self._time) * 1e-9)
        self._wall, self._time = wall, now
        if length > _PAUSE:
            self._length, self._ended = length, wall
