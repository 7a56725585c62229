"""What the Solver returns. Every array is a new copy, which later calls do not change."""

from dataclasses import dataclass

from ._arrays import Array


@dataclass(slots=True, eq=False)
class Distribution:
    """The forces and torques with which the drives produce a wrench."""

    pivot_forces: Array
    """``(n, 2)``, along and across the rolling direction, in N."""
    wheel_torques: Array
    """``(n, 2)``, left and right, positive forward, in N m."""
    wrench: Array
    """The wrench that these forces produce: (Fx, Fy, Mz) in N and N m, in the base frame."""
    saturated: bool
    """Whether a torque limit changed the result."""
    rank: int
    """The number of independent directions, 0 to 3, in which the enabled drives can push."""
    smallest_singular_value: float
    """The smallest singular value of the weighted G; zero at a singularity or after a cutoff."""


@dataclass(slots=True, eq=False)
class Composition:
    """The twist that best explains the wheel speeds."""

    twist: Array
    """(vx, vy, wz) in m/s and rad/s, in the base frame."""
    covariance: Array
    """``(3, 3)``, of the twist, in products of m/s and rad/s.

    It follows from ``wheel_speed_noise``, or from the residual if that shows more noise.
    """
    residual: Array
    """``(n, 2)``, measured minus fitted pivot velocity (along, across) in m/s; 0 if disabled."""
    rank: int
    """The number of independent directions, 0 to 3, that the enabled drives can measure."""
    smallest_singular_value: float
    """The smallest singular value of the weighted G; zero at a singularity or after a cutoff."""
