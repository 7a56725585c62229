"""solve_constrained against LAPACK's gglse and the null-space method."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
from numpy.testing import assert_allclose

from hddc_solver import InputError, lstsq

TYPES = [np.float32, np.float64, np.complex64, np.complex128]


@pytest.fixture(params=[np.asarray, scipy.sparse.coo_matrix])
def form(request):
    return request.param


def draw(seed, kind, *shapes):
    rng = np.random.default_rng(seed)
    unit = 1j if np.dtype(kind).kind == "c" else 0
    return [(rng.normal(size=s) + unit * rng.normal(size=s)).astype(kind) for s in shapes]


def gglse(a, c, b, d):
    *_, x, info = scipy.linalg.get_lapack_funcs("gglse", (a,))(a, b, c, d)
    assert info == 0
    return x


def near(actual, desired, tolerance=1e-10):
    assert_allclose(actual, desired, rtol=0, atol=tolerance * np.abs(desired).max())


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize(("m", "n", "p"), [(30, 12, 4), (5, 8, 3), (4, 4, 4), (9, 3, 1)])
def test_it_agrees_with_lapack_in_every_type(form, kind, m, n, p):
    a, c, b, d = draw(m, kind, (m, n), (m, 2), (p, n), (p, 2))
    result = lstsq.solve_constrained(form(a), c, form(b), d)
    assert result.converged
    assert result.x.dtype == kind
    tolerance = 2e3 * np.finfo(kind).eps
    near(result.x, np.transpose([gglse(a, c[:, k], b, d[:, k]) for k in (0, 1)]), tolerance)
    assert_allclose(result.residual, np.linalg.norm(a @ result.x - c, axis=0), atol=tolerance)
    assert result.violation.max() < tolerance


def test_a_weight_acts_as_its_root_on_the_rows(form):
    a, c, b, d, root = draw(0, float, (9, 5), 9, (2, 5), 2, (9, 9))
    result = lstsq.solve_constrained(form(a), c, b, d, weight=root.T @ root)
    near(result.x, gglse(root @ a, root @ c, b, d))


@pytest.mark.parametrize("kind", TYPES)
def test_repeated_constraints_change_nothing_unless_they_contradict(form, kind):
    for seed in range(4):
        a, c, b, d, mix = draw(seed, kind, (20, 8), 20, (3, 8), 3, (6, 3))
        result = lstsq.solve_constrained(form(a), c, form(mix @ b), mix @ d)
        assert result.converged
        near(result.x, gglse(a, c, b, d), 1e4 * np.finfo(kind).eps)
        with pytest.raises(InputError, match="inconsistent: row"):
            lstsq.solve_constrained(form(a), c, form(mix @ b), mix @ d + np.eye(6, dtype=kind)[0])


def test_an_open_problem_gets_a_best_solution_and_if_dense_the_shortest(form):
    for seed in range(8):
        left, right, c, d = draw(seed, float, (12, 4), (4, 9), 12, 2)
        a, b = left @ right, right[:2]
        null, particular = scipy.linalg.null_space(b), np.linalg.pinv(b) @ d
        best = particular + null @ scipy.linalg.pinv(a @ null, atol=1e-9) @ (c - a @ particular)
        result = lstsq.solve_constrained(form(a), c, form(b), d)
        assert result.converged
        near(a @ result.x, a @ best, 1e-8)
        if form is np.asarray:
            assert result.rank == 4
            near(result.x, best)


def test_the_units_of_rows_and_unknowns_do_not_matter(form):
    a, c, b, d = draw(0, float, (20, 6), 20, (3, 6), 3)
    rows, units = np.array([1e-12, 1, 1e12]), np.logspace(-3, 3, 6)
    scaled = form(1e30 * a * units), 1e30 * c, form(rows[:, None] * b * units), rows * d
    near(lstsq.solve_constrained(*scaled).x * units, gglse(a, c, b, d), 1e-8)


def test_refinement_takes_the_regularisation_out_of_an_ill_conditioned_fit():
    a = np.vander(np.linspace(0, 1, 60), 11)  # condition number 2e7
    b = np.ones((1, 11))
    result = lstsq.solve_constrained(scipy.sparse.csr_array(a), a.sum(axis=1), b, [11])
    assert result.converged
    assert result.iterations > 0
    near(result.x, np.ones(11), 1e-7)


def test_a_long_chain_of_constraints_with_one_full_row_is_solved():
    n = 10_000
    chain = scipy.sparse.diags([-1.0, 1.0], [0, 1], shape=(n - 2, n))
    b = scipy.sparse.vstack([chain, np.ones((1, n))])
    x, c = draw(0, float, n, n)
    null = np.append(np.ones(n - 1), 1 - n)
    result = lstsq.solve_constrained(scipy.sparse.identity(n), c, b, b @ x)
    assert result.converged
    near(result.x, x + null * (null @ (c - x)) / (null @ null), 1e-9)


def test_zeros_and_integers_are_solved(form):
    eye, none = form(np.eye(2, dtype=int)), form(np.zeros((1, 2), dtype=int))
    assert_allclose(lstsq.solve_constrained(eye, [1, 2], none, [0]).x, [1, 2])
    assert_allclose(lstsq.solve_constrained(none, [1], eye, [1, 2]).x, [1, 2])
    assert_allclose(lstsq.solve_constrained(eye, [0, 0], eye, [0, 0]).x, 0)
    assert_allclose(lstsq.solve_constrained(eye, [1, 1], [[1, 1]], [0]).x, 0, atol=1e-14)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"b": [[1, 1, 1]]}, "a's 2 columns"),
        ({"b": [[0, 0]]}, "inconsistent"),
        ({"b": scipy.sparse.csr_array([[np.nan, 1]])}, "b must be finite"),
        ({"c": [1]}, "c must have shape"),
        ({"d": [1, 2]}, "d must have shape"),
        ({"d": None}, "d must hold numbers"),
        ({"d": [[1, 2]]}, "2 columns for 1"),
        ({"weight": [1, -1]}, "positive definite"),
    ],
)
def test_bad_input_is_refused_by_name(form, change, message):
    with pytest.raises(InputError, match=message):
        lstsq.solve_constrained(
            **{"a": form(np.eye(2)), "c": [1, 2], "b": [[1, 1]], "d": [1], **change}
        )
