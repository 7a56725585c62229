"""A twist in effort mode: the platform's wrench, on top of what each drive needs for itself."""

from ...kinematics._arrays import buffer
from ...kinematics._vectors import Vector, add, advanced, clamp
from .._records import Records
from .._state import State
from ._allocation import distribute
from ._castors import Castors
from ._fade import faded
from ._feedback import Feedback
from ._gains import Gains
from ._servos import WheelServos

CASTOR_INERTIA = 0.65  # of a castor's inertia is fed forward. All of it overshoots on soft tyres.
TRAIL_LAG = 0.3  # rad that the delay may cost where that term feeds the castor's rate back.
SWING_FRICTION = 0.75  # of the drive's load. In a swing the tyres must slide.


class EffortLaw(State):
    """wrench = M (a + ω × v + k (error + correction) + load) + G · the drives' own forces.

    All of it goes by the motion over the ground, and to the wheels that grip.
    """

    servos: WheelServos

    def update(
        self,
        records: Records,
        castors: Castors,
        feedback: Feedback,
        gains: Gains,
        wrench: Vector,
        torques: list[float],
    ) -> None:
        """Each wheel is pulled towards its rolling speed, which also holds one in the air.

        ``wrench`` is fed forward.
        """
        geometry, health = self.geometry, records.health
        rolling = buffer()
        forces = buffer()
        geometry.velocities_of_twist(add(feedback.expected, feedback.correction), rolling)
        for i in range(geometry.count):
            predicted = castors.ahead[2 * i + 1] - castors.velocity[2 * i + 1]
            rolling[2 * i + 1] = castors.steering(records, i, rolling[2 * i + 1] + predicted)
            for j in range(2 * i, 2 * i + 2):
                error = rolling[j] - records.estimate.rolling[j]
                forces[j] = health.trusted[i] * gains.damping[j] * error
            share = (1.0 - health.hindrance[i]) * (1.0 - records.estimate.lost_grip[i])
            turning = self._turning_force(records, castors, gains.delay, i)
            forces[2 * i + 1] += health.trusted[i] * share * turning
        geometry.torques_of(forces, torques)
        for j in range(2 * geometry.count):
            torques[j] *= 1.0 - records.output.lost[j]
        geometry.forces_of(torques, forces)
        wrench = faded(self.settings, records.estimate.twist, wrench)
        wrench = add(wrench, self._platform_wrench(castors, feedback, gains))
        distribute(records, add(wrench, geometry.wrench_of(forces)), forces, torques)
        records.output.saturated = self.settings.distributor.saturated
        unwinding = feedback.unwinding(records, castors.twist)
        self.servos.add_torques(records, gains, rolling, unwinding, torques)

    def _platform_wrench(self, castors: Castors, feedback: Feedback, gains: Gains) -> Vector:
        wanted = advanced(feedback.load, castors.acceleration, gains.grip)
        wanted = advanced(wanted, add(feedback.error, feedback.correction), gains.proportional())
        fx, fy, mz = self.body.wrench_for(wanted, castors.twist)
        if self.geometry.count == 1:  # a lone drive gives only the moment of its force
            mz = self.geometry.x[0] * fy - self.geometry.y[0] * fx
        return fx, fy, mz

    def _turning_force(self, records: Records, castors: Castors, delay: float, i: int) -> float:
        """Across the pivot: the castor's own inertia, and the friction against its swing."""
        offset, swing = self.geometry.offset[i], castors.swing[i]
        decay = clamp(castors.ahead[2 * i] / offset, -TRAIL_LAG / delay, TRAIL_LAG / delay)
        turning = records.estimate.rolling[2 * i + 1] - offset * castors.twist[2]
        force = (
            CASTOR_INERTIA * self.body.castors[i] * (castors.change[2 * i + 1] - decay * turning)
        )
        if swing:
            force += SWING_FRICTION * self.body.load * swing / castors.full_swing(i)
        return force
