"""The life of a node's process: signals, spinning and shutdown."""

import gc
import os
import signal
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ...errors import HddcError
from ._executor import Executor

_BURST = 0.5  # s for which the executor keeps its wait set; building one costs many cycles


def run(make_nodes: Callable[[], Iterable[Node]], args: Sequence[str] | None = None) -> int:
    """Spin ``make_nodes()`` until a signal asks for the end, and return the exit status.

    Each node's ``destroy_node`` runs on every way out, while it can still publish: that is the
    place for last messages. rclpy's own signal handler would close the context before it.
    """
    received: list[int] = []
    executors: list[Executor] = []

    def on_signal(number: int, _frame: object) -> None:
        received.append(number)
        for executor in executors:
            executor.interrupt()

    endings = [signal.SIGINT, signal.SIGTERM, signal.SIGQUIT]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
        endings.append(signal.SIGHUP)
    for ending in endings:
        signal.signal(ending, on_signal)
    try:
        _start_ros(args)
        with ExitStack() as made:
            nodes = []
            for node in make_nodes():
                made.callback(node.destroy_node)
                nodes.append(node)
            executors.append(Executor(*nodes))
            gc.freeze()  # or a full collection would walk all that was imported, for tens of ms
            while not received:
                executors[0].serve(_BURST)
    except HddcError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    finally:
        for ending in endings:  # a second Ctrl-C must not spoil the exit
            signal.signal(ending, signal.SIG_IGN)
        rclpy.try_shutdown()
    return 0


def _start_ros(args: Sequence[str] | None) -> None:
    """Fast DDS sends from the publishing thread, and by default waits there for a slow link."""
    if os.environ.get("ROS_DISTRO") != "humble":  # whose Fast DDS has no such option
        os.environ.setdefault("FASTDDS_BUILTIN_TRANSPORTS", "DEFAULT?non_blocking=true")
    try:
        rclpy.init(
            args=None if args is None else list(args),
            signal_handler_options=SignalHandlerOptions.NO,
        )
    except RuntimeError as error:
        raise HddcError(f"ROS cannot start: {error}") from error
