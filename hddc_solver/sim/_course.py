"""The reference course, and the twist it asks for at any time."""

import math
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ._engine import Array
from ._plant import checked, non_negative

Course = Sequence[tuple[float, Sequence[float]]]

COURSE: Course = (
    (3.0, (0.6, 0.0, 0.0)),
    (3.0, (-0.6, 0.0, 0.0)),
    (3.0, (0.0, 0.5, 0.0)),
    (3.0, (0.0, 0.0, 1.0)),
    (3.0, (0.4, -0.4, 0.6)),
    (3.0, (0.0, 0.0, 0.0)),
)
"""Legs of (seconds, twist): forwards, a reversal, sideways, a spin, a curve and rest."""

LINEAR_ACCELERATION = 0.8
ANGULAR_ACCELERATION = 1.5


class Ramp:
    """A course as a function of time, from rest. After its end it keeps the last leg's twist.

    The linear velocity moves as a vector at 0.8 m/s², and the angular one at 1.5 rad/s².
    """

    def __init__(self, course: Course = COURSE) -> None:
        self.duration = 0.0
        self._legs: list[tuple[float, Array, Array]] = []
        twist: Array = np.zeros(3)
        for seconds, goal in course:
            self._legs.append((self.duration, twist, checked("a leg's twist", goal, (3,))))
            self.duration += non_negative("a leg's duration", seconds)
            twist = self(self.duration)
        if not self.duration:
            raise InputError("the course is empty: give it legs of (seconds, twist)")

    def __call__(self, t: float) -> Array:
        """The twist ``t`` seconds after the start."""
        for start, first, goal in reversed(self._legs):
            if t > start:
                change = goal - first
                linear = _done(math.hypot(change[0], change[1]), LINEAR_ACCELERATION * (t - start))
                angular = _done(abs(change[2]), ANGULAR_ACCELERATION * (t - start))
                return first + change * (linear, linear, angular)
        return np.zeros(3)


def _done(change: float, possible: float) -> float:
    return 1.0 if change <= possible else possible / change
