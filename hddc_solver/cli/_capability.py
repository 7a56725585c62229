"""What the motors of a base allow, over all poses of its castors. Grip is not counted.

The limits of two wheels make a square, so a pivot's force fills a parallelogram, and so does its
velocity. Whatever the castor's pose, that shape holds its inscribed circle; in the best pose it
reaches as far as its farthest corner. The extremes over all poses are those of such circles.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from ..errors import HddcError
from ..kinematics import Solver

Array = NDArray[np.float64]

_SEGMENTS = 180  # a circle is drawn as a polygon with twice as many sides, 0.004 % too large


def largest_wrenches(solver: Solver) -> tuple[Array, Array]:
    """The largest Fx, Fy and Mz, each with the others at zero: in the worst pose, and the best."""
    limits = np.array([drive.max_torque for drive in solver.platform.drives])
    inner, outer = _radii(solver.torques_to_forces, limits)
    return _reach(solver, inner), _reach(solver, outer)


def largest_twists(solver: Solver) -> tuple[Array, Array]:
    """The largest vx, vy and wz, each alone: in the worst pose, and once the castors trail."""
    drives = solver.platform.drives
    inner, _ = _radii(solver.speeds_to_velocities, np.array([drive.max_speed for drive in drives]))
    rolling = np.array([min(drive.wheel_diameter) / 2 * drive.max_speed for drive in drives])
    arm = np.array([np.hypot(drive.x, drive.y) for drive in drives])
    offset = np.array([drive.castor_offset for drive in drives])
    track = np.array([drive.track_width for drive in drives])
    with np.errstate(divide="ignore", invalid="ignore"):
        turning = inner / arm
        outer_wheel = np.sqrt(arm**2 - offset**2) + track / 2
    # A castor that is nearer to the origin than its offset never settles.
    settled = np.where(arm >= offset, rolling / outer_wheel, turning)
    return np.min([inner, inner, turning], axis=1), np.min([rolling, rolling, settled], axis=1)


def _radii(to_pivots: Callable[[Array], Array], limits: Array) -> tuple[Array, Array]:
    """Per drive, the inscribed and the enclosing radius of what its two wheels span."""
    left, right = (to_pivots(np.outer(limits, wheel)) @ [1, 1j] for wheel in np.eye(2))
    area = np.abs((left.conj() * right).imag)
    inner = area / np.maximum(np.abs(left), np.abs(right))
    return inner, np.maximum(np.abs(left + right), np.abs(left - right))


def _reach(solver: Solver, radii: Array) -> Array:
    """The largest wrench along each axis when each pivot's force lies within its radius.

    A regular polygon is a sum of line segments, so this is a linear programme with three rows.
    """
    angles = np.arange(_SEGMENTS) * np.pi / _SEGMENTS
    along = np.hstack([solver.matrix(np.full(len(radii), angle))[:, ::2] for angle in angles])
    segments = along * np.tile(radii / radii.max(), _SEGMENTS)
    reach = []
    for axis in range(3):
        others = np.delete(segments, axis, axis=0)
        found = linprog(
            -segments[axis],
            A_eq=others,
            b_eq=[0, 0],
            bounds=(-1, 1),
            method="highs",  # the default only from SciPy 1.9
            options={"presolve": False},
        )
        if not found.success:
            raise HddcError(f"the largest wrench was not found: {found.message}")
        reach.append(abs(found.fun) * radii.max() * np.tan(np.pi / (2 * _SEGMENTS)))
    return np.array(reach)
