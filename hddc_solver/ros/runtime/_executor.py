"""An executor that is cheap enough for a loop at 1 kHz."""

import os
import time
from contextlib import ExitStack
from typing import Any

from rclpy.action import ActionServer  # type: ignore[attr-defined, unused-ignore]
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from ._rclpy import native

_SERVICE_LATENCY = 0.025  # s; a wait costs by the entity, and a lifecycle node has many services
_URGENT = "stop"  # the one service that is in every wait, and so has none of that latency
_PACE = 20_000_000  # ns. Slower timers share the wake-ups of one this fast, and are that late.
_LONGEST_WAIT = 0.05  # s; Python handles a signal only between two waits
_NATIVE_CALLS = {
    "WaitSet": (
        "clear_entities",
        "add_subscription",
        "add_timer",
        "add_service",
        "get_ready_entities",
    ),
    "Subscription": ("take_message", "pointer"),
    "Timer": ("is_timer_ready", "call_timer"),
}


class Executor(SingleThreadedExecutor):
    """Serves its nodes' subscriptions and timers from a wait set that it keeps.

    The plain executor builds a wait set, a task and a coroutine for every message, which costs
    more than a control cycle. It still serves all else, between bursts, and it serves everything
    when ``HDDC_EXECUTOR=plain`` or when rclpy lacks one of the native calls used here.

    Subscription callbacks take the message alone, and timer callbacks take nothing.
    """

    def __init__(self, *nodes: Node) -> None:
        super().__init__(context=nodes[0].context)
        self._served: tuple[Any, ...] = nodes
        self._entities_changed = False
        self._plain = os.environ.get("HDDC_EXECUTOR") == "plain" or not all(
            hasattr(getattr(native, owner, None), call)
            for owner, calls in _NATIVE_CALLS.items()
            for call in calls
        )
        for node in nodes:
            self.add_node(node)

    def wake(self) -> None:
        """Called by the node whenever it creates or destroys an entity."""
        self._entities_changed = True
        super().wake()

    def interrupt(self) -> None:
        """Make :meth:`serve` return soon. A signal handler may call it."""
        self._entities_changed = True

    def serve(self, seconds: float) -> None:
        """Run the callbacks that fall due, for at most about this long."""
        if self._plain:
            self.spin_once(timeout_sec=min(seconds, _LONGEST_WAIT))
        else:
            self._burst(time.monotonic() + seconds)
            self.spin_once(timeout_sec=0)

    def _burst(self, deadline: float) -> None:
        """Serve until the deadline, a request to a service or an action, or a new entity."""
        self._entities_changed = False
        context: Any = self.context
        subscriptions, timers, services = (
            [each for node in self._served for each in getattr(node, kind)]
            for kind in ("subscriptions", "timers", "services")
        )
        with ExitStack() as in_use:
            for entity in (context, *subscriptions, *timers, *services):
                in_use.enter_context(entity.handle)
            waitables = [each for node in self._served for each in node.waitables]
            actions = [each for each in waitables if isinstance(each, ActionServer)]
            sizes = [each.get_num_entities() for each in actions]
            wait_set = native.WaitSet(
                len(subscriptions),
                0,
                len(timers) + sum(each.num_timers for each in sizes),
                0,
                len(services) + sum(each.num_services for each in sizes),
                0,
                context.handle,
            )
            in_use.callback(wait_set.destroy_when_not_in_use)
            pacers = [t for t in timers if t.timer_period_ns <= _PACE and not t.is_canceled()]
            pacers = pacers or timers
            urgent = [each for each in services if each.srv_name.split("/")[-1] == _URGENT]
            others = [each for each in services if each not in urgent]
            frequent = [
                *((wait_set.add_service, each.handle) for each in urgent),
                *((wait_set.add_subscription, each.handle) for each in subscriptions),
                *((wait_set.add_timer, each.handle) for each in pacers),
            ]
            every = [*frequent, *((wait_set.add_service, each.handle) for each in others)]
            every += [(each.add_to_wait_set, wait_set) for each in actions]
            by_pointer = {each.handle.pointer: each for each in subscriptions}
            calls = [(each.handle, each.callback) for each in timers]
            services_due = 0.0
            while not self._entities_changed and (now := time.monotonic()) < deadline:
                with_services = now >= services_due or not frequent
                until = min(now + _SERVICE_LATENCY, deadline)
                if with_services:
                    services_due, until = now + _SERVICE_LATENCY, min(now + _LONGEST_WAIT, deadline)
                wait_set.clear_entities()
                for add, handle in every if with_services else frequent:
                    add(handle)
                wait_set.wait(int((until - now) * 1e9))
                self._dispatch(wait_set, by_pointer, calls)
                if wait_set.get_ready_entities("service"):
                    return

    def _dispatch(self, wait_set: Any, subscriptions: dict[int, Any], timers: list[Any]) -> None:
        """Messages go first, so that a watchdog never overlooks one that has arrived."""
        ready = wait_set.get_ready_entities("subscription")
        for pointer, subscription in subscriptions.items():
            if pointer in ready and not self._entities_changed:
                taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
                if taken is not None:
                    subscription.callback(taken[0])
        for handle, callback in timers if wait_set.get_ready_entities("timer") else ():
            if not self._entities_changed and handle.is_timer_ready():
                handle.call_timer()
                callback()
