"""The reference under a jerk limit. In open loop, the twist that comes out is the reference."""

import numpy as np
import pytest
from bases import base_at
from ideal_rig import Rig, series
from numpy.testing import assert_allclose

from hddc_solver import Controller

DT, REST = 0.01, (0, 0, 0)
JERK = {"max_linear_jerk": 1.0, "max_angular_jerk": 3.0}
POINTS = [(0.2, 0.2), (-0.2, 0.2), (0, -0.3)]
FAST = base_at(POINTS, max_speed=500)


def reference(*legs, platform=FAST, **parameters):
    """Twists over legs of (seconds, twist or None), from two samples at rest on."""
    controller = Controller(platform, mode="velocity", **{**JERK, **parameters})
    twists = []
    for seconds, twist in ((2 * DT, REST), *legs):
        for _ in range(round(seconds / DT)):
            if twist is not None:
                controller.command_twist(len(twists) * DT, twist)
            twists.append(controller.step_open_loop(len(twists) * DT).twist)
    return np.array(twists)


def peaks(twists, order):
    """The largest linear and angular derivative of this order."""
    rates = np.diff(twists, order, axis=0) / DT**order
    return np.array([np.hypot(*rates[:, :2].T).max(), np.abs(rates[:, 2]).max()])


def assert_within_limits(twists, accelerations=(0.8, 1.5)):
    assert (peaks(twists, 2) < np.array([1.0, 3.0]) * 1.001).all()
    assert (peaks(twists, 1) < np.array(accelerations) * 1.001).all()


@pytest.mark.parametrize(("speed", "seconds"), [(1.0, 1 / 0.8 + 0.8), (0.25, 1.0)])
def test_a_step_takes_the_time_of_the_optimal_s_curve(speed, seconds):
    twists = reference((3, (speed, 0, 0)))
    assert_within_limits(twists)
    assert np.argmax(twists[:, 0] > speed - 1e-9) * DT == pytest.approx(seconds, abs=3 * DT)
    assert twists.max() < speed + 1e-9


@pytest.mark.parametrize("goal", [(0.6, 0.3, 0.2), (0.1, 0.05, -0.9)])
@pytest.mark.parametrize("unlimited", [{}, {"max_angular_jerk": 0}, {"max_linear_jerk": 0}])
def test_translation_and_rotation_keep_their_ratio(goal, unlimited):
    twists = reference((3, goal), **unlimited)
    assert np.abs(np.cross(twists, goal)).max() < 1e-4
    assert_allclose(twists[-1], goal)


