"""Find wheels that count backwards or have changed sides, and say how to put them right.

Negating both wheels of a drive reverses its speed u and its swivel rate Ω. Exchanging them reverses
only Ω. The pivot's encoder shows a reversed Ω. Both faults together give the *mirror image*: Ω is
right, and the pivot's velocity −u + i c Ω is that of a castor that is half a turn round and has the
castor offset −c. Only the sign of c tells it from the truth, and that a pushed castor trails.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from .. import lstsq
from ..description import Drive, Platform
from ..errors import InputError
from ..lstsq._arrays import Array
from ._fit import Fit, fit
from ._model import Mask, Model

_REVERSED = (-1.5, -0.5)  # factors on a wheel that are taken for −1; sizes explain no such error
_DECISIVE = 4.0  # standard errors by which one fit must beat the other; chance does not reach it
_LEAST_GAIN = 0.1  # mean log ratio of the residuals; less may be a flaw of the model
_BACKWARDS = 0.75  # share of the travel. A pushed castor usually turns round in centimetres.
_UNSURE = 0.25  # share from which trailing proves nothing: pushed dead straight, a castor may lead


@dataclass(frozen=True)
class Mirror:
    """Which drives are mirror images, and the model and fit that take them for such.

    ``decided`` is whether the castor offsets told the fit from its rivals. ``unsure`` are the
    drives for which neither they nor the rolling direction did.
    """

    drives: Mask
    model: Model
    fit: Fit
    decided: bool
    unsure: Mask | bool = False


def reversed_wheels(model: Model, rates: Array) -> Mask:
    """(drives, 2): the wheels that count against their pivot's encoder.

    All drives must agree on the yaw rate Ω − ṗ. That is linear in a factor on each wheel, holds at
    any offsets, and gives −1 for a reversed wheel. A lone drive is compared with a yaw rate of
    zero, since its castor swivels much faster than the base turns.
    """
    spin = model.given[:, 1:3] / 2 * [-1, 1] / model.given[:, 3:]
    terms = np.concatenate([rates[:, :, :2] * spin, -rates[:, :, 2:3]], axis=2)
    terms = terms.reshape(len(rates), -1)
    terms = terms / np.hypot(np.linalg.norm(terms, axis=1), 1.0)[:, None]
    same_drive = np.kron(np.eye(model.count), np.ones((3, 3)))
    form = (terms.T @ terms) * (same_drive - (model.count > 1) / model.count)
    wheels = np.arange(len(form)) % 3 < 2
    pull = -form[wheels][:, ~wheels].sum(axis=1)
    information = form[wheels][:, wheels]
    factors = lstsq.solve(information, pull).x
    unexplained = max(form[~wheels][:, ~wheels].sum() - pull @ factors, 0.0)
    variance = unexplained / (len(rates) * max(model.count - 1, 1))
    deviations = np.sqrt(variance * np.abs(np.linalg.pinv(information).diagonal()))
    sure = -factors > _DECISIVE * deviations  # without swivelling, the factors are noise
    return np.asarray(sure & (factors > _REVERSED[0]) & (factors < _REVERSED[1])).reshape(-1, 2)


def with_reversed(platform: Platform, wheels: Mask) -> Platform:
    """The platform with the signs of these wheels negated."""
    drives = [
        replace(drive, left_sign=left * drive.left_sign, right_sign=right * drive.right_sign)
        for drive, (left, right) in zip(platform.drives, (1 - 2 * wheels).tolist(), strict=True)
    ]
    return replace(platform, drives=tuple(drives))


def compare_mirrors(model: Model, found: Fit, rates: Array, outside: Array) -> Mirror:
    """Fit the likely mirror images too. Where none fits clearly better, castors must trail."""
    speeds = rates[:, :, :2].mean(axis=2)
    backward, travel = np.maximum(-speeds, 0).sum(axis=0), np.abs(speeds).sum(axis=0)
    leading, unsure = backward > _BACKWARDS * travel, backward > _UNSURE * travel
    rows = np.isfinite(outside).all(axis=1)
    if model.count > 1 or not rows.any():
        rows, outside = np.ones_like(rows), np.full_like(outside, np.nan)
    seen = outside[rows] if np.isfinite(outside).any() else outside[:, :0]

    def residuals(model: Model, x: Array) -> Array:
        return model.explain(x, rates[rows], seen, found.noise)[1]

    def log_errors(model: Model, x: Array) -> Array:
        return np.asarray(np.log(np.linalg.norm(residuals(model, x), axis=1) + 1e-3))

    # The residuals are linear in each castor offset, which gives every drive's sign at once.
    given = residuals(model, found.x).ravel()
    changes = [residuals(model.mirrored(one), found.x).ravel() - given for one in model.each_drive]
    suspects = lstsq.solve(np.transpose(changes), -given).x > 0.5
    rivals = []
    for choice in sorted({tuple(suspects), tuple(leading), tuple(unsure), (True,) * model.count}):
        if any(choice):
            mirrored = model.mirrored(np.array(choice))
            rival = fit(mirrored, rates, outside, found.x)
            gains = log_errors(model, found.x) - log_errors(mirrored, rival.x)
            margin = max(_DECISIVE * gains.std() / math.sqrt(len(gains)), _LEAST_GAIN)
            decided = bool(abs(gains.mean()) > margin)
            rivals.append((gains.mean(), Mirror(np.array(choice), mirrored, rival, decided)))
    gain, best = max(rivals, key=lambda each: each[0])
    if gain > 0 and best.decided:
        return best
    if leading.any():
        trailing = next(rival for _, rival in rivals if (rival.drives == leading).all())
        return replace(trailing, decided=False)
    return Mirror(leading, model, found, best.decided, unsure & (not best.decided))


def without_unsure_offsets(found: Fit, mirror: Mirror) -> Fit:
    """The fit, with half a turn of doubt on each offset that may be a mirror image's."""
    deviations = found.deviations.copy()
    deviations[mirror.model.offsets] += math.pi * np.asarray(mirror.unsure)
    return replace(found, deviations=deviations)


