"""solve_inequality against daqp, solve_bounded and the Karush-Kuhn-Tucker conditions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from hddc_solver import InputError, lstsq


def problem(rng, rank=6):
    """A, b, G, h, E and f, built around a point that meets the constraints."""
    a = rng.normal(size=(9, rank)) @ rng.normal(size=(rank, 6))
    g, e, inside = rng.normal(size=(12, 6)), rng.normal(size=(2, 6)), 3 * rng.normal(size=6)
    return a, 5 * rng.normal(size=9), g, g @ inside + rng.random(12), e, e @ inside


@pytest.mark.parametrize("with_equalities", [False, True])
def test_it_agrees_with_daqp(with_equalities):
    daqp = pytest.importorskip("daqp")
    rng, count = np.random.default_rng(0), 2 * with_equalities
    for _ in range(40):
        (a, b, g, h, e, f), w = problem(rng), 0.1 + rng.random(9)
        ours = lstsq.solve_inequality(a, b, g, h, weight=w, equalities=(e, f) if count else None)
        rows, upper = np.vstack([g, e[:count]]), np.append(h, f[:count])
        lower = np.append(np.full(12, -1e30), f[:count])
        senses = np.array([0] * 12 + [5] * count, dtype=np.intc)  # 5 marks an equality
        x, _, flag, info = daqp.solve(a.T * w @ a, -a.T * w @ b, rows, upper, lower, senses)
        assert (flag, ours.converged) == (1, True)
        assert_allclose(ours.x, x, atol=1e-7)
        assert_allclose(ours.multipliers, info["lam"][:12], rtol=1e-6, atol=1e-6)
        assert_allclose(ours.residual**2, w @ (a @ x - b) ** 2)


@pytest.mark.parametrize("rank", [0, 2, 6])
@pytest.mark.parametrize("kind", ["plain", "repeated", "one corner", "opposite"])
def test_degenerate_problems_meet_the_optimality_conditions(rank, kind):
    rng = np.random.default_rng(rank)
    for _ in range(20):
        a, b, g, h, e, f = problem(rng, rank)
        if kind == "repeated":
            g, h = np.vstack([g, 2 * g, np.zeros(6)]), np.r_[h, 2 * h, 0]
        elif kind == "one corner":
            h = g @ rng.normal(size=6)
        elif kind == "opposite":
            g, h = np.vstack([g, e, -e]), np.r_[h, f, -f]
        result = lstsq.solve_inequality(a, b, g, h)
        assert result.converged
        assert (g @ result.x - h).max() < 1e-8
        assert result.multipliers.min() >= 0
        assert not result.multipliers[~result.active].any()
        assert_allclose(a.T @ (b - a @ result.x), g.T @ result.multipliers, atol=1e-7)


def test_a_box_gives_the_bounded_solution_for_each_right_hand_side():
    rng = np.random.default_rng(0)
    a, b = rng.normal(size=(8, 4)), 4 * rng.normal(size=(8, 3))
    ours = lstsq.solve_inequality(a, b, np.vstack([np.eye(4), -np.eye(4)]), np.ones(8))
    boxed = lstsq.solve_bounded(a, b, -1, 1)
    assert_allclose(ours.x, boxed.x, atol=1e-9)
    assert_allclose(ours.active[:4] * 1 - ours.active[4:], boxed.active)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_units_do_not_matter(unit):
    a, b, g, h, _, _ = problem(np.random.default_rng(0))
    scaled = lstsq.solve_inequality(a * unit, b, g, h / unit)
    assert_allclose(scaled.x * unit, lstsq.solve_inequality(a, b, g, h).x)


@pytest.mark.parametrize(
    ("g", "h", "equalities", "message"),
    [
        ([[1, 0], [0, 1], [-1, 0]], [0, 5, -1], None, r"infeasible.* g\[0\], g\[2\]\."),
        ([[1, 0], [-1, 0]], [1, -1 - 1e-6], None, "infeasible"),
        ([[0, 0]], [-1], None, r"infeasible.* g\[0\]\."),
        (np.eye(2), [0, 0], ([[1, 1]], [1]), r"infeasible.* g\[0\], g\[1\], e\[0\]\."),
        ([[1, 0, 0]], [1], None, "g must have 2 columns"),
        ([[1, 0]], [1, 2], None, "h must have shape"),
        ([[1, 0]], [np.nan], None, "h must be finite"),
        ([[1, 0]], [1], np.eye(2), "must be a pair"),
    ],
)
def test_infeasible_or_invalid_constraints_are_refused_by_name(g, h, equalities, message):
    with pytest.raises(InputError, match=message):
        lstsq.solve_inequality(np.eye(2), [1, 1], g, h, equalities=equalities)


@pytest.mark.parametrize("box", [False, True])
def test_the_units_of_the_unknowns_do_not_change_the_solution(box):
    rng = np.random.default_rng(0)
    for _ in range(100):
        (a, b, g, h, _, _), units = problem(rng), 10 ** rng.uniform(-6, 6, 6)
        if box:
            g, centre = np.vstack([np.eye(6), -np.eye(6)]), rng.normal(size=6)
            h = g @ centre + rng.random(12)
        scaled = lstsq.solve_inequality(a * units, b, g * units, h)
        assert_allclose(scaled.x * units, lstsq.solve_inequality(a, b, g, h).x, atol=1e-5)


def test_a_small_limit_holds_beside_a_large_one():
    g = [[-1, 0], [0, 1], [0, -1]]
    result = lstsq.solve_inequality(np.eye(2), [0, 0], g, [-1e6, 2e-5, -1e-5])
    assert_allclose(result.x, [1e6, 1e-5], rtol=1e-3)
    assert result.active.tolist() == [True, False, True]
    with pytest.raises(InputError, match=r"g\[1\], g\[2\]"):
        lstsq.solve_inequality(np.eye(2), [0, 0], g, [-1e6, 0, -1e-5])
