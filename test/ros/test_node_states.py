"""Joint states as they come: in any order and shape, late, and on any clock."""

import itertools
import math
import random

import numpy as np
import pytest
from node_rig import PERIOD, RADIUS, rolling, stamp, twist, wrench
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState

SPEED, ANGLE = 0.3, 0.5
STEP = SPEED * PERIOD * np.array([math.cos(ANGLE), math.sin(ANGLE), 0.0])


def part(state, indices):
    lists = {k: [getattr(state, k)[i] for i in indices] for k in ("name", "position", "velocity")}
    return JointState(header=state.header, **lists)


def edited(state, **fields):
    for name, value in fields.items():
        setattr(state, name, value)
    return state


def with_arm(state):
    arm = JointState(header=state.header, name=["elbow"], position=[1.0])
    state.name = ["wrist", *state.name]
    return [arm, edited(state, position=[2.0, *state.position], velocity=[9.0, *state.velocity])]


def positions_only(state, convert=float, velocity=()):
    position = [p if i % 3 == 0 else convert(p) for i, p in enumerate(state.position)]
    return [edited(state, position=position, velocity=list(velocity))]


def restamped(state, t):
    state.header.stamp = stamp(t)
    return [state]


SHAPES = {
    "shuffled": lambda s: [part(s, random.Random(s.header.stamp.nanosec).sample(range(12), 12))],
    "with an arm": with_arm,
    "one joint a message": lambda s: [part(s, [i]) for i in range(12)],
    "wheels without positions": lambda s: [
        part(s, range(0, 12, 3)),
        edited(part(s, [i for i in range(12) if i % 3]), position=[]),
    ],
    "NaN effort": lambda s: [edited(s, effort=[math.nan] * 12)],
    "whole turns of the pivots": lambda s: [
        edited(s, position=[p + 1000 * math.tau for p in s.position])
    ],
    "no velocities": positions_only,
    "NaN for velocities": lambda s: positions_only(s, velocity=[math.nan] * 12),
    "wrapped positions": lambda s: positions_only(s, lambda p: (p - 572.0) % math.tau),
    "huge positions": lambda s: positions_only(s, lambda p: p + 1e8),
    "zero stamps": lambda s: restamped(s, 0.0),
    "a constant stamp": lambda s: restamped(s, 5.0),
    "stamps of another clock": lambda s: restamped(
        s, 1e6 + s.header.stamp.sec + 1e-9 * s.header.stamp.nanosec
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_of_joint_state_gives_the_same_motion(rig, shape):
    base = rig(max_linear_acceleration=10)
    base.set_clock(base.t)
    for message in SHAPES[shape](rolling(base.t, SPEED, ANGLE)):
        base.publish("joint_states", message)
    base.ros.wait(lambda: base.node.loop.timeline.now)
    command = twist(SPEED * math.cos(ANGLE), SPEED * math.sin(ANGLE))
    base.run(20, SPEED, ANGLE, SHAPES[shape], cmd_vel=command)
    poses = [base.pose]
    base.run(5, SPEED, ANGLE, SHAPES[shape], cmd_vel=command)
    assert poses[0] == pytest.approx(20 * STEP, abs=1.01 * SPEED * PERIOD)
    assert base.pose - poses[0] == pytest.approx(5 * STEP, abs=1e-6)
    assert base.wheels == pytest.approx([SPEED / RADIUS] * 8, rel=0.05)
    assert base.odometry[-1].header.stamp == stamp(base.t)


def test_a_best_effort_sender_is_heard(rig):
    base = rig()
    base.publish("joint_states", rolling(base.t, SPEED), qos=qos_profile_sensor_data)
    base.run(2, SPEED)
    assert base.odometry[-1].twist.twist.linear.x == pytest.approx(SPEED)


def test_an_encoder_that_is_set_does_not_move_the_pose(rig):
    base = rig()
    base.publish("joint_states", *positions_only(rolling(base.t)))
    base.ros.wait(lambda: base.node.loop.timeline.now)
    base.run(3, change=positions_only)
    base.run(3, change=lambda state: positions_only(state, lambda p: p + 3.0))
    assert not base.pose.any()


@pytest.mark.parametrize("field", ["position", "velocity"])
def test_one_nan_sample_is_skipped_and_counted(rig, field):
    base = rig(mode="effort")
    base.run(5, SPEED, ANGLE, cmd_vel=twist(0.1))
    base.run(1, SPEED, ANGLE, lambda state: [edited(state, **{field: [math.nan] * 12})])
    base.run(5, SPEED, ANGLE)
    assert np.isfinite([each.data for each in base.commands]).all()
    assert base.pose == pytest.approx(10 * STEP, abs=1.01 * SPEED * PERIOD)
    assert base.health()["control"][2]["skipped samples"] == "1"


def test_lists_of_unequal_length_are_rejected(rig):
    base = rig()
    base.run(2, change=lambda state: [edited(rolling(), position=[0.0] * 5), state])
    assert "12 names, 5 positions" in base.log
    assert base.health()["control"][2]["rejected joint_states"] == "2"


def test_a_backlog_is_answered_once_from_the_newest_state(rig):
    base = rig()
    base.run(3)
    count = len(base.odometry)
    base.cycle(*(rolling(base.t + 0.001 * i, speed=0.01 * i) for i in range(1, 21)))
    assert len(base.odometry) == count + 1
    assert base.odometry[-1].twist.twist.linear.x == pytest.approx(0.2)


def test_while_it_waits_it_names_the_missing_joints_and_those_it_sees(rig):
    base = rig()
    state = rolling()
    state.name = ["left_front_pivot", *state.name[1:]]
    base.publish("joint_states", state)
    base.wait_for_log("Missing: front_left_pivot_joint. Names seen so far: left_front_pivot, ")
    assert "Missing: front_left_pivot_joint." in base.health()["control"][1]
    assert len(base.commands) > 3
    assert not np.any([each.data for each in base.commands])


def test_when_all_states_cease_it_does_not_list_every_joint(rig):
    base = rig(joint_state_timeout=0.1)
    base.wait_for_log("Missing: front_left_pivot_joint, ")
    base.publish("joint_states", rolling())
    base.wait_for_log("Every joint has been seen, but none has a new value.")


def test_positions_that_come_too_seldom_for_speeds_are_reported(rig):
    base = rig(joint_state_timeout=0.1)
    times = itertools.count(1.0, 0.2)
    base.ros.wait(
        lambda: "come more than joint_state_timeout apart" in base.log,
        doing=lambda: base.publish("joint_states", *positions_only(rolling(next(times)))),
    )
    assert not base.odometry


def test_positions_that_turn_seldom_in_a_fast_simulation_end_the_torque(rig):
    base = rig(mode="effort", cmd_wrench_timeout=60)
    base.publish("joint_states", *positions_only(rolling(base.t)))
    base.ros.wait(lambda: base.node.loop.timeline.now)
    base.run(3, change=positions_only, cmd_wrench=wrench(40.0))
    assert base.wheels.all()
    assert base.set(joint_state_timeout=0.3).successful
    times = itertools.count(base.t + 0.4, 0.4)  # too far apart, yet each arrives in good time
    base.ros.wait(
        lambda: not base.wheels.any(),
        doing=lambda: base.publish("joint_states", *positions_only(rolling(next(times)))),
    )


def test_the_joints_of_a_disabled_drive_may_be_absent(rig):
    base = rig(mode="effort")
    assert base.set(disabled_drives=["front_right"]).successful
    base.run(5, change=lambda state: [part(state, range(9))], cmd_wrench=wrench(30.0))
    assert base.wheels[:6].any()
    assert not base.wheels[6:].any()


@pytest.mark.parametrize("executor", ["fast", "plain"])
@pytest.mark.parametrize("meanwhile", ["silence", "the same state"])
def test_zeros_are_repeated_when_states_stop_and_simulated_time_stands_still(
    rig, monkeypatch, executor, meanwhile
):
    monkeypatch.setenv("HDDC_EXECUTOR", executor)
    base = rig(mode="effort", cmd_wrench_timeout=10)
    base.run(5, cmd_wrench=wrench(40.0))
    assert base.wheels.all()
    assert base.set(joint_state_timeout=0.1).successful
    repeat = (
        None if meanwhile == "silence" else lambda: base.publish("joint_states", rolling(base.t))
    )
    base.ros.wait(lambda: not np.any([each.data for each in base.commands[-5:]]), doing=repeat)
    assert "Stopped after" in base.log
    assert base.set(joint_state_timeout=10).successful
    base.run(3)
    assert not base.wheels.any()  # the old command stays forgotten
    base.run(3, cmd_wrench=wrench(40.0))
    assert base.wheels.all()


@pytest.mark.parametrize("restart", [-PERIOD, 3.0, 5000.0])
@pytest.mark.parametrize("change", [lambda state: [state], SHAPES["zero stamps"]])
def test_after_a_jump_of_the_clock_odometry_goes_on_and_commands_are_dropped(rig, restart, change):
    base = rig(mode="effort", cmd_wrench_timeout=10)
    base.run(5, SPEED, ANGLE, change, cmd_wrench=wrench(40.0))
    before = base.pose
    base.t = restart
    base.run(10, SPEED, ANGLE, change)
    assert base.pose - before == pytest.approx(10 * STEP, abs=2.01 * SPEED * PERIOD)
    assert base.odometry[-1].header.stamp == stamp(base.t)
    assert base.health()["control"][2]["active command"] in ("idle", "braking")


def test_a_clock_that_starts_after_activation_is_followed_at_once(rig):
    base = rig(joint_state_timeout=0.1)
    unstamped = SHAPES["zero stamps"]
    base.ros.wait(
        lambda: "Time stands still (see use_sim_time" in base.log,
        doing=lambda: base.publish("joint_states", *unstamped(rolling())),
    )
    assert base.set(joint_state_timeout=10).successful
    base.run(10, SPEED, ANGLE, unstamped)
    assert base.pose == pytest.approx(10 * STEP, abs=1.01 * SPEED * PERIOD)
