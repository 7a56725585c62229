"""A speed servo on each wheel, which takes over in effort mode while wheels slip."""

from ...kinematics._arrays import Buffer, buffer
from ...kinematics._vectors import clamp
from .._records import Records
from .._state import State
from ._gains import Gains

SERVO_CORNER = 3.0  # times the bandwidth: the ratio of integral to proportional gain.
HAND_BACK = 10.0  # 1/s at which the integrals fade afterwards, slowly enough for the platform's.


class WheelServos(State):
    """PI control of each wheel's own speed, in the measure of the slip.

    On an edge, some wheels spin and others stand, and the twist of them all says little. A wheel
    that spins then loses only its own torque, and one that stands gets all of its motor's.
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
        for j in range(2 * geometry.count):
            if share or self.integrals[j]:
                trusted = records.health.trusted[j // 2]
                gain = trusted * share * 0.5 * gains.servo[j // 2] * geometry.radius[j] ** 2
                proportional = gain * (speeds[j] - records.readings.speeds[j])
                growth = SERVO_CORNER * gains.loaded_bandwidth * proportional * dt
                limit = trusted * geometry.max_torque[j]
                total = clamp(torques[j] + (self.integrals[j] + growth) / fading, -limit, limit)
                self.integrals[j], torques[j] = total - torques[j], total + proportional
