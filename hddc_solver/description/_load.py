"""Find a platform by name or path, and read it."""

import os
from pathlib import Path

import yaml

from ._platform import Drive, Platform


def load_platform(source: str | os.PathLike[str] | Platform) -> Platform:
    """Return the platform that a preset's name or a file describes."""
    if isinstance(source, Platform):
        return source
    preset = Path(__file__).resolve().parents[2] / "config" / f"{source}.yaml"
    values = yaml.safe_load((preset if preset.is_file() else Path(source)).read_bytes())
    return Platform(**{**values, "drives": tuple(Drive(**drive) for drive in values["drives"])})
