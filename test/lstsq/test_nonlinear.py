"""solve_nonlinear and estimate against NIST's certified values, SciPy and the Kalman filter."""

import re

import numpy as np
import pytest
import scipy.optimize
from numpy import exp, pi
from numpy.testing import assert_allclose

from hddc_solver import InputError, lstsq


def rational(b, x):
    top = len(b) // 2 + 1
    return np.polyval(b[:top][::-1], x) / np.polyval([*b[top:][::-1], 1], x)


def peaks(b, x):
    return b[0] * exp(-b[1] * x) + sum(
        h * exp(-(((x - at) / w) ** 2)) for h, at, w in (b[2:5], b[5:])
    )


def cycles(b, x):
    terms = (12, *b[1:3]), b[3:6], b[6:]
    return b[0] + sum(c * np.cos(2 * pi * x / t) + s * np.sin(2 * pi * x / t) for t, c, s in terms)


def decays(b, x):
    return b[::2] @ exp(-np.outer(b[1::2], x))


def rise(b, x):
    return b[0] * (1 - exp(-b[1] * x))


NIST = {
    "BoxBOD": rise,
    "Chwirut1": lambda b, x: exp(-b[0] * x) / (b[1] + b[2] * x),
    "DanWood": lambda b, x: b[0] * x ** b[1],
    "ENSO": cycles,
    "Eckerle4": lambda b, x: b[0] / b[1] * exp(-0.5 * ((x - b[2]) / b[1]) ** 2),
    "Gauss1": peaks,
    "Gauss3": peaks,
    "Hahn1": rational,
    "Kirby2": rational,
    "Lanczos1": decays,
    "Lanczos3": decays,
    "MGH09": lambda b, x: b[0] * (x**2 + x * b[1]) / (x**2 + x * b[2] + b[3]),
    "MGH17": lambda b, x: b[0] + b[1] * exp(-x * b[3]) + b[2] * exp(-x * b[4]),
    "Misra1a": rise,
    "Misra1b": lambda b, x: b[0] * (1 - (1 + b[1] * x / 2) ** -2),
    "Rat42": lambda b, x: b[0] / (1 + exp(b[1] - b[2] * x)),
    "Roszman1": lambda b, x: b[0] - b[1] * x - np.arctan(b[2] / (x - b[3])) / pi,
    "Thurber": rational,
}


def read_nist(folder, name):
    """x, y, and the rows: first start, second start, certified values, their deviations."""
    text = (folder / "nist" / f"{name}.dat").read_text()
    y, x = np.loadtxt(text.splitlines()[60:]).T
    return x, y, np.loadtxt(re.findall(r"^ +b\d+ *=(.*)", text, re.M)).T


@pytest.fixture(params=["levenberg-marquardt", "gauss-newton"])
def method(request):
    return request.param


def valley(x):
    return [10 * (x[1] - x[0] ** 2), 1 - x[0]]


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("name", NIST)
def test_it_meets_the_certified_values_to_six_digits(reference_data, name, start):
    x, y, table = read_nist(reference_data, name)
    result = lstsq.solve_nonlinear(lambda b: NIST[name](b, x) - y, table[start])
    assert result.converged
    assert_allclose(result.x, table[2], rtol=1e-6)


@pytest.mark.parametrize("name", ["Misra1a", "Rat42", "Thurber"])
def test_the_covariance_gives_the_certified_deviations(reference_data, name):
    x, y, table = read_nist(reference_data, name)
    result = lstsq.estimate(lambda b: NIST[name](b, x), y, prior=table[1])
    variance = result.residual**2 / (len(y) - len(result.x))
    assert_allclose(np.sqrt(variance * result.covariance.diagonal()), table[3], rtol=1e-5)


@pytest.mark.parametrize("jacobian", [None, lambda x: [[-20 * x[0], 10], [-1, 0]]])
@pytest.mark.parametrize("start", [(-1.2, 1), (0, 0), (1e-30, 1e-30)])
def test_it_follows_a_curved_valley(method, jacobian, start):
    result = lstsq.solve_nonlinear(valley, start, jacobian=jacobian, method=method)
    assert (result.converged, result.rank) == (True, 2)
    assert_allclose(result.x, 1)


@pytest.mark.parametrize(
    ("model", "x", "truth", "start", "most_steps"),
    [
        # The models and certified values of NIST's Bennett5 and MGH10, with exact data.
        (
            lambda b, x: b[0] * (b[1] + x) ** (-1 / b[2]),
            np.linspace(7.4, 12.3, 154),
            [-2523.5, 46.737, 0.93218],
            [-2000, 50, 0.8],
            100,
        ),
        (
            lambda b, x: b[0] * exp(b[1] / (x + b[2])),
            np.arange(50, 130, 5),
            [0.0056096, 6181.3, 345.22],
            [0.02, 4000, 250],
            40,
        ),
    ],
)
def test_it_does_not_crawl_along_a_long_curved_valley(model, x, truth, start, most_steps):
    y = model(truth, x)
    result = lstsq.solve_nonlinear(lambda b: model(b, x) - y, start, max_iterations=most_steps)
    assert result.converged
    assert_allclose(result.x, truth, rtol=1e-6)


def test_a_weighted_fit_agrees_with_scipy(method):
    rng = np.random.default_rng(0)
    t, root = np.linspace(0, 4, 30), np.eye(30) + 0.1 * rng.normal(size=(30, 30))
    y = rise([2, 0.7], t) + 0.05 * rng.normal(size=30)
    ours = lstsq.solve_nonlinear(
        lambda b: rise(b, t) - y, [1, 1], weight=root.T @ root, method=method
    )
    theirs = scipy.optimize.least_squares(lambda b: root @ (rise(b, t) - y), [1, 1], ftol=1e-14)
    assert_allclose(ours.x, theirs.x, rtol=1e-6)
    assert_allclose(ours.residual**2, 2 * theirs.cost)


