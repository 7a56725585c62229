"""When a base at rest needs the feedback to keep its place, and when zeros will do."""

from .._inertia import Inertia
from .._settings import Settings
from ..estimation._standstill import Standstill
from ..estimation._twist import TwistEstimator
from ._feedback import Feedback

WAKE_DISTANCE = 0.0005  # m that a parked base may roll. Noisy encoders add up to far less.
WAKE_HORIZON = 0.03  # s. Looking ahead catches a base on a slope before it has gathered speed.
DRIFT = 0.0001  # m/s of apparent motion that a parked base ignores, so noise never adds up.
DISPLACED = 0.002  # m. A base that was this far from its place picks a new one when it stands.
NO_LOAD = 0.01  # m/s². Half of the feedback's SMALL_LOAD; a slope of 0.06°.
SETTLING = 0.3  # s between two steps of letting go, in which a load shows itself.


class Holding:
    """Lets go of a base that stands without help, and takes hold of it again if it rolls.

    Once the base has come to stand, that place becomes the one to hold. The feedback then gives
    way to its load. On a slope the base moves by half a millimetre, and the load stays. Against
    friction or a wall the load vanishes, and the base is ``parked``.

    Attributes:
        parked: the wheels may get exact zeros.
        settled: true for one cycle, when the present place is to be held from now on.
    """

    def __init__(
        self, estimate: TwistEstimator, standstill: Standstill, feedback: Feedback, inertia: Inertia
    ) -> None:
        self._estimate, self._standstill = estimate, standstill
        self._feedback, self._inertia = feedback, inertia
        self._rolled = [0.0] * 3
        self._ahead = [0.0] * 3
        self.park()

    def configure(self, settings: Settings) -> None:
        self._effort = settings.effort

    def park(self) -> None:
        """Let go, and watch from here."""
        self.parked, self.settled, self._anchored, self._waited = True, False, False, 0.0
        self._rolled[0] = self._rolled[1] = self._rolled[2] = 0.0
        self._arriving = False

    def update(self, dt: float, resting: bool) -> None:
        """``resting``: nothing asks the base to move."""
        self.settled = False
        if not resting:
            self.parked, self._arriving, self._anchored, self._waited = False, True, False, 0.0
        elif self.parked:
            self._watch(dt)
        else:
            self._let_go(dt)

    def _watch(self, dt: float) -> None:
        for k in range(3):
            self._rolled[k] += self._estimate.twist[k] * dt
        self._inertia.clip(self._rolled, max(self._inertia.norm(self._rolled) - DRIFT * dt, 0.0))
        for k in range(3):
            self._ahead[k] = self._rolled[k] + WAKE_HORIZON * self._estimate.twist[k]
        self.parked = self._inertia.norm(self._ahead) < WAKE_DISTANCE

    def _let_go(self, dt: float) -> None:
        self._waited += dt
        offset = self._inertia.norm(self._feedback.offset)
        if offset > DISPLACED:
            self._anchored = False
        unloaded = offset < WAKE_DISTANCE and self._inertia.norm(self._feedback.load) < NO_LOAD
        standing = self._standstill.still and self._waited >= SETTLING
        arrived = self._arriving and (self._estimate.speed < DRIFT or not self._effort)
        if unloaded and (standing or arrived):  # in velocity mode, zeros brake by themselves
            self.park()
        elif standing and not self._anchored:
            self.settled, self._anchored, self._waited = True, True, 0.0
