"""A veth pair in a private network namespace, with emulated slaves at its far end."""

import ctypes
import os
import shutil
import subprocess
import sys

import pytest
from kelo_bench import KINDS, ROBOT, Bench
from kelo_remote import Remote, wait

from hddc_solver import load_platform

CLONE_NEWNET = 0x40000000


def ip(words):
    return subprocess.run(["ip", *words.split()], capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def namespace():
    """Moves this thread, and so each process that it starts, away from all real interfaces."""
    if sys.platform != "linux" or not shutil.which("ip"):
        pytest.skip("a veth pair needs Linux and iproute2")
    libc = ctypes.CDLL(None, use_errno=True)
    with open("/proc/thread-self/ns/net") as home:
        if libc.setns(home.fileno(), CLONE_NEWNET) or libc.unshare(CLONE_NEWNET):
            cause = os.strerror(ctypes.get_errno())
            pytest.skip(f"no privilege for a network namespace ({cause}); try unshare -rn")
        try:
            if (made := ip("link add ecat type veth peer name slaves")).returncode:
                pytest.skip(f"no veth pair can be made: {made.stderr.strip()}")
            for name in ("lo", "ecat", "slaves"):
                assert not ip(f"link set {name} up").returncode
            yield
        finally:
            assert not libc.setns(home.fileno(), CLONE_NEWNET)


@pytest.fixture(scope="module")
def emulator_process(namespace):
    pytest.importorskip("pysoem")
    pytest.importorskip("mujoco")
    remote = Remote("kelo_emulator", "Emulator", "slaves")
    yield remote
    remote.close()


@pytest.fixture
def robot(tmp_path):
    """The platform file."""
    (tmp_path / "robot.yaml").write_text(ROBOT)
    return tmp_path / "robot.yaml"


@pytest.fixture
def emulator(emulator_process, robot):
    emulator_process.link(True)
    wait(lambda: "state UP" in ip("link show ecat").stdout)
    emulator_process.build(robot, KINDS)
    return emulator_process


@pytest.fixture
def bench(emulator, robot, monkeypatch):
    """Makes a :class:`Bench` from settings, and closes it."""
    monkeypatch.setattr("hddc_solver.kelo._interface._LISTENING", 0.001)
    made = []

    def make(**settings):
        made.append(Bench(emulator, load_platform(robot), settings))
        return made[-1]

    yield make
    for each in made:
        each.backend.close()
