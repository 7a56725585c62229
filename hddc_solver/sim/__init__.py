"""A platform in MuJoCo or Gazebo, a course to drive it along, and a law to compare against.

A Plant needs the ``sim`` extra, or Gazebo Harmonic.
"""

from ._baseline import PivotP
from ._course import COURSE
from ._log import CourseLog
from ._loop import drive_course
from ._plant import Plant
from ._world import WORLDS, Encoders, Gyro, Load, Sill, Suspension, Tyres, World

__all__ = [
    "COURSE",
    "WORLDS",
    "CourseLog",
    "Encoders",
    "Gyro",
    "Load",
    "PivotP",
    "Plant",
    "Sill",
    "Suspension",
    "Tyres",
    "World",
    "drive_course",
]
