"""Robot as programs use it, with its loop in a real process, on the simulated base."""

import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from hddc_solver import HddcError, InputError, ParameterError, Robot
from hddc_solver.cli import main
from hddc_solver.robot._state import Progress

pytest.importorskip("mujoco")

ROOT = Path(__file__).parents[2]
PATIENCE = 60.0  # s; only a failing test waits this long


def wait(robot, condition, twist=None):
    deadline = time.monotonic() + PATIENCE
    while not condition(state := robot.state()):
        assert time.monotonic() < deadline, "The condition never came true."
        if twist:
            robot.command_twist(twist)
        time.sleep(0.01)
    return state


def wait_for_seconds(robot, seconds, twist=None):
    end = robot.state().time + seconds
    return wait(robot, lambda state: state.time > end, twist)


def is_running(pid):
    stat = Path(f"/proc/{pid}/stat")
    return stat.exists() and stat.read_text().rpartition(")")[2].split()[0] != "Z"


@pytest.mark.parametrize(
    ("platform", "mode"), [("robile4", "effort"), ("eddie_gazebo", "velocity")]
)
def test_it_drives_stops_and_is_reset(platform, mode):
    with Robot(platform, "mujoco", mode=mode, max_linear_velocity=0.2, max_current=8) as robot:
        state = wait(robot, lambda state: state.pose[0] > 0.15, (1.0, 0.0, 0.0))
        assert state.twist[0] == pytest.approx(0.2, abs=0.05)
        assert (state.wheel_speeds.mean(axis=1) > 0).all()
        assert (state.status.state, state.stopped) == ("twist", False)
        robot.stop()
        assert robot.state().stopped
        rest = wait(robot, lambda state: state.status.state == "idle", (1.0, 0.0, 0.0)).pose
        assert wait_for_seconds(robot, 0.3, (1.0, 0.0, 0.0)).pose == pytest.approx(rest, abs=0.002)
        robot.reset()
        robot.reset_odometry((5.0, 0.0, 0.0))
        wait(robot, lambda state: 5.02 < state.pose[0] < 6.0, (1.0, 0.0, 0.0))
        assert robot.learned_platform().name == robot.platform.name
        assert robot.geometry_warning == ""
        robot.freewheel(True)
        assert math.hypot(*robot.state().twist) < 0.02
        assert wait_for_seconds(robot, 0.1, (1.0, 0.0, 0.0)).status.state == "idle"
    with pytest.raises(HddcError, match="closed"):
        robot.state()


@pytest.mark.slow
@pytest.mark.usefixtures("gazebo")
def test_the_same_program_drives_in_gazebo():
    with Robot("robile4", "gazebo") as robot:
        state = wait(robot, lambda state: state.pose[0] > 0.1, (0.2, 0.0, 0.0))
    assert state.twist == pytest.approx([0.2, 0.0, 0.0], abs=0.03)


def test_bad_input_is_refused_by_name_and_changes_nothing():
    with pytest.raises(ParameterError, match=r"max_curent is no parameter.* max_current"):
        Robot("robile4", "mujoco", max_curent=3)
    with pytest.raises(ParameterError, match="backend is 'bullet'"):
        Robot("robile4", "bullet")
    with pytest.raises(HddcError, match=r"No interface set|pysoem"):
        Robot("robile4")
    with Robot("robile4", "mujoco") as robot:
        with pytest.raises(InputError, match="twist"):
            robot.command_twist((math.nan, 0, 0))
        with pytest.raises(ParameterError, match="max_current can be set only when"):
            robot.set_parameters(max_linear_velocity=0.1, max_current=1)
        with pytest.raises(ParameterError, match="disabled_drives names 'z'"):
            robot.set_parameters(max_linear_velocity=0.1, disabled_drives=["z"])
        assert robot.parameters["max_linear_velocity"] == 1.0
        robot.set_parameters(max_linear_velocity=0.1)
        assert (robot.parameters["max_linear_velocity"], robot.parameters["rate"]) == (0.1, 500)


def test_the_loop_goes_on_for_a_client_that_reads_nothing():
    with Robot("robile4", "mujoco") as robot, robot._link._listener.busy:
        robot._link.call("stream", True)
        cycles = Progress(*robot._link.call("progress")).cycles
        wait(robot, lambda _: Progress(*robot._link.call("progress")).cycles > cycles + 1000)
        robot._link.call("stream", False)


def test_a_loop_that_has_died_is_reported():
    with Robot("robile4", "mujoco") as robot:
        robot._link.process.kill()
        with pytest.raises(HddcError, match="ended with status -9"):
            wait(robot, lambda _: False)


PROMPT = """\
import os, resource, signal, time
resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))
from hddc_solver import Robot
robot = Robot("robile4", backend="mujoco")
os.killpg(0, signal.SIGINT); time.sleep(60)
robot.freewheel(True); robot.freewheel(False)
print("stopped:", robot.state().stopped, robot._link.process.pid)
"""


def test_it_works_at_a_prompt_outlives_ctrl_c_and_says_once_that_it_has_no_priority():
    unprivileged = ["setpriv", "--bounding-set=-sys_nice"] if os.geteuid() == 0 else []
    done = subprocess.run(
        [*unprivileged, sys.executable, "-i"],
        input=PROMPT,
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert "KeyboardInterrupt" in done.stderr
    assert done.stderr.count("Real-time priority was refused") == 1
    assert "stopped: False" in done.stdout
    assert not is_running(int(done.stdout.split()[-1]))


@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_it_feels_by_the_drives_currents_and_stands_under_guidance(mode):
    with Robot("robile4", "mujoco", mode=mode, max_force=100) as robot:
        status = wait_for_seconds(robot, 1.0, (0.3, 0.0, 0.0)).status
        assert (status.feels, status.contact) == (True, False)
        assert abs(status.external_wrench[0]) < 10
        robot.command_twist((0.0, 0.0, 0.0))
        wait(
            robot,
            lambda state: (
                robot.command_guidance()
                or (state.status.state == "guided" and abs(state.twist[0]) < 0.005)
            ),
        )


def test_it_goes_to_a_pose_follows_a_trajectory_and_takes_none_while_stopped():
    with Robot("robile4", "mujoco") as robot:
        robot.command_pose((0.1, 0.0, 0.2))
        state = wait(robot, lambda state: state.status.goal != "active")
        assert state.pose == pytest.approx((0.1, 0.0, 0.2), abs=0.003)
        robot.command_trajectory([0.0, 1.5], [state.pose, (0.0, 0.1, 0.0)])
        state = wait(robot, lambda state: state.status.goal != "active")
        assert state.pose == pytest.approx((0.0, 0.1, 0.0), abs=0.003)
        robot.command_pose((2.0, 0.0, 0.0), relative=True)
        robot.stop()
        assert robot.state().status.goal_cause == "the base was stopped"
        with pytest.raises(InputError, match="stop was called"):
            robot.command_pose((0.0, 0.0, 0.0))


def test_it_saves_a_recording_that_replays(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    with Robot("robile4", "mujoco") as robot:
        wait(robot, lambda state: state.pose[0] > 0.02, (0.3, 0.0, 0.1))
        path = robot.save_recording()
    assert path.parent == tmp_path / "hddc_solver" / "recordings"
    assert main(["replay", str(path), "--check"]) == 0
