"""Platforms and their drives."""

from ._platform import MAX_DRIVES, Drive, Platform
from .readers._load import load_platform, preset_names
from .writers._dump import dump_platform

__all__ = ["MAX_DRIVES", "Drive", "Platform", "dump_platform", "load_platform", "preset_names"]
