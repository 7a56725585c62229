"""Hard tyres, on which a loaded base stands on only some of its wheels."""

from dataclasses import replace
from math import radians

import numpy as np
import pytest

pytest.importorskip("mujoco", reason="the sim extra is not installed")
from _campaign import WORST_RMS, Case, draw, run
from _trials import REST, SILLS, Setup, course, sill

from hddc_solver.sim import WORLDS, Load

pytestmark = pytest.mark.slow
HARD = WORLDS["hard"]
SIDEWAYS = (
    (1.5, (0, 0.7, 0)),
    (2.5, (0, -0.7, 0)),
    (1.5, (0.5, 0, 0)),
    (1.5, (0, 0, 1)),
    (0, REST),
)


def hard(late=0.002, degrees=0.0, **parts):
    """``late`` includes the loop's own cycle."""
    return replace(HARD, delay=late - 0.002, slope=radians(degrees), **parts)


@pytest.mark.parametrize("seed", range(30))
def test_a_random_run_breaks_no_invariant(seed):
    result = run(draw(seed))
    assert not result.broken
    assert result.rms < WORST_RMS


def test_the_campaign_sees_a_base_that_is_too_fast_and_rolls_away():
    parameters = {"hold_position": False, "max_linear_velocity": 1.0}
    case = Case(world=hard(degrees=4), script=((1, (0.5, 0, 0)), (0, None)), speed_limit=0.3)
    assert run(replace(case, parameters=parameters)).broken == ("speed", "creep")


@pytest.mark.parametrize(("late", "most"), [(0.018, 0.025), (0.028, 0.05), (0.046, 0.12)])
def test_late_commands_follow_a_sideways_reversal(late, most):
    result = run(Case(world=hard(late), script=SIDEWAYS))
    assert not result.broken
    assert result.rms < most


@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_a_tall_load_off_centre_is_carried_along_the_course(mode):
    error, blamed = course(Setup(mode), hard(load=Load(40, 0.15, 0.05, 0.6)))
    assert error < 0.017
    assert not blamed


def test_slanted_sills_blame_no_drive():
    crossed, blamed = np.sum([sill(Setup(seed=21), *each, world="hard") for each in SILLS], axis=0)
    assert crossed >= 7
    assert not blamed


@pytest.mark.parametrize("late", [0.012, 0.022])
@pytest.mark.parametrize("seed", range(2))
def test_a_late_loaded_base_comes_to_a_quiet_rest_on_a_slope(late, seed):
    world = hard(late, 2.6, load=Load(45, -0.09, -0.1, 0.42), uphill=2.0 * seed)
    assert not run(Case(world=world, script=((0.5, (0.27, 0.61, 0)), (0, REST)), seed=seed)).broken


def test_a_late_loaded_base_is_neither_blamed_nor_let_go_in_a_reversal():
    world = hard(0.03, 3.3, load=Load(34, 0.1, -0.08, 0.3), uphill=1.0)
    script = ((1, (0.1, 0.28, 0)), (1.5, (-0.1, -0.28, 0)), (0, REST))
    result = run(Case(world=world, script=script, speed_limit=0.3))
    assert set(result.broken) <= {"speed", "creep"}
    assert result.overspeed < 1.35  # the target is 1.15, but three drives stand on one wheel each
    assert result.creep < 0.08


def test_a_loaded_base_does_not_creep_on_a_slope_after_a_turn():
    world = hard(degrees=3.3, load=Load(23, 0.12, -0.08, 0.5), uphill=1.0)
    assert not run(Case(world=world, script=((1, (0.1, 0, 0.8)), (0, REST)))).broken
