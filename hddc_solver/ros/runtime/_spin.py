"""The life of a node's process: signals, spinning and shutdown."""

import signal
import sys
from collections.abc import Callable, Sequence

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ...errors import HddcError
from ._executor import Executor

_SIGNAL_LATENCY = 0.05  # s


def run(make_node: Callable[[], Node], args: Sequence[str] | None = None) -> int:
    """Spin ``make_node()`` until a signal asks for the end, and return the exit status.

    The node's ``destroy_node`` runs on every way out, while it can still publish: that is the
    place for last messages. rclpy's own signal handler would close the context before it.
    """
    received: list[int] = []
    endings = [signal.SIGINT, signal.SIGTERM, signal.SIGQUIT]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
        endings.append(signal.SIGHUP)
    for ending in endings:
        signal.signal(ending, lambda number, _frame: received.append(number))
    try:
        _start_ros(args)
        _spin(make_node(), until=lambda: bool(received))
    except HddcError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    finally:
        for ending in endings:  # a second Ctrl-C must not spoil the exit
            signal.signal(ending, signal.SIG_IGN)
        rclpy.try_shutdown()
    return 0


def _start_ros(args: Sequence[str] | None) -> None:
    try:
        rclpy.init(
            args=None if args is None else list(args),
            signal_handler_options=SignalHandlerOptions.NO,
        )
    except RuntimeError as error:
        raise HddcError(f"ROS cannot start: {error}") from error


def _spin(node: Node, until: Callable[[], bool]) -> None:
    try:
        executor = Executor(node)
        while not until():
            executor.serve(_SIGNAL_LATENCY)
    finally:
        node.destroy_node()
