"""Platforms and their drives."""

from ._dump import dump_platform
from ._load import load_platform, preset_names
from ._platform import MAX_DRIVES, Drive, Platform

__all__ = ["MAX_DRIVES", "Drive", "Platform", "dump_platform", "load_platform", "preset_names"]
