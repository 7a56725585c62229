"""Each term and bound of the wrench's assist, on a base that moves as scripted."""

import numpy as np
import pytest
from ideal_rig import series
from numpy.testing import assert_allclose
from pytest import approx  # noqa: PT013
from scripted_base import CYCLE, MASS, REST, YAW_INERTIA, Scripted

from hddc_solver import Controller, Solver

PUSH, ASKEW = (30.0, 0.0, 0.0), np.pi / 2
GYRATION = np.sqrt(YAW_INERTIA / MASS)  # m


def added(base, seconds, motion=REST, wrench=PUSH):
    return base.move(motion, seconds, wrench=wrench).wrench - wrench


def moving(motion, angles=ASKEW, wrench=PUSH, **parameters):
    """A base whose virtual body starts at this motion."""
    base = Scripted(angles=angles, **parameters)
    added(base, 7 * CYCLE, motion, wrench)
    return base


def test_a_new_wrench_has_time_to_show_before_it_is_assisted():
    extra = series(Scripted(angles=ASKEW).run(0.03, wrench=PUSH), "wrench")[:, 0] - 30
    assert 0.01 < CYCLE * np.argmax(extra > 1e-6) < 0.02


def test_a_base_that_lags_the_rigid_body_is_pushed_in_proportion():
    base = moving(0.1)
    first, second = (added(base, 3 * CYCLE, 0.1)[0] for _ in range(2))
    assert second == approx(2 * first)
    assert 0.01 < 30 * 3 * CYCLE / first < 0.05  # s in which it would make up the lost momentum


@pytest.mark.parametrize("wrench", [PUSH, (10, -20, 0), (15, 10, 3), (0, 0, -5)])
def test_a_base_that_moves_like_the_rigid_body_gets_nothing_added(wrench):
    twist = np.array([0.2, -0.1, 0.3])
    base = moving(twist, np.pi, wrench)
    for _ in range(100):
        turning = np.cross((0, 0, twist[2]), (*twist[:2], 0))
        twist += (np.divide(wrench, (MASS, MASS, YAW_INERTIA)) - turning) * CYCLE
        assert_allclose(added(base, 0, twist, wrench), 0, atol=0.5)


def test_a_base_that_runs_ahead_is_not_held_back():
    assert_allclose(added(moving(0.1), 0, 0.3), 0, atol=1e-6)


@pytest.mark.parametrize("gain", [0, 0.5, 1])
def test_the_assist_is_at_most_30_n_along_the_wrench_and_80_n_off_it(gain):
    sideways = added(moving(0.1, assist_gain=gain), 0.1, (0.1, 0.2, 0))
    turning = added(moving(0.1, assist_gain=gain), 0, (0.0, 0, -0.5))
    assert_allclose(sideways, (30 * gain, -80 * gain, 0), atol=1e-4)
    assert turning[2] == approx(80 * gain * GYRATION, rel=0.01)


@pytest.mark.parametrize(("force", "most"), [(0, 0), (4.9, 0), (9, 20), (13, 40)])
def test_a_weak_wrench_gets_little_and_a_zero_wrench_none(force, most):
    wrench = (force, 0, 0)
    assert added(moving(0.1, wrench=wrench), 0.1, (0.1, 0.2, 0), wrench)[1] == approx(
        -most, abs=1e-4
    )


def test_castors_that_trail_get_the_plain_wrench_and_backward_ones_the_assist():
    forces = [added(moving(0.1, angle), 0.1, 0.1)[0] for angle in (0, 0.1, 0.3, 0.6, np.pi)]
    assert forces == approx([0, 0, 14.5, 30, 30], abs=0.1)


def test_castors_that_trail_in_a_spin_get_the_plain_wrench():
    spin, moment = (0, 0, 0.3), (0, 0, 5)
    base = moving(spin, Scripted().trail(spin) - 0.1, moment)
    assert_allclose(added(base, 0.1, spin, moment), 0, atol=1e-6)


def test_the_assist_fades_after_the_castors_have_turned():
    base = moving(0.1)
    added(base, 0.1, 0.1)
    base.angles[:] = 0.0
    assert [added(base, 0.4, 0.1)[0] for _ in range(3)] == approx([15, 0, 0], abs=0.1)


def test_a_long_lag_is_not_made_up():
    base = moving(0.1)
    added(base, 2.0, 0.1)
    assert added(base, 0, 0.2)[0] == approx(30)
    assert added(base, 0, 0.25)[0] == approx(0, abs=1e-6)


def test_a_held_base_is_assisted_for_a_second_then_relieved_and_then_gets_the_plain_wrench():
    extra = series(Scripted(angles=ASKEW).run(3.0, wrench=PUSH), "wrench")[:, 0] - 30
    times = [0.25, 0.5, 0.75, 1.0, 1.1, 1.2]
    assert extra[[round(t / CYCLE) for t in times]] == approx([30, 30, 15, 0, -6, -8], abs=0.4)
    assert_allclose(extra[round(1.41 / CYCLE) :], 0, atol=1e-3)


def test_a_base_that_sways_on_what_holds_it_counts_as_held():
    base = Scripted(angles=ASKEW)
    extra = [added(base, 0, 0.03 * np.sin(20 * t))[0] for t in np.arange(0, 3, CYCLE)]
    assert max(extra[:500]) == approx(30)
    assert max(extra[-500:]) < 1e-3


def test_a_held_base_is_not_shoved_again_by_a_wrench_that_turns():
    base = Scripted(angles=ASKEW)
    added(base, 1.5)
    assert_allclose(added(base, 0.2, wrench=(-30, 0, 0)), 0, atol=1e-3)


@pytest.mark.parametrize("relent", ["moves", "zero wrench", "no command"])
def test_the_assist_returns_once_a_base_is_no_longer_held(relent):
    base = Scripted(angles=ASKEW)
    added(base, 1.5)
    if relent == "moves":
        added(base, 0.5, 0.1)
    else:
        base.move(REST, 1.2, wrench=REST if relent == "zero wrench" else None)
    assert added(base, 0.1)[0] == approx(30)


def test_pivot_forces_are_what_the_wheels_were_told_with_the_assist():
    base, solver = moving(0.1), Solver("robile4")
    output = base.move(0.1, 0.1, wrench=PUSH)
    assert_allclose(output.pivot_forces, solver.torques_to_forces(output.wheel_commands), atol=1e-9)
    assert_allclose(
        solver.forces_to_wrench(output.pivot_forces, base.angles), (60, 0, 0), atol=1e-4
    )


def test_the_desk_test_gets_no_assist():
    controller = Controller("robile4")
    for t in np.arange(0.0, 1.5, 0.01):
        controller.command_wrench(t, (10, 40, 5))
        assert_allclose(controller.step_open_loop(t).wrench, (10, 40, 5), atol=1e-9)