def check_wiring(given: Platform, signed: Platform, mirror: Mirror, *, by_motor: bool) -> None:
    """Raise with the changes that the file needs, if any.

    Args:
        given: the platform as the user wrote it.
        signed: the same, with the signs under which the wheels agree with their pivots.
        mirror: the drives of ``signed`` that are mirror images.
        by_motor: whether the bag numbers the motors, and has no joint names.
    """
    drives = list(zip(given.drives, signed.drives, mirror.drives, strict=True))
    signs = [
        change
        for old, new, mirrored in drives
        if not mirrored
        for change in _sign_changes(old, new.left_sign, new.right_sign)
    ]
    problems = [f"some wheels count against their signs. Set {', '.join(signs)}."] * bool(signs)
    if exchanged := [(old, new) for old, new, mirrored in drives if mirrored]:
        problems.insert(0, _exchange(exchanged, mirror.decided, by_motor))
    if problems:
        raise InputError(" Also, ".join(problems))


def _exchange(drives: list[tuple[Drive, Drive]], decided: bool, by_motor: bool) -> str:
    """An exchange of names keeps each reading's sign, whereas ``swap_motors`` negates both."""
    names = ", ".join(old.name for old, _ in drives)
    evidence = (
        "the mirrored fit is clearly better"
        if decided
        else "the castors would roll backwards, which those of a pushed base do not"
    )
    toggles, renames = [], ["exchange their left_wheel_joint and right_wheel_joint"]
    for old, new in drives:
        toggles.append(f"swap_motors: {str(not old.swap_motors).lower()} for {old.name}")
        toggles += _sign_changes(old, new.right_sign, new.left_sign)
        renames += [f"set {s}" for s in _sign_changes(old, -new.right_sign, -new.left_sign)]
    problem = f"the left and right wheels of {names} are swapped: {evidence}."
    if not decided:
        problem += " If it was only pushed straight, first record again, with turns."
    if by_motor:
        return f"{problem} Set {', '.join(toggles)}."
    return (
        f"{problem} In the platform file, {', '.join(renames)}. If the bag is from hddc_driver, "
        f"set {', '.join(toggles)} instead, and record again."
    )


def _sign_changes(drive: Drive, left: int, right: int) -> list[str]:
    signs = {"left_sign": left, "right_sign": right}
    return [
        f"{k}: {sign} for {drive.name}" for k, sign in signs.items() if getattr(drive, k) != sign
    ]
