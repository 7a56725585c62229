"""Each term of the velocity law, the position loop, the castors' plan and the ramp."""

import numpy as np
import pytest
from bases import base_at
from numpy.testing import assert_allclose
from pytest import approx  # noqa: PT013
from scripted_base import ACCELERATION, MASS, OFFSET, REST, YAW_INERTIA, Scripted


def servoed(command=None, angles=0.0, **parameters):
    return Scripted(command, angles, mode="velocity", **parameters)


def castor_rates(base, *script):
    """In rad/s, for a base that does not turn."""
    return base.pivots(*script)[:, 1] / OFFSET


def test_speeds_are_those_for_the_angle_that_a_castor_has_when_they_act():
    told = servoed(None, 0.3, period=0.01).start(0.3)
    horizon = 1.5 * 0.01  # one cycle of delay, and half of the one in which the command acts
    angle = 2 * np.arctan(np.tan(0.3 / 2) * np.exp(-0.3 / OFFSET * horizon))  # the tractrix
    assert_allclose(told[:, 0], 0.3 * np.cos(angle), rtol=0.002)
    assert_allclose(told[:, 1], -0.3 * np.sin(angle), rtol=0.02)


def test_in_velocity_mode_the_reported_wrench_is_what_the_motion_takes():
    base = servoed(0.3)
    base.command = 0.8
    assert base.force(0.3) == approx(MASS * ACCELERATION)


@pytest.mark.parametrize("axis", [0, 1], ids=["along", "across"])
@pytest.mark.parametrize("gain", [1, 10])
def test_servos_that_lag_are_asked_for_a_part_of_the_error_more(axis, gain):
    error = 0.01 * np.eye(3)[axis]
    told = servoed(0.3, twist_gain=gain).pivots((0.3, 0, 0) - error) - (0.3, 0)
    assert 0.2 < told[0, axis] / 0.01 < 1.0


@pytest.mark.parametrize(
    ("command", "speed", "parameters"),
    [
        (0.3, 0.18, {}),
        (0.02, 0.001, {}),
        (0.001, 0.02, {}),
        (0.3, 0.29, {"period": 0.02, "command_delay": 10}),
    ],
    ids=["obstacle", "base creeps", "reference creeps", "slow loop"],
)
def test_the_trim_fades_where_it_would_do_harm(command, speed, parameters):
    told = servoed(command, **parameters).speed(speed)
    assert abs(told - command) < 0.12 * abs(command - speed)


@pytest.mark.parametrize("axis", [0, 1], ids=["along", "across"])
def test_a_base_that_was_pushed_aside_is_steered_back_in_proportion(axis):
    base, push = servoed(), 0.007 * np.eye(3)[axis]
    told = []
    for _ in range(3):
        base.move(push, 0.14)
        told.append(base.pivots(REST)[0, axis])
    assert told[0] < -0.002
    assert told[2] - told[1] == approx(told[1] - told[0], rel=0.01)


def test_lost_ground_is_forgotten_with_travel():
    base = servoed(0.1)
    base.move(0.09, 0.1)
    catching_up = base.speed(0.1) - 0.1
    assert catching_up > 0.002
    assert abs(base.speed(0.1, 0.6) - 0.1) < 0.01 * catching_up


def way_back(speed, distance, gain=0.1):
    """The speed at which a held base returns after a push. A low gain keeps it below its bound."""
    base = servoed(twist_gain=gain)
    base.move(speed, distance / speed)
    return -base.speed(0.0)


def test_a_base_that_was_pushed_far_comes_back_only_two_centimetres():
    assert way_back(0.1, 0.05) == approx(2 * way_back(0.1, 0.01), rel=0.03)


def test_a_base_that_skidded_fast_comes_back_less_than_one_that_crept():
    assert 0 < way_back(1.0, 0.05) < 0.7 * way_back(0.1, 0.05)


def test_the_way_back_is_never_faster_than_a_creep():
    assert 0.01 < way_back(0.1, 0.02, gain=1) < 0.03


def test_backward_castors_are_swung_outwards_at_a_few_radians_a_second():
    rates = castor_rates(servoed(-0.1), -0.1) * [-1, -1, 1, 1]
    assert ((rates > 2) & (rates < 6)).all()


def test_a_swing_sets_in_softly_above_a_creep():
    creep, slow, full = (abs(castor_rates(servoed(-v), -v)[0]) for v in (0.014, 0.02, 0.1))
    assert creep == approx(0, abs=1e-6)
    assert 0 < slow < 0.5 * full


def test_a_swing_adds_only_what_rolling_lacks():
    astern, askew = (castor_rates(servoed(-0.1, angle, period=1e-4), -0.1)[2] for angle in (0, 0.3))
    assert askew == approx(astern, rel=0.01)


