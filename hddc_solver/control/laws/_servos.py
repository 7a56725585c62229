"""A speed servo on each wheel, which takes over in effort mode while wheels slip."""

from ...kinematics._geometry import Geometry, padded
from .._roster import Roster
from ..estimation._readings import Readings
from ..health._traction import Traction
from ._gains import Gains

SERVO_CORNER = 3.0  # times the bandwidth: the ratio of integral to proportional gain.
HAND_BACK = 10.0  # 1/s at which the integrals fade afterwards, slowly enough for the platform's.


class WheelServos:
    """PI control of each wheel's own speed, in the measure of the slip.

    On an edge, some wheels spin and others stand, and the twist of them all says little. A wheel
    that spins then loses only its own torque, and one that stands gets all of its motor's.
    """

    def __init__(
        self, readings: Readings, roster: Roster, traction: Traction, gains: Gains
    ) -> None:
        self._readings, self._roster = readings, roster
        self._traction, self._gains = traction, gains
        self._geometry: Geometry = readings.geometry
        self._speeds = padded([])
        self.reset()

    def reset(self) -> None:
        self._integrals = padded([])

    def add_torques(
        self, velocities: list[float], unwinding: float, dt: float, torques: list[float]
    ) -> None:
        """Add to the caller's ``torques`` what brings the pivots to these ``velocities``.

        The integrals also fade at the rate ``unwinding``, in 1/s.
        """
        self._geometry.speeds_of(velocities, self._speeds)
        share = self._traction.slip
        fading = 1.0 + ((1.0 - share) * HAND_BACK + unwinding) * dt
        for j in range(2 * self._geometry.count):
            trusted = self._roster.trusted[j // 2]
            gain = 0.5 * self._gains.servo[j // 2] * self._geometry.radius[j] ** 2
            proportional = trusted * share * gain * (self._speeds[j] - self._readings.speeds[j])
            growth = SERVO_CORNER * self._gains.loaded_bandwidth * proportional * dt
            limit = trusted * self._geometry.max_torque[j]
            total = max(-limit, min(limit, torques[j] + (self._integrals[j] + growth) / fading))
            if share or self._integrals[j]:
                self._integrals[j] = total - torques[j]
                torques[j] = total + proportional
