"""What passes between the stages. Each record has one writer, and every stage may read all.

A stage that reads a record from later in the cycle gets the previous cycle's.
"""

from ..kinematics._arrays import Buffer, Matrix
from ..kinematics._vectors import Vector
from ._clock import Clock
from ._commands import Commands
from ._corrections import Corrections
from ._ramp import Ramp
from ._readings import Readings
from ._state import State

REST_DISTANCE = 0.0005  # m. Noisy encoders add up to a tenth of it in REST_TIME.
REST_TIME = 0.5  # s. Longer than a base pauses at the turning point of a swing.
BLOCKED_SHARE = 0.25  # of the speed that is asked. No load or slope slows a base as much.
USUAL_SLIP = 0.015  # m/s by which a rim that grips may differ from the ground.

ZEROS, TRACK, PUSH, BRAKE = range(4)
SOUND, STUCK, FROZEN, ONE_WHEEL, DISAGREES, SWAPPED = range(6)
REVERSED, MISSCALED = range(6, 8)  # of a gyro, which may also be SOUND, FROZEN, or DISAGREES


def headway(speed: float, asked: float) -> float:
    """Below 1, a wheel, a castor or a base is *blocked*."""
    return speed / (BLOCKED_SHARE * asked)


class Estimate(State):
    """Written by ``estimation``."""

    twist: Vector
    """By the wheels alone, with its ``speed`` in m/s. The laws act on it."""
    speed: float
    best_twist: Vector
    """With the gyro, and with its ``covariance``."""
    covariance: Matrix
    gyro_rate: float
    """The gyro's reading less its bias, in rad/s; 0 without one."""
    gyro_fault: int
    """Why it is left out, or SOUND."""
    used: Buffer
    """For each drive, 1 if this sample counts on it."""
    outlier: int = -1
    """The drive that the others contradict in this sample, or −1."""
    residual: Buffer
    """Measured minus fitted pivot velocities, also of the drives that were left out."""
    misfit: float
    """The outlier's residual, or without one that of all drives, in m/s."""
    slipping: bool
    """Whether even the drives that are used disagree, by more than noise and ``slip_threshold``."""
    smallest_singular_value: float
    pose: Vector
    pose_covariance: Matrix
    """From noise. ``pose_sensitivity`` is S, where S Sᵀ is that from errors of the geometry."""
    pose_sensitivity: Matrix
    moved: bool
    """Whether the base has just left its place, by REST_DISTANCE."""
    stayed: float
    """The time since then, in s."""
    delay: float
    """From a measurement until its command shows in the wheels' speeds, in s."""
    horizon: float
    """How far ahead to predict the pivot angles, in s."""
    lost_grip: Buffer
    """For each drive, the share of the base's mass that its wheels seem not to feel."""
    ground: Vector
    """The twist without the ``slip`` of each wheel, which is in rad/s."""
    slip: Buffer
    rolling: Buffer
    """The pivots' velocities, likewise."""
    lost: Buffer
    """The share of its work that each wheel cannot do, because it spins or lately has."""
    pivot_rates: Buffer
    feels: bool
    """Whether the motors' torques are known. If not, the rest is zero."""
    external: Vector
    """The wrench of the world on the base, with that of a slope."""
    traction: Vector
    """That of the drives on the chassis. Both are late by ``touch_lag``, in s."""
    touch_lag: float
    contact: bool
    payload: float
    """The mass beyond the stated one, in kg."""

    def is_at_rest(self) -> bool:
        """It goes by distance, which noise on the speeds hardly changes."""
        return self.stayed >= REST_TIME


class Health(State):
    """Written by ``health``."""

    causes: Buffer
    """Why each drive is blamed, or SOUND; with the wheel's side, 0 or 1, in ``sides``."""
    sides: Buffer
    trusted: Buffer
    """For each drive, 1 if it is measured and pushed with."""
    braking: Buffer
    """For each wheel, 1 if it may brake against its own speed."""
    enough: bool = True
    """Whether enough drives are trusted to know the twist."""
    contradiction: bool
    """Whether they contradict each other, with none to blame."""
    drivable: bool = True
    """Whether there are enough, and they agree."""
    disagreeing: bool
    """Whether it is not drivable, and missing readings are not the whole cause."""
    stale: bool
    """Whether a trusted wheel keeps one speed although it is braked."""
    hindrance: Buffer
    """For each drive, from 0 where it rolls freely to 1."""
    slip: float
    """For the base, from 0 where every wheel grips to 1. It rises before any hindrance."""
    hindered_drives: int
    spinning_drives: int
    """How many have a wheel that spins."""
    blocked_wheels: int
    """How many are blocked in a hindered drive, with a live encoder."""
    proven: bool
    """Whether the base has ever driven smoothly, which wrong wiring would prevent."""
    stalled: bool
    touched: bool
    """Whether ``stop_on_contact`` has latched its stop."""
    stall_ended: bool
    """For one cycle, when the reference of a stalled base has come to rest."""


class Reference(State):
    """Written by the behaviour that is in force."""

    law: int = ZEROS
    """ZEROS; TRACK the ramp; PUSH with the wrench; or BRAKE each wheel by itself."""
    ramp: Ramp
    wrench: Vector
    """Beside a ramp, it is a feed-forward."""
    going: bool
    """Whether castors may swing. None should on the way to a stop."""
    led: bool
    """Whether the base follows a hand. The castors then quiver, so that friction hides no force."""
    restarted: bool
    """For one cycle: the law is to begin anew."""
    settled: bool
    """For one cycle: the present place is the one to hold."""


class Output(State):
    """Written by ``laws``."""

    law: int = ZEROS
    commands: Buffer
    """For the wheels, in N m or rad/s."""
    forces: Buffer
    """At the pivots, which add up to ``wrench``. In velocity mode, what the motion should take."""
    wrench: Vector
    saturated: bool
    """Whether a torque limit changed the commands."""
    lost: Buffer
    """The share of its work that each wheel has lost to the others, under torques on a twist."""
    pressing: bool
    """Whether ``max_force`` holds the base back."""
    slowing: float = 1.0
    """The share of the reference that the limits of the wheels and castors allow."""
    scrub: float
    """A bound on the slip that turning the castors causes, in m/s."""
    offset: float
    """How far the base is from its place, in m."""
    load: float
    """What the feedback pushes with at rest, in m/s²."""


class Records(State):
    """The caller writes the first three."""

    clock: Clock
    commands: Commands
    readings: Readings
    corrections: Corrections
    estimate: Estimate
    health: Health
    reference: Reference
    output: Output
