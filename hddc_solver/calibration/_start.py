"""Pivot offsets to start from, found without the file's."""

import numpy as np

from .. import lstsq
from ..lstsq._arrays import Array
from ._model import Model

_TRIES = 8
_DISTINCT = 0.3  # rad


def distance(first: Array, second: Array) -> Array:
    """The difference of angles, the shorter way round."""
    return np.asarray((first - second + np.pi) % (2 * np.pi) - np.pi)


def starts(model: Model, rates: Array) -> list[Array]:
    """Parameters with the offsets that fit best at the file's sizes, and their nearest rival.

    With uᵢ = exp(−i offsetᵢ), the drives' words on the base's velocity are linear in u. Their
    scatter is a small quadratic form, searched from its linear solution and from all round.
    """
    velocities, yaw_rates = model.motion(0 * model.start, rates)
    turning = 1j * np.outer(np.median(yaw_rates, axis=1), model.places - model.places.mean())
    size = np.linalg.norm(np.hstack([velocities, turning]), axis=1)
    discord = np.ptp(yaw_rates, axis=1)  # shows slip and glitches at any offsets
    calm = (1 / np.hypot(size, 0.1) / (1 + (discord / (3 * np.median(discord) + 1e-3)) ** 2))[
        :, None
    ]
    velocities, turning = calm * velocities, calm * turning
    products = velocities.conj().T @ velocities
    form = np.diag(products.diagonal()) - products / model.count
    pull = (velocities.conj() * turning).sum(axis=0)
    whole = np.block([[form, -pull[:, None]], [-pull.conj(), np.linalg.norm(turning) ** 2]])
    powers, directions = np.linalg.eigh(whole)
    root = np.sqrt(np.maximum(powers, 0))[:, None] * directions.conj().T

    def scatter(offsets: Array) -> Array:
        return np.asarray((root @ np.append(np.exp(-1j * offsets), 1)).view(float))

    def slope(offsets: Array) -> Array:
        columns = np.ascontiguousarray((-1j * root[:, :-1] * np.exp(-1j * offsets)).T)
        return np.asarray(columns.view(float).T)

    guesses = [-np.angle(np.linalg.pinv(form) @ pull), -np.angle(pull)]
    guesses += list(np.random.default_rng(0).uniform(-np.pi, np.pi, (_TRIES, model.count)))
    runs = [
        lstsq.solve_nonlinear(scatter, guess, jacobian=slope, max_iterations=60, tolerance=1e-4)
        for guess in guesses
    ]
    best, *others = sorted(runs, key=lambda run: run.residual)
    rivals = [
        run
        for run in others
        if run.residual < 3 * best.residual and np.abs(distance(run.x, best.x)).max() > _DISTINCT
    ]
    found = np.tile(model.start, (1 + bool(rivals), 1))
    found[:, model.offsets] = [run.x for run in (best, *rivals[:1])]
    return list(found)
