"""An object in a process of its own, called through a socket. pysoem holds the GIL as it waits."""

import os
import select
import socket
import subprocess
import sys
import time
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PATIENCE = 60.0  # s; only a failing test waits this long


def wait(condition):
    """Return ``condition()`` once it is true."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        if time.monotonic() > deadline:
            pytest.fail("The condition never came true.")
        time.sleep(0.01)
    return result


class Remote:
    """``module.kind(*arguments)``. Between calls, its ``serve`` runs at least every 10 ms."""

    def __init__(self, module, kind, *arguments):
        ours, theirs = socket.socketpair()
        with theirs:
            command = [sys.executable, __file__, str(theirs.fileno()), module, kind, *arguments]
            path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
            self._process = subprocess.Popen(
                command, pass_fds=[theirs.fileno()], env={**os.environ, "PYTHONPATH": path}
            )
        self._connection = Connection(ours.detach())

    def __getattr__(self, name):
        def call(*arguments, **keywords):
            self._connection.send((name, arguments, keywords))
            return self._connection.recv()

        return call

    def close(self):
        self._connection.close()
        self._process.wait(PATIENCE)


def _serve(descriptor, module, kind, *arguments):
    target = getattr(import_module(module), kind)(*arguments)
    connection = Connection(int(descriptor))
    while True:
        ready, _, _ = select.select([connection, *target.waits_for], [], [], 0.01)
        target.serve()
        if connection in ready:
            try:
                name, arguments, keywords = connection.recv()
            except EOFError:
                return
            connection.send(getattr(target, name)(*arguments, **keywords))


if __name__ == "__main__":
    _serve(*sys.argv[1:])
