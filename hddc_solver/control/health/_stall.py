"""Whether the base is asked to move, but held back."""

from .._inertia import Inertia
from ..commands._ramp import Ramp
from ..estimation._twist import TwistEstimator
from ._traction import Traction

STALL_SHARE = 0.25  # of the reference. A base that is slower makes no headway.
STALL_TIME = 0.5  # s without headway. Longer than a base takes to break away or to climb a sill.
SLOWEST = 0.002  # m/s. A slower reference is lost in the noise of the wheels' speeds.


class Stall:
    """``stalled`` is set after STALL_TIME without headway, and cleared by as long with it.

    Attributes:
        ended: true for one cycle, when the reference of a stalled base has come to rest.
    """

    def __init__(
        self, estimate: TwistEstimator, traction: Traction, ramp: Ramp, inertia: Inertia
    ) -> None:
        self._estimate, self._ramp, self._inertia = estimate, ramp, inertia
        self._traction = traction
        self._held, self.stalled, self.ended = 0.0, False, False

    def update(self, dt: float) -> None:
        square = self._inertia.inner(self._ramp.twist, self._ramp.twist)
        asked = square > SLOWEST * SLOWEST
        self.ended = self.stalled and not asked
        headway = self._inertia.inner(self._estimate.twist, self._ramp.twist)
        if self._estimate.outlier < 0:  # wheels that spin may account for this much of it
            headway -= self._estimate.residual_norm * self._inertia.norm(self._ramp.twist)
        slow = headway < STALL_SHARE * square or self._traction.blocked_drives > 0
        self._held = max(0.0, min(STALL_TIME, self._held + (dt if slow else -dt))) if asked else 0.0
        self.stalled = self._held >= STALL_TIME or (self.stalled and self._held > 0.0)
