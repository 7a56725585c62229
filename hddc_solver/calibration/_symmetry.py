"""Swaps of wheels or of drives that the layout or the motion hides from the fit."""

import math

import numpy as np

from ..description import Platform
from ..errors import InputError
from ._fit import Fit
from ._model import EXTRAS, Model
from ._verdict import is_turning, revealed

_ALIKE = 0.1  # of the layout's radius; places that differ by less may pass for each other
_SAME_HEADING = math.radians(10)  # more than a sensor is askew by mistake
_UNKNOWN_TRACK = 0.2  # relative deviation from which not even the sign of the swivel rate is sure


def symmetries(platform: Platform, model: Model) -> dict[float, str]:
    """The turns, in rad, that map the drives' places onto each other, and which go where."""
    places = model.places - model.places.mean()
    outermost = places[np.abs(places).argmax()]
    names, found = [drive.name for drive in platform.drives], {}
    for angle in np.angle(places * outermost.conjugate()):
        gaps = np.abs(np.exp(1j * angle) * places[:, None] - places)
        if abs(angle) > _SAME_HEADING and gaps.min(axis=1).max() < _ALIKE * abs(outermost):
            pairs = {tuple(sorted(pair)) for pair in enumerate(gaps.argmin(axis=1).tolist())}
            swaps = [f"{names[i]} with {names[j]}" for i, j in sorted(pairs) if i != j]
            found[float(angle)] = ", ".join(swaps)
    return found


def check_heading(platform: Platform, model: Model, yaw: float) -> None:
    """Raise if a swap of drives explains the outside sensor's ``yaw`` on the base, in rad."""
    for angle, swaps in symmetries(platform, model).items():
        if abs(math.remainder(yaw - angle, math.tau)) < _SAME_HEADING:
            raise InputError(
                f"the odometry's x axis is {abs(math.degrees(yaw)):.0f}° from the wheels', as when "
                f"drives are swapped: {swaps}. Correct their joint names or bus numbers. If the "
                "sensor does face that way, record its twist in the base's frame, or leave out "
                "--odometry."
            )


def hidden_swaps(
    platform: Platform, model: Model, found: Fit, *, mirror_decided: bool, facing_forward: bool
) -> list[str]:
    """Notes on each swap that would have gone unnoticed.

    Args:
        platform: for the names.
        model: of the platform.
        found: the final fit.
        mirror_decided: whether the castor offsets ruled out the mirror image.
        facing_forward: whether an outside sensor's x axis is known to be the base's.
    """
    notes, first = [], platform.drives[0]
    tracks = found.deviations[:-EXTRAS].reshape(-1, 4)[:, 3]
    if (tracks > _UNKNOWN_TRACK).any():
        notes.append(
            "This motion may hide a swap of left and right wheels. Check before driving that "
            "each left_wheel_joint is the left wheel, with the pivot ahead of the axle."
        )
    elif not mirror_decided:
        notes.append(
            "The fit cannot tell a swap of left and right wheels here. It rests on the castors "
            "trailing, which holds only if the base was pushed with its motors off."
        )
    check = (
        f"Check before driving: swivel {first.name} counter-clockwise by hand, and see that "
        f"{first.pivot_joint} rises."
    )
    turns = symmetries(platform, model)
    if model.count > 1 and not is_turning(found):
        notes.append(f"Without turning, the motion hides a swap of drives. {check}")
    elif turns and revealed(found)[:, 0].any() and not facing_forward:
        angle = min(turns, key=abs)
        notes.append(
            f"The layout's symmetry hides a swap of drives ({turns[angle]}), which would leave "
            f"every offset {abs(math.degrees(angle)):.0f}° off. {check}"
        )
    return notes


def faces_forward(yaw: float) -> bool:
    """Whether a sensor at this yaw, in rad, has the base's x axis."""
    return abs(math.remainder(yaw, math.tau)) < _SAME_HEADING
