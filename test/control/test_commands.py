import numpy as np
import pytest
from bases import base_at, random_base, rolling_speeds, torque_limits, torque_matrix
from ideal_rig import Rig, assert_faded, series
from numpy.testing import assert_allclose

from hddc_solver import Controller, InputError

MODES = ["effort", "velocity"]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("command", [{}, {"twist": (0, 0, 0)}, {"wrench": (0, 0, 0)}])
def test_nothing_turns_without_a_wish_to_move(mode, command):
    outputs = Rig(angles=[0.5, 3.0, -2.0, 1.6], mode=mode).run(0.2, **command)
    assert not series(outputs, "wheel_commands").any()


def test_a_diagonal_command_beyond_the_limits_is_slower_in_the_same_direction():
    rig = Rig(angles=[0.6] * 4, mode="velocity", twist_gain=0)
    twists = series(rig.run(2.0, twist=(4, 3, 1)), "twist")
    assert_allclose(twists[-1], (0.8, 0.6, 0.2), atol=1e-4)
    assert np.abs(np.cross(twists, (0.8, 0.6, 0.2))).max() < 0.003
    assert_allclose((twists[500] - twists[100]) / 0.8, (0.64, 0.48, 0.16), atol=1e-3)


def test_a_silent_sender_means_braking_at_the_limit_then_zeros_and_a_new_start():
    rig = Rig(mode="velocity", max_linear_deceleration=2.0)
    rig.run(1.0, twist=(0.6, 0, 0))
    speeds = series(rig.run(0.7), "twist")[:, 0]
    assert rig.status.state == "braking"
    assert speeds[245] == pytest.approx(0.6)
    assert (speeds[270] - speeds[320]) / 0.1 == pytest.approx(2.0, rel=2e-3)
    outputs = rig.run(0.2)
    assert series(outputs, "wheel_commands").min() == 0
    assert (rig.status.state, outputs[-1].wheel_commands.any()) == ("idle", False)
    assert rig.run(0.8, twist=(0.2, 0, 0))[-1].twist[0] == pytest.approx(0.2)


def test_braking_in_effort_mode_ends_in_zeros_even_if_the_base_rolls_on():
    rig = Rig()
    rig.twist = np.array([0.4, 0, 0])
    rig.run(0.1, wrench=(10, 0, 0))
    assert rig.run(0.7)[-1].wrench[0] < -50
    assert not rig.run(0.7)[-1].wheel_commands.any()


def test_a_wrench_is_applied_and_is_feed_forward_beside_a_twist():
    rig = Rig(angles=[0.3, 1.0, -2.0, 3.0])
    output = rig.run(0.01, wrench=(40, -20, 5))[-1]
    matrix = torque_matrix(rig.platform, rig.angles)
    assert_allclose(matrix @ output.wheel_commands.ravel(), (40, -20, 5))
    assert rig.status.state == "wrench"
    assert_allclose(rig.run(0.01, twist=(0, 0, 0))[-1].wrench, (40, -20, 5))
    assert rig.status.state == "twist"


@pytest.mark.parametrize(("speed", "force"), [(0.7, 50), (0.9, 25), (1.0, 0), (3, 0), (-1.5, 50)])
@pytest.mark.parametrize("axis", [0, 2])
def test_a_wrench_fades_at_the_speed_limit_but_can_always_brake(axis, speed, force):
    rig = Rig(base_at([(0.2, 0.2), (-0.2, 0.2), (0, -0.3)], max_speed=500))
    rig.twist[axis] = speed
    wrench = rig.run(0.01, wrench=50 * np.eye(3)[axis])[-1].wrench
    assert_faded(wrench, force * np.eye(3)[axis], rig.twist, over=abs(speed) > 1)


def test_a_wrench_in_velocity_mode_moves_the_base_like_its_mass_and_lets_it_coast_down():
    rig = Rig(mode="velocity")
    assert rig.run(0.2, wrench=(37, 0, 0))[-1].twist[0] == pytest.approx(0.1, rel=0.1)
    assert rig.run(2.0, wrench=(0, 0, 0))[-1].twist[0] < 0.04


