"""From a bag to a calibrated platform."""

import math
import os
from dataclasses import replace

import numpy as np

from ..description import Platform, load_platform
from ..lstsq._arrays import Array
from ._bag import Progress, read
from ._fit import Fit, fit
from ._model import EXTRAS, MOUNT_YAW, QUANTITIES, Model
from ._outside import pair
from ._result import Calibration, Value
from ._start import distance, starts
from ._symmetry import check_heading, faces_forward, hidden_swaps
from ._verdict import check_fit, missing_motions, revealed
from ._windows import WINDOW, Windows, integrate
from ._wiring import (
    check_wiring,
    compare_mirrors,
    reversed_wheels,
    with_reversed,
    without_unsure_offsets,
)

_ALIGNED = math.radians(0.3)  # the outside sensor's yaw, where the wheels cannot check it
_DECIMALS = 6


def calibrate(
    platform: Platform | str | os.PathLike[str],
    bag: str | os.PathLike[str],
    *,
    topic: str | None = None,
    odometry: str | None = None,
    progress: Progress | None = None,
) -> Calibration:
    """Find pivot offsets, wheel diameters and track widths from a recording of a pushed base.

    Args:
        platform: a Platform, a preset's name or a file. Its offsets may be anything. Its sizes are
            the prior, and its drive positions and castor offsets are trusted.
        bag: a rosbag2 folder, or any of its files.
        topic: the topic of the joint states, or kelo_tulip's ``wheels_input``. By default, any
            topic that has the platform's joints.
        odometry: an Odometry topic whose twist does not come from these wheels, to fix the scale.
        progress: called with the fraction of the bag that has been read, up to 1.

    Returns:
        The calibrated platform, with each value's uncertainty and the residuals.

    Raises:
        InputError: if the bag cannot be used, wheels are swapped or reversed, or no sizes and
            offsets make it fit the platform.
    """
    platform = load_platform(platform)
    recording = read(bag, platform.drives, topic, odometry, progress or (lambda _: None))
    model, notes = Model(platform), recording.notes
    windows = integrate(platform, recording.joints)
    signed = with_reversed(platform, reversed_wheels(model, windows.rates))
    if signed != platform:
        windows = integrate(signed, recording.joints)
    found, seen = _from_wheels(model, windows.rates), np.full((len(windows.rates), 3), np.nan)
    facing_forward = False
    if model.count == 1 and recording.outside is not None:  # nothing else can show its mirror image
        found, seen = _with_outside(model, windows, found, recording.outside, notes)
    mirror = compare_mirrors(model, found, windows.rates, seen)
    check_fit(platform, mirror.model, mirror.fit, windows.rates)
    check_wiring(platform, signed, mirror, by_motor=recording.by_motor)
    if model.count > 1 and recording.outside is not None:
        found, _ = _with_outside(model, windows, found, recording.outside, notes)
        check_fit(platform, model, found, windows.rates)
        check_heading(platform, model, found.x[MOUNT_YAW])
        facing_forward = faces_forward(found.x[MOUNT_YAW])
    notes += hidden_swaps(
        platform, model, found, mirror_decided=mirror.decided, facing_forward=facing_forward
    )
    found = without_unsure_offsets(found, mirror)
    if (slipping := np.mean(found.weights < 0.1)) > 0.05:
        notes.append(f"{slipping:.0%} of the motion was set aside as slip or faulty readings.")
    values = _values(platform, model, found)
    kept = np.append(
        np.where(revealed(found).ravel(), found.x[:-EXTRAS], model.start[:-EXTRAS]),
        found.x[-EXTRAS:],
    )
    before, after = (
        np.sqrt((model.disagreement(x, windows.rates) ** 2).mean(axis=1))
        for x in (model.start, kept)
    )
    times = windows.starts + WINDOW / 2 - recording.joints[platform.drives[0].pivot_joint][0, 0]
    missing = missing_motions(model, found, outside=odometry is not None)
    return Calibration(
        _updated(platform, values), values, times, before, after, missing, tuple(notes)
    )


def _from_wheels(model: Model, rates: Array) -> Fit:
    """The best fit. Offsets that differ in another, equally good fit count as undetermined."""
    none = np.full((len(rates), 3), np.nan)
    fits = [fit(model, rates, none, start) for start in starts(model, rates)]
    best, *rivals = sorted(fits, key=lambda each: each.noise[0])
    for rival in rivals:
        if rival.noise[0] < 1.5 * best.noise[0]:
            doubt = np.abs(distance(rival.x, best.x))
            best = replace(best, deviations=np.maximum(best.deviations, doubt))
    return best


def _with_outside(
    model: Model, windows: Windows, found: Fit, samples: Array, notes: list[str]
) -> tuple[Fit, Array]:
    """The fit with an outside velocity, and that velocity in each window.

    If the wheels gave the offsets, the sensor may face any way. If not, it must face forward.
    """
    outside, x = pair(samples, windows.starts, found.twists), found.x.copy()
    known = revealed(found)[:, 0].any()
    if known:
        x[MOUNT_YAW] = outside.yaw
    else:
        x[model.offsets] += outside.yaw
        notes.append("The offsets rest on the odometry's x axis being that of the base.")
    found = fit(model, windows.rates, outside.twists, x, 1.0 if known else _ALIGNED)
    covered = np.isfinite(outside.twists[:, 0]).mean()
    notes.append(
        f"The odometry covers {covered:.0%} of the motion, {1e3 * outside.delay:.0f} ms late."
    )
    return found, outside.twists


def _values(platform: Platform, model: Model, found: Fit) -> tuple[Value, ...]:
    after, known = model.values(found.x), revealed(found)
    deviations = found.deviations[:-EXTRAS].reshape(-1, 4).copy()
    deviations[:, 1:] *= after[:, 1:]
    after[:, 0] = distance(after[:, 0], np.zeros(model.count))
    after = np.where(known, after.round(_DECIMALS), model.given)
    return tuple(
        Value(
            platform.drives[drive].name,
            QUANTITIES[index],
            float(model.given[drive, index]),
            float(after[drive, index]),
            float(deviations[drive, index]) if known[drive, index] else None,
        )
        for drive, index in np.ndindex(after.shape)
    )


def _updated(platform: Platform, values: tuple[Value, ...]) -> Platform:
    rows = np.reshape([value.after for value in values], (-1, 4)).tolist()
    drives = [
        replace(drive, pivot_offset=offset, wheel_diameter=(left, right), track_width=track)
        for drive, (offset, left, right, track) in zip(platform.drives, rows, strict=True)
    ]
    return replace(platform, drives=tuple(drives))
