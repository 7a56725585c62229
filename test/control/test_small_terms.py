"""Terms of the laws that show only in a corner: ties, kinks and filters."""

import numpy as np
import pytest
from bases import base_at
from pytest import approx  # noqa: PT013
from scripted_base import CYCLE, MASS, OFFSET, TOE_OUT, Scripted, only


def servoed(command, angles=0.0, **parameters):
    return Scripted(command, angles, mode="velocity", **parameters)


def test_castors_on_the_centre_line_all_swing_the_same_way():
    base = servoed(None, platform=base_at([(0.3, 0), (0, 0), (-0.3, 0)]))
    assert (base.start(-0.1)[:, 1] > 0.01).all()


@pytest.mark.parametrize("skew", [-0.1, 0.1])
@pytest.mark.parametrize("heading", [0.0, np.pi / 2])
def test_near_dead_astern_the_side_follows_the_motion_and_not_the_castor(heading, skew):
    places = np.array([0.3 + 0.01j, -0.3 - 0.01j, 0.3 - 0.01j, -0.3 + 0.01j]) * np.exp(1j * heading)
    base = servoed(
        None, heading + skew, platform=base_at(zip(places.real, places.imag, strict=True))
    )
    across = base.start(-0.1 * np.array([np.cos(heading), np.sin(heading), 0]))[:, 1]
    assert list(np.sign(across)) == [-1, 1, 1, -1]


def test_a_swing_is_as_fast_for_a_castor_that_is_less_far_round():
    told = servoed(None, 0.6, period=1e-5, swing_gain=5).start(-0.03)[0, 1]
    assert told == approx(2 * (0.03 - 0.015), rel=0.01)


def test_a_sideways_goal_keeps_its_speed_while_the_forward_speed_is_braked():
    twist, trail = (0.4, 0.3, 0), np.arctan2(0.3, 0.4)
    base = servoed(twist, trail, twist_gain=0, max_linear_deceleration=4, period=1e-4)
    base.command = (0, 0.3, 0)
    told = complex(*base.pivots(twist, 0.01)[0]) * np.exp(1j * trail)
    assert told == approx(0.36 + 0.3j, abs=0.003)


@pytest.mark.parametrize(("cycles", "lag"), [(4, 0.0), (5, 0.004), (6, 0.008), (10, 0.018)])
def test_the_reference_is_delayed_by_what_the_feedback_cannot_make_up_for(cycles, lag):
    """The force on a base that follows the ramp ``lag`` late is the feed-forward alone."""
    base = Scripted(0.1, command_delay=cycles, **only("twist_gain"))
    base.command = 0.8
    for cycle in range(1, 150):
        force = base.force(0.1 + 0.8 * max(cycle * CYCLE - lag, 0))
    assert force == approx(MASS * 0.8, abs=0.6)


def test_a_base_that_starts_to_move_counts_as_moving_only_after_a_moment():
    base, push = Scripted(angles=np.pi / 2), (30, 0, 0)
    base.move(0.0, 1.5, wrench=push)
    assisted = [base.force(0.06, 0.05, wrench=push) > 31 for _ in range(20)]
    assert 0.4 < 0.05 * assisted.index(True) < 0.55


def aligning_force(base, rate, seconds=0.0):
    """Under a backward force: the force across a castor that reads ``rate`` towards its goal."""
    output = base.move(0.0, seconds, slip=-rate * OFFSET * TOE_OUT, wrench=(-20, 0, 0))
    return -output.pivot_forces[0, 1]


def backward_castors():
    return Scripted(alignment_gain=0.3, assist_gain=0, slip_threshold=0, wheel_gain=0)


def test_the_aligning_force_fades_as_the_castor_gathers_speed():
    slow, fast = (aligning_force(backward_castors(), rate) for rate in (3, 9))
    assert slow > 10
    assert fast == approx(slow / 3, rel=0.02)


def test_the_aligning_force_eases_on_a_stuck_castor_and_returns_once_it_turns():
    base = backward_castors()
    full = aligning_force(base, 1)
    assert aligning_force(base, 0, 0.6) < 0.15 * full
    assert aligning_force(base, 1, 1.0) == approx(full, rel=0.02)
