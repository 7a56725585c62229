"""Time between cycles, from the times that the caller gives."""

import math

_FIRST_PERIOD = 0.01  # s; gains start as low as a slow loop needs them
_MEMORY = 50  # cycles


class Clock:
    """``elapsed`` is since the last cycle: negative if time ran back, and infinite at first."""

    def __init__(self) -> None:
        self.now = -math.inf
        self.elapsed = math.inf
        self.period = _FIRST_PERIOD
        self._samples = 0

    def tick(self, t: float, longest: float) -> float:
        """Move to ``t``, and return the time step to control with: from 0 to ``longest``."""
        dt = self.elapsed = t - self.now
        self.now = t
        if not 0.0 < dt < math.inf:
            return 0.0
        if dt > longest:
            dt = longest
        if self._samples < _MEMORY:
            self._samples += 1
        self.period += (dt - self.period) / self._samples
        return dt