@pytest.mark.parametrize(
    ("residual", "start", "expected"),
    [
        (lambda x: np.log(x) + 5, [10], [exp(-5)]),  # a full step leaves the domain
        (np.arctan, [5], [0]),  # full steps diverge
        (lambda x: [x[0] + x[1] - 2], [0, 0], [1, 1]),  # fewer equations than unknowns
        (lambda x: [x[0] - 1, x[0] + 1], [3], [0]),
    ],
)
def test_awkward_problems_converge(method, residual, start, expected):
    result = lstsq.solve_nonlinear(residual, start, method=method)
    assert result.converged
    assert_allclose(result.x, expected, atol=1e-7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_iterations": 2}, "not converged after 2"),
        ({"jacobian": lambda x: [[20 * x[0], -10], [1, 0]]}, "no step lowers"),
        ({"jacobian": lambda x: np.full((2, 2), np.nan)}, "not finite"),
    ],
)
def test_a_run_that_does_not_converge_says_so(method, options, message):
    result = lstsq.solve_nonlinear(valley, [-1.2, 1], method=method, **options)
    assert not result.converged
    assert message in result.message


@pytest.mark.parametrize("as_function", [False, True])
def test_a_linear_estimate_is_the_kalman_update(as_function):
    rng = np.random.default_rng(0)
    h, y, prior = rng.normal(size=(3, 5)), rng.normal(size=3), rng.normal(size=5)
    r, p = (root.T @ root for root in (rng.normal(size=(6, 3)), rng.normal(size=(9, 5))))
    spread, surprise = h @ p @ h.T + r, y - h @ prior
    gain = p @ h.T @ np.linalg.inv(spread)
    model = h.dot if as_function else h
    result = lstsq.estimate(model, y, noise_covariance=r, prior=prior, prior_covariance=p)
    assert_allclose(result.x, prior + gain @ surprise, atol=1e-8)
    assert_allclose(result.covariance, p - gain @ h @ p, atol=1e-8)
    assert_allclose(result.residual**2, surprise @ np.linalg.solve(spread, surprise))


def test_estimates_in_turn_equal_one_of_all_the_measurements():
    rng = np.random.default_rng(0)
    h, y = rng.normal(size=(10, 3)), rng.normal(size=(10, 2))
    first = lstsq.estimate(h[:5], y[:5])
    second = lstsq.estimate(h[5:], y[5:], prior=first.x, prior_covariance=first.covariance)
    assert_allclose(second.x, np.linalg.pinv(h) @ y)
    assert_allclose(second.covariance, np.linalg.inv(h.T @ h))


def test_an_iterated_estimate_balances_prior_and_measurements():
    beacons, prior = np.array([[0, 0], [4, 0], [0, 3]]), np.array([2, 2])

    def ranges(x):
        return np.linalg.norm(x - beacons, axis=1)

    y = ranges([1, 0.5])
    options = {
        "noise_covariance": lstsq.Root([0.1] * 3),
        "prior": prior,
        "prior_covariance": [1, 1],
    }
    result = lstsq.estimate(ranges, y, **options)
    h = (result.x - beacons) / ranges(result.x)[:, None]
    assert result.converged
    assert_allclose(result.x - prior, h.T @ (y - ranges(result.x)) / 0.01, atol=1e-6)
    assert_allclose(np.linalg.inv(result.covariance), np.eye(2) + h.T @ h / 0.01)
    assert not lstsq.estimate(ranges, y, max_iterations=1, **options).converged


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lstsq.solve_nonlinear(valley, [np.nan, 1]), "x0 must be finite"),
        (lambda: lstsq.solve_nonlinear(lambda x: [np.inf], [1]), "at the start must be finite"),
        (lambda: lstsq.solve_nonlinear(np.diag, [1, 2]), "must be a vector"),
        (lambda: lstsq.solve_nonlinear([1], [1]), "must be a function"),
        (lambda: lstsq.solve_nonlinear(valley, [0, 0], jacobian=valley), r"shape \(2, 2\)"),
        (lambda: lstsq.solve_nonlinear(valley, [0, 0], method="newton"), "one of"),
        (lambda: lstsq.estimate([[1, 1]], [1]), "do not determine all 2"),
        (lambda: lstsq.estimate(valley, [0, 0]), "prior is missing"),
        (lambda: lstsq.estimate(valley, [0], prior=[0, 0]), "y must have shape"),
        (lambda: lstsq.estimate([[1]], [1], noise_covariance=[0]), "positive definite"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("residual", "start"),
    [
        (lambda x: x**2 - 1, [0]),  # a maximum of the cost
        (lambda x: [x[0] * x[1] - 1], [0, 0]),  # a saddle
        (lambda x: np.tanh(x) - 0.5, [40]),  # a plateau
    ],
)
def test_a_vanishing_jacobian_is_not_convergence(method, residual, start):
    result = lstsq.solve_nonlinear(residual, start, method=method)
    assert (result.converged, result.rank) == (False, 0)
    assert "another start" in result.message


def test_a_step_onto_a_plateau_is_not_convergence():
    result = lstsq.solve_nonlinear(lambda x: np.tanh(x) - 0.5, [-5], method="gauss-newton")
    assert (result.converged, result.rank, result.iterations) == (False, 0, 1)


def test_an_exact_root_has_converged_whatever_its_jacobian(method):
    assert lstsq.solve_nonlinear(lambda x: x**2, [0], method=method).converged
