"""Each term of the effort law, its integrator, its servos and its gains, one at a time."""

import numpy as np
import pytest
from ideal_rig import assert_faded
from numpy.testing import assert_allclose
from pytest import approx  # noqa: PT013
from scripted_base import (
    ACCELERATION,
    CYCLE,
    MASS,
    MAX_TORQUE,
    NO_FEEDBACK,
    STRETCH,
    TOE_OUT,
    YAW_INERTIA,
    Scripted,
    only,
)

SKID = 0.018 * TOE_OUT  # m/s. Castors that do not turn as their wheels say: slip, but no jam.


def skidding(**gains):
    base = Scripted(0.3, slip_threshold=0, **gains)
    base.move(0.3, 0.2, SKID)
    return base


def on_blocks(**gains):
    """Its wheels have changed speed as only unloaded ones can."""
    base = Scripted(0.3, slip_threshold=0, **gains)
    for cycle in range(40):
        base.move(0.3, slip=(-1) ** cycle * 0.25 * STRETCH)
    base.move(0.3)
    return base


def test_speeding_up_takes_mass_times_acceleration():
    base = Scripted(0.3, **NO_FEEDBACK)
    base.command = 0.8
    assert base.force(0.3) == approx(MASS * ACCELERATION)


def test_speeding_up_sideways_takes_the_same_once_the_castors_trail():
    base = Scripted((0, 0.3, 0), np.pi / 2, **NO_FEEDBACK)
    base.command = (0, 0.8, 0)
    assert base.move((0, 0.3, 0)).wrench[1] == approx(MASS * ACCELERATION)


def test_spinning_up_takes_inertia_times_angular_acceleration():
    spin = (0, 0, 0.5)
    base = Scripted(spin, Scripted().trail(spin), **NO_FEEDBACK)
    base.command = (0, 0, 1.0)
    assert base.move(spin).wrench[2] == approx(YAW_INERTIA * 1.5, rel=0.02)


def test_a_steady_circle_takes_the_centripetal_force_and_nothing_else():
    twist = (0.4, 0.3, 0.5)
    wrench = Scripted(twist, Scripted().trail(twist)).move(twist).wrench
    assert_allclose(wrench, MASS * np.cross((0, 0, 0.5), (0.4, 0.3, 0)), atol=1e-4)


def test_a_twist_error_is_opposed_in_proportion():
    slow, slower, fast = (Scripted(0.3, **only("twist_gain")).force(v) for v in (0.29, 0.28, 0.31))
    assert 0.01 < MASS * 0.01 / slow < 0.05  # s in which that force would remove the error
    assert (slower, fast) == approx((2 * slow, -slow), rel=1e-3)


def test_lost_ground_is_pushed_for_by_the_platform_and_by_each_wheel():
    forces = []
    for gains in (only("twist_gain"), only("twist_gain", "wheel_gain")):
        base = Scripted(0.01, **gains)
        base.move(0.0, 0.1)
        forces.append(base.force(0.01))
    assert 1 < forces[0] < forces[1] - 1


def test_the_force_against_a_load_is_the_integral_of_the_error_and_stays():
    base = Scripted(0.3, **only("integral_gain"))
    first, second = base.force(0.29, 0.05), base.force(0.29, 0.05)
    assert first > 5
    assert (second, base.force(0.3, 0.1)) == approx((2 * first, 2 * first), rel=1e-3)


def test_the_integrator_also_works_on_lost_ground():
    base = Scripted(0.01, **only("twist_gain", "integral_gain"))
    base.move(0.0, 0.1)
    assert base.force(0.01) + 5 < base.force(0.01, 0.05)


def test_the_integrator_does_not_wind_up_while_the_motors_are_at_their_limit():
    left = []
    for push in (0, 1000):
        base = Scripted(0.3, **only("integral_gain"))
        base.move(0.29, 0.2, wrench=(push, 0, 0))
        left.append(base.force(0.3, wrench=(0, 0, 0)))
    assert abs(left[1]) < 0.05 * left[0]


@pytest.mark.parametrize(("slip", "least", "most"), [(0.0, 0.0, 0.4), (0.03, 0.79, 0.81)])
def test_the_integrator_unwinds_faster_than_it_grew_if_the_base_leads_by_more_than_slip(
    slip, least, most
):
    base = Scripted(0.3, **only("integral_gain"))
    wound = base.force(0.29, 0.2)
    left = base.force(0.34, 0.01, slip * STRETCH)  # a fifth of the lost 2 mm is made up
    assert least < left / wound < most


def test_a_base_that_answers_one_delay_late_gets_no_more_than_the_feed_forward():
    base = Scripted(0.1, command_delay=10, **only("twist_gain"))
    base.command = 0.8
    for cycle in range(1, 150):
        force = base.force(0.1 + ACCELERATION * CYCLE * max(cycle - 10, 0))
    assert force == approx(MASS * ACCELERATION, rel=0.08)


