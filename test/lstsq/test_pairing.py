"""solve_pairing against the problem written out with one row for each pair."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
from numpy.testing import assert_allclose

from hddc_solver import InputError, lstsq


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_matrix])
@pytest.mark.parametrize("method", ["123", "moore-penrose"])
@pytest.mark.parametrize(("rows", "rank"), [(12, 6), (12, 4), (4, 3), (5, 0)])
def test_it_solves_the_problem_of_all_pairs(form, method, rows, rank):
    rng = np.random.default_rng(rank)
    x, y = rng.normal(size=(rows, rank)) @ rng.normal(size=(rank, 6)), rng.normal(size=(17, 2))
    w = rng.random((rows, 17)) * (rng.random((rows, 17)) < 0.5)
    w[0] = 0
    i, j = w.nonzero()
    a, b = np.sqrt(w[i, j, None]) * x[i], np.sqrt(w[i, j, None]) * y[j]
    shortest = scipy.linalg.lstsq(a, b, cond=1e-12)[0]
    result = lstsq.solve_pairing(x, y, form(w), method=method)
    assert result.rank == rank
    assert_allclose(a @ result.x, a @ shortest, atol=1e-10)
    assert_allclose(result.residual, np.linalg.norm(a @ shortest - b))
    assert_allclose(result.weights[:, None] * result.targets, w @ y)
    ordered = a[:, result.order]
    assert_allclose(result.factor.T @ result.factor, ordered.T @ ordered, atol=1e-10)
    assert not np.tril(result.factor, -1).any()
    if method == "123":
        assert np.count_nonzero(result.x.any(axis=1)) == rank
    else:
        assert_allclose(result.x, shortest, atol=1e-10)


@pytest.mark.parametrize(("method", "fourth"), [("123", False), ("moore-penrose", True)])
def test_each_inverse_meets_its_penrose_equations(method, fourth):
    rng = np.random.default_rng(0)
    a = rng.normal(size=(9, 3)) @ rng.normal(size=(3, 5))
    inverse = lstsq.solve_pairing(a, np.eye(9), np.eye(9), method=method).x
    assert_allclose(a @ inverse @ a, a, atol=1e-12)
    assert_allclose(inverse @ a @ inverse, inverse, atol=1e-12)
    assert_allclose(a @ inverse, (a @ inverse).T, atol=1e-12)
    assert np.allclose(inverse @ a, (inverse @ a).T) == fourth


def test_an_exact_fit_has_no_residual_however_large_the_values():
    x = 1e6 * np.random.default_rng(0).normal(size=(8, 2))
    result = lstsq.solve_pairing(x, x @ [2, 3], np.diag(np.arange(8) / 3))
    assert_allclose(result.x, [2, 3])
    assert result.residual < 1e-7


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"w": [[1, -1], [0, 1]]}, "zero or more"),
        ({"w": [[1, 1]]}, "a row for each"),
        ({"y": [1, 2, 3]}, "y must have shape"),
        ({"x": [[np.inf], [1]]}, "x must be finite"),
        ({"method": "svd"}, "one of 123, moore-penrose"),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        lstsq.solve_pairing(**{"x": [[1], [2]], "y": [1, 2], "w": np.eye(2), **change})


@pytest.mark.parametrize("scale", [1.0, 1e-120])
@pytest.mark.parametrize(("rows", "rank"), [(9, 5), (9, 3), (4, 3), (6, 0)])
def test_the_offered_inverse_meets_the_first_three_penrose_conditions(rows, rank, scale):
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(rows, rank)) @ rng.normal(size=(rank, 5)), rng.normal(size=(7, 2))
    w = rng.random((rows, 7))
    w[0] = 0
    result = lstsq.solve_pairing(scale * x, y, w)
    roots = np.sqrt(w.sum(axis=1))[:, None]
    a, inverse = roots * x, scale * result.inverse
    assert_allclose(a @ inverse @ a, a, atol=1e-10)
    assert_allclose(inverse @ a @ inverse, inverse, atol=1e-10)
    assert_allclose(a @ inverse, (a @ inverse).T, atol=1e-10)
    assert_allclose(inverse @ (roots * result.targets), scale * result.x, atol=1e-10)
    assert np.count_nonzero(inverse.any(axis=1)) == rank
