"""solve_hierarchy against other formulations, and solve_bounded against every face of the box."""

from itertools import product

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
from numpy.testing import assert_allclose

from hddc_solver import InputError, lstsq


def test_no_level_can_gain_without_loss_to_those_above():
    rng = np.random.default_rng(0)
    for _ in range(60):
        rows, levels = rng.normal(size=(6, 7)), []
        for _ in range(rng.integers(1, 6)):  # levels share rows, so they conflict
            m, rank = rng.integers(1, 5, 2)
            a = rng.normal(size=(m, rank)) @ rows[rng.choice(6, rank, replace=False)]
            levels.append((a, rng.normal(size=m), rng.uniform(0.5, 2, m)))
        metric, reference = rng.uniform(0.5, 2, 7), rng.normal(size=7)
        result = lstsq.solve_hierarchy(levels, metric=metric, reference=reference)
        above, tolerance = np.zeros((1, 7)), 1e-8 * np.abs(result.x).max()
        for a, b, weight in [*levels, (np.eye(7), reference, metric)]:
            free = scipy.linalg.null_space(above, 1e-11)
            assert_allclose(free.T @ a.T @ (weight * (a @ result.x - b)), 0, atol=tolerance)
            above = np.vstack([above, a])
        assert sum(result.ranks) == np.linalg.matrix_rank(above[:-7], 1e-10)
        errors = [np.linalg.norm(np.sqrt(w) * (a @ result.x - b)) for a, b, w in levels]
        assert_allclose(result.residuals, errors, atol=tolerance)


def test_two_levels_are_a_constrained_problem_for_each_right_hand_side():
    rng = np.random.default_rng(0)
    a, c, b, d = (rng.normal(size=shape) for shape in [(9, 5), (9, 3), (2, 5), (2, 3)])
    result = lstsq.solve_hierarchy([(b, d), (a, c), (np.eye(5), np.ones((5, 3)))])
    assert result.ranks == (2, 3, 0)
    assert_allclose(result.x, lstsq.solve_constrained(a, c, b, d).x)


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        ([], "at least one"),
        (None, "at least one"),
        ([([[1]],)], r"levels\[0\] must be \(a, b\)"),
        ([([[1]], [1]), ([[1, 2]], [1])], r"levels\[1\] must have as many columns"),
        ([([[1]], [1]), ([[1]], [np.nan])], r"b of levels\[1\] must be finite"),
        ([([[1]], [1], [-1])], r"weight of levels\[0\] must be positive"),
    ],
)
def test_a_bad_level_is_refused_by_its_place(levels, message):
    with pytest.raises(InputError, match=message):
        lstsq.solve_hierarchy(levels)


def best_of_all_faces(a, b, lower, upper):
    costs = []
    for sides in map(np.array, product((-1, 0, 1), repeat=len(lower))):
        x = np.select([sides < 0, sides > 0], [lower, upper])
        if np.isfinite(x).all():
            x[sides == 0] = np.linalg.lstsq(a[:, sides == 0], b - a @ x, rcond=1e-12)[0]
            if (lower <= x).all() and (x <= upper).all():
                costs.append(np.linalg.norm(a @ x - b))
    return min(costs)


def test_no_face_of_the_box_holds_a_better_point():
    scale = 1e-30
    rng = np.random.default_rng(0)
    for _ in range(65):
        m, rank = rng.integers(1, 7), rng.integers(1, 5)
        a, b = rng.normal(size=(m, rank)) @ rng.normal(size=(rank, 4)), 3 * rng.normal(size=m)
        lower = rng.normal(size=4)
        upper = lower + rng.choice([0, 1, 2, np.inf], 4)
        lower[rng.random(4) < 0.2] = -np.inf
        result = lstsq.solve_bounded(scale * a, scale * b, lower, upper)
        assert result.converged
        assert ((lower <= result.x) & (result.x <= upper)).all()
        assert_allclose(result.residual / scale, best_of_all_faces(a, b, lower, upper), atol=1e-9)


def test_a_lower_limit_of_zero_is_nonnegative_least_squares():
    rng = np.random.default_rng(0)
    a, b = rng.normal(size=(40, 25)), rng.normal(size=(40, 3))
    result = lstsq.solve_bounded(a, b, 0)
    expected = np.transpose([scipy.optimize.nnls(a, column)[0] for column in b.T])
    assert_allclose(result.x, expected, atol=1e-12)
    assert (result.active == np.where(expected == 0, -1, 0)).all()


def test_far_limits_leave_the_damped_solution():
    rng = np.random.default_rng(0)
    a, b, root = rng.normal(size=(3, 5)), rng.normal(size=3), rng.normal(size=(5, 5))
    options = {"weight": [1, 2, 3], "metric": root.T @ root, "reference": root[0], "damping": 0.4}
    bounded, free = lstsq.solve_bounded(a, b, -99, 99, **options), lstsq.solve(a, b, **options)
    assert_allclose(bounded.x, free.x)
    assert_allclose(bounded.residual, free.residual)


@pytest.mark.parametrize(
    ("lower", "upper", "message"),
    [
        ([0, 2], 1, r"no x\[1\] lies between lower 2.0 and upper 1.0"),
        (np.nan, 1, "lower nan"),
        (np.inf, np.inf, "lower inf"),
        (0, [1, 2, 3], "upper must be one number or"),
    ],
)
def test_an_empty_box_is_refused(lower, upper, message):
    with pytest.raises(InputError, match=message):
        lstsq.solve_bounded(np.eye(2), [1, 2], lower, upper)
