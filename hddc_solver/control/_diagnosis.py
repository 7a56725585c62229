"""Names the likely cause of a residual."""

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
DISCORD = "the drives disagree, so the base is stopped: check offsets, signs, joint names and grip"


def stuck(wheel: str) -> str:
    return f"{wheel} is stuck at one reading: a dead encoder, or no contact"


def describe(errors: list[float], reading: list[float], first_reading: list[float]) -> str:
    """From one drive's wheel speeds now and when suspicion began, and their errors."""
    side = int(abs(errors[1]) > abs(errors[0]))
    name = ("left", "right")[side]
    one_wheel = abs(errors[1 - side]) < 0.5 * abs(errors[side])
    if reading[side] == first_reading[side]:
        return stuck(f"the {name} wheel" if one_wheel else "each wheel")
    if one_wheel:
        return f"the {name} wheel slips, is off the ground, or has the wrong sign"
    return "disagrees with the other drives: it slips, or its pivot offset or signs are wrong"


def find_swap(positions: Points, velocities: Points, gyro: float) -> tuple[int, ...]:
    """The two drives whose exchange makes the pivots' velocities rigid, if there are such.

    Both arrays are x + iy in the base frame. Only a rotation shows a swap. On a rectangle, one
    diagonal swapped reads like the other swapped in the opposite rotation. Unless the ``gyro``'s
    yaw rate decides, all four drives are returned.
    """
    if len(positions) < 4:
        return ()
    p, v = positions - positions.mean(), velocities - velocities.mean()
    inertia, spread, spin = np.vdot(p, p).real + 1e-12, np.vdot(v, v).real, np.vdot(p, v).imag
    spins = spin - ((p[:, None] - p).conj() * (v[:, None] - v)).imag
    misfits = spread - spins**2 / inertia
    best = misfits.min()
    if best >= 0.15 * (spread - spin**2 / inertia):
        return ()
    fitting = misfits <= 2.0 * best + 0.02 * spread
    if abs(gyro) > 0.1:
        fitting &= spins * gyro > 0.0
    return tuple(np.flatnonzero(fitting.any(axis=0)).tolist())
