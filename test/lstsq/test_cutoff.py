"""The cutoff for singular values, against NumPy's truncated pseudoinverse."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from hddc_solver import InputError, lstsq


@pytest.mark.parametrize("rank", [0, 2, 3])
def test_singular_values_of_the_weighted_matrix_below_it_count_as_zero(rank):
    rng = np.random.default_rng(0)
    a, b, reference = rng.normal(size=(7, 4)), rng.normal(size=7), rng.normal(size=4)
    left, right = 1 + rng.random((7, 1)), 1 + rng.random((4, 1))
    plain = left * a / right.T
    sigma = np.linalg.svd(plain, compute_uv=False)
    options = {"weight": left[:, 0] ** 2, "metric": right[:, 0] ** 2, "cutoff": 1.001 * sigma[rank]}
    inverse = np.linalg.pinv(plain, options["cutoff"] / sigma[0]) * left.T / right
    result = lstsq.solve(a, b, reference=reference, **options)
    assert result.rank == rank
    assert_allclose(result.singular_values, sigma)
    assert_allclose(result.x, reference + inverse @ (b - a @ reference))
    assert_allclose(lstsq.pinv(a, **options), inverse, atol=1e-12)
    assert_allclose(lstsq.nullspace_projector(a, **options), np.eye(4) - inverse @ a, atol=1e-12)


@pytest.mark.parametrize("options", [{"cutoff": -1}, {"cutoff": 0.1, "method": "qr"}])
def test_a_cutoff_that_cannot_apply_is_refused(options):
    with pytest.raises(InputError, match="cutoff"):
        lstsq.solve(np.eye(2), [1, 1], **options)
