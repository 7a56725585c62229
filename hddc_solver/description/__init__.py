"""Platforms and their drives."""

from ._load import load_platform
from ._platform import MAX_DRIVES, Drive, Platform

__all__ = ["MAX_DRIVES", "Drive", "Platform", "load_platform"]
