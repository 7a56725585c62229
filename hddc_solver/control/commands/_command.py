"""The latest command of one kind, and whether it is still fresh."""

import math
from typing import Any

import numpy as np

from ...errors import InputError
from ...kinematics._arrays import as_floats

Triple = tuple[float, float, float]
REST: Triple = (0.0, 0.0, 0.0)

_HUGE = 1e12  # Larger commands shrink to this, so that their squares stay finite.


def number(name: str, value: Any) -> float:
    """``value`` as a float, which may be NaN or infinite."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} is {value!r}, but must be a number") from None


def triple(name: str, value: Any) -> Triple:
    """``value`` as three finite floats."""
    values = as_floats(value, name)
    if values.shape != (3,):
        raise InputError(f"{name} has shape {values.shape}, but must have shape (3,)")
    if not np.isfinite(values).all():
        raise InputError(f"{name} is {values.tolist()}, but must be finite")
    x, y, z = values.tolist()
    return x, y, z


class Command:
    """Three numbers and their time. Until it is given, and once it has expired, it is at rest."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.timeout = 0.0
        self.drop()

    def drop(self) -> None:
        self.value, self._time, self._new = REST, -math.inf, False

    def drop_if_older(self, restart: float) -> None:
        """The clock went back to ``restart``: only a command given since then may stay."""
        if not self._new or self._time > restart:
            self.drop()

    def give(self, t: float, value: Any) -> None:
        """Take a command, or raise and keep the last one."""
        if type(t) is not float:
            t = number("t", t)
        if not math.isfinite(t):
            raise InputError(f"the time of a {self._name} is {t}, but must be finite")
        items = value.tolist() if type(value) is np.ndarray else value
        if (type(items) is list or type(items) is tuple) and len(items) == 3:
            x, y, z = items
            if type(x) is type(y) is type(z) is float and math.hypot(x, y, z) < _HUGE:
                self.value, self._time, self._new = (x, y, z), t, True
                return
        self.value, self._time, self._new = self._converted(value), t, True

    def fresh(self, t: float) -> bool:
        """An expired command is gone for good, and so is one from the far future."""
        self._new = False
        if abs(t - self._time) <= self.timeout:
            return True
        self.value, self._time = REST, -math.inf
        return False

    def _converted(self, value: Any) -> Triple:
        x, y, z = triple(self._name, value)
        excess = max(1.0, max(abs(x), abs(y), abs(z)) / _HUGE)
        return x / excess, y / excess, z / excess