def test_the_whole_twist_slows_at_the_wheel_speed_limit():
    rig = Rig(base_at([(0.2, 0.2), (-0.2, 0.2), (0, -0.3)], max_speed=10), mode="velocity")
    output = rig.run(2.0, twist=(1.0, 0, 0.5))[-1]
    assert output.wheel_commands.max() == pytest.approx(10, rel=1e-3)
    assert output.twist[2] / output.twist[0] == pytest.approx(0.5, rel=0.01)
    assert rig.status.saturated


def test_an_exact_reversal_always_goes_the_same_way_with_left_against_right():
    for seed in range(4):
        rig = Rig(angles=np.random.default_rng(seed).normal(0, 0.03, 4), mode="velocity")
        rig.run(1.0, twist=(-0.5, 0, 0))
        assert_allclose(rig.angles, np.pi * np.array([-1, -1, 1, 1]), atol=1e-3)


@pytest.mark.parametrize("bad", [(np.nan, 0, 0), (0.0, np.inf, 0.0), (1, 2), "abc", None])
def test_a_bad_command_raises_and_the_last_one_stays(bad):
    rig = Rig()
    rig.run(0.01, wrench=(10, 0, 0))
    for command in (rig.controller.command_twist, rig.controller.command_wrench):
        with pytest.raises(InputError):
            command(rig.t, bad)
    assert_allclose(rig.run(0.01)[-1].wrench, (10, 0, 0), atol=1e-9)


def test_a_restarted_clock_drops_old_commands_but_not_new_ones():
    rig = Rig()
    rig.run(0, wrench=(10, 0, 0))
    rig.run(0.2)
    rig.t = 0.0
    assert not series(rig.run(0.3), "wheel_commands").any()
    rig.t = 0.0
    assert rig.run(0, wrench=(10, 0, 0))[-1].wrench[0] == pytest.approx(10)


def test_stop_forgets_the_commands():
    rig = Rig()
    rig.run(0.1, twist=(0.3, 0, 0), wrench=(10, 0, 0))
    rig.controller.stop()
    assert not rig.run(0)[-1].wheel_commands.any()


@pytest.mark.parametrize("mode", MODES)
def test_open_loop_follows_a_twist_and_stops(mode):
    controller = Controller("robile4", mode=mode)
    for t in np.arange(0, 1, 0.01):
        controller.command_twist(t, (-0.3, 0.2, 0.4))
        output = controller.step_open_loop(t)
    assert_allclose(output.twist, (-0.3, 0.2, 0.4))
    speeds = rolling_speeds(controller.platform, output.pivot_angles, output.twist)
    assert_allclose(output.wheel_commands, speeds if mode == "velocity" else 0, atol=0.2)
    outputs = [controller.step_open_loop(t) for t in np.arange(1, 2.2, 0.01)]
    assert not outputs[-1].wheel_commands.any()


