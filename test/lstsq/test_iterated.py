"""solve_iterated against its limit, its predicted rate, and the compiled kernel."""

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose

from hddc_solver import InputError, Solver, lstsq


@pytest.fixture(params=[np.asarray, scipy.sparse.csr_array])
def form(request):
    return request.param


@pytest.mark.parametrize("metric_form", [np.diag, np.asarray, scipy.sparse.csr_matrix])
@pytest.mark.parametrize(
    ("m", "n", "rank"), [(20, 8, 8), (8, 20, 8), (15, 10, 5), (9, 14, 4), (3, 3, 0)]
)
def test_by_default_it_reaches_the_weighted_shortest_solution(form, metric_form, m, n, rank):
    rng = np.random.default_rng(m)
    a, b = 1e5 * rng.normal(size=(m, rank)) @ rng.normal(size=(rank, n)), rng.normal(size=(m, 2))
    root = rng.normal(size=(2 * n, n))
    options = {"weight": rng.uniform(1, 3, m), "reference": 1e-5 * rng.normal(size=n)}
    options["metric"] = metric_form(root.T @ root)
    result, limit = lstsq.solve_iterated(form(a), b, **options), lstsq.solve(a, b, **options)
    assert result.converged
    assert result.iterations < 10
    assert_allclose(result.x, limit.x, atol=1e-6 * np.abs(limit.x).max())
    assert_allclose(result.residual, limit.residual, atol=1e-9)


@pytest.mark.parametrize("rate", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("shape", [(30, 150), (100, 57)])
def test_the_error_contracts_at_the_predicted_rate(form, shape, rate):
    rng = np.random.default_rng(0)
    a, b = rng.normal(size=shape), rng.normal(size=shape[0])
    metric = 1 + np.abs(rng.normal(size=shape[1]))
    u, sigma, vt = np.linalg.svd(a / np.sqrt(metric), full_matrices=False)
    sigma[-1] /= 10
    a = u * sigma @ vt * np.sqrt(metric)
    options = {"metric": metric, "damping": sigma[-1] * np.sqrt(rate / (1 - rate))}
    limit = lstsq.solve(a, b, metric=metric).x
    runs = [lstsq.solve_iterated(form(a), b, max_iterations=k, **options) for k in (7, 8)]
    errors = [np.linalg.norm(np.sqrt(metric) * (run.x - limit)) for run in runs]
    assert errors[1] / errors[0] == pytest.approx(rate, rel=1e-4)
    assert not runs[1].converged
    assert_allclose(runs[1].errors[7:], errors, rtol=1e-3)
    assert_allclose(lstsq.solve_iterated(form(a), b, **options).x, limit, atol=1e-10)


def test_a_direction_too_weak_for_the_damping_is_not_called_converged(form):
    result = lstsq.solve_iterated(form(np.diag([1, 1e-7])), [1, 1e-7], max_iterations=50)
    assert not result.converged
    assert result.errors[-1] == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("platform", ["robile1", "robile2", "robile4"])
@pytest.mark.parametrize(("damping", "steps"), [(0.05, 10), (0.5, 1), (0.7, 4)])
def test_the_kernel_runs_the_same_iteration(platform, damping, steps):
    rng = np.random.default_rng(steps)
    n = int(platform[-1])
    outer, inner = rng.uniform(0.5, 2, 3), rng.uniform(0.5, 2, (n, 2))
    weights = {
        "wrench_weight": outer,
        "twist_weight": outer,
        "force_weight": inner,
        "velocity_weight": inner,
    }
    solver = Solver(
        platform,
        inverse="iterated",
        damping=damping,
        iterations=steps,
        saturation="none",
        **weights,
    )
    angles, (wrench, twist) = rng.uniform(-3, 3, n), rng.normal(size=(2, 3))
    forces, speeds = rng.normal(size=(2, n, 2))
    g = solver.matrix(angles)

    def iterated(a, b, weight, metric, reference):
        options = {
            "weight": weight.ravel(),
            "metric": metric.ravel(),
            "reference": reference.ravel(),
        }
        return lstsq.solve_iterated(
            a, b.ravel(), damping=damping, max_iterations=steps, **options
        ).x

    found = solver.distribute(wrench, angles, forces).pivot_forces.ravel()
    assert_allclose(found, iterated(g, wrench, outer, inner, forces), atol=1e-10)
    expected = iterated(g.T, solver.speeds_to_velocities(speeds), inner, outer, twist)
    assert_allclose(solver.compose(speeds, angles, twist).twist, expected, atol=1e-10)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"damping": 0}, "damping must be above"),
        ({"max_iterations": 0}, "one or more"),
        ({"max_iterations": 2.5}, "whole number"),
        ({"metric": scipy.sparse.csr_array([[1, 2], [2, 1]])}, "positive definite"),
        ({"metric": scipy.sparse.csr_array([[1, 1], [1, 1]])}, "positive definite"),
        ({"metric": scipy.sparse.csr_array([[1, 0.5], [0, 1]])}, "symmetric"),
        ({"b": [1, np.nan]}, "b must be finite"),
    ],
)
def test_bad_input_is_refused_by_name(form, change, message):
    with pytest.raises(InputError, match=message):
        lstsq.solve_iterated(**{"a": form(np.eye(2)), "b": [1, 2], **change})
