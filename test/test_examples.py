"""The programs in examples/, run as a user runs them."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from hddc_solver.cli import main as hddc

ROOT = Path(__file__).parents[1]
EXAMPLES = sorted(path.name for path in (ROOT / "examples").glob("*.py"))


def run(name, *needs):
    """The figures that an example prints, by their labels."""
    for module in needs:
        pytest.importorskip(module, reason=f"{name} needs {module}")
    command = [sys.executable, ROOT / "examples" / name]
    printed = subprocess.check_output(command, text=True, timeout=60)
    return {label: float(value) for label, value in re.findall(r"^(.+): ([\d.]+)", printed, re.M)}


def test_two_drives_give_the_wrench_and_too_much_is_cut_at_the_torque_limit():
    printed = run("share_a_wrench.py")
    assert printed["Force without the front drive"] == 40.0
    assert 40.0 < printed["Largest forward force"] < 2000.0
    assert printed["Largest wheel torque"] == 2.9


def test_a_loop_around_the_controller_survives_lost_measurements_and_ends_at_rest():
    printed = run("controller_loop.py", "mujoco")
    assert printed["Cycles without a measurement"] == pytest.approx(50, abs=1)
    assert printed["True distance"] > 0.6
    assert printed["Distance by odometry"] == pytest.approx(printed["True distance"], abs=0.04)
    assert printed["Final speed"] < 0.005


def test_a_robot_drives_by_its_odometry():
    assert 0.5 <= run("drive_a_robot.py", "mujoco")["Distance by odometry"] < 0.8


def test_a_law_on_the_solver_alone_reaches_its_goal():
    printed = run("solver_loop.py", "mujoco")
    assert printed["Distance to the goal"] < 0.03
    assert printed["Heading error"] < 0.05


def test_the_motors_multiply_the_force_on_a_handle():
    printed = run("guide_by_handle.py", "mujoco")
    alone, helped = printed["Distance by hand alone"], printed["Distance with the motors' help"]
    assert alone > 0.02
    assert helped > 3 * alone


def test_a_ros_client_drives_the_node_by_its_odometry():
    pytest.importorskip("rclpy", reason="drive_over_ros.py needs rclpy")
    arguments = ["--ros-args", "-p", "platform:=robile4", "-p", "open_loop:=true"]
    main = "from hddc_solver.ros.solver._node import main; main()"
    with subprocess.Popen([sys.executable, "-c", main, *arguments]) as node:
        try:
            printed = run("drive_over_ros.py")
        finally:
            node.kill()
    assert 0.3 <= printed["Distance by odometry"] < 0.5


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_is_shown_in_the_manual_and_is_run_here(name):
    assert f"<!-- include ../examples/{name} -->" in (ROOT / "docs/examples.md").read_text("utf-8")
    assert f'run("{name}"' in Path(__file__).read_text("utf-8")


def test_the_tour_reaches_its_goal_yields_and_leaves_a_recording_that_replays(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    printed = run("tour.py", "mujoco")
    assert printed["Distance driven"] > 0.2
    assert printed["Distance to the goal"] < 0.003
    assert printed["Distance yielded"] > 0.05
    (path,) = tmp_path.rglob("*.mcap")
    assert hddc(["replay", "--check", str(path)]) == 0