def test_a_swing_ends_without_a_jump_as_the_castor_comes_abeam():
    before, after = (
        castor_rates(servoed(0.06, -np.pi / 2 + side, swing_gain=3), 0.06) for side in (-0.01, 0.01)
    )
    assert_allclose(before, after, rtol=0.02)


@pytest.mark.parametrize("heading", [0.0, np.pi / 2])
@pytest.mark.parametrize("origin", [(0, 0), (1, -2), (-1, 2)])
def test_castors_that_are_dead_astern_swing_outwards_wherever_the_origin_is(heading, origin):
    places = np.array([(0.2, 0.2), (-0.2, 0.2), (-0.2, -0.2), (0.2, -0.2)])
    way = np.array([np.cos(heading), np.sin(heading), 0])
    base = servoed(None, heading, platform=base_at(places - origin))
    leftwards = places @ (-way[1], way[0])
    assert (base.start(-0.1 * way)[:, 1] * leftwards < 0).all()


def test_a_castor_that_is_clearly_to_one_side_swings_the_short_way():
    assert (castor_rates(servoed(-0.1, 0.3), -0.1) > 2).all()


def test_a_swing_never_slows_a_castor_that_rolling_turns_faster():
    plain, swung = (servoed(None, 1.0, swing_gain=gain).start(-0.2) for gain in (0, 1))
    assert_allclose(swung, plain)


def test_a_castor_that_trails_is_not_swung():
    plain, swung = (servoed(None, 0.1, swing_gain=gain).start(0.1) for gain in (0, 1))
    assert_allclose(swung, plain)


def test_a_swing_is_no_faster_under_acceleration_limits_that_no_tyre_can_follow():
    high, absurd = (servoed(None, max_linear_acceleration=a).start(-0.2) for a in (3, 30))
    assert_allclose(absurd, high)


def test_the_speeds_count_on_the_swing_that_a_castor_makes_before_they_act():
    told = servoed(None, period=0.01).start(-0.1)[0]
    swing = servoed(None, period=1e-5).start(-0.1)[0, 1]
    assert told[1] / swing > 1 + 0.1 * 0.015 / OFFSET


def test_in_a_slow_loop_a_backward_castor_is_not_expected_to_spin_round():
    assert (servoed(None, 0.02, period=0.02, swing_gain=0).start(-0.8)[:, 0] < -0.7).all()


def test_the_pivot_rate_limit_counts_the_turning_of_the_base():
    twist, most = (0, 0, 1.0), 0.5
    base = servoed(None, Scripted().trail(twist) + np.arcsin(OFFSET / 0.26), max_pivot_rate=most)
    assert np.hypot(*base.start(twist)[0]) < 0.6 * 0.26  # the pivots are 0.26 m out
    base = servoed(None, Scripted().trail(twist), max_pivot_rate=most)
    assert np.hypot(*base.start(twist)[0]) > 0.9 * 0.26


def test_a_castor_that_is_not_trusted_does_not_slow_the_base():
    base = servoed(None, (1.5, 0, 0, 0), max_pivot_rate=1, disabled_drives=["front_left"])
    assert base.start(0.3)[1, 0] == approx(0.3)


def test_no_castor_is_swung_on_the_way_to_a_stop():
    base = servoed(-0.1)
    base.command = REST
    assert_allclose(castor_rates(base, -0.1), 0, atol=1e-6)


def test_a_castor_that_is_held_back_is_steered_gently_the_same_way():
    base = servoed(0.1, 0.5, twist_gain=0)
    free, hindered = castor_rates(base, 0.0)[0], castor_rates(base, 0.0, 0.3)[0]
    assert free == approx(-0.1 * np.sin(0.5) / OFFSET, rel=0.05)
    assert 0.05 < hindered / free < 0.25


def test_a_castor_that_is_steered_gently_does_not_slow_the_base():
    base = servoed(0.1, 0.5, twist_gain=0)
    base.move(0.0, 0.3)
    base.controller.set_parameters(max_pivot_rate=2)
    assert base.speed(0.0) == approx(0.1 * np.cos(0.5), rel=0.02)


def test_a_castor_that_is_not_trusted_is_turned_more_slowly_than_the_others():
    rates = castor_rates(servoed(0.3, -np.pi / 2, disabled_drives=["front_left"]), 0.3)
    assert 0 < rates[0] < 0.5 * rates[1]


