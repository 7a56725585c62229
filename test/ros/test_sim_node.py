"""``hddc_sim`` as a process, over real DDS."""

import itertools
import math
import signal
import time

import numpy as np
import pytest

pytest.importorskip("rclpy")
pytest.importorskip("mujoco")

from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import Empty, Float64MultiArray, MultiArrayDimension

from hddc_solver import load_platform
from hddc_solver.sim import Plant

SIM = "hddc_solver.ros.sim._node"


def seconds(stamp):
    return stamp.sec + 1e-9 * stamp.nanosec


class Stepped:
    """The node in lockstep at 100 Hz, once it answers."""

    def __init__(self, ros, **parameters):
        self.ros = ros
        self.process = ros.start(SIM, lockstep=True, use_sim_time=True, rate=100, **parameters)
        self.states = ros.listen(JointState, "joint_states")
        self.commands = ros.publisher(Float64MultiArray, "wheel_commands")
        self.steps = ros.publisher(Empty, "step")
        ros.wait(lambda: self.states, doing=lambda: self.steps.publish(Empty()), every=0.2)

    def until(self, condition, command=None):
        """Step until the newest state meets the condition."""
        for _ in range(2000):
            if command is not None:
                self.commands.publish(Float64MultiArray(data=command))
            self.steps.publish(Empty())
            self.ros.wait(lambda count=len(self.states): len(self.states) > count)  # noqa: B008
            if condition(self.states[-1]):
                return self.states[-1]
        pytest.fail("The state never came.")


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_it_drives_on_wall_time_and_ends_cleanly(ros, ending):
    started = time.time()
    sim = ros.start(SIM, mode="velocity", pivot_angles=[math.pi / 2], rate=100)
    truths = ros.listen(Odometry, "ground_truth")
    commands = ros.publisher(Float64MultiArray, "wheel_commands")
    ros.wait(
        lambda: truths and truths[-1].pose.pose.position.y > 0.1,
        doing=lambda: commands.publish(Float64MultiArray(data=[4.0] * 8)),
    )
    assert truths[-1].pose.pose.position.x == pytest.approx(0.0, abs=0.01)
    assert started < seconds(truths[-1].header.stamp) < time.time() + 0.1
    sim.popen.send_signal(ending)
    assert sim.popen.wait(60) == 0
    assert "Traceback" not in sim.log


def test_on_simulated_time_it_publishes_the_clock_of_its_states(ros):
    ros.start(SIM, use_sim_time=True, rate=100)
    clocks, states = ros.listen(Clock, ros.clock_topic), ros.listen(JointState, "joint_states")
    ros.wait(lambda: len(states) > 5 and len(clocks) > 5)
    ros.wait(lambda: states[-1].header.stamp in [each.clock for each in clocks])
    assert seconds(states[-1].header.stamp) < 1000
    assert min(
        seconds(b.clock) - seconds(a.clock) for a, b in itertools.pairwise(clocks)
    ) == pytest.approx(0.01)


def test_joint_values_carry_offsets_and_signs_and_a_stale_command_turns_to_zeros(ros, tmp_path):
    platform = tmp_path / "wired.yaml"
    platform.write_text("drives: [{name: a, x: 0.2, y: 0, pivot_offset: 1.0, right_sign: -1}]")
    sim = Stepped(ros, platform=platform, pivot_angles=[0.0], command_timeout=0.1)
    state = sim.until(lambda state: state.velocity[1] > 1.0, command=[0.5, -0.5])
    assert state.name == ["a_pivot_joint", "a_left_wheel_joint", "a_right_wheel_joint"]
    assert state.position[0] == pytest.approx(1.0, abs=0.01)
    assert state.velocity[2] == pytest.approx(-state.velocity[1], rel=0.01)
    assert list(state.effort) == [0.0, 0.5, -0.5]
    stopped = sim.until(lambda state: not any(state.effort))
    assert seconds(stopped.header.stamp) - seconds(state.header.stamp) >= 0.09


def test_without_a_timeout_the_last_good_command_outlasts_malformed_ones(ros):
    sim = Stepped(ros, command_timeout=0)
    first = sim.until(lambda state: any(state.effort), command=[0.1] * 8)
    for wait, bad in ((0.5, [1.0] * 7), (1.0, [math.nan] * 8)):
        end = seconds(first.header.stamp) + wait
        state = sim.until(lambda state, end=end: seconds(state.header.stamp) > end, command=bad)
        assert list(state.effort) == [0.0, 0.1, 0.1] * 4
    assert 1 <= sim.process.log.count("wheel_commands refused") < 20


def test_speeds_are_not_taken_for_torques(ros):
    sim = Stepped(ros)
    speeds = Float64MultiArray(data=[5.0] * 8)
    speeds.layout.dim = [MultiArrayDimension(label="velocity")]
    ros.wait(
        lambda: "labelled velocity, but mode is effort" in sim.process.log,
        doing=lambda: sim.commands.publish(speeds),
    )
    end = seconds(sim.states[-1].header.stamp) + 0.05
    assert not any(sim.until(lambda state: seconds(state.header.stamp) > end).effort)


def test_joint_states_are_noisy_while_the_ground_truth_is_at_rest(ros):
    sim, truths = Stepped(ros, world="filtered"), ros.listen(Odometry, "ground_truth")
    sim.until(lambda _: len(truths) > 50)
    assert np.std([state.velocity for state in sim.states]) == pytest.approx(0.05, rel=0.15)
    assert max(abs(truth.twist.twist.linear.x) for truth in truths) < 1e-4
    assert "in the world filtered" in sim.process.log


def test_the_seed_draws_the_wear(ros):
    sim = Stepped(ros, world="worn", seed=7, pivot_angles=[0.0])
    expected, other = (
        Plant(load_platform("robile4"), world="worn", seed=seed).read_joints()[0][::3]
        for seed in (7, 0)
    )
    assert list(sim.states[0].position[::3]) == pytest.approx(expected, abs=1e-4)
    assert abs(expected - other).max() > 0.01


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"platform": "robile5"}, "robile5"),
        ({"pivot_angles": [0.0, 1.0]}, "needs 1 or 4"),
        ({"world": "moon"}, "world is 'moon', but must be one of flat, slope"),
    ],
)
def test_a_bad_parameter_ends_it_with_the_cause(ros, parameters, message):
    sim = ros.start(SIM, **parameters)
    assert sim.popen.wait(60) == 1
    assert message in sim.log
    assert "Traceback" not in sim.log
