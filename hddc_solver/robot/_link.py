"""A client's side of the loop: it starts that process, calls it, and listens to it."""

import json
import os
import pickle
import socket
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from ..errors import HddcError

if TYPE_CHECKING:
    from ._state import Frame

LONGEST_MESSAGE = 200_000  # bytes; Linux sends no more at once. A platform of 64 drives has 20,000.
POLL_PERIOD = 0.01  # s between two looks at a base that is starting or stopping

# Not multiprocessing, which would run the user's script again, and cannot start from a prompt.
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from hddc_solver.robot._process import main; main(*sys.argv[2:])"
)


class LoopEndedError(HddcError):
    """The loop's process is gone."""


class Link:
    """Starts the loop. If the link is closed, or this process dies, the loop stops the base.

    ``report`` gets the loop's sentences for the log, and is called in a thread of the link's.
    """

    def __init__(self, report: Callable[[str], None]) -> None:
        pairs = [socket.socketpair(type=socket.SOCK_SEQPACKET) for _ in range(2)]
        (self._calls, events), theirs = zip(*pairs, strict=True)
        descriptors = [each.fileno() for each in theirs]
        self.process = subprocess.Popen(
            [
                sys.executable,
                "-c",
                _START,
                json.dumps(sys.path, default=str),
                *map(str, descriptors),
            ],
            stdin=subprocess.DEVNULL,
            pass_fds=descriptors,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C and Ctrl-Z are for the client
        )
        for each in theirs:
            each.close()
        self._buffer = memoryview(bytearray(LONGEST_MESSAGE))
        self._calling, self._number, self._ended = threading.Lock(), 0, ""
        self._listener = _Listener(events, report)
        self._end = weakref.finalize(self, _end, os.getpid(), self._calls, self.process)

    def call(self, method: str, /, *arguments: Any, **keywords: Any) -> Any:
        """Run a method of the Loop between two frames. Its errors are raised here."""
        with self._calling:
            self._number += 1
            with suppress(OSError):  # the answer tells why
                self._calls.send(pickle.dumps((self._number, method, arguments, keywords)))
            number = -1
            while number != self._number:  # an interrupted call leaves its answer behind
                number, error, result = self._receive()
        if error:
            raise error
        return result

    def settle(
        self, meanwhile: Callable[[], None] = lambda: None, busy: str = "is_changing"
    ) -> None:
        """Wait until the base has stopped or started, as it was told to."""
        while self.call(busy):
            meanwhile()
            time.sleep(POLL_PERIOD)

    def check(self) -> None:
        """Raise :class:`LoopEndedError` if the loop has ended."""
        if self.process.poll() is not None:
            self.call("now")

    def follow(self, follower: "Callable[[Frame], None]", on: bool) -> None:
        """Call ``follower`` with each cycle's Frame, in the link's thread; or do so no more."""
        followers = self._listener.followers
        if on != (follower in followers):
            with self._listener.busy:
                followers.append(follower) if on else followers.remove(follower)
            self.call("stream", bool(followers))

    def close(self) -> None:
        """Stop the base, and wait for the loop to end."""
        self._ended = self._ended or "The robot is closed."
        self._end()
        self._listener.join()

    def _receive(self) -> Any:
        while not self._ended:
            try:
                size = self._calls.recv_into(self._buffer)
            except ConnectionResetError:  # our call was left unread; its last words may follow
                continue
            answer = pickle.loads(self._buffer[:size]) if size else None
            if answer and answer[0]:
                return answer
            status = self.process.wait()
            self._ended = str(answer[1]) if answer else f"The loop ended with status {status}."
        raise LoopEndedError(self._ended)


class _Listener(threading.Thread):
    def __init__(self, events: socket.socket, report: Callable[[str], None]) -> None:
        super().__init__(name="hddc events", daemon=True)
        self._events, self._report = events, report
        self.followers: list[Callable[[Frame], None]] = []
        self.busy = threading.Lock()
        self.start()

    def run(self) -> None:
        buffer = memoryview(bytearray(LONGEST_MESSAGE))
        with self._events:
            while size := self._events.recv_into(buffer):
                event = pickle.loads(buffer[:size])
                if isinstance(event, str):
                    self._report(event)
                    continue
                with self.busy:
                    for follower in self.followers:
                        follower(event)


def _end(owner: int, calls: socket.socket, process: "subprocess.Popen[bytes]") -> None:
    if os.getpid() == owner:  # and not a fork of it
        with calls:
            with suppress(OSError):
                calls.shutdown(socket.SHUT_WR)
            process.wait()