@pytest.mark.parametrize("axis", [0, 1], ids=["along", "across"])
def test_a_drive_that_runs_ahead_of_its_rolling_speed_is_pulled_back(axis):
    slip = np.zeros((4, 2))
    slip[0, axis] = 0.005
    off, on = (
        Scripted(0.3, **gains).move(0.3, slip=slip) for gains in (only(), only("wheel_gain"))
    )
    pull = on.pivot_forces - off.pivot_forces
    assert pull[0, axis] < -0.2
    assert_allclose(pull[1:], 0, atol=1e-4)


def test_a_castor_is_pulled_to_the_slower_rate_that_it_will_have_when_the_torque_acts():
    off, on = (Scripted(0.3, 0.1, **gains).move(0.3) for gains in (only(), only("wheel_gain")))
    assert ((on.pivot_forces - off.pivot_forces)[:, 1] > 0.1).all()  # it turns clockwise


def test_a_push_across_the_castors_also_accelerates_their_own_inertia():
    base = Scripted(0.3, **NO_FEEDBACK)
    base.command = (0.3, 0.3, 0)
    castors = base.move(0.3).wrench[1] / ACCELERATION - MASS
    assert castors / 4 == approx(0.65 * 97, rel=0.05)  # a KELOD105 feels like 97 kg


def braking_of_castors(speed, **parameters):
    """The force against castors that turn into line, for each m/s that they have across."""
    forces = Scripted(speed, 0.02, **NO_FEEDBACK, **parameters).move(speed).pivot_forces
    return forces[:, 1].mean() / (speed * np.sin(0.02))


def test_a_castor_that_turns_into_line_is_braked_as_its_rate_decays_with_speed_over_offset():
    assert braking_of_castors(0.2) > 10
    assert braking_of_castors(0.4) == approx(2 * braking_of_castors(0.2), rel=0.01)


def test_in_a_slow_loop_that_braking_stops_growing_with_the_speed():
    slow, fast = (braking_of_castors(speed, command_delay=10) for speed in (0.2, 0.4))
    assert fast == approx(slow, rel=0.01)


def test_a_swing_gets_the_force_that_makes_loaded_tyres_slide():
    forces = Scripted(-0.05, **NO_FEEDBACK).move(-0.05).pivot_forces
    friction = forces[:, 1] * [-1, -1, 1, 1] / (MASS * 9.81 / 4)
    assert ((friction > 0.5) & (friction < 1.0)).all()


def test_the_force_of_a_swing_grows_with_the_swing():
    slow, full = (Scripted(-v, **NO_FEEDBACK).move(-v).pivot_forces[0, 1] for v in (0.02, 0.05))
    assert 0 < slow / full < 0.5


def test_a_drive_that_is_held_back_is_not_forced_round():
    base = Scripted(-0.1, **NO_FEEDBACK)
    assert abs(base.move(0.0).pivot_forces[:, 1]).min() > 50
    assert_allclose(base.move(0.0, 0.3).pivot_forces[:, 1], 0, atol=1e-3)


def test_while_wheels_slip_the_integrator_goes_on():
    """Wheels under an off-centre load slip all the time, and it must still be carried."""
    assert skidding(**only("integral_gain")).force(0.29, 0.05, SKID) > 5


def test_while_wheels_slip_the_servos_join_the_feedback_on_the_measured_twist():
    gains = NO_FEEDBACK | {"twist_gain": 0.01}
    assert skidding(**gains).force(0.29, slip=SKID) > 1.1 * Scripted(0.3, **gains).force(0.29) > 0


WEAK_SERVOS = NO_FEEDBACK | {"twist_gain": 0.01}  # which keep clear of the torque limit


def test_while_wheels_slip_a_slow_wheel_gets_more_torque_at_once_and_then_ever_more():
    base = skidding(**WEAK_SERVOS)
    first, second, third = (base.force(0.29, slip=SKID) for _ in range(3))
    growth = second - first
    assert growth > 0.02 * first > 0
    assert third - second == approx(growth, rel=0.01)
    assert first > 2 * growth


def test_the_servos_come_in_with_the_measure_of_the_slip():
    pulls = []
    for skid in (0.012 * TOE_OUT, SKID):
        base = Scripted(0.3, slip_threshold=0, **WEAK_SERVOS)
        base.move(0.3, 0.5, skid)
        before = base.move(0.3, slip=skid).pivot_forces
        after = base.move(0.3, slip=skid - 0.005 * STRETCH).pivot_forces
        pulls.append(np.vdot(after - before, STRETCH))
    assert pulls[0] == approx(0.5 * pulls[1], rel=0.05)


