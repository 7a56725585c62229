"""The private parts of rclpy that the nodes need, and its differences between distributions."""

from collections.abc import Callable
from typing import Any

from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.lifecycle import LifecycleNode
from rclpy.node import Node
from rclpy.parameter import Parameter

native: Any = rclpy_implementation
"""The C++ bindings, for the executor's wait set."""


def overrides(node: Node) -> dict[str, Parameter]:  # type: ignore[type-arg]
    """The values that the node was given at its start. What is added here counts as given."""
    return node._parameter_overrides


def lifecycle_state(node: LifecycleNode) -> str:
    """The label of the node's state."""
    return str(node._state_machine.current_state[1])


def allows(node: LifecycleNode, transition: str | int) -> bool:
    """Whether the node's state has a transition with this label or number."""
    return any(transition in each[:2] for each in node._state_machine.available_transitions)


def ros_time(node: Node) -> Callable[[], int]:
    """The node's clock in ns, without the Time object that ``now`` builds and checks."""
    clock: Any = node.get_clock()
    handle = clock.handle
    return lambda: handle.get_now().nanoseconds


def hears_all(node: Node, subscription: Any) -> bool:
    """Whether each publisher on its topic is known to match. Humble cannot tell."""
    matched = getattr(subscription, "get_publisher_count", None)
    return bool(matched and matched() == node.count_publishers(subscription.topic_name))


def take_waiting(subscription: Any, most: int) -> list[Any]:
    """Up to this many messages that have arrived, without a pass of the executor for each."""
    handle, messages = subscription.handle, list[Any]()
    while len(messages) < most and (
        taken := handle.take_message(subscription.msg_type, subscription.raw)
    ):
        messages.append(taken[0])
    return messages


def run_due_timers(node: Node) -> None:
    """For a callback that must wait: the timers of all nodes on this one's executor go on."""
    for each in node.executor.get_nodes() if node.executor else [node]:
        for timer in list[Any](each.timers):
            if timer.handle.is_timer_ready():
                timer.handle.call_timer()
                timer.callback()


def follow_parameters(
    node: Node, check: Callable[[list[Any]], Any], apply: Callable[[list[Any]], None]
) -> None:
    """Let ``check`` judge each change of parameters, and ``apply`` see those that it accepts."""
    if hasattr(node, "add_post_set_parameters_callback"):
        node.add_on_set_parameters_callback(check)
        node.add_post_set_parameters_callback(apply)
        return

    def check_and_apply(parameters: list[Any]) -> Any:  # Humble has no callback after a change
        result = check(parameters)
        if result.successful:
            apply(parameters)
        return result

    node.add_on_set_parameters_callback(check_and_apply)
