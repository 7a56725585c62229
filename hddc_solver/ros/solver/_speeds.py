"""Wheel speeds from positions, whose stamps may be uneven and whose values may repeat."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_LONGEST_HOLD = 0.09  # s. Positions that repeat for longer are those of a base that stands.
_BURST = 0.5  # of the mean interval. A sample that comes sooner has a stamp that says little.
_SMOOTHING = 20.0  # times the stamps' jitter is the span of a difference, for an error of 5 %.
_LONGEST_SPAN = 0.1  # s; the controller allows for no more delay than half of it
_MEMORY = 20  # samples over which the interval and its jitter are averaged
_IMPLAUSIBLE = 3.0  # times a wheel's top speed: its encoder was set, it did not turn


class Differentiator:
    """Differences over a span that grows with the jitter. Even stamps get the last step alone."""

    def __init__(self, max_speeds: Sequence[float]) -> None:
        self._fastest = _IMPLAUSIBLE * np.array(max_speeds)
        self._history: deque[tuple[float, NDArray[np.float64]]] = deque()  # unwrapped positions
        self._interval = self._step = self._jitter = self._now = 0.0
        self._count = self._steps = 0
        self.stale = False
        """Whether the last sample only repeated the positions of a base in motion."""

    def forget(self) -> None:
        """The next sample is the first."""
        self._history.clear()

    def update(self, positions: Sequence[float], elapsed: float) -> list[float] | None:
        """Speeds in rad/s, or None for a first sample. Positions may wrap.

        ``elapsed`` is the time since the last sample, and infinite if that one is no guide.
        """
        given, self.stale = np.array(positions), False
        if math.isinf(elapsed) or not self._history:
            self._history = deque([(self._now, np.zeros_like(given))])
            self._given, self._speeds = given, np.zeros_like(given)
            return None
        self._now += elapsed
        self._count = min(self._count + 1, _MEMORY)
        self._interval += (elapsed - self._interval) / self._count
        step = self._now - self._history[-1][0]
        with np.errstate(invalid="ignore"):
            turns = (given - self._given + math.pi) % math.tau - math.pi
        repeated = not np.nan_to_num(turns).any() and np.nan_to_num(self._speeds).any()
        self.stale = bool(repeated and step < _LONGEST_HOLD)
        if not (self.stale or step < _BURST * self._interval):
            self._given = given
            self._advance(turns, step)
        return list(self._speeds.tolist())

    def _advance(self, turns: NDArray[np.float64], step: float) -> None:
        self._steps = min(self._steps + 1, _MEMORY)
        self._step += (step - self._step) / self._steps
        self._jitter += (abs(step - self._step) - self._jitter) / self._steps
        span = min(_SMOOTHING * self._jitter, _LONGEST_SPAN)
        plausible = np.abs(turns) < self._fastest * max(step, self._step)
        history = self._history
        history.append((self._now, history[-1][1] + np.where(plausible, turns, 0.0)))
        while len(history) > 2 and self._now - history[1][0] >= span:
            history.popleft()
        then, before = history[0]
        self._speeds = np.where(plausible, (history[-1][1] - before) / (self._now - then), np.nan)
