"""Names the likely cause of a residual."""

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]


def describe(errors: list[float], reading: list[float], first_reading: list[float]) -> str:
    """From one drive's wheel speeds now and when suspicion began, and their errors."""
    side = int(abs(errors[1]) > abs(errors[0]))
    name = ("left", "right")[side]
    one_wheel = abs(errors[1 - side]) < 0.5 * abs(errors[side])
    if reading[side] == first_reading[side]:
        culprit = f"the {name} wheel" if one_wheel else "each wheel"
        return f"{culprit} is stuck at {reading[side]:.3g} rad/s: a dead encoder, or no contact"
    if one_wheel:
        return f"the {name} wheel slips, is off the ground, or has the wrong sign"
    return "disagrees with the other drives: it slips, or its pivot offset or signs are wrong"


def find_swap(positions: Points, velocities: Points, yaw_rate: float) -> tuple[int, ...]:
    """The two drives whose exchange makes the pivots' velocities rigid, if there are such.

    Both arrays are x + iy in the base frame. Only a rotation shows a swap. On a rectangle, one
    diagonal swapped reads like the other swapped in the opposite rotation: ``yaw_rate`` decides.
    """
    if len(positions) < 4:
        return ()
    p, v = positions - positions.mean(), velocities - velocities.mean()
    inertia, spread, spin = np.vdot(p, p).real + 1e-12, np.vdot(v, v).real, np.vdot(p, v).imag
    spins = spin - ((p[:, None] - p).conj() * (v[:, None] - v)).imag
    misfits = spread - spins**2 / inertia
    misfit = spread - spin**2 / inertia
    misfits += 0.05 * misfit * (spins * yaw_rate < 0.0)
    first, second = divmod(int(misfits.argmin()), len(p))
    return (first, second) if first != second and misfits[first, second] < 0.15 * misfit else ()
