"""What every subcommand shares: exit codes, and no traceback however it ends."""

import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from hddc_solver import __version__
from hddc_solver.cli import _check

SOLVE = ["solve", "robile4", "--wrench", "1", "0", "0"]


def start(*words, env=(), **options):
    root = str(Path(__file__).parents[2])
    path = os.pathsep.join(filter(None, [root, os.environ.get("PYTHONPATH")]))
    return subprocess.Popen(
        [sys.executable, "-W", "ignore:The kernel", "-m", "hddc_solver.cli", *map(str, words)],
        env={**os.environ, "PYTHONPATH": path, **dict(env)},
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options},
    )


def ending(process):
    errors = process.communicate(timeout=120)[1]
    return process.returncode, errors


def test_the_version_is_the_packages(hddc):
    done = hddc("--version")
    assert (done.status, done.out) == (0, f"hddc {__version__}\n")


@pytest.mark.parametrize("words", [[], ["fly"], ["check"], ["check", "eddie", "--out", "a"]])
def test_wrong_usage_shows_the_usage(hddc, words):
    done = hddc(*words)
    assert done.status == 2
    assert done.err.startswith("usage: hddc")


def test_the_arguments_that_ros_appends_are_ignored(hddc):
    done = hddc(
        *SOLVE[:2], "--ros-args", "-r", "a:=b", "--", *SOLVE[2:], "--ros-args", "-p", "c:=1"
    )
    assert (done.status, done.out) == (0, hddc(*SOLVE).out)


def test_a_bug_is_reported_in_one_line(hddc, monkeypatch):
    monkeypatch.setattr(_check, "run", lambda _: 1 / 0)
    done = hddc("check", "eddie")
    assert (done.status, done.err.count("\n")) == (1, 1)
    assert "ZeroDivisionError at test_main.py" in done.err


def test_a_closed_pipe_ends_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        assert ending(start(*SOLVE, stdout=pipe)) == (141, "")


def test_a_full_disk_is_named():
    with open("/dev/full", "wb") as full:
        assert ending(start(*SOLVE, stdout=full)) == (1, "hddc: No space left on device\n")


def test_a_write_that_fails_halfway_leaves_the_old_file(tmp_path):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    file = tmp_path / "mine.yaml"
    file.write_text("precious")
    words = ["check", "eddie", "--output", file, "--force"]
    process = start(*words, preexec_fn=limit_files, env={"PYTHONDONTWRITEBYTECODE": "1"})
    assert ending(process) == (1, f"hddc: {file} cannot be written: File too large.\n")
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "precious")


def test_ctrl_c_ends_in_one_line(tmp_path):
    os.mkfifo(fifo := tmp_path / "slow.yaml")
    process = start("check", fifo, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    with fifo.open("w"):  # returns once the command has opened it
        process.send_signal(signal.SIGINT)
    assert ending(process) == (130, "hddc: interrupted\n")


def test_an_ascii_terminal_shows_other_letters_escaped(tmp_path):
    (file := tmp_path / "a.yaml").write_text("drives: [{name: 前, x: 0, y: 0}]", "utf-8")
    process = start("solve", file, *SOLVE[2:], env={"PYTHONIOENCODING": "ascii"})
    assert "\\u524d" in process.communicate(timeout=120)[0]
    assert process.returncode == 0
