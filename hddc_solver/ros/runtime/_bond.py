"""The heartbeat by which Nav2's lifecycle manager knows that a node is still active."""

import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from rclpy.node import Node

from ._entities import Entities

try:
    from bond.msg import Status
except ImportError:
    Status = None

HEARTBEAT_PERIOD = 0.1  # s, as in Nav2's own servers
HEARTBEAT_TIMEOUT = 4.0  # s, the manager's default. It is only reported: the manager keeps its own.


class Bond:
    """Our half of a bond on the topic ``bond``. Without the ``bond`` package it does nothing.

    It only sends. Like Nav2's servers, the node stays active if its manager dies, so it need not
    hear the heartbeats of all the others, each of which would wake the control loop. The timer runs
    in the loop's thread, so a loop that hangs breaks the bond.
    """

    def __init__(self, node: Node, on_exception: Callable[[Exception], None]) -> None:
        self._node = node
        self._while_formed = Entities(node, on_exception)
        self._status: Any = None
        # It lasts as long as the node, so that a lost last message can still be sent again.
        self._publisher = Entities(node).publisher(Status, "bond") if Status else None

    def form(self) -> None:
        """Begin the heartbeats, as a new instance."""
        if self._publisher is None:
            return
        self._status = Status(
            id=self._node.get_name(),
            instance_id=str(uuid.uuid4()),
            active=True,
            heartbeat_timeout=HEARTBEAT_TIMEOUT,
            heartbeat_period=HEARTBEAT_PERIOD,
        )
        self._while_formed.timer(HEARTBEAT_PERIOD, self._send)

    def end(self) -> None:
        """Break the bond, so that the manager knows at once."""
        if self._status is None:
            return
        self._while_formed.destroy()
        self._status.active = False
        with suppress(RuntimeError):  # the manager then learns it from the silence
            self._send()
        self._status = None

    def _send(self) -> None:
        if self._publisher and self._status:
            clock: Any = self._node.get_clock()
            self._status.header.stamp = clock.now().to_msg()
            self._publisher.publish(self._status)
