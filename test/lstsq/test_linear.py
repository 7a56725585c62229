"""solve, pinv and nullspace_projector against optimality conditions and other libraries."""

import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose

from hddc_solver import InputError, lstsq

# rows, columns, rank
SHAPES = [(7, 3, 3), (3, 8, 3), (4, 4, 4), (7, 4, 2), (4, 9, 2), (1, 5, 1), (5, 1, 1), (3, 4, 0)]


class Problem:
    """A seeded problem. `w` and `q` are the full matrices of the weights in `options`."""

    def __init__(self, shape, kind):
        m, n, self.rank = shape
        self.rng = rng = np.random.default_rng(shape)
        self.a = rng.normal(size=(m, self.rank)) @ rng.normal(size=(self.rank, n))
        self.b, self.reference = rng.normal(size=m), rng.normal(size=n)
        self.w, self.q, self.options = np.eye(m), np.eye(n), {}
        if kind == "diagonal":
            self.options = {"weight": rng.uniform(0.1, 9, m), "metric": rng.uniform(0.1, 9, n)}
            self.w, self.q = map(np.diag, self.options.values())
        elif kind == "full":
            roots = rng.normal(size=(m, m)), rng.normal(size=(n, n))
            self.w, self.q = (root.T @ root + 0.1 * np.eye(len(root)) for root in roots)
            self.options = {"weight": self.w, "metric": self.q}

    def solve(self, **more):
        return lstsq.solve(self.a, self.b, reference=self.reference, **self.options, **more)


@pytest.fixture(params=["identity", "diagonal", "full"])
def kind(request):
    return request.param


@pytest.fixture(params=SHAPES, ids=str)
def p(request, kind):
    return Problem(request.param, kind)


@pytest.fixture(params=["svd", "qr", "cholesky"])
def method(request):
    return request.param


def close(actual, desired):
    assert_allclose(actual, desired, rtol=1e-9, atol=1e-9)


def test_no_step_lowers_the_residual_and_no_null_step_nears_the_reference(p, method):
    result = p.solve(method=method)
    x = result.x
    assert result.rank == p.rank
    close(p.a.T @ p.w @ (p.a @ x - p.b), 0)
    close(scipy.linalg.null_space(p.a).T @ p.q @ (x - p.reference), 0)


def test_damping_solves_the_regularised_normal_equations(p, method):
    hessian = p.a.T @ p.w @ p.a + 0.3**2 * p.q
    gradient = p.a.T @ p.w @ p.b + 0.3**2 * p.q @ p.reference
    close(p.solve(damping=0.3, method=method).x, np.linalg.solve(hessian, gradient))


def test_every_method_finds_the_rank_and_the_solution_of_scipy(method):
    rng = np.random.default_rng(1)
    for _ in range(100):
        m, n = rng.integers(1, 12, 2)
        rank = rng.integers(1, min(m, n) + 1)
        a, b = rng.normal(size=(m, rank)) @ rng.normal(size=(rank, n)), rng.normal(size=(m, 2))
        expected = scipy.linalg.lstsq(a, b, cond=1e-12)[0]
        result = lstsq.solve(a, b, method=method)
        assert result.rank == rank
        assert_allclose(result.x, expected, atol=1e-6 * np.abs(expected).max())


def test_any_root_serves_for_its_weight(p, method):
    def root(weight):
        turn = np.linalg.qr(p.rng.normal(size=(len(weight),) * 2))[0]
        factor = -np.sqrt(weight) if weight.ndim == 1 else turn @ np.linalg.cholesky(weight).T
        return lstsq.Root(factor)

    roots = {name: root(weight) for name, weight in p.options.items()}
    close(lstsq.solve(p.a, p.b, reference=p.reference, method=method, **roots).x, p.solve().x)
    close(lstsq.pinv(p.a, **roots), lstsq.pinv(p.a, **p.options))


def test_cholesky_does_not_take_units_for_a_loss_of_rank():
    a = np.random.default_rng(0).normal(size=(9, 3)) * [1e-5, 1, 1e5]
    assert_allclose(lstsq.solve(a, a @ [1e5, 1, 1e-5], method="cholesky").x, [1e5, 1, 1e-5])


