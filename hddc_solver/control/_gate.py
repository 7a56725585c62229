"""The one judge of readings: wheel speeds, wheel positions, pivot angles and the gyro."""

from math import copysign

from ..kinematics._arrays import Buffer
from ._state import State

LONGEST_SPIKE = 2  # samples that a jump is held for. Each delays the answer to a real kick.
SPREADS = 6.0  # times a channel's mean innovation is noise or a rough floor, and no spike.
SPREAD_MEMORY = 20.0  # samples. The gate widens within the first bounces on a sill.
LEAST_HISTORY = 10  # samples that a channel must have, before any can be called unusual.
HARDEST_KICK = 10.0  # m/s². Tyres pass no more than 1 g between a base and its wheels.

PLAUSIBLE, HELD, LASTED = range(3)


class Gate(State):
    """Judges *innovations*: what a channel reads, less what physics or other sensors predict.

    A sudden error is caught by :meth:`judge`, and a lasting one by :meth:`convicts`.
    """

    spread: Buffer
    """The mean size of each channel's innovations."""
    last: Buffer
    """The innovation that was just believed. A jump that undoes it is plausible too."""
    history: Buffer
    """How many it has had, up to LEAST_HISTORY."""
    held: Buffer
    """How many of its samples in a row were refused."""
    doubt: Buffer
    """The sum of its errors, less what was allowed for them."""
    lead: Buffer
    """The whole sum since there was no doubt: what to take back if the sensor is wrong."""

    def judge(self, j: int, innovation: float, reach: float) -> int:
        """A jump beyond ``reach`` and the usual spread is HELD, until it has LASTED."""
        most = reach + SPREADS * self.spread[j]
        self.spread[j] += (min(abs(innovation), most) - self.spread[j]) / SPREAD_MEMORY
        size, self.last[j] = min(abs(innovation), abs(innovation + self.last[j])), 0.0
        if size <= most or self.history[j] < LEAST_HISTORY:
            self.last[j] = innovation
            self.history[j], self.held[j] = min(self.history[j] + 1.0, LEAST_HISTORY), 0.0
            return PLAUSIBLE
        self.held[j] = self.held[j] + 1.0 if self.held[j] < LONGEST_SPIKE else 0.0
        return HELD if self.held[j] else LASTED

    def convicts(self, j: int, error: float, allowed: float, limit: float) -> bool:
        """Page's cumulative sum: whether errors beyond those ``allowed`` add up to ``limit``."""
        total = self.doubt[j] + error
        excess = max(abs(total) - allowed, 0.0)
        self.doubt[j] = copysign(min(excess, limit), total)
        self.lead[j] = self.lead[j] + error if excess else 0.0
        return excess >= limit
