"""A twist in effort mode: the platform's wrench, on top of what each drive needs for itself."""

from ...kinematics._geometry import Geometry, padded
from .._inertia import Inertia
from .._roster import Roster
from ..commands._command import Triple
from ..estimation._grip import Grip
from ..estimation._readings import Readings
from ..health._traction import Traction
from ._allocation import Allocation
from ._castors import Castors
from ._fade import Fade
from ._feedback import Feedback
from ._gains import Gains
from ._law import Law
from ._servos import WheelServos

CASTOR_INERTIA = 0.65  # of a castor's inertia is fed forward. All of it overshoots on soft tyres.
TRAIL_LAG = 0.3  # rad that the delay may cost where that term feeds the castor's rate back.
SWING_FRICTION = 0.75  # of the drive's load. In a swing the tyres must slide.


class EffortLaw(Law):
    """wrench = M (a + ω × v + k (error + correction) + load) + G · the drives' own forces.

    While wheels slip, the measured twist is unreliable, and the wheels' servos replace k.
    """

    def __init__(
        self,
        readings: Readings,
        roster: Roster,
        inertia: Inertia,
        castors: Castors,
        gains: Gains,
        feedback: Feedback,
        allocation: Allocation,
        grip: Grip,
        traction: Traction,
        fade: Fade,
        servos: WheelServos,
    ) -> None:
        super().__init__()
        self._readings, self._roster, self._grip, self._inertia = readings, roster, grip, inertia
        self._castors, self._gains, self._feedback = castors, gains, feedback
        self._fade, self._allocation = fade, allocation
        self._traction, self._servos = traction, servos
        self._geometry: Geometry = readings.geometry
        self._wrench = [0.0] * 3
        self._part = [0.0] * 3
        self._wanted = [0.0] * 3
        self._forces, self._rolling = padded([]), padded([])

    def update(self, feed_forward: Triple, dt: float) -> None:
        """Fill ``torques``. ``feed_forward`` is a wrench to add."""
        self._wrench[0], self._wrench[1], self._wrench[2] = feed_forward
        self._fade.apply(self._wrench)
        self._add_platform_wrench()
        self._add_drive_forces()
        self.saturated = self._allocation.distribute_near(self._wrench, self._forces, self.torques)
        unwinding = self._feedback.unwinding_rate(self._castors.twist)
        self._servos.add_torques(self._rolling, unwinding, dt, self.torques)

    def _add_platform_wrench(self) -> None:
        gain = (1.0 - self._traction.slip) * self._gains.proportional
        for k in range(3):
            error = self._feedback.error[k] + self._feedback.correction[k]
            feed_forward = self._gains.grip * self._castors.acceleration[k]
            self._wanted[k] = feed_forward + gain * error + self._feedback.load[k]
        self._inertia.wrench_for(self._wanted, self._castors.twist, self._part)
        if self._geometry.count == 1:  # a lone drive gives only the moment of its force
            x, y = self._geometry.x[0], self._geometry.y[0]
            self._part[2] = x * self._part[1] - y * self._part[0]
        for k in range(3):
            self._wrench[k] += self._part[k]

    def _add_drive_forces(self) -> None:
        for k in range(3):
            self._wanted[k] = self._feedback.expected[k] + self._feedback.correction[k]
        self._geometry.velocities_of_twist(self._wanted, self._rolling)
        for i in range(self._geometry.count):
            self._damp(i)
            share = self._roster.trusted[i] * (1.0 - self._traction.hindrance[i])
            self._forces[2 * i + 1] += share * self._grip.share[i] * self._turning_force(i)
        self._geometry.wrench_of(self._forces, self._part)
        for k in range(3):
            self._wrench[k] += self._part[k]

    def _damp(self, i: int) -> None:
        """Pull each wheel towards its rolling speed, which also holds one that is in the air."""
        predicted = self._castors.ahead[2 * i + 1] - self._castors.velocity[2 * i + 1]
        self._rolling[2 * i + 1] = self._castors.steering(i, self._rolling[2 * i + 1] + predicted)
        for j in range(2 * i, 2 * i + 2):
            error = self._rolling[j] - self._readings.velocities[j]
            self._forces[j] = self._roster.trusted[i] * self._gains.damping[j] * error

    def _turning_force(self, i: int) -> float:
        """Across the pivot: the castor's own inertia, and the friction against its swing."""
        offset, swing = self._geometry.offset[i], self._castors.swing[i]
        most = TRAIL_LAG / self._gains.delay
        decay = max(-most, min(most, self._castors.ahead[2 * i] / offset))
        turning = self._readings.velocities[2 * i + 1] - offset * self._castors.twist[2]
        acceleration = self._castors.change[2 * i + 1] - decay * turning
        force = CASTOR_INERTIA * self._inertia.castors[i] * acceleration
        if swing:
            force += SWING_FRICTION * self._inertia.load * swing / self._castors.full_swing[i]
        return force
