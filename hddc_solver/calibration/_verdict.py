"""Whether a fit is valid, which values it determined, and what motion the others need."""

import math

import numpy as np
from numpy.typing import NDArray

from ..description import Platform
from ..errors import InputError
from ..lstsq._arrays import Array
from ._fit import Fit
from ._model import EXTRAS, SPREAD, Model

_ENOUGH = np.array([math.radians(0.5), 0.01, 0.01, 0.02])  # standard deviations, by quantity
_MISFIT = 0.1  # of the speed
_DOUBT = 0.025  # of the speed; above it, values stay hidden through misfit, not for lack of motion
_RESIZE = 0.25  # log of a size over the file's
_SPREAD = 0.03
_TURNING = 0.1  # rad/s, RMS; a base that is pushed straight wanders by less


def revealed(found: Fit) -> NDArray[np.bool_]:
    """(drives, 4): which values are known well enough to replace the file's."""
    return np.asarray(found.deviations[:-EXTRAS].reshape(-1, 4) < _ENOUGH)


def is_turning(found: Fit) -> bool:
    """Whether the base turned enough to tell its drives' places apart."""
    return bool(np.sqrt(np.mean(found.twists[:, 2] ** 2)) > _TURNING)


def check_fit(platform: Platform, model: Model, found: Fit, rates: Array) -> None:
    """Raise if the recording is not one of this platform rolling on a floor."""
    speed = np.median(np.abs(rates[:, :, :2]) * model.given[:, 1:3] / 2)
    errors = np.median(model.disagreement(found.x, rates), axis=0)
    sizes = found.x[:-EXTRAS].reshape(-1, 4)[:, 1:]
    if errors.max() > (_MISFIT if revealed(found).all() else _DOUBT) * speed:
        problem = (
            f"{platform.drives[errors.argmax()].name} still disagrees with the others by "
            f"{1e3 * errors.max():.0f} mm/s, at a speed of {1e3 * speed:.0f} mm/s"
        )
    elif np.abs(sizes).max() > _RESIZE:
        drive, size = np.unravel_index(np.abs(sizes).argmax(), sizes.shape)
        key = "track_width" if size == 2 else "wheel_diameter"
        name, factor = platform.drives[drive].name, np.exp(sizes[drive, size])
        problem = f"the {key} of {name} would be {factor:.2f} times the file's"
    elif abs(found.x[SPREAD]) > _SPREAD:
        problem = f"the odometry puts the drives {np.exp(found.x[SPREAD]):.2f} times as far apart"
    elif not found.converged:
        problem = "the fit does not converge"
    else:
        return
    raise InputError(
        f"the recording does not fit {platform.name}: {problem}. Check the drives' model, "
        "positions, order, joint names and signs, that pivots count counter-clockwise, and that "
        "all encoders work and all wheels touch."
    )


def missing_motions(model: Model, found: Fit, *, outside: bool) -> tuple[str, ...]:
    """What to record so that the values that were kept are revealed."""
    known = revealed(found)
    if known.all():
        return ()
    if model.count == 1 and not outside:
        return (
            "One drive has no other to compare with: record an outside velocity, "
            "and name its topic with --odometry.",
        )
    velocity = found.twists[:, :2]
    travel = np.linalg.svd(velocity, compute_uv=False) / math.sqrt(len(velocity))
    curves = np.linalg.svd(found.twists * [1, 1, 0.3], compute_uv=False)
    turning = is_turning(found)
    lacks = {
        "Turning is missing: turn the base on the spot, a full turn each way.": not turning,
        "Straight travel is missing: push the base a few metres forwards and back.": (
            travel[0] < 0.05 or (turning and curves[1] < 0.1 * curves[0])
        ),
        "Changes of direction are missing: push the base sideways too, so the castors swivel.": (
            travel[1] < 0.15 * travel[0]
        ),
    }
    advice = tuple(sentence for sentence, lacking in lacks.items() if lacking)
    return advice or (
        "The motion is too faint against the noise: push and turn faster, for longer.",
    )
