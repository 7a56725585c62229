"""Platforms and their drives."""

from ._platform import MAX_DRIVES, Drive, Platform

__all__ = ["MAX_DRIVES", "Drive", "Platform"]
