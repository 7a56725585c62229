"""Names the likely cause of a residual."""

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
CONTRADICTION = (
    "the drives disagree, so the base is stopped: check offsets, signs, joint names and grip"
)

ONE_WHEEL = 0.5  # If one wheel's error is under this share of the other's, it is that other's.
SWAP_FIT = 0.15  # of the misfit may remain after an exchange. Slip is never explained as well.
SWAP_TIE = 0.02  # of the velocities' spread. Exchanges that fit as nearly cannot be told apart.
TELLING_RATE = 0.1  # rad/s. A gyro that reads less may have the wrong sign from its bias.
MIN_SPREAD = 1e-12  # m². Keeps pivots that coincide from dividing by zero.


def stuck(wheel: str) -> str:
    return f"{wheel} is stuck at one reading: a dead encoder, or no contact"


def describe(errors: list[float], reading: list[float], first_reading: list[float]) -> str:
    """From one drive's wheel speeds now and when suspicion began, and their errors."""
    side = int(abs(errors[1]) > abs(errors[0]))
    name = ("left", "right")[side]
    one_wheel = abs(errors[1 - side]) < ONE_WHEEL * abs(errors[side])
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
    inertia, spread, spin = np.vdot(p, p).real + MIN_SPREAD, np.vdot(v, v).real, np.vdot(p, v).imag
    spins = spin - ((p[:, None] - p).conj() * (v[:, None] - v)).imag
    misfits = spread - spins**2 / inertia
    best = misfits.min()
    if best >= SWAP_FIT * (spread - spin**2 / inertia):
        return ()
    fitting = misfits <= 2.0 * best + SWAP_TIE * spread
    if abs(gyro) > TELLING_RATE:
        fitting &= spins * gyro > 0.0
    return tuple(np.flatnonzero(fitting.any(axis=0)).tolist())
