"""The loop's process: it keeps the frames' pace, and serves its client in the time between."""

import gc
import os
import pickle
import select
import signal
import socket
import time
import traceback
from collections import deque
from typing import Any

from ..errors import HddcError
from ..recording._recorder import wait_for_last_files
from ._link import LONGEST_MESSAGE
from ._loop import Loop

PRIORITY = 40  # as kelo_tulip's. The network's interrupt threads have 50, and must come first.
LEAST_REST = 0.05  # of a period. Linux suspends a real-time process that never rests, for 50 ms.
LONGEST_REST = 0.1  # s until a signal or the client's death is noticed, while no frames flow.
CLIENT_PERIOD = 0.02  # s between looks for a dead client whose socket is still open; 1 cm of way
UNSENT_REPORTS = 100  # that wait for a client that does not read; older ones are dropped.


class Server:
    """Sockets are never waited for: a message that does not fit is dropped, or sent later."""

    def __init__(self, calls: socket.socket, events: socket.socket) -> None:
        self._calls, self._events, self._client = calls, events, os.getppid()
        self._buffer = memoryview(bytearray(LONGEST_MESSAGE))
        self._reports: deque[str] = deque(maxlen=UNSENT_REPORTS)
        self._loop, self._sources = Loop(self._reports.append), [calls.fileno()]
        self._ending = self._prioritised = False
        self._failure = ""

    def end(self, *_signal: object) -> None:
        """Stop the base, switch the motors off and leave the bus. A signal handler may call it."""
        self._sources = []

    def run(self) -> None:
        """Until the client has gone, and the bus is left."""
        loop, due, looked = self._loop, 0.0, 0.0
        try:
            while loop.base or not self._ending:
                due = self._serve(due)
                if not self._sources or due - looked >= CLIENT_PERIOD:
                    looked = due
                    self._watch_client()
                self._cycle()
        finally:
            loop.abandon()
            loop.detach()
            self._flush()
        if self._failure:
            self._send(self._calls, (None, HddcError(self._failure), None))
        wait_for_last_files()

    def _serve(self, last: float) -> float:
        """Answer calls until the next frame is due, and return that time. It makes none up."""
        now, period = time.monotonic(), self._loop.period
        if period > LONGEST_REST:
            period = LONGEST_REST
        due = last + period
        if due < now + LEAST_REST * period:
            due = now + LEAST_REST * period
        while now < due and select.select(self._sources, (), (), due - now)[0]:
            try:
                self._answer()
            except Exception as error:
                self._fail("A call", error)
            now = time.monotonic()
            due = min(due, now + self._loop.period)  # the call may have opened the bus
        return due

    def _answer(self) -> None:
        try:
            size = self._calls.recv_into(self._buffer)
        except OSError:
            size = 0
        if not size:
            return self.end()
        number, name, arguments, keywords = pickle.loads(self._buffer[:size])
        answer: tuple[int, Exception | None, Any]
        try:
            answer = number, None, getattr(self._loop, name)(*arguments, **keywords)
        except HddcError as error:
            answer = number, error, None
        except Exception as error:
            answer = number, RuntimeError("".join(traceback.format_exception(error))), None
        if self._loop.base and not self._prioritised:
            self._prioritise()
        self._flush()
        self._send(self._calls, answer)

    def _watch_client(self) -> None:
        if not self._ending and (not self._sources or os.getppid() != self._client):
            self._ending = True
            self.end()  # a client's forked children would keep its socket open
            self._loop.freewheel(True)
            self._loop.close()

    def _cycle(self) -> None:
        loop = self._loop
        try:
            if frame := loop.cycle():
                self._send(self._events, frame)
        except Exception as error:
            if self._failure:
                return loop.abandon()
            self._fail("The back end", error)
        if self._reports:
            self._flush()

    def _fail(self, part: str, error: Exception) -> None:
        self._failure = f"{part} failed with {type(error).__name__}: {error}"
        if self._loop.pilot:
            self._loop.pilot.recorder.tell(self._failure, alarm=True)
        self._reports.append("".join(traceback.format_exception(error)).rstrip())
        self.end()

    def _prioritise(self) -> None:
        self._prioritised = True
        gc.freeze()  # or a full collection would walk all that was imported, for tens of ms
        try:
            policy = os.SCHED_FIFO | os.SCHED_RESET_ON_FORK
            os.sched_setscheduler(0, policy, os.sched_param(PRIORITY))
        except OSError as error:
            self._reports.append(
                f"Real-time priority was refused ({error.strerror}), so a busy computer can delay "
                f"the loop. To allow it, raise the limit rtprio to {PRIORITY}."
            )

    def _flush(self) -> None:
        while self._reports and self._send(self._events, self._reports[0]):
            self._reports.popleft()

    def _send(self, target: socket.socket, message: Any) -> bool:
        try:
            return bool(target.send(pickle.dumps(message), socket.MSG_DONTWAIT))
        except OSError:
            return False


def main(*descriptors: str) -> None:
    """Serve on these two sockets."""
    sockets = [socket.socket(fileno=os.dup(int(each))) for each in descriptors]  # low, for select
    for each in descriptors:
        os.close(int(each))
    server = Server(*sockets)
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGQUIT, signal.SIGHUP):
        signal.signal(ending, server.end)
    server.run()
