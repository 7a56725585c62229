"""``hddc demo`` as a user runs it: a process, in a folder of its own."""

import os
import re
import signal
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import pytest

from hddc_solver.cli import main
from hddc_solver.ros.sim._demo_processes import private_environment

pytest.importorskip("mujoco")
image = pytest.importorskip("matplotlib.image")

ROOT = Path(__file__).parents[2]
PATIENCE = 300  # s; only a failing test waits this long
needs_ros = pytest.mark.skipif(not find_spec("rclpy"), reason="rclpy is not installed")


@pytest.fixture
def start(tmp_path):
    """Start the demo, with its temporary files in ``scratch`` and the ``missing`` modules gone."""
    demos = []
    (tmp_path / "scratch").mkdir()

    def start(*words, missing=()):
        code = f"import sys; sys.modules.update(dict.fromkeys({missing}))\n"
        code += "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        code += "from hddc_solver.cli import main; sys.exit(main())"
        paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
        env = {**os.environ, "PYTHONPATH": paths, "TMPDIR": str(tmp_path / "scratch")}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        command = [sys.executable, "-c", code, "demo", *words]
        demos.append(subprocess.Popen(command, cwd=tmp_path, env=env, **pipes))
        return demos[-1]

    yield start
    for demo in demos:
        demo.kill()
        demo.communicate()


def finish(demo, status):
    output = demo.communicate(timeout=PATIENCE)[0]
    assert demo.returncode == status, output
    assert "Traceback" not in output
    return output


def scores(output, label):
    return [float(word) for word in re.findall(r"\d+\.\d+", re.search(f"{label}.*", output)[0])]


def wait(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


def nodes_in(folder):
    """The ids of the living processes that work below ``folder``."""
    links = Path("/proc").glob("[0-9]*/cwd")
    return sorted(int(link.parent.name) for link in links if target(link).startswith(str(folder)))


def target(link):
    try:
        return os.readlink(link)
    except OSError:
        return ""


def running_nodes(scratch):
    wait(lambda: any("activate" in log.read_text() for log in scratch.glob("*/hddc_node.log")))
    return wait(lambda: len(nodes := nodes_in(scratch)) == 2 and nodes)  # imports start others


@needs_ros
@pytest.mark.slow
def test_it_drives_the_course_over_dds_and_leaves_only_the_plot(start, tmp_path):
    output = finish(start(), 0)
    assert "over DDS" in output
    ours, baseline = scores(output, "RMS")
    assert 0 < ours < baseline / 4
    assert scores(output, "odometry drift")[0] < 1.0
    assert image.imread(tmp_path / "hddc_demo.png").std() > 0.05
    assert not nodes_in(tmp_path)
    assert not list((tmp_path / "scratch").iterdir())


@pytest.mark.slow
def test_without_rclpy_it_runs_in_one_process_and_says_so(start, tmp_path):
    demo = start("robile2", "--mode", "velocity", "--output", "run.svg", missing=["rclpy"])
    output = finish(demo, 0)
    assert "ROS is not available" in output
    assert "one process" in output
    ours, baseline = scores(output, "RMS")
    assert 0 < ours < baseline
    assert "robile2 in MuJoCo, velocity mode" in (tmp_path / "run.svg").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(("world", "mark"), [("slope", "uphill, 5°"), ("sill", "sill, 4 mm")])
def test_both_laws_meet_the_world_and_the_plot_shows_it(start, tmp_path, world, mark):
    from hddc_solver import Controller, load_platform
    from hddc_solver.sim import PivotP, Plant, drive_course
    from hddc_solver.sim._loop import random_angles

    output = finish(start("--world", world, "--no-ros", "--output", "run.svg"), 0)
    base = load_platform("robile4")
    logs = [
        drive_course(Plant(base, mode=mode, pivot_angles=random_angles(4, 0), world=world), law)
        for mode, law in (("effort", Controller(base)), ("velocity", PivotP(base)))
    ]
    assert scores(output, "RMS") == pytest.approx([1e3 * log.rms_error for log in logs], abs=0.051)
    picture = (tmp_path / "run.svg").read_text("utf-8")
    assert f"effort mode, world: {world}" in picture
    assert mark in picture


def test_the_help_lists_the_worlds_without_mujoco(start):
    from hddc_solver.sim import WORLDS

    output = finish(start("--help", missing=["mujoco", "matplotlib"]), 0)
    assert ", ".join(WORLDS) in " ".join(output.split())


def test_an_unknown_world_is_refused_with_the_known_ones(hddc):
    done = hddc("demo", "--world", "moon")
    assert (done.status, done.out) == (2, "")
    assert re.search("--world.*moon.*flat.*slope", done.err)


@needs_ros
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_nodes_and_removes_their_files(start, tmp_path, ending):
    demo = start()
    running_nodes(tmp_path / "scratch")
    demo.send_signal(ending)
    finish(demo, 128 + ending)
    assert not nodes_in(tmp_path)
    assert [path.name for path in tmp_path.rglob("*")] == ["scratch"]


@needs_ros
def test_the_nodes_do_not_outlive_a_killed_demo(start, tmp_path):
    demo = start()
    running_nodes(tmp_path / "scratch")
    demo.kill()
    wait(lambda: not nodes_in(tmp_path))


@needs_ros
def test_a_node_that_dies_is_named_and_the_other_is_ended(start, tmp_path):
    demo = start()
    os.kill(running_nodes(tmp_path / "scratch")[0], signal.SIGKILL)
    assert re.search("hddc_(sim|node) ended with status -9", finish(demo, 1))
    assert not nodes_in(tmp_path)


def test_the_shell_cannot_point_the_demo_at_a_robot():
    shell = {
        "ROS_DOMAIN_ID": "77",
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
        "ROS_STATIC_PEERS": "127.0.0.2",
        "ROS_DISCOVERY_SERVER": "127.0.0.2",
    }
    for _ in range(300):
        private = private_environment(shell)
        assert private["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
        assert not private.items() & shell.items()


def test_without_the_extra_it_says_what_to_install(start):
    assert "pip install mujoco matplotlib" in finish(start(missing=["matplotlib"]), 1)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["robile5"], "robile5"),
        (["--output", "plot.txt"], ".png"),
        (["--output", "nowhere/plot.png"], "no folder"),
        (["--output", "mine.png"], "--force"),
    ],
)
def test_bad_arguments_are_refused_before_the_drive(words, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("mine.png").write_text("mine")
    assert main(["demo", *words]) == 1
    printed = capsys.readouterr()
    assert cause in printed.err
    assert not printed.out
    assert Path("mine.png").read_text() == "mine"


def test_the_contact_demo_presses_with_the_limit_and_far_harder_without(tmp_path, capsys):
    pytest.importorskip("matplotlib", reason="the sim extra is not installed")
    pytest.importorskip("mujoco", reason="the sim extra is not installed")
    from hddc_solver.cli import main

    assert main(["demo", "--contact", "80", "--output", str(tmp_path / "a.svg")]) == 0
    (row,) = [line for line in capsys.readouterr().out.splitlines() if "last second" in line]
    limited, free = map(float, row.split()[-2:])
    assert limited == pytest.approx(80, abs=10)
    assert free > 300
    assert "estimated" in (tmp_path / "a.svg").read_text()
