"""However a launch is ended, its nodes get a signal, and the time to stop the base."""

import shutil
import signal
from typing import Any

from launch.events import Shutdown
from launch.substitutions import LaunchConfiguration
from launch.utilities import AsyncSafeSignalManager
from launch_ros.actions import LifecycleNode, Node

_STOPPING_TIME = "25"  # s from launch's SIGTERM to its SIGKILL; over twice the longest orderly stop


def shut_down_on_signals(context: Any) -> None:
    """Make SIGTERM and SIGHUP end the launch in order. By itself it would leave its processes.

    launch hears of signals through its own manager, whatever handler Python has, and answers
    SIGTERM by cancelling itself. It offers no public way to that manager.
    """
    manager = getattr(AsyncSafeSignalManager, "_AsyncSafeSignalManager__current", None)
    if manager is None:  # the nodes' tie still ends them
        return

    def shut_down(number: int) -> None:
        if not context.is_shutdown:
            context.emit_event_sync(Shutdown(reason=signal.Signals(number).name))

    for ending in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(ending) != signal.SIG_IGN:  # as SIGHUP is under nohup
            manager.handle(ending, shut_down)
            signal.signal(ending, lambda _number, _frame: None)  # the default would kill at once


class TiedNode(Node):  # type: ignore[misc, unused-ignore]
    """A node that Linux sends SIGTERM when the launch dies, even of SIGKILL."""

    def __init__(self, **options: Any) -> None:
        patience = LaunchConfiguration("sigkill_timeout", default=_STOPPING_TIME)
        super().__init__(output="screen", sigkill_timeout=patience, **options)

    def prepare(self, context: Any) -> None:
        """The option ``prefix`` would displace the user's ``--launch-prefix``."""
        super().prepare(context)
        if setpriv := shutil.which("setpriv"):
            self.process_details["cmd"][:0] = [setpriv, "--pdeathsig", "TERM"]


class TiedLifecycleNode(TiedNode, LifecycleNode):  # type: ignore[misc, unused-ignore]
    """The same for a managed node."""
