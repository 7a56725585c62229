"""A twist in velocity mode: rolling speeds for the drives' own servos."""

from ...kinematics._geometry import Geometry, padded
from .._inertia import Inertia
from .._roster import Roster
from .._settings import Settings
from ..estimation._readings import Readings
from ..estimation._twist import TwistEstimator
from ._allocation import Allocation
from ._castors import Castors
from ._feedback import Feedback
from ._gains import Gains
from ._law import Law

TRIM = 0.5  # of the twist error is added, to make up for the servos' lag.
MAX_TRIM = 0.9  # At 1, servos without lag would never settle.
TRIM_ACROSS = 0.5  # Across a pivot the servos lag half as much, since they move less mass.
TRIM_RANGE = 0.1  # m/s. A larger error is an obstacle and no lag, and gets no trim.
TRIM_SPEED = 0.02  # m/s. Below it the trim fades, so that noise does not stir a resting base.
BLIND_RATE = 10.0  # rad/s at most for a castor that is not trusted; its angle may be what is wrong.
TRIM_DELAY = 0.03  # s. In a slower loop the trim shrinks, or it would oscillate.


class VelocityLaw(Law):
    """speeds = rolling speeds of (reference + correction + trim · error), with the swing."""

    def __init__(
        self,
        readings: Readings,
        roster: Roster,
        inertia: Inertia,
        castors: Castors,
        gains: Gains,
        feedback: Feedback,
        allocation: Allocation,
        estimate: TwistEstimator,
    ) -> None:
        super().__init__()
        self._estimate, self._roster, self._inertia = estimate, roster, inertia
        self._castors, self._gains, self._feedback = castors, gains, feedback
        self._allocation = allocation
        self._geometry: Geometry = readings.geometry
        self._wrench = [0.0] * 3
        self._velocities, self._errors = padded([]), padded([])

    def configure(self, settings: Settings) -> None:
        self._trim: float = min(TRIM * settings.values["twist_gain"], MAX_TRIM)

    def update(self, feed_forward: object, dt: float) -> None:
        """Fill ``speeds`` and ``torques``. Servos take no ``feed_forward``."""
        self._inertia.wrench_for(self._castors.acceleration, self._castors.twist, self._wrench)
        self._allocation.distribute(self._wrench, self.torques)
        self._geometry.velocities_of_twist(self._feedback.correction, self._velocities)
        self._geometry.velocities_of_twist(self._feedback.error, self._errors)
        trim = self._present_trim()
        for i in range(self._geometry.count):
            along = self._castors.ahead[2 * i] + trim * self._errors[2 * i]
            across = self._castors.ahead[2 * i + 1] + TRIM_ACROSS * trim * self._errors[2 * i + 1]
            across = self._castors.steering(i, across + self._velocities[2 * i + 1])
            if not self._roster.trusted[i]:
                most = BLIND_RATE * self._geometry.offset[i]
                across = max(-most, min(most, across))
            self._velocities[2 * i] += along
            self._velocities[2 * i + 1] = across
        self._geometry.speeds_of(self._velocities, self.speeds)

    def _present_trim(self) -> float:
        error = self._inertia.norm(self._feedback.error) / TRIM_RANGE
        speed = min(self._inertia.norm(self._castors.twist), self._estimate.speed) / TRIM_SPEED
        late = min(1.0, TRIM_DELAY / self._gains.delay)
        return self._trim * max(1.0 - error * error, 0.0) * min(speed, 1.0) * late