@pytest.mark.parametrize(
    ("parameters", "rate"), [({"max_pivot_rate": 5}, 5), ({"period": 0.05}, 0.5 / 0.05)]
)
def test_the_twist_slows_to_the_pivot_rate_limit_or_half_a_radian_a_cycle(parameters, rate):
    base = servoed(None, -np.pi / 2, twist_gain=0, **parameters)
    assert np.hypot(*base.start(0.3)[0]) == approx(rate * OFFSET, rel=1e-3)


def test_a_slowed_base_is_not_accelerated_and_regains_its_speed_without_a_leap():
    base = servoed(None, -np.pi / 2, twist_gain=0, max_pivot_rate=0.5)
    base.command = 0.3
    assert base.force(0.005, 0.2) == approx(0, abs=1e-6)
    base.controller.set_parameters(max_pivot_rate=100)
    assert np.hypot(*base.pivots(0.005)[0]) < 0.1


def test_no_wheel_is_told_more_than_its_top_speed():
    base = servoed(1.83, max_linear_velocity=2)
    assert base.move(1.79).wheel_commands.max() == approx(35)


def test_a_drive_whose_angle_is_unknown_gets_no_speed():
    base = servoed(0.3)
    base.angles[0] = np.nan
    speeds = base.run(
        0.02, (0.3, 0, 0), sensors=lambda angles, speeds: (angles, np.nan_to_num(speeds))
    )[-1].wheel_commands
    assert not speeds[0].any()
    assert speeds[1:].all()


@pytest.mark.parametrize("wrench", [(37, 0, 0), (0, 37, 0), (0, 0, 3.3)])
def test_in_velocity_mode_a_wrench_accelerates_a_virtual_body_of_the_bases_mass(wrench):
    base = servoed(None, Scripted().trail(wrench))
    assert_allclose(base.move(REST, wrench=wrench).wrench, wrench, atol=0.01)


@pytest.mark.parametrize("way", [(0, 1, 0), (0, 0, (MASS / YAW_INERTIA) ** 0.5)])
def test_the_reference_waits_a_little_in_every_direction_by_its_kinetic_energy(way):
    base = servoed(REST, Scripted().trail(way), twist_gain=0, max_angular_velocity=5)
    base.command = 0.8 * np.array(way)
    rolling = np.hypot(way[1], 0.26 * way[2])
    assert base.speed(REST, 0.5) == approx(0.1 * rolling, rel=0.06)


def test_a_yaw_rate_beyond_the_limit_shrinks_the_whole_twist():
    twist = (0.3, 0, 0.5)
    base = servoed(twist, Scripted().trail(twist), max_angular_velocity=0.5)
    before = base.pivots(twist)
    base.command = (0.6, 0, 1.0)
    assert_allclose(base.pivots(twist, 0.05), before, atol=1e-6)


def test_braking_sideways_does_not_wait_for_a_slow_spin():
    base = servoed((0, 0.5, 0), np.pi / 2, twist_gain=0, max_angular_acceleration=0.01)
    base.command = (0, 0, 1)
    assert base.speed((0, 0.5, 0), 0.1) == approx(0.5 - 0.1 * ACCELERATION, rel=1e-3)


@pytest.mark.parametrize("speed", [0.0, 0.2])
def test_the_reference_waits_a_little_ahead_of_a_base_that_is_held_back(speed):
    base = servoed(speed, twist_gain=0)
    base.command = 0.8
    assert base.speed(speed, 0.5) - speed == approx(0.1, abs=0.005)


def test_the_reference_does_not_wait_for_a_base_that_is_only_late():
    base = servoed(0.0, twist_gain=0, period=0.01, command_delay=10, max_linear_acceleration=1.5)
    base.command = 1.0
    for cycle in range(1, 51):
        told = base.speed(1.5 * 0.01 * max(cycle - 10, 0))
    assert told == approx(1.5 * 0.5)


def test_a_base_that_is_pushed_backwards_does_not_take_the_reference_along():
    base = servoed(0.3, twist_gain=0)
    assert base.speed(-0.2, 0.4) == approx(0.1, abs=0.005)


def test_one_sample_of_standstill_hardly_lowers_the_reference():
    assert 0.75 < servoed(0.8, twist_gain=0).speed(0.0) < 0.8


@pytest.mark.parametrize("heading", [0.0, np.pi / 2])
@pytest.mark.parametrize(("goal", "left"), [(0.0, 0.6), (-0.5, 0.6), (0.7, 0.7)])
def test_braking_uses_the_higher_deceleration_limit_and_ends_at_the_goal(heading, goal, left):
    way = np.array([np.cos(heading), np.sin(heading), 0])
    base = servoed(0.8 * way, heading, twist_gain=0, max_linear_deceleration=2.0)
    base.command = goal * way
    assert base.speed(0.8 * way, 0.1) == approx(left)