def test_the_result_reports_rank_residual_and_singular_values(p):
    result = p.solve()
    error = p.a @ result.x - p.b
    squares = scipy.linalg.eigvalsh(p.a.T @ p.w @ p.a, p.q)[::-1]
    assert result.rank == p.rank
    close(result.residual, np.sqrt(error @ p.w @ error))
    close(result.singular_values**2, squares[: min(p.a.shape)])


def test_pinv_meets_the_weighted_penrose_equations(p):
    inverse = lstsq.pinv(p.a, **p.options)
    close(p.a @ inverse @ p.a, p.a)
    close(inverse @ p.a @ inverse, inverse)
    for symmetric in p.w @ p.a @ inverse, p.q @ inverse @ p.a:
        close(symmetric, symmetric.T)


def test_the_projector_keeps_exactly_the_null_space(p):
    projector = lstsq.nullspace_projector(p.a, **p.options)
    null = scipy.linalg.null_space(p.a)
    close(projector, null @ np.linalg.solve(null.T @ p.q @ null, null.T @ p.q))


@pytest.mark.parametrize("damping", [0, 0.5])
def test_the_operators_rebuild_the_solution(p, damping):
    inverse = lstsq.pinv(p.a, **p.options, damping=damping)
    projector = lstsq.nullspace_projector(p.a, **p.options, damping=damping)
    close(inverse @ p.b + projector @ p.reference, p.solve(damping=damping).x)


@pytest.mark.parametrize("shared_reference", [True, False])
def test_several_right_hand_sides_are_solved_each_on_its_own(p, shared_reference):
    m, n = p.a.shape
    b, references = p.rng.normal(size=(m, n)), p.rng.normal(size=(n, n))
    given = p.reference if shared_reference else references
    together = lstsq.solve(p.a, b, reference=given, **p.options)
    for k in range(n):
        reference = p.reference if shared_reference else references[:, k]
        alone = lstsq.solve(p.a, b[:, k], reference=reference, **p.options)
        close(together.x[:, k], alone.x)
        close(together.residual[k], alone.residual)


@pytest.mark.parametrize("method", ["svd", "qr"])
def test_an_ill_conditioned_fit_keeps_the_digits_that_normal_equations_lose(method):
    a = np.vander(np.linspace(0, 1, 40), 12)  # condition number 1e8
    assert_allclose(lstsq.solve(a, a.sum(axis=1), method=method).x, 1, atol=1e-6)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_scale_of_the_problem_does_not_matter(scale, method):
    result = lstsq.solve([[scale], [scale]], (scale, 3 * scale), method=method)
    close(result.x, [2])
    close(result.residual / scale, np.sqrt(2))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"a": [1, 2]}, r"a must be a matrix.*\(2,\)"),
        ({"a": [[], []]}, "not empty"),
        ({"a": [[1, 2], [3]]}, "equal length"),
        ({"a": [[1, np.nan], [0, 1]]}, "a must be finite.*nan"),
        ({"a": [[1j, 0], [0, 1]]}, "real numbers"),
        ({"a": [[1e300, 0], [0, 1]], "weight": [1e300, 1]}, "overflows"),
        ({"b": [1, 2, 3]}, r"b must have shape \(2,\)"),
        ({"b": [1, np.inf]}, "b must be finite"),
        ({"b": ["1", "2"]}, "real numbers"),
        ({"b": None}, "real numbers"),
        ({"weight": [1, 2, 3]}, "weight must have shape"),
        ({"weight": [1, 0]}, "weight must be positive definite"),
        ({"weight": [[1, 2], [2, 1]]}, "eigenvalue -1"),
        ({"metric": [[1, 1], [1, 1]]}, "metric must be positive definite"),
        ({"metric": [[1, 0.5], [0, 1]]}, "symmetric"),
        ({"weight": lstsq.Root([[1, 2], [2, 4]])}, "root is singular"),
        ({"metric": lstsq.Root([1, 0])}, "root is singular"),
        ({"metric": lstsq.Root([1])}, "metric must have shape"),
        ({"reference": [1]}, "reference must have shape"),
        ({"reference": np.eye(2)}, "2 columns for 1 right-hand side"),
        ({"damping": -1}, "zero or more"),
        ({"damping": [1, 1]}, "one number"),
        ({"damping": np.nan}, "finite"),
        ({"method": "lu"}, "one of svd"),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        lstsq.solve(**{"a": np.eye(2), "b": [1, 2], **change})
