"""What the Solver returns. Every array is new, so a result outlives later calls."""

from dataclasses import dataclass

from ._arrays import Array


@dataclass(slots=True, eq=False)
class Distribution:
    """A wrench shared out among the drives."""

    pivot_forces: Array
    """``(n, 2)``, along and across the rolling direction, in N."""
    wheel_torques: Array
    """``(n, 2)``, left and right, positive forward, in N m."""
    wrench: Array
    """What these forces add up to: (Fx, Fy, Mz) in N and N m, in the base frame."""
    saturated: bool
    """Whether a torque limit changed the result."""
    rank: int
    """How many of the three directions the enabled drives can push in."""
    smallest_singular_value: float
    """Of the weighted matrix; it falls to zero at a singularity."""


@dataclass(slots=True, eq=False)
class Composition:
    """The twist that best explains the wheel speeds."""

    twist: Array
    """(vx, vy, wz) in m/s and rad/s, in the base frame."""
    covariance: Array
    """``(3, 3)``, from the encoder noise or, where it shows more, from the residual."""
    residual: Array
    """``(n, 2)``, measured minus fitted pivot velocity in m/s; zero for a drive that is off."""
    rank: int
    """How many of the three directions the enabled drives can sense."""
    smallest_singular_value: float
    """Of the weighted matrix; it falls to zero at a singularity."""
