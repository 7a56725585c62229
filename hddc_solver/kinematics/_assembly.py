"""Checks the Solver's settings and builds the kernel's parts from them."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from ..description import Platform
from ..errors import ParameterError
from ._composition import Composer
from ._distribution import Distributor
from ._geometry import Geometry
from ._saturation import Saturation
from ._svd import Svd
from ._weighting import Weighting
from ._weights import drive_weights, platform_weight, power

INVERSES = ("pseudo", "damped", "iterated")
SATURATIONS = ("none", "scale", "direction", "closest", "priority")
AXES = ("x", "y", "yaw")


def make_svd(
    inverse: str, damping: float, threshold: float, iterations: int, cutoff: float = 0.0
) -> Svd:
    _choose("inverse", inverse, INVERSES)
    _within("damping", damping, 1e-9, 1e9)
    _within("damping_threshold", threshold, 1e-9, 1e9)
    _within("iterations", iterations, 1, 1000)
    _within("cutoff", cutoff, 0.0, 1e9)
    if inverse == "pseudo":
        return Svd(cutoff=cutoff)
    return Svd(damping, threshold, int(iterations) if inverse == "iterated" else 0, cutoff)


def make_distributor(
    platform: Platform,
    svd: Svd,
    wrench_weight: Any,
    force_weight: Any,
    saturation: str,
    priority: Sequence[str],
) -> Distributor:
    _choose("saturation", saturation, SATURATIONS)
    if not isinstance(priority, list | tuple) or sorted(map(str, priority)) != sorted(AXES):
        raise ParameterError(f"priority is {priority!r}, but must list x, y and yaw once each")
    geometry, count = Geometry(platform), len(platform.drives)
    root = power(platform_weight("wrench_weight", wrench_weight), 0.5)
    weights = drive_weights("force_weight", force_weight, count)
    axes = np.eye(3)[[AXES.index(axis) for axis in priority]] if saturation == "priority" else root
    per_torque = np.stack(
        [geometry.convert("wheel_torques", [unit] * count) for unit in np.eye(2)], axis=2
    )
    metric = per_torque.swapaxes(1, 2) @ weights @ per_torque
    return Distributor(
        Weighting(geometry, svd, root, power(weights, -0.5)),
        Saturation(geometry, saturation, axes, metric),
    )


def make_composer(
    platform: Platform, svd: Svd, twist_weight: Any, velocity_weight: Any, wheel_speed_noise: float
) -> Composer:
    _within("wheel_speed_noise", wheel_speed_noise, 0.0, 1e9)
    root = power(platform_weight("twist_weight", twist_weight), -0.5)
    roots = power(drive_weights("velocity_weight", velocity_weight, len(platform.drives)), 0.5)
    return Composer(Weighting(Geometry(platform), svd, root, roots), wheel_speed_noise)


def _choose(name: str, value: str, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ParameterError(f"{name} is {value!r}, but must be one of {', '.join(choices)}")


def _within(name: str, value: object, low: float, high: float) -> None:
    if not (isinstance(value, Real) and low <= float(value) <= high):
        raise ParameterError(f"{name} is {value!r}, but must be a number from {low:g} to {high:g}")