@pytest.mark.parametrize("seed", range(24))
def test_whatever_is_thrown_at_it_outputs_are_finite_limited_and_end_in_zeros(seed):
    random = np.random.default_rng(seed)
    platform, mode = random_base(random, [1, 2, 3, 4, 4, 7][seed // 2 % 6]), MODES[seed % 2]
    count = len(platform.drives)
    rule = random.choice(["none", "scale", "direction", "closest", "priority"])
    controller = Controller(platform, mode=mode, saturation=str(rule))
    limits = torque_limits(platform) if mode == "effort" else 35.0
    odd = [0.0, 1e-320, 1e-160, 9e3, 1e14, 1e300, -1.7e308, np.nan, np.inf]

    def numbers(*shape):
        values = random.normal(size=shape) * random.choice([0.0, 1e-170, 0.1, 3.0, 300.0])
        return np.where(random.random(shape) < 0.05, random.choice(odd, shape), values)

    t = 0.0
    for _ in range(400):
        t += random.choice([0.002, 0.002, 0.002, 0.01, 0.0, 1e-12, 0.09, 0.7, -0.001, -50.0, 1e9])
        t = 0.0 if random.random() < 0.03 else t
        try:
            if random.random() < 0.4:
                controller.command_twist(t, numbers(3))
            if random.random() < 0.4:
                controller.command_wrench(t, numbers(3))
            controller.measure_yaw_rate(t, *np.abs(numbers(2)))
        except InputError:
            pass
        stamp = random.choice(odd) if random.random() < 0.03 else t
        output = controller.step(stamp, numbers(count), numbers(count, 2))
        status = controller.status()
        for values in (output.pivot_forces, output.twist, output.pose, status.pose_covariance):
            assert np.isfinite(values).all()
        assert (np.abs(output.wheel_commands.ravel()) <= limits).all()
        if status.state == "idle" or (status.state == "no_feedback" and mode == "velocity"):
            assert not output.wheel_commands.any()
    for tick in range(1, 100):
        output = controller.step(t + 0.05 * tick, np.ones(count), np.zeros((count, 2)))
    assert not output.wheel_commands.any()


def test_one_wrong_pivot_angle_hardly_slows_the_base():
    rig = Rig(mode="velocity")
    rig.run(1.5, twist=(1, 0, 0))
    rig.run(0, sensors=lambda angles, speeds: (angles + 1.5 * np.eye(4)[0], speeds))
    assert series(rig.run(0.1), "twist")[5:, 0].min() > 0.95


def test_a_wrench_beside_a_twist_fades_at_the_speed_limit_too():
    rig = Rig()
    rig.twist = np.array([1.0, 0, 0])
    assert rig.run(0.1, twist=(1, 0, 0), wrench=(400, 0, 0))[-1].wrench[0] == pytest.approx(0)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("period", [0.102, 0.3, 2.0])
def test_braking_ends_even_with_late_and_frozen_feedback(mode, period):
    rig = Rig(period=period, held=True, mode=mode)
    rig.twist = np.array([0.5, 0, 0])
    rig.run(3 * period, twist=(0.5, 0, 0))
    assert not rig.run(20 * period)[-1].wheel_commands.any()


def test_a_held_base_gets_little_more_than_the_rolling_speeds():
    commands = Rig(held=True, mode="velocity").run(2.0, twist=(0.03, 0, 0))[-1].wheel_commands
    assert_allclose(commands, (0.03 + 0.025) / 0.0525)


@pytest.mark.parametrize(
    ("goal", "limits", "axis", "seconds"),
    [
        ((0, 0, 0.8), {"max_linear_deceleration": 2, "max_angular_acceleration": 0.1}, 0, 0.4),
        ((0, 0, 0), {"max_linear_deceleration": 2, "max_angular_deceleration": 0.1}, 0, 0.4),
        ((0, 0.8, 0.4), {"max_linear_deceleration": 8, "max_linear_acceleration": 0.8}, 0, 0.11),
        ((1, 0, 0), {"max_angular_deceleration": 4, "max_linear_acceleration": 0.8}, 2, 0.1),
    ],
)
def test_no_other_limit_delays_braking(goal, limits, axis, seconds):
    rig = Rig(mode="velocity", twist_gain=0, max_pivot_rate=1e3, **limits)
    for twist, duration in (((0.8, 0, 0.4), 5.0), (goal, seconds + 0.01)):
        for _ in range(round(duration / rig.period)):
            rig.t += rig.period
            rig.controller.command_twist(rig.t, twist)
            output = rig.controller.step_open_loop(rig.t)
    assert output.twist[axis] == pytest.approx(0, abs=1e-9)


def test_stop_can_brake_first():
    rig = Rig()
    rig.twist = np.array([0.3, 0, 0])
    rig.controller.stop(brake=True)
    assert rig.run(0.1)[-1].wrench[0] < -50
    assert not rig.run(1.0)[-1].wheel_commands.any()
