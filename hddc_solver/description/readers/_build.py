"""From the entries of a platform file to a Platform."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import fields
from typing import Any, TypeVar

from .._platform import GUESSES, JOINTS, LIMITS, MAX_DRIVES, SIZES, Drive, Platform
from .._values import FieldError, shown, suggestion
from ._entry import Entry

T = TypeVar("T")

DRIVE_KEYS = tuple(field.name for field in fields(Drive))
PLATFORM_KEYS = (
    "name",
    "mass",
    "yaw_inertia",
    "center_of_mass",
    "interface",
    "limits",
    "board_commands",
    "drive_defaults",
    "drives",
)
_FAR = 5.0  # m from the origin
_MAY_BE_EMPTY = (
    "mass",
    "yaw_inertia",
    "center_of_mass",
    "interface",
    "limits",
    "board_commands",
    "ethercat_number",
    *JOINTS,
)


def build(settings: Entry, default_name: str, notes: Sequence[str] = ()) -> Platform:
    """The platform that ``settings`` describes. A refusal names the entry that caused it."""
    top = {key: entry for key, entry in settings.block().items() if not _is_template(key, entry)}
    _refuse_unknown(top, PLATFORM_KEYS)
    defaults = top.pop("drive_defaults").block() if "drive_defaults" in top else {}
    _refuse_unknown(defaults, DRIVE_KEYS)
    if "drives" not in top:
        raise settings.error("has no drives. Add a list such as 'drives: [{x: 0.2, y: 0.1}]'.")
    listed = _listed(top["drives"])
    completed = [entry.holding(defaults | entry.block()) for entry in listed]
    drives = [_drive(entry, index) for index, entry in enumerate(completed)]
    top["drives"] = top["drives"].holding(completed)
    notes = (
        *notes,
        *(note for entry in listed for note in _overridden_model(entry, defaults)),
        *_guessed_ratings(drives, completed),
        *_doubtful_positions(drives, completed),
    )
    values = {"name": default_name, **_values(top), "drives": drives, "notes": notes}
    settings.holding(top).use()
    return located(settings.holding(top), lambda: Platform(**values))


def located(entry: Entry, make: Callable[[], T]) -> T:
    """Call ``make``; should it refuse a value below ``entry``, say where that value stands."""
    try:
        return make()
    except FieldError as error:
        found = entry.nearest(error.path)
        is_default = found.path[-1:] != error.path[-1:] and isinstance(found.value, dict)
        missing = f"has a {error.path[-1]} that " if is_default and error.path else ""
        raise found.error(missing + error.problem) from None


def _is_template(key: str, entry: Entry) -> bool:
    """Whether this is an extra key that is only there to hold anchors."""
    return key not in PLATFORM_KEYS and any((e.original or e).aliased for e in entry.walk())


def _refuse_unknown(block: dict[str, Entry], known: Collection[str]) -> None:
    for key, entry in block.items():
        if key in known:
            continue
        if ":" in key or "=" in key:
            raise entry.error("is not a key. Write 'key: value', with a space after the colon.")
        if key in DRIVE_KEYS:
            raise entry.error("belongs to a drive. Indent it under one, or under drive_defaults.")
        if key in PLATFORM_KEYS:
            raise entry.error("belongs to the platform. Move it out, level with drives.")
        if key in LIMITS:
            raise entry.error("is a limit. Indent it under 'limits:', level with drives.")
        if key.endswith("_weight"):
            raise entry.error("is not part of a platform. Weights are parameters of the node.")
        raise entry.error(f"is not a known key. {suggestion(key, known)}")


def _listed(drives: Entry) -> list[Entry]:
    if not isinstance(drives.value, list):
        raise drives.error(f"is {shown(drives.plain())}, but must be a list: start each with '- '.")
    if len(drives.value) > MAX_DRIVES:
        raise drives.error(f"lists {len(drives.value)}, but a base has 1 to {MAX_DRIVES}.")
    return drives.value


def _drive(entry: Entry, index: int) -> Drive:
    block = entry.block()
    _refuse_unknown(block, DRIVE_KEYS)
    for key in ("x", "y"):
        if key not in block:
            raise entry.error(f"has no {key}. Give the pivot's position in metres.")
    values = {"name": f"drive{index}", **_values(block)}
    return located(entry, lambda: Drive(**values))


def _values(block: dict[str, Entry]) -> dict[str, Any]:
    for key, entry in block.items():
        if entry.value is None and key not in _MAY_BE_EMPTY:
            raise entry.error("is empty. Give it a value.")
    return {key: entry.plain() for key, entry in block.items() if entry.value is not None}


def _overridden_model(drive: Entry, defaults: dict[str, Entry]) -> list[str]:
    own = drive.block()
    sizes = [key for key in SIZES if key in defaults and key not in own]
    if "model" in own and sizes:
        return [own["model"].remark(f"does not set {', '.join(sizes)}: drive_defaults does.")]
    return []


def _guessed_ratings(drives: list[Drive], entries: list[Entry]) -> Iterable[str]:
    notes: dict[str, str] = {}
    for drive, entry in zip(drives, entries, strict=True):
        keys = ", ".join(key for key in GUESSES.get(drive.model, ()) if key not in entry.block())
        if keys:
            note = entry.block()["model"].remark(f"is {drive.model}, with guesses for {keys}.")
            notes.setdefault(drive.model, note)
    return notes.values()


def _doubtful_positions(drives: list[Drive], entries: list[Entry]) -> Iterable[str]:
    """Centimetres and lost minus signs give positions that are in range."""
    for index, (drive, entry) in enumerate(zip(drives, entries, strict=True)):
        if (distance := math.hypot(drive.x, drive.y)) > _FAR:
            yield entry.remark(f"is {distance:.3g} m from the origin. Are x and y in metres?")
        for other in drives[:index]:
            if math.hypot(drive.x - other.x, drive.y - other.y) < drive.track_width:
                yield entry.remark(f"overlaps {shown(other.name)}. Check the signs of x and y.")
                break
