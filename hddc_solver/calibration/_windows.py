"""Integrate the joints over short windows.

The kinematics are linear in these integrals, and hold for them exactly whatever the base did within
a window. Encoder noise averages out, and nothing has to be differentiated.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..description import Drive, Platform
from ..errors import InputError
from ..lstsq._arrays import Array

WINDOW = 0.25  # s
FEATURES = 9
_SMOOTHING = 0.025  # s each way, for a wheel's speed
_GAP = 0.05  # s without a sample that are never a pause
_SLOWEST = 0.25  # rad/s of the median drive's wheels; below it the base stands
_IMPLAUSIBLE = 3.0  # times a wheel's top speed: its encoder was set, it did not turn
_FEWEST = 8


@dataclass(frozen=True)
class Windows:
    """The windows in which the base moved and all joints were recorded.

    ``rates`` is (windows, drives, FEATURES), of means in rad/s. With p the pivot's encoder reading
    and ω forward wheel speeds: ωL, ωR, ṗ; then ωL cos p, ωR cos p, ωL sin p, ωR sin p; then
    (ωL + ωR) ṗ cos p and (ωL + ωR) ṗ sin p.
    """

    starts: Array
    rates: Array


def in_order(rows: Array) -> Array:
    """The rows that are finite and later than all before them."""
    rows = rows[np.isfinite(rows).all(axis=1)]
    return rows[np.diff(np.maximum.accumulate(rows[:, 0]), prepend=-np.inf) > 0]


def pauses(times: Array) -> NDArray[np.bool_]:
    """Which steps between these times are too long to bridge."""
    steps = np.diff(times)
    return steps > max(_GAP, 2.5 * float(np.median(steps)))


def integrate(platform: Platform, joints: dict[str, Array]) -> Windows:
    """The windows of a recording, or an error if there are too few to calibrate from."""
    times = joints[platform.drives[0].pivot_joint][:, 0]
    starts = WINDOW * np.unique(np.floor(times / WINDOW))
    rates = np.stack([_drive(drive, joints, starts) for drive in platform.drives], axis=1)
    speeds = np.abs(rates[:, :, :2]).max(axis=2)
    limits = _IMPLAUSIBLE * np.array([drive.max_speed for drive in platform.drives])
    heard = np.isfinite(rates).all(axis=(1, 2)) & (speeds < limits).all(axis=1)
    moving = heard & (np.median(speeds, axis=1) > _SLOWEST)
    if moving.sum() < _FEWEST:
        raise InputError(
            f"the base moves for only {WINDOW * moving.sum():g} s of the {WINDOW * heard.sum():g} s"
            " in which the bag has all joints. Record a minute of pushing it about, with turns."
        )
    return Windows(starts[moving], rates[moving])


def _drive(drive: Drive, joints: dict[str, Array], starts: Array) -> Array:
    pivot_times, pivot = _angles(drive.pivot_joint, joints[drive.pivot_joint], absolute=True)
    rates = np.empty((len(starts), FEATURES))
    rates[:, 2] = _means(pivot_times, np.diff(pivot), starts)
    wheels = (drive.left_wheel_joint, drive.left_sign), (drive.right_wheel_joint, drive.right_sign)
    middles, speed = (pivot_times[1:] + pivot_times[:-1]) / 2, np.zeros(len(pivot) - 1)
    for side, (name, sign) in enumerate(wheels):
        times, angles = _angles(name, joints[name] * [1, sign, sign], absolute=False)
        heading = np.interp((times[1:] + times[:-1]) / 2, pivot_times, pivot)
        for column, share in ((0, 1.0), (3, np.cos(heading)), (5, np.sin(heading))):
            rates[:, column + side] = _means(times, share * np.diff(angles), starts)
        behind, ahead = np.interp([middles - _SMOOTHING, middles + _SMOOTHING], times, angles)
        speed += (ahead - behind) / (2 * _SMOOTHING)
    rates[:, 7] = _means(pivot_times, speed * np.diff(np.sin(pivot)), starts)
    rates[:, 8] = _means(pivot_times, -speed * np.diff(np.cos(pivot)), starts)
    return rates


def _angles(name: str, rows: Array, *, absolute: bool) -> tuple[Array, Array]:
    """Times and unwrapped angles. A wheel whose positions tell nothing counts its velocities."""
    times, positions = in_order(rows[:, :2]).T
    velocity_times, velocities = in_order(rows[:, ::2]).T
    travel = np.zeros(len(velocities))
    travel[1:] = np.cumsum(np.diff(velocity_times) * (velocities[1:] + velocities[:-1]) / 2)
    useless = len(times) < max(2, len(travel) / 2) or not np.ptp(positions)
    if useless and not absolute and len(travel) > 1:
        return velocity_times, travel
    if len(times) < 2:
        wanted = "positions" if absolute else "positions or velocities"
        raise InputError(f"the bag has no {wanted} of {name}, and calibration needs them.")
    turns = np.diff(positions)
    expected = np.diff(np.interp(times, velocity_times, travel)) if len(travel) else 0 * turns
    expected[np.abs(expected) > 2 * math.tau] = 0.0  # a glitch or a pause
    turns -= math.tau * np.round((turns - expected) / math.tau)
    return times, positions[0] + np.append(0.0, np.cumsum(turns))


def _means(times: Array, steps: Array, starts: Array) -> Array:
    """The mean rate in each window, from these increments; NaN where there are no samples."""

    def growth(increments: Array) -> Array:
        total = np.append(0.0, np.cumsum(increments))
        begin, end = np.interp([starts, starts + WINDOW], times, total, np.nan, np.nan)
        return np.asarray(end - begin)

    lost = pauses(times) | (np.abs(steps) > 1e3)
    return np.where(
        growth(lost.astype(float)) == 0, growth(np.where(lost, 0.0, steps)) / WINDOW, np.nan
    )
