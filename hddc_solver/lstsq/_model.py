"""A caller's vector function and its Jacobian, checked at each call."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ._arrays import EPS, Array, lengths, numbers, vector

Function = Callable[[Array], ArrayLike]


class Model:
    """A function that is finite at the start. Elsewhere it may give NaN, to be stepped around."""

    def __init__(
        self, name: str, function: Function, jacobian: Function | None, start: Array
    ) -> None:
        for label, given in (
            (name, function),
            ("jacobian", function if jacobian is None else jacobian),
        ):
            if not callable(given):
                raise InputError(f"{label} must be a function of x, not {type(given).__name__}")
        self._name, self._function, self._jacobian = name, function, jacobian
        self.size = len(vector(f"{name} at the start", function(start.copy())))

    def value(self, x: Array) -> Array:
        """The function at x."""
        return _called(self._name, self._function, x, (self.size,))

    def slope(self, x: Array) -> Array:
        """The Jacobian at x; by differences if none was given."""
        if self._jacobian is not None:
            return _called("jacobian", self._jacobian, x, (self.size, len(x)))
        here = self.value(x)
        with np.errstate(all="ignore"):
            return np.column_stack([self._partial(x, here, i) for i in range(len(x))])

    def _partial(self, x: Array, here: Array, index: int) -> Array:
        """A central difference, or a one-sided one at the edge of the function's domain.

        The step is relative to the unknown, and grows while its effect drowns in rounding.
        """
        size = abs(x[index]) or 1.0
        while True:
            ahead, behind = x.copy(), x.copy()
            ahead[index] += EPS ** (1 / 3) * size
            behind[index] -= EPS ** (1 / 3) * size
            high, low = self.value(ahead), self.value(behind)
            if not np.isfinite(high).all():
                ahead, high = x, here
            elif not np.isfinite(low).all():
                behind, low = x, here
            if size >= 1 or not lengths(high - low) <= 1e-8 * lengths(here):
                return np.asarray((high - low) / (ahead[index] - behind[index]))
            size = min(1.0, 1e3 * size)


def _called(name: str, function: Function, x: Array, shape: tuple[int, ...]) -> Array:
    try:
        with np.errstate(all="ignore"):
            array = numbers(name, function(x.copy()))
    except OverflowError:
        return np.full(shape, np.inf)
    if array.shape != shape:
        raise InputError(f"{name} must return shape {shape}, not {array.shape}")
    return array.copy()  # the function may write into the same array again
