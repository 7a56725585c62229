"""Publishers, subscriptions, timers and services that are created and destroyed together."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from rclpy.clock import Clock, ClockType  # type: ignore[attr-defined, unused-ignore]
from rclpy.logging import get_logger
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from ...errors import HddcError
from ._rclpy import take_waiting

_MOST_REFUSALS = 2  # in a row


class _Forgiving(Publisher):  # type: ignore[type-arg]
    """Treats a failed write as a lost message. Fast DDS sometimes fails one and then recovers."""

    refusals = 0
    """Of the writes since the last good one."""

    def publish(self, msg: Any) -> None:
        try:
            super().publish(msg)
            self.refusals = 0
        except RuntimeError as error:
            self.refusals += 1
            if self.refusals > _MOST_REFUSALS:
                raise
            text = f"A message on {self.topic} is lost: {error}"
            get_logger("hddc_solver").warning(text, throttle_duration_sec=5.0)


def _raise(error: Exception) -> None:
    raise error


class Entities:
    """Makes a node's entities, passes their callbacks' exceptions on, and destroys them all."""

    def __init__(self, node: Node, on_exception: Callable[[Exception], None] = _raise) -> None:
        self._node = node
        self._on_exception = on_exception
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self._made = ExitStack()

    def publisher(self, kind: Any, topic: str, depth: int = 10, latched: bool = False) -> Any:
        """A reliable publisher. Unlike a lifecycle publisher it works in every state."""
        durability = DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE
        qos = QoSProfile(depth=depth, durability=durability)
        publisher = self._node.create_publisher(kind, topic, qos, publisher_class=_Forgiving)
        self._made.callback(self._node.destroy_publisher, publisher)
        return publisher

    def subscribe(
        self,
        kind: Any,
        topic: str,
        callback: Callable[[Any], None],
        depth: int = 1,
        raw: bool = False,
        reliable: bool = False,
    ) -> Any:
        """By default a best-effort subscription, which also matches reliable publishers."""
        policy = ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT
        qos = QoSProfile(depth=depth, reliability=policy)
        subscription = self._node.create_subscription(
            kind, topic, lambda message: self.guard(callback, message), qos, raw=raw
        )
        self._made.callback(self._node.destroy_subscription, subscription)
        return subscription

    def subscribe_raw(
        self, kind: Any, topic: str, callback: Callable[[list[bytes]], None], depth: int
    ) -> Any:
        """Like :meth:`subscribe`, but the callback gets all waiting messages, still serialised."""
        subscription: Any = self.subscribe(
            kind,
            topic,
            lambda first: callback([first, *take_waiting(subscription, depth)]),
            depth,
            raw=True,
        )
        return subscription

    def timer(self, period: float, callback: Callable[[], None]) -> Any:
        """A timer on the steady clock, which runs on when simulated time stands still."""
        timer = self._node.create_timer(
            period, lambda: self.guard(callback), clock=self._steady_clock
        )
        self._made.callback(self._node.destroy_timer, timer)
        return timer

    def service(self, kind: Any, name: str, callback: Callable[[Any, Any], None]) -> None:
        """A service whose callback fills in the response."""

        def answer(request: Any, response: Any) -> Any:
            self.guard(callback, request, response)
            return response

        self._made.callback(
            self._node.destroy_service, self._node.create_service(kind, name, answer)
        )

    def order(self, kind: Any, name: str, action: Callable[[Any], str]) -> None:
        """A Trigger or SetBool service. ``action`` says what it did, or raises to refuse."""

        def answer(request: Any, response: Any) -> None:
            try:
                response.success, response.message = True, action(request)
            except HddcError as error:
                response.message = str(error)

        self.service(kind, name, answer)

    def own(self, destroy: Callable[[], object]) -> None:
        """Destroy something else with the rest."""
        self._made.callback(destroy)

    def guard(self, callback: Callable[..., None], *arguments: Any) -> None:
        """Call ``callback``, and hand an exception to the owner instead of the executor."""
        try:
            callback(*arguments)
        except Exception as error:
            self._on_exception(error)

    def destroy(self) -> None:
        """Destroy all that was made so far."""
        self._made.close()
