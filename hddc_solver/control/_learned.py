"""The Corrections, as a platform and as a warning."""

import math
from dataclasses import replace

from ..description import Platform
from ..description._platform import DRIVE_NUMBERS
from ._corrections import OFFSET_BOUND, SIZE_BOUND, Corrections


def corrected(platform: Platform, corrections: Corrections) -> Platform:
    offsets, sizes, drives = corrections.offsets, corrections.sizes, []
    for i, drive in enumerate(platform.drives):
        offset, (left, right) = drive.pivot_offset + offsets[i], drive.wheel_diameter
        if abs(offset) > DRIVE_NUMBERS["pivot_offset"].high:
            offset = math.remainder(offset, math.tau)
        diameters = left * (1.0 + sizes[2 * i]), right * (1.0 + sizes[2 * i + 1])
        drives.append(replace(drive, pivot_offset=offset, wheel_diameter=diameters))
    return replace(platform, drives=tuple(drives))


def warning_of(platform: Platform, corrections: Corrections) -> str:
    """Names each drive whose correction has reached a bound."""
    offsets, sizes, found = corrections.offsets, corrections.sizes, []
    for i, drive in enumerate(platform.drives):
        if abs(offsets[i]) >= OFFSET_BOUND:
            bound = f"{math.degrees(OFFSET_BOUND):.0f}°"
            found.append(f"the pivot_offset of {drive.name} is off by more than {bound}")
        if max(abs(sizes[2 * i]), abs(sizes[2 * i + 1])) >= SIZE_BOUND:
            bound = f"{100 * SIZE_BOUND:.0f} %"
            found.append(f"a wheel_diameter of {drive.name} is off by more than {bound}")
    if not found:
        return ""
    return f"It seems that {', and '.join(found)}. No more is corrected, so run hddc calibrate."
