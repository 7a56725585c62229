"""A speed servo on each wheel, which joins in effort mode while wheels slip."""

from ...kinematics._arrays import Buffer, buffer
from ...kinematics._vectors import clamp
from .._records import Records
from .._state import State
from ._allocation import bearable
from ._gains import Gains

SERVO_SHARE = 0.6  # of the gain that a castor alone would bear, since the platform's acts too.
SERVO_DELAY = 0.01  # s. In a slower loop the servos shrink, or they would rock the base.
SERVO_CORNER = 3.0  # times the bandwidth: the ratio of integral to proportional gain.
HAND_BACK = 10.0  # 1/s at which the integrals fade afterwards, slowly enough for the platform's.


class WheelServos(State):
    """PI control of each wheel's own speed, in the measure of the slip.

    On an edge, some wheels spin and others stand, and one that stands gets all of its motor's
    torque. A wheel's own spin is damped with the gains of a wheel in the air.
    """

    integrals: Buffer

    def add_torques(
        self,
        records: Records,
        gains: Gains,
        velocities: list[float],
        unwinding: float,
        torques: list[float],
    ) -> None:
        """Add to the caller's ``torques`` what brings the pivots to these ``velocities``.

        The integrals also fade at the rate ``unwinding``, in bandwidths.
        """
        geometry, share, dt = self.geometry, records.health.slip, records.clock.dt
        speeds = buffer()
        geometry.speeds_of(velocities, speeds)
        fading = 1.0 + ((1.0 - share) * HAND_BACK + unwinding * gains.bandwidth) * dt
        quick = min(1.0, SERVO_DELAY / gains.delay)
        strength, corner = quick * share * SERVO_SHARE, quick * SERVO_CORNER
        for j in range(2 * geometry.count):
            trusted, slip = records.health.trusted[j // 2], records.estimate.slip[j]
            if share or slip or self.integrals[j]:
                gain = trusted * strength * 0.5 * gains.servo[j // 2] * geometry.radius[j] ** 2
                pull = gain * (speeds[j] - records.readings.speeds[j] + slip)
                drag = -trusted * gains.free_bandwidth * self.body.spin[j] * slip
                growth = 0.0 if slip else corner * gains.loaded_bandwidth * pull * dt
                limit = trusted * geometry.max_torque[j]
                total = clamp(torques[j] + (self.integrals[j] + growth) / fading, -limit, limit)
                kept = bearable(records.output.lost[j]) if (total + pull) * slip > 0.0 else 1.0
                self.integrals[j], torques[j] = total - torques[j], kept * (total + pull) + drag
