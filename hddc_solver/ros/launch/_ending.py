"""A launch ends when a process that it needs does, and says why in its last line."""

import atexit
import sys
from typing import Any

from launch.actions import EmitEvent, LogInfo, RegisterEventHandler, Shutdown
from launch.event_handlers import OnProcessExit, OnProcessIO
from launch.events.process import ShutdownProcess

from ...errors import HddcError

_MARK = b"\nerror: "  # what our nodes print before the cause, as they exit
_KEPT = 4096  # bytes of a process' standard error, in which the cause is sought


def required(process: Any) -> list[Any]:
    """The action ``process``, with handlers that end the launch when it exits."""
    tail = bytearray(b"\n")

    def listen(event: Any) -> None:
        tail[:] = (tail + event.text)[-_KEPT:]

    def end(event: Any, context: Any) -> Any:
        _, marked, said = tail.rpartition(_MARK)
        if context.is_shutdown:
            return None
        if not event.returncode:
            return Shutdown(reason=f"{event.process_name} has ended")
        cause = " ".join(said.decode(errors="replace").split())
        cause = cause if marked else f"{event.process_name} ended with status {event.returncode}"
        atexit.register(print, f"error: {cause}", file=sys.stderr)  # after the others' last words
        raise HddcError(cause)  # only an exception gives launch a status other than 0

    handlers = (
        OnProcessIO(target_action=process, on_stderr=listen),
        OnProcessExit(target_action=process, on_exit=end),
    )
    return [*map(RegisterEventHandler, handlers), process]


def all_required(processes: list[Any]) -> list[Any]:
    """The actions, each of them :func:`required`."""
    return [action for process in processes for action in required(process)]


def together(processes: list[Any], consequence: str) -> list[Any]:
    """The actions, with handlers that end them all when one exits. The launch goes on."""
    ended: list[Any] = []

    def end(event: Any, context: Any) -> Any:
        ended.append(event.action)
        if context.is_shutdown or len(ended) > 1:
            return None
        others = ShutdownProcess(process_matcher=lambda each: each in processes)
        return [
            LogInfo(msg=f"{event.process_name} has ended. {consequence}"),
            EmitEvent(event=others),
        ]

    handlers = [OnProcessExit(target_action=process, on_exit=end) for process in processes]
    return [*map(RegisterEventHandler, handlers), *processes]
