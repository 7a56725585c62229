"""Joint states that are uneven, late, repeated, foreign or too seldom."""

import itertools

import numpy as np
import pytest
from node_rig import PERIOD, RADIUS, rolling, stamp, twist
from rclpy.serialization import serialize_message
from sensor_msgs.msg import JointState

from hddc_solver import Controller, load_platform
from hddc_solver.ros.solver._joints import Joints
from hddc_solver.ros.solver._speeds import Differentiator

ROBILE = load_platform("robile4")
STAMP_ERRORS = {
    "3 and 17 ms": lambda k: -0.007 * (k % 2),
    "jitter": lambda k: np.random.default_rng(k).uniform(0, 0.006),
    "bursts": lambda k: -0.0097 * (k % 2),
}
"""Of sample k, which is measured at k × 10 ms."""


def state_at(t, stamped, speed, velocities=False):
    state = rolling(t, speed)
    state.header.stamp = stamp(stamped)
    state.velocity = state.velocity if velocities else []
    return state


@pytest.mark.parametrize("velocities", [False, True])
@pytest.mark.parametrize("error", STAMP_ERRORS)
def test_stamps_cannot_change_the_distance(rig, error, velocities):
    base = rig()
    base.publish("joint_states", state_at(100.0, 100.0, 0.2, velocities))
    base.ros.wait(lambda: base.node.loop.timeline.now)
    for k in range(1, 301):
        t = 100 + k * PERIOD
        base.cycle(state_at(t, t + STAMP_ERRORS[error](k), 0.2, velocities))
        if k == 10:
            start = base.pose
    assert base.pose - start == pytest.approx((0.58, 0, 0), abs=1e-6)
    assert base.pose[0] == pytest.approx(0.6, abs=0.008)  # the first samples give no speed
    speeds = [each.twist.twist.linear.x for each in base.odometry[50:]]
    assert np.std(speeds) < 0.02


def test_positions_that_repeat_under_new_stamps_give_the_true_speed(rig):
    base = rig()
    base.publish("joint_states", state_at(100.0, 100.0, 0.4))
    base.ros.wait(lambda: base.node.loop.timeline.now)
    for k in range(1, 101):
        base.cycle(state_at(100 + (k - k % 4) * PERIOD, 100 + k * PERIOD, 0.4))
    speeds = [each.twist.twist.linear.x for each in base.odometry[40:]]
    assert speeds == pytest.approx([0.4] * 60, abs=0.02)
    assert base.pose[0] == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize("jitter", [0.0, 0.4])
@pytest.mark.parametrize("period", [0.001, 0.002, 0.01])
def test_the_first_move_counts_in_full_if_positions_change_every_ten_milliseconds(period, jitter):
    differentiator, controller = Differentiator([35.0] * 8), Controller(ROBILE)
    random, now, last = np.random.default_rng(0), 0.0, -np.inf
    for k in range(round(3.5 / period)):
        rolled = 0.002 * np.clip(round(1000 * k * period) // 10 - 20, 0, 300)
        t, positions = period * (k + random.uniform(0, jitter)), np.full(8, rolled / RADIUS)
        speeds, last = differentiator.update(positions, t - last), t
        if speeds is not None:
            now = now if differentiator.stale else t
            pose = controller.step(
                now, np.zeros(4), *np.reshape([speeds, positions], (2, 4, 2))
            ).pose
    assert pose[0] == pytest.approx(0.6, abs=0.006)


def test_positions_that_are_not_those_of_the_velocities_are_not_used(rig):
    base = rig()

    def frozen(state):
        state.position = [0.0, 1.0, 1.0] * 4
        return [state]

    base.run(21, 0.3, change=frozen)
    assert base.pose[0] == pytest.approx(20 * 0.3 * PERIOD)


@pytest.mark.parametrize("mode", ["effort", "velocity"])
@pytest.mark.parametrize("fault", ["bursts", "jitter", "repeats"])
def test_a_base_with_positions_only_drives_smoothly_in_spite_of(fault, mode):
    sim = pytest.importorskip("hddc_solver.sim")
    pytest.importorskip("mujoco")
    plant, joints = sim.Plant(ROBILE, mode=mode), Joints(ROBILE)
    controller, commands, last, rows = Controller(ROBILE, mode=mode), np.zeros((4, 2)), -np.inf, []
    now = 0.0
    for k in range(300):
        if fault != "repeats" or k % 4 == 0:
            positions = plant.read_joints()[0].tolist()
        t = plant.time + STAMP_ERRORS.get(fault, lambda k: 0.0)(k)
        assert joints.take(
            serialize_message(JointState(name=plant.joint_names, position=positions))
        )
        if sample := joints.sample(t - last):
            now = now if joints.stale else t
            controller.command_twist(now, (0.4, 0, 0))
            output = controller.step(
                now, sample[0][::3], *np.reshape(sample[::-1], (2, 4, 3))[..., 1:]
            )
            commands = output.wheel_commands
            rows.append((plant.twist[0], output.twist[0], plant.pose[0] - output.pose[0]))
        last = t
        plant.step(commands, PERIOD)
    true, measured, missed = np.array(rows)[-100:].T
    assert (true.mean(), measured.mean()) == pytest.approx((0.4, 0.4), abs=0.01)
    assert true.std() < 0.02
    assert np.abs(missed).max() < 0.025


@pytest.mark.parametrize("velocities", [True, False])
def test_a_stray_joint_state_publisher_is_ignored_and_reported(rig, velocities):
    base = rig(max_linear_acceleration=10)
    base.publish("joint_states", state_at(base.t, base.t, 0.3, velocities))
    base.ros.wait(lambda: base.node.loop.timeline.now)

    def with_stray(_state):
        return [state_at(0.0, base.t + 0.004, 0.0), state_at(base.t, base.t, 0.3, velocities)]

    base.run(20, change=with_stray, cmd_vel=twist(0.3))
    assert np.array([each.data for each in base.commands[-10:]]) == pytest.approx(
        0.3 / RADIUS, 0.05
    )
    assert "two publishers" in base.log


def test_a_late_state_is_dropped_and_a_repeated_one_reported_and_stamps_rise(rig):
    base = rig()
    base.run(3, 0.3, change=lambda state: [state])
    base.run(3, 0.3, change=lambda state: [rolling(base.t - 2 * PERIOD, -0.9), state])
    assert "its stamp is older" in base.log
    base.cycle(rolling(base.t, 0.3))
    base.wait_for_log("repeat their stamp")
    assert [each.twist.twist.linear.x for each in base.odometry] == pytest.approx([0.3] * 7)
    stamps = [each.header.stamp.sec * 10**9 + each.header.stamp.nanosec for each in base.odometry]
    assert (np.diff(stamps) > 0).all()


@pytest.mark.parametrize(
    ("mode", "steps", "warning"),
    [
        ("effort", [0.1], "come at 10 Hz, but effort mode needs at least 50 Hz"),
        ("velocity", [0.1], "come at 10 Hz, but velocity mode needs at least 30 Hz"),
        ("effort", [0.0003, 0.0197], "come in bursts, up to 20 ms apart"),
    ],
)
def test_a_low_rate_and_bursts_are_reported(rig, mode, steps, warning):
    base = rig(mode=mode)
    for t in itertools.islice(itertools.accumulate(itertools.cycle(steps), initial=100.0), 20):
        base.cycle(rolling(t))
    base.wait_for_log(warning)
