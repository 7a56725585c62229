"""The platform's feedback: a position loop for both modes, and an integrator for torques."""

from ...kinematics._geometry import Geometry
from .._inertia import Inertia
from .._settings import Settings
from ..commands._command import Triple
from ..estimation._readings import Readings
from ..estimation._twist import TwistEstimator
from ..health._traction import Traction
from ._castors import Castors
from ._gains import Gains

USUAL_DELAY = 0.009  # s. The feedback makes up for this much; a longer delay is waited out.
LEAD = 0.003  # s of any delay that it still makes up for, as much as in the fastest loop.
POSITION_MEMORY = 0.01  # m of travel after which a position error is forgotten.
MAX_OFFSET = 0.02  # m. A base that is pushed further does not come all the way back.
CREEP_SPEED = 0.2  # m/s. A base that skids faster is stopped where it is, not brought back.
MAX_CORRECTION = 0.025  # m/s added to make up for lost ground, so that no catching up shows.
YIELD = 0.0005  # m that a base at rest gives way to a load. A wall is then not pushed for ever.
SMALL_LOAD = 0.02  # m/s². Less than the wheels' rolling friction, so not worth holding against.
OVERSPEED = 0.02  # m/s by which the base leads when the integrator unwinds at the bandwidth.
MAX_UNWINDING = 4.0  # times the bandwidth. Faster would not get through the loop's delay.


class Feedback:
    """A cascade on the errors of position and twist. All attributes are (x, y, yaw) triples.

    Attributes:
        expected: the reference as the measurements should show it, after the loop's delay.
        error: that twist less the measured one.
        offset: the position error: the integral of ``error``, which fades with distance.
        correction: the twist that takes the base back by that offset.
        load: the integral term: slope, friction and unknown mass, as an acceleration.
    """

    def __init__(
        self,
        readings: Readings,
        estimate: TwistEstimator,
        traction: Traction,
        castors: Castors,
        gains: Gains,
        inertia: Inertia,
    ) -> None:
        self._estimate, self._traction, self._castors = estimate, traction, castors
        self._gains, self._inertia = gains, inertia
        self._geometry: Geometry = readings.geometry
        self.expected = [0.0] * 3
        self.error = [0.0] * 3
        self.correction = [0.0] * 3
        self._input = [0.0] * 3
        self.reset()

    def configure(self, settings: Settings) -> None:
        self._effort = settings.effort

    def restart(self, twist: Triple) -> None:
        """Tracking begins at this twist."""
        self.expected[0], self.expected[1], self.expected[2] = twist
        self.reset()

    def reset(self) -> None:
        """Reset the integrator and the position error."""
        self.load = [0.0] * 3
        self.anchor()

    def anchor(self) -> None:
        """Take the present place for the right one."""
        self.offset = [0.0] * 3

    def update(self, dt: float, resting: bool, saturated: bool) -> None:
        """``resting``: the reference stays zero. ``saturated``: a torque limit was reached."""
        self._compare(dt)
        self._correct_position(dt, resting)
        if self._effort:
            self._integrate(dt, saturated)

    def unwinding_rate(self, push: list[float]) -> float:
        """In 1/s: how fast an integral that accelerates the base by ``push`` must fade.

        It is zero unless the base leads the reference in that direction by more than slip.
        """
        size = self._inertia.norm(push)
        lead = -self._inertia.inner(self._input, push) / size if size else 0.0
        lead = max(lead - self._estimate.residual_norm, 0.0) / OVERSPEED
        return min(lead * lead, MAX_UNWINDING) * self._gains.bandwidth

    def _compare(self, dt: float) -> None:
        lag = min(2.0 * (self._gains.delay - USUAL_DELAY), self._gains.delay - LEAD)
        kept = lag / (lag + dt) if lag > 0.0 else 0.0
        for k in range(3):
            self.expected[k] = kept * self.expected[k] + (1.0 - kept) * self._castors.twist[k]
            self.error[k] = self.expected[k] - self._estimate.twist[k]
        if self._geometry.count == 1:  # a lone drive can steer its own pivot and nothing else
            self.error[0] -= self.error[2] * self._geometry.y[0]
            self.error[1] += self.error[2] * self._geometry.x[0]
            self.error[2] = 0.0

    def _correct_position(self, dt: float, resting: bool) -> None:
        speed = max(self._inertia.norm(self.expected), self._estimate.speed - CREEP_SPEED)
        fading = 1.0 + speed * dt / POSITION_MEMORY
        for k in range(3):
            self.offset[k] = (self.offset[k] + self.error[k] * dt) / fading
        self._inertia.clip(self.offset, MAX_OFFSET)
        give = YIELD / max(self._inertia.norm(self.load), SMALL_LOAD) if resting else 0.0
        for k in range(3):
            self.correction[k] = self._gains.position * (self.offset[k] - give * self.load[k])
        most = min(self._inertia.norm(self._castors.twist), MAX_CORRECTION)  # it reverses no move
        self._inertia.clip(self.correction, MAX_CORRECTION if resting else most)

    def _integrate(self, dt: float, saturated: bool) -> None:
        """Anti-windup: it does not grow in saturation, and unwinds fast once the base leads.

        It pauses while wheels slip, since the measured twist is then unreliable.
        """
        before = self._inertia.norm(self.load)
        gain = (1.0 - self._traction.slip) * self._gains.integral
        for k in range(3):
            self._input[k] = self.error[k] + self.correction[k]
        unwinding = 1.0 + self.unwinding_rate(self.load) * dt
        for k in range(3):
            self.load[k] = (self.load[k] + gain * self._input[k] * dt) / unwinding
        if saturated:
            self._inertia.clip(self.load, before)
