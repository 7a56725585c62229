"""Two drives whose joints have been exchanged."""

from ...kinematics._arrays import buffer
from .._records import Records

SWAP_FIT = 0.15  # of the misfit may remain after an exchange. Slip is never explained as well.
SWAP_TIE = 0.02  # of the velocities' spread. Exchanges that fit as nearly cannot be told apart.
TELLING_RATE = 0.1  # rad/s. A gyro that reads less may have the wrong sign from its bias.
LEAST_INERTIA = 1e-12  # m². Keeps pivots that coincide from dividing by zero.


def find_swaps(records: Records, marks: list[float]) -> int:
    """Mark and count the drives whose exchange makes the pivots' velocities rigid.

    Only a rotation shows a swap. On a rectangle, one diagonal swapped reads like the other swapped
    in the opposite rotation. Unless the gyro decides, all four are marked.
    """
    readings, geometry, gyro = records.readings, records.geometry, records.estimate.gyro_rate
    heard = geometry.count - readings.invalid
    if heard < 4:
        return 0
    x = buffer()
    y = buffer()
    vx = buffer()
    vy = buffer()
    for i in range(geometry.count):
        along, across = readings.velocities[2 * i], readings.velocities[2 * i + 1]
        velocity = geometry.in_base_frame(i, along, across)
        x[i], y[i], vx[i], vy[i] = geometry.x[i], geometry.y[i], velocity[0], velocity[1]
    inertia = centre(x, readings.valid, geometry.count) + centre(y, readings.valid, geometry.count)
    spread = centre(vx, readings.valid, geometry.count) + centre(vy, readings.valid, geometry.count)
    inertia, spin, best, count = inertia + LEAST_INERTIA, 0.0, spread, 0
    for i in range(geometry.count):
        spin += x[i] * vy[i] - y[i] * vx[i]
    for marking in range(2):  # the first pass finds the best fit
        for i in range(geometry.count):
            for j in range(geometry.count):
                swapped = spin - (x[i] - x[j]) * (vy[i] - vy[j]) + (y[i] - y[j]) * (vx[i] - vx[j])
                misfit = spread - swapped * swapped / inertia
                if readings.valid[i] and readings.valid[j]:
                    best = min(best, misfit)
                    allowed: bool = abs(gyro) <= TELLING_RATE or swapped * gyro > 0.0
                    if marking and allowed and misfit <= 2.0 * best + SWAP_TIE * spread:
                        count, marks[i] = count + (0 if marks[i] else 1), 1.0
        if best >= SWAP_FIT * (spread - spin * spin / inertia):
            return 0
    return count


def centre(values: list[float], weights: list[float], count: int) -> float:
    """Take the weighted mean off in place, and return the weighted sum of squares."""
    total = weight = squares = 0.0
    for i in range(count):
        total, weight = total + weights[i] * values[i], weight + weights[i]
    for i in range(count):
        values[i] = weights[i] * (values[i] - total / weight)
        squares += values[i] * values[i]
    return squares