def test_the_servos_hand_back_gradually_once_the_wheels_grip():
    base = skidding(**WEAK_SERVOS)
    base.move(0.29, 0.1, SKID)
    held = base.force(0.3, slip=SKID)
    assert base.force(0.3, 0.05) > 0.5 * held > 0
    assert abs(base.force(0.3, 0.8)) < 0.01 * held


def test_the_servos_unwind_once_the_base_leads():
    base = skidding(**WEAK_SERVOS)
    wound = base.force(0.29, 0.2, SKID)
    base.move(0.34, 0.01, SKID)  # a fifth of the lost 2 mm is made up
    assert 0 < base.force(0.3, slip=SKID) < 0.4 * wound


def test_a_servo_at_its_limit_does_not_wind_up():
    base = skidding(**only("twist_gain"))
    before = base.move(0.3, 0.5, SKID).wheel_commands
    assert_allclose(abs(before), MAX_TORQUE)
    assert (base.move(0.3, 0.15, -SKID).wheel_commands * before < 0).all()


@pytest.mark.parametrize(("gain", "power"), [("twist_gain", 1), ("integral_gain", 2)])
def test_twice_the_delay_halves_the_bandwidth(gain, power):
    short, long = (Scripted(0.3, command_delay=n, **only(gain)).force(0.29) for n in (4.5, 9.5))
    assert short == approx(2**power * long, rel=0.02)


def test_a_loop_faster_than_a_bus_gets_no_more_damping():
    fast, faster = (
        Scripted(0.3, period=period, **only("wheel_gain")).force(0.29) for period in (1e-3, 1e-4)
    )
    assert faster == approx(fast, rel=1e-3)


def test_wheels_in_the_air_get_far_less_feedback():
    loaded = Scripted(0.3, **only("twist_gain")).force(0.29)
    assert 0 < on_blocks(**only("twist_gain")).force(0.29) < 0.3 * loaded


def test_wheels_in_the_air_are_not_asked_to_accelerate_the_base():
    base = on_blocks(**NO_FEEDBACK)
    base.command = 0.8
    assert 0 < base.force(0.3) < 0.3 * MASS * ACCELERATION


def test_castors_in_the_air_get_no_force_against_the_floor():
    loaded, free = (
        base.move(0.3, slip=0.005 * TOE_OUT).pivot_forces[0, 1]
        for base in (Scripted(0.3, **NO_FEEDBACK), on_blocks(**NO_FEEDBACK))
    )
    assert 0 < free / loaded < 0.3


@pytest.mark.parametrize("pattern", [STRETCH, TOE_OUT], ids=["along", "across"])
def test_wheels_in_the_air_are_damped_less_but_still_damped(pattern):
    pulls = []
    for base in (Scripted(0.3, command_delay=4, **only()), on_blocks(command_delay=4, **only())):
        before = base.move(0.3, slip=0.005 * pattern).pivot_forces
        base.controller.set_parameters(wheel_gain=1)
        pulls.append(np.vdot(before - base.move(0.3, slip=0.005 * pattern).pivot_forces, pattern))
    assert 0.1 < pulls[1] / pulls[0] < 0.95


def test_no_torque_exceeds_the_limit_even_with_the_servos_on_top():
    base = skidding(**only("twist_gain"))
    assert abs(base.move(0.3, 0.2, SKID).wheel_commands).max() == approx(MAX_TORQUE)
    assert base.status.saturated


def test_a_wheel_beyond_its_top_speed_is_braked_but_not_driven():
    base = Scripted(max_linear_velocity=10)  # 35 rad/s are 1.84 m/s
    assert not base.move(1.9, wrench=(50, 0, 0)).wheel_commands.any()
    assert base.force(1.9, wrench=(-50, 0, 0)) == approx(-50)


@pytest.mark.parametrize(
    ("twist", "wrench", "left"),
    [
        ((0.9, 0, 0), (20, 0, 0), (10, 0, 0)),
        ((0, 0.9, 0), (0, 20, 0), (0, 10, 0)),
        ((0, 0, 0.9), (0, 0, 4), (0, 0, 2)),
        ((0, 0, 1.3), (0, 0, -4), (0, 0, -4)),
        ((1.0, 0, 0), (20, 10, 4), (0, 10, 4)),
        ((1.3, 0, 0), (-20, 10, 4), (-20, 0, 0)),
        ((0.1, 0, 1.1), (20, 10, 0), (10, 5, 0)),
    ],
)
def test_a_wrench_loses_first_what_adds_speed_and_then_all_but_braking(twist, wrench, left):
    base = Scripted(None, np.arctan2(twist[1], twist[0]), alignment_gain=0)
    assert_faded(base.move(twist, wrench=wrench).wrench, left, twist, max(twist) > 1)
