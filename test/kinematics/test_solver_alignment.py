from dataclasses import replace

import numpy as np
import pytest
from bases import base_at, force_matrix, random_base
from numpy.testing import assert_allclose

from hddc_solver import InputError, Solver

POINTS = np.array([0.3 + 0.2j, -0.3 + 0.2j, -0.2 - 0.3j])
BASE = base_at([(point.real, point.imag) for point in POINTS], mass=60)


@pytest.mark.parametrize("error", [-3.0, -1e-3, 0.0, 1e-3, 1.0])
@pytest.mark.parametrize("turns", [0, -2])
def test_a_force_turns_each_castor_the_short_way_in_proportion_to_its_error(error, turns):
    angles = np.full(3, np.arctan2(-24, -18) + error + 2 * np.pi * turns)
    forces = Solver(BASE).alignment((-18, -24, 0), angles)
    assert_allclose(forces, np.tile((0, -10 * error), (3, 1)), atol=1e-9)


@pytest.mark.parametrize("moment", [-5, 5])
@pytest.mark.parametrize("centre", [0j, 0.1 - 0.05j])
def test_a_moment_turns_castors_to_the_tangent_and_is_continuous_there(moment, centre):
    solver = Solver(replace(BASE, center_of_mass=(centre.real, centre.imag)))
    tangent = np.angle(1j * moment * (POINTS - centre))
    below, at, above = (solver.alignment((0, 0, moment), tangent + e) for e in (-0.01, 0, 0.01))
    assert_allclose(at, 0, atol=1e-9)
    assert_allclose(below, -above, atol=1e-9)
    assert (below[:, 1] > 0).all()


def test_a_drive_at_the_origin_and_a_zero_wrench_give_no_force():
    assert not Solver(base_at([(0, 0)])).alignment((0, 0, 5), [2.0]).any()
    assert not Solver(BASE).alignment((0, 0, 0), [1, 2, 3]).any()


def test_as_a_reference_it_turns_castors_and_leaves_the_wrench():
    random = np.random.default_rng(0)
    for count in (2, 3, 4, 8):
        platform, angles = random_base(random, count), random.uniform(-3, 3, count)
        solver, wrench = Solver(platform), random.normal(0, 10, 3)
        turning = solver.alignment(wrench, angles)
        plain, aligned = (
            solver.distribute(wrench, angles, f).pivot_forces for f in (None, turning)
        )
        assert_allclose(force_matrix(platform, angles) @ aligned.ravel(), wrench, atol=1e-9)
        assert ((aligned - plain) * turning).sum() > 0


@pytest.mark.parametrize(
    ("wrench", "angles", "name"),
    [((1, 2), [0] * 3, "wrench"), ((1, np.nan, 0), [0] * 3, "wrench"), ((1, 2, 3), [0], "angles")],
)
def test_bad_arguments_are_named(wrench, angles, name):
    with pytest.raises(InputError, match=name):
        Solver(BASE).alignment(wrench, angles)
