"""Find a platform by name or path, and tell which form its file has."""

import os
from dataclasses import replace
from pathlib import Path

from ...errors import PlatformError
from .._platform import Platform
from .._values import UNREADABLE, dotted, shown, suggestion
from ._airo_tulip import is_airo_tulip, translate_airo_tulip
from ._build import PLATFORM_KEYS, build
from ._entry import Entry
from ._kelo_tulip import default_accelerations, translate
from ._kelo_tulip_keys import Block, kelo_tulip_settings
from ._parse import parse
from ._sections import gather
from ._text import is_xml, read_text
from ._unused import unused_keys


def load_platform(source: str | os.PathLike[str] | Platform) -> Platform:
    """Load a platform from a preset or a file.

    Args:
        source: a preset's name, or the path of a platform file, a kelo_tulip or airo-tulip
            configuration, or a URDF. The format is recognised from the content. A Platform is
            returned unchanged.

    Returns:
        The platform. Its ``notes`` list what was assumed or not used.

    Raises:
        PlatformError: if the source is missing or invalid. It names the file, line and key.
    """
    if isinstance(source, Platform):
        return source
    if not isinstance(source, str | os.PathLike) or not os.fspath(source):
        presets = ", ".join(preset_names())
        raise PlatformError(f"the platform is {shown(source)}. Give a file or one of {presets}.")
    given = os.fsdecode(source)
    label = given if given.isprintable() else ascii(given)
    if not _is_usable(given):
        raise PlatformError(f"{label}: is not a possible file name.")
    means_file = not isinstance(source, str) and os.path.isfile(given)  # Path drops a leading ./
    path = str(given if means_file else _presets().get(given) or os.path.expanduser(given))
    try:
        text = read_text(path, label)
    except FileNotFoundError:
        advice = suggestion(Path(given).stem, preset_names())
        raise PlatformError(f"{label}: no such file, and no preset. {advice}") from None
    except OSError as error:
        raise PlatformError(f"{label}: cannot be read: {error.strerror}.") from None
    if is_xml(text):
        from ._urdf_platform import read_urdf  # only this form needs NumPy

        return read_urdf(text, label, _default_name(path))
    root = parse(text, label)
    platform = _interpret(root, _default_name(path))
    return replace(platform, notes=(*platform.notes, *unused_keys(root)))


def platform_from_text(text: str, label: str) -> Platform:
    """From what :func:`dump_platform` gave."""
    return _interpret(parse(text, label), "platform")


def preset_names() -> tuple[str, ...]:
    """The names that :func:`load_platform` knows, in alphabetical order."""
    return tuple(_presets())


def _presets() -> dict[str, Path]:
    """Installed presets lie inside the package; those of a checkout lie beside it."""
    for folder in (Path(__file__).parents[2], Path(__file__).resolve().parents[3]):
        if files := sorted((folder / "config").glob("*.yaml")):
            return {file.stem: file for file in files}
    return {}


def _is_usable(path: str) -> bool:
    try:
        return b"\0" not in os.fsencode(path)
    except UnicodeError:
        return False


def _default_name(path: str) -> str:
    stem = Path(path).stem.strip()
    return stem if stem and stem.isprintable() and UNREADABLE not in stem else "platform"


def _platform_settings(_node: str, block: Block) -> Block:
    return block if any(key in PLATFORM_KEYS and key != "name" for key in block) else {}


def _interpret(root: Entry, default_name: str) -> Platform:
    ours = gather(root, _platform_settings)
    if "drives" in ours.block():
        return build(ours, default_name)
    theirs = gather(root, kelo_tulip_settings)
    if any(key in theirs.block() for key in ("num_wheels", "wheel0")):
        translated, notes = translate(theirs)
        return build(translated, default_name, [*notes, *default_accelerations(theirs)])
    if is_airo_tulip(theirs):
        translated, notes = translate_airo_tulip(theirs)
        return build(translated, default_name, notes)
    for entry in root.walk():
        if entry.path[-1:] in (("drives",), ("num_wheels",)):
            above = dotted(entry.path[:-1])
            raise entry.error(f"is under {above}. Put it at the top, or under ros__parameters.")
    return build(ours, default_name)  # which names a misspelt key, or else the lack of drives
