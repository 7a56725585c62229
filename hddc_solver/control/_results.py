"""What the Controller returns. Every array is new, so a result outlives later calls."""

from dataclasses import dataclass, field

import numpy as np

from ..kinematics._arrays import Array


@dataclass(slots=True, eq=False)
class ControlOutput:
    """One control cycle."""

    wheel_commands: Array
    """``(n, 2)``, left and right, positive forward: N m, or rad/s in ``velocity`` mode."""
    pivot_forces: Array
    """``(n, 2)``, along and across, in N. In ``velocity`` mode, what the motion should take."""
    wrench: Array
    """What the pivot forces add up to: (Fx, Fy, Mz) in N and N m, in the base frame."""
    pivot_angles: Array
    """``(n,)``, the last good ones, in rad."""
    twist: Array
    """The estimate of (vx, vy, wz), in m/s and rad/s, in the base frame."""
    pose: Array
    """(x, y, yaw) by odometry, in m and rad, with yaw in [−π, π]."""


@dataclass(slots=True, eq=False)
class ControlStatus:
    """The state, faults and covariances after the last cycle."""

    state: str
    """A command (``twist``, ``wrench``, ``guided`` or ``goal``), or else ``braking``, ``holding``,
    ``idle`` or ``no_feedback``."""
    cycle_time: float
    """The measured mean period, in s."""
    saturated: bool
    """Whether a limit on wheel torque, wheel speed or pivot rate held the base back."""
    smallest_singular_value: float
    """Of velocity composition over the drives in use; it falls to zero at a singularity."""
    skipped_samples: int
    """How many samples so far held a number that could not be used."""
    residuals: Array
    """``(n,)``: how far each pivot's measured velocity lies from the estimate, in m/s."""
    faults: tuple[str, ...]
    """Why each drive is left out; empty for one in use."""
    twist_covariance: Array
    """``(3, 3)``, of (vx, vy, wz)."""
    pose_covariance: Array
    """``(3, 3)``, of (x, y, yaw)."""
    stalled: bool = False
    """Whether a twist is commanded, but the base has been held back for half a second."""
    delay: float = 0.0
    """From a measurement until its command shows in the wheels' speeds, in s, as found so far."""
    runaway: bool = False
    """Whether braking sped the base up, so that the wheels get zeros and it may roll."""
    gyro_fault: str = ""
    """Why the gyro is left out; empty if it is in use, or if there is none."""
    external_wrench: Array = field(default_factory=lambda: np.zeros(3))
    """The world's (Fx, Fy, Mz) on the base, in N and N m in the base frame, with a slope's pull."""
    contact: bool = False
    """Whether that has been large for 0.1 s: a tenth of the weight, or near ``max_force``."""
    feels: bool = False
    """Whether the motors' torques are known. If not, ``external_wrench`` is zero."""
    payload: float = 0.0
    """The mass beyond the platform's, in kg, as found so far."""
    goal: str = "none"
    """Of the last pose or trajectory: ``none``, ``active``, ``reached`` or ``aborted``."""
    goal_cause: str = ""
    """Why it was aborted, or empty."""
