"""The most probable x, from measurements y = h(x) + noise and a Gaussian prior."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ._arrays import Array, columns, lengths, like, matrix, nonzero, vector, vectors
from ._model import Function, Model
from ._nonlinear import solve_nonlinear
from ._svd import Svd
from ._weights import Factor, Weight, root_of


@dataclass(frozen=True, eq=False)
class Estimate:
    """A posterior mean and covariance. They can be the prior of the next measurements.

    Attributes:
        x: shape (n,), or (n, k) for k sets of measurements.
        covariance: (P⁻¹ + Hᵀ R⁻¹ H)⁻¹, (n, n), with H the Jacobian at x.
        residual: the square root of the cost, including the prior's term; (k,) for k sets. With a
            prior and correct covariances, its square is about the number of measurements.
        iterations: the number of steps; 1 for a linear model.
        converged: whether the cost is stationary at x.
    """

    x: Array
    covariance: Array
    residual: float | Array
    iterations: int
    converged: bool


def estimate(
    model: ArrayLike | Function,
    y: ArrayLike,
    *,
    noise_covariance: Weight = None,
    prior: ArrayLike | None = None,
    prior_covariance: Weight = None,
    jacobian: Function | None = None,
    max_iterations: int = 1000,
) -> Estimate:
    """Find the least (y − h(x))ᵀ R⁻¹ (y − h(x)) + (x − prior)ᵀ P⁻¹ (x − prior).

    Args:
        model: the matrix H, (m, n), or a function h of x, which is linearised again at each step.
        y: the measurements, (m,). A matrix also takes several sets, (m, k).
        noise_covariance: R, as a matrix, its diagonal or a `Root`; the identity by default.
        prior: the expected x before the measurements, (n,). If the model is a function, it is
            required and is the starting point. For a matrix it is zero by default.
        prior_covariance: P, in the same forms as R. Without it the prior has no weight.
        jacobian: maps x to the (m, n) derivative of h. The default is central differences.
        max_iterations: the largest number of steps, if the model is a function.

    Returns:
        The most probable x, and its covariance.

    Raises:
        InputError: for invalid input, or if the measurements and the prior do not determine x.
    """
    if callable(model):
        if prior is None:
            raise InputError("prior is missing: a model that is a function starts from it")
        start = vector("prior", prior)
        function = Model("model", model, jacobian, start)
        y = vectors("y", vector("y", y), function.size)
        stack = _Stack(noise_covariance, prior_covariance, len(y), len(start))
        return _iterated(function, y, start, stack, max_iterations)
    h = matrix("model", model)
    y = vectors("y", y, len(h))
    means = columns("prior", prior, h.shape[1], y.size // len(y))
    stack = _Stack(noise_covariance, prior_covariance, *h.shape)
    slope, goal = stack(h, np.eye(h.shape[1])), stack(y.reshape(len(y), -1) - h @ means, 0 * means)
    root, basis = _posterior_root(slope, required=True)
    step = root @ (basis.T @ goal)
    residual = like(y, lengths(slope @ step - goal))
    return Estimate(like(y, means + step), root @ root.T, residual, 1, True)


class _Stack:
    """Puts errors of the measurements above those of the prior, both in standard deviations."""

    def __init__(self, noise: Weight, prior: Weight, rows: int, size: int) -> None:
        self._roots: list[Factor] = [root_of("noise_covariance", noise, rows)]
        if prior is not None:
            self._roots.append(root_of("prior_covariance", prior, size))

    def __call__(self, *errors: Array) -> Array:
        pairs = zip(self._roots, errors, strict=False)
        return np.vstack([root.transposed().solve(error) for root, error in pairs])


def _iterated(model: Model, y: Array, prior: Array, stack: _Stack, limit: int) -> Estimate:
    found = solve_nonlinear(
        lambda x: stack((model.value(x) - y)[:, None], (x - prior)[:, None])[:, 0],
        prior,
        jacobian=lambda x: stack(model.slope(x), np.eye(len(x))),
        max_iterations=limit,
    )
    root, _ = _posterior_root(found.jacobian, required=found.converged)
    return Estimate(found.x, root @ root.T, found.residual, found.iterations, found.converged)


def _posterior_root(slope: Array, *, required: bool) -> tuple[Array, Array]:
    """L and U with L Lᵀ = (JᵀJ)⁻¹ and L Uᵀ = J†. If there are none, an error or else NaN."""
    size = slope.shape[1]
    if np.isfinite(slope).all():
        scale = nonzero(lengths(slope))
        svd = Svd(slope / scale, 0.0)
        if svd.rank == size:
            return svd.row_space * svd.gains / scale[:, None], svd.range
    if required:
        raise InputError(
            f"the measurements do not determine all {size} unknowns. "
            "Give a prior_covariance, or a smaller one"
        )
    return np.full((size, size), np.nan), slope