def test_a_stop_does_not_wait_for_a_slow_rotation():
    twists = reference((6, (0.25, 0, 0.9)), (1.05, REST), max_angular_jerk=0.2)
    assert twists[-1, 2] > 0.5
    assert_allclose(twists[-1, :2], 0, atol=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_goals_that_change_in_mid_ramp_keep_every_limit_and_the_base_never_backs_up(seed):
    random = np.random.default_rng(seed)
    legs = [(random.uniform(0.05, 1.0), random.uniform(0, (1.2, 0.6, 1.2))) for _ in range(6)]
    twists = reference(*legs, (4, REST if seed % 2 else None), max_lateral_velocity=0.3)
    assert_within_limits(twists)
    assert twists.min() > -1e-9
    assert (peaks(twists, 0) < 1 + 1e-9).all()
    assert twists[:, 1].max() < 0.3 + 1e-9
    assert not twists[-1].any()


def test_a_lower_goal_in_mid_ramp_is_not_overshot_while_the_jerk_allows():
    twists = reference((0.6, (0.8, 0, 0.4)), (3, (0.8, 0, 0.13)))
    assert_within_limits(twists)
    assert twists[:, 2].max() < 0.13 + 1e-9


@pytest.mark.parametrize("deceleration", [0.3, 0.7])
def test_a_reversal_slows_at_one_limit_and_speeds_up_at_the_other(deceleration):
    limits = {"max_linear_acceleration": 0.4, "max_linear_deceleration": deceleration}
    speeds = reference((3, (1, 0, 0)), (7, (-1, 0, 0)), swing_gain=0, **limits)[:, 0]
    braking = -np.diff(speeds) / DT
    assert braking[speeds[:-1] > 0].max() == pytest.approx(deceleration, rel=1e-3)
    assert braking[speeds[:-1] < 0].max() == pytest.approx(0.4, rel=1e-3)
    assert np.abs(np.diff(braking)).max() < 1.001 * DT


def test_a_higher_deceleration_limit_does_not_tighten_a_turn():
    limits = {"max_linear_acceleration": 0.3, "max_linear_deceleration": 2.0}
    twists = reference((4, (1, 0, 0)), (6, (0, 1, 0)), **limits)[400:]
    turning = np.cross(twists[:-1], np.diff(twists, axis=0) / DT)[:, 2]
    assert (turning / np.hypot(*twists[:-1, :2].T)).max() < 0.31


def test_a_stop_late_in_a_reversal_does_not_back_up():
    twists = reference((2, (0.5, 0, 0)), (0.85, (-0.5, 0, 0)), (1, REST))
    assert twists.min() > -1e-9
    assert not twists[-1].any()


@pytest.mark.parametrize("goal", [(0, 1e-9, 0), (0.01, 0, 0), (-0.01, 0, 0)])
def test_a_stop_that_is_not_exact_backs_up_no_faster_than_asked(goal):
    twists = reference((2, (0.5, 0, 0)), (0.85, (-0.5, 0, 0)), (1, goal))
    assert twists.min() > min(goal[0], 0) - 1e-6
    assert_allclose(twists[-1], goal, atol=1e-12)


def test_a_cancelled_reversal_uses_no_more_jerk_than_it_needs():
    twists = reference((2, (0.5, 0, 0)), (0.85, (-0.5, 0, 0)), (1, (-0.02, 0, 0)))[285:]
    speed, rate = twists[1, 0], (twists[0, 0] - twists[1, 0]) / DT
    assert peaks(twists, 2)[0] == pytest.approx(rate**2 / (2 * (speed + 0.02)), rel=0.05)


@pytest.mark.parametrize("angle", [np.pi / 2, 2.0])
@pytest.mark.parametrize(
    "legs",
    [
        [(2, (0.5, 0, 0)), (0.85, (-0.5, 0, 0)), (1, (-0.01, 0, 0))],
        [(0.5, (0.2, 0, 0.9)), (1, (0.05, 0, 1.0)), (2, (-0.6, 0.2, 0)), (1, (0, 0, 0.9))],
        [(0.6, (0.2, 0, 0.9)), (1, (0.07, 0, 1.0)), (1.2, (0.8, 0, 0)), (3, (-0.8, 0, 0))],
    ],
)
def test_the_curves_are_the_same_in_every_direction(legs, angle):
    cos, sin = np.cos(angle), np.sin(angle)
    turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    limits = {"max_linear_acceleration": 0.5, "max_linear_deceleration": 0.8}
    turned = reference(*((seconds, goal @ turn) for seconds, goal in legs), **limits)
    assert_allclose(turned, reference(*legs, **limits) @ turn, atol=1e-4)


@pytest.mark.parametrize("shape", [lambda t: 0.2 * t, lambda t: 0.3 * np.sin(t)])
def test_a_command_at_20_hz_is_followed_without_its_steps(shape):
    legs = [(0.05, (shape(t), 0, 0)) for t in np.arange(0, 4.5, 0.05)]
    twists = reference(*legs)
    assert_within_limits(twists)
    speeds, wanted = twists[100:, 0], shape(np.arange(100, len(twists)) * DT - 0.15)
    assert np.abs(speeds - wanted).max() < 0.02
    assert np.abs(np.diff(speeds - wanted)).max() / DT < 0.1  # with no jerk limit, 0.6 or more


@pytest.mark.parametrize("axis", [0, 1])
def test_a_wrench_in_velocity_mode_builds_up_to_the_same_acceleration(axis):
    rig = Rig(angles=[axis * np.pi / 2] * 4, mode="velocity", twist_gain=0, period=DT, **JERK)
    speeds = series(rig.run(1.0, wrench=37 * np.eye(3)[axis]), "twist")[:, axis]
    accelerations = np.diff(speeds) / DT
    assert np.abs(np.diff(accelerations)).max() < 1.001 * DT
    assert accelerations[-1] == pytest.approx(37 / 74 - speeds[-1] / 2, abs=0.003)


@pytest.mark.parametrize("goal", [(2, 0, 0), (0, 2, 0), (0, 0, 5)])
def test_the_run_on_after_a_stop_in_mid_ramp_is_no_runaway(goal):
    limits = {"max_linear_velocity": 2, "max_angular_velocity": 5, "max_angular_acceleration": 3}
    rig = Rig(FAST, period=DT, mode="velocity", max_linear_jerk=0.5, max_angular_jerk=2, **limits)
    rig.run(1.5, twist=goal)
    twists = series(rig.run(6, twist=REST), "twist")
    assert (peaks(twists, 1) < (1, 4)).all()
    assert not twists[-1].any()


def test_a_base_that_gains_more_than_the_run_on_is_still_a_runaway():
    rig = Rig(period=DT, **JERK)
    rig.run(0.2, twist=(1, 0, 0))
    for _ in range(100):
        rig.twist[0] += 1.0 * DT
        rig.run(0, twist=REST)
    assert rig.status.runaway


def test_a_held_base_stalls_and_once_free_starts_at_the_jerk_limit():
    rig = Rig(mode="velocity", twist_gain=0, period=DT, held=True, **JERK)
    rig.run(3, twist=(1, 0, 0))
    assert rig.status.stalled
    rig.follows = True
    assert 0.12 < rig.run(0.3, twist=(1, 0, 0))[-1].twist[0] < 0.12 + 0.3**2 / 2 + 0.02


def test_a_base_at_its_wheel_speed_limit_still_steers_and_stops():
    slow = base_at(POINTS, max_speed=10)
    twists = reference((3, (1, 0, 0)), (3, (1, 0, 0.5)), (1.6, REST), platform=slow)
    assert twists[600, 2] / twists[600, 0] == pytest.approx(0.5, rel=0.02)
    assert not twists[-1].any()


def test_braking_ends_although_gaps_keep_coming():
    rig = Rig(mode="velocity", twist_gain=0, period=DT, **JERK)
    rig.run(2, twist=(0.5, 0, 0))
    for _ in range(40):
        rig.t += 0.2
        rig.twist *= 0.999
        output = rig.run(0.05)[-1]
    assert not output.wheel_commands.any()


@pytest.mark.parametrize("twist", [None, REST, (-0.5, 0, 0)])
@pytest.mark.parametrize("cause", ["gap", "stop"])
def test_interruptions_that_keep_coming_do_not_delay_braking(cause, twist):
    rig = Rig(mode="velocity", twist_gain=0, swing_gain=0, period=DT, **JERK)
    rig.run(2, twist=(0.5, 0, 0))
    for _ in range(10):
        if cause == "gap":
            rig.t += 0.6
        else:
            rig.controller.stop(brake=True)
        rig.run(0.05, twist=twist)
    assert rig.twist[0] < 0.5 - 0.8 * 0.4


@pytest.mark.parametrize("speed", [0.0, 0.5])
def test_after_a_gap_that_needs_no_braking_the_jerk_limit_still_holds(speed):
    rig = Rig(mode="velocity", twist_gain=0, swing_gain=0, period=DT, **JERK)
    rig.run(2, twist=(speed, 0, 0))
    rig.t += 0.2
    rig.twist[0] += 0.01
    twists = series(rig.run(0.1, twist=(speed or -0.5, 0, 0)), "twist")
    assert peaks(twists, 1)[0] < 1.1 * 0.1


@pytest.mark.parametrize(("before", "after"), [(0, 1), (1, 0), (5, 0.2)])
def test_the_limit_may_change_during_a_stop(before, after):
    rig = Rig(mode="velocity", twist_gain=0, period=DT, max_linear_jerk=before)
    rig.run(2, twist=(0.5, 0, 0))
    outputs = rig.run(0.4, twist=REST)
    rig.controller.set_parameters(max_linear_jerk=after)
    twists = series(outputs + rig.run(3, twist=REST), "twist")
    assert peaks(twists, 1)[0] < 0.801
    assert twists.min() > -1e-9
    assert not twists[-1].any()
