"""Gazebo Harmonic as the plant's engine."""

from ._engine import GazeboEngine

__all__ = ["GazeboEngine"]
