"""The Solver's cutoff, on a base so narrow that it is nearly singular in yaw."""

import pickle

import numpy as np
import pytest
from bases import base_at, force_matrix
from numpy.testing import assert_allclose

from hddc_solver import ParameterError, Solver

NARROW, ANGLES = base_at([(0.1, 0.0), (-0.1, 0.0)]), [0.3, -1.0]  # σ is 1.41, 1.41 and 0.141


@pytest.mark.parametrize("saturation", ["none", "scale", "direction", "closest", "priority"])
@pytest.mark.parametrize(("cutoff", "rank"), [(0.14, 3), (0.15, 2), (2.0, 0)])
def test_it_equals_the_truncated_pseudoinverse(saturation, cutoff, rank):
    solver = pickle.loads(pickle.dumps(Solver(NARROW, cutoff=cutoff, saturation=saturation)))
    inverse = np.linalg.pinv(force_matrix(NARROW, ANGLES), cutoff / 2**0.5)
    wrench, velocities = [1.0, 2.0, 0.5], np.array([[0.1, 0.2], [0.3, -0.4]])
    shared = solver.distribute(wrench, ANGLES)
    composed = solver.compose(solver.velocities_to_speeds(velocities), ANGLES)
    assert shared.rank == composed.rank == rank
    assert_allclose(shared.pivot_forces.ravel(), inverse @ wrench, atol=1e-12)
    assert_allclose(composed.twist, inverse.T @ velocities.ravel(), atol=1e-12)


@pytest.mark.parametrize("inverse", ["pseudo", "damped", "iterated"])
def test_a_dropped_direction_keeps_its_reference_and_is_uncertain(inverse):
    solver = Solver(NARROW, cutoff=0.5, inverse=inverse)
    composed = solver.compose(np.ones((2, 2)), ANGLES, reference=[0, 0, 0.7])
    assert composed.twist[2] == pytest.approx(0.7)
    assert composed.covariance[2, 2] > 100


def test_a_negative_cutoff_is_refused():
    with pytest.raises(ParameterError, match="cutoff is -1"):
        Solver(NARROW, cutoff=-1)
