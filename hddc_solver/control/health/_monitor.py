"""Which drives take part, and why the others do not."""

import math

import numpy as np

from ...description import Platform
from .._roster import Roster
from .._settings import Settings
from ..estimation._twist import TwistEstimator
from ._diagnosis import CONTRADICTION, stuck
from ._dropouts import Dropouts
from ._evidence import Evidence
from ._frozen import FrozenEncoders
from ._suspects import Suspects
from ._traction import Traction

SPEED_SHARE = 0.15  # of the speed may be residual; about what a pivot offset of 8° costs.
GROSS = 2.0  # times the allowed residual is a contradiction, if no drive can be blamed for it.
FORGIVING = 0.5  # of the rate at which a contradiction counts. One that comes and goes adds up.


class Monitor:
    """Leaves a drive out when it is switched off, sends bad numbers, or keeps disagreeing.

    It owns the Roster.

    Attributes:
        faults: why each drive is left out; empty for one in use.
        enough: whether enough drives are trusted to know the twist.
        drivable: that, and those drives do not contradict each other.
        disagreeing: it is not drivable, and missing readings are not the whole cause.
    """

    def __init__(
        self,
        platform: Platform,
        roster: Roster,
        estimate: TwistEstimator,
        frozen: FrozenEncoders,
        traction: Traction,
        dropouts: Dropouts,
        suspects: Suspects,
        evidence: Evidence,
    ) -> None:
        self._roster, self._estimate, self._frozen = roster, estimate, frozen
        self._traction, self._dropouts = traction, dropouts
        self._suspects, self._evidence = suspects, evidence
        self._names = [drive.name for drive in platform.drives]
        self._reach = max(math.hypot(drive.x, drive.y) for drive in platform.drives)
        self._stuck: dict[int, str] = {}
        self._contradiction, self._calm = 0.0, False

    def configure(self, settings: Settings) -> None:
        self._threshold: float = settings.values["slip_threshold"] or math.inf
        self._on = [name not in settings.values["disabled_drives"] for name in self._names]
        if self._threshold == math.inf:
            self._suspects.clear()
            self._stuck, self._contradiction = {}, 0.0
        self._publish()

    def admit(self, bad: int, late: bool) -> None:
        """Before the estimate: note which drives this sample lacks. ``bad`` counts them."""
        if (bad or self._dropouts.pending) and self._dropouts.count(self._on, late):
            self._publish()

    def judge(self, dt: float, scrub: float, resting: bool) -> None:
        """Weigh this cycle's residuals.

        Args:
            dt: the time step, in s.
            scrub: the slip in m/s that swinging castors explain.
            resting: whether every command is zero or gone, which ends a halt.
        """
        residual = self._estimate.residual_norm
        if self._calm and residual <= self._threshold and not self._frozen.stuck:
            return
        before = self._verdicts()
        vx, vy, wz = self._estimate.velocity()
        speed = math.hypot(vx, vy) + abs(wz) * self._reach
        allowed = self._threshold + SPEED_SHARE * speed
        self._suspects.review(dt, allowed, self._threshold, self._dropouts.misses)
        suspect = self._suspects.find(self._trusted) if dt and residual > allowed + scrub else ()
        self._suspects.weigh(suspect, self._evidence.against_drive(dt, speed))
        if self._contradiction >= 1.0:
            self._contradiction = 0.0 if resting and residual < allowed else 1.0
        elif not (suspect or self._traction.blocked_wheels):
            weight = self._evidence.against_base(dt)
            gross = residual > GROSS * allowed + scrub + self._evidence.wheel_spin()
            change = weight if gross else -FORGIVING * weight
            self._contradiction = max(0.0, self._contradiction + change)
        self._stuck = self._stuck_drives()
        if self._verdicts() != before:
            self._publish()
        self._calm = not (self._suspects.pending or self._stuck or self._contradiction)

    def _verdicts(self) -> tuple[dict[int, str], bool]:
        """The cause for each drive that is at fault, and whether the base is halted."""
        blame = {i: cause for drives, cause in self._suspects.blamed.items() for i in drives}
        return self._stuck | blame, self._contradiction >= 1.0

    def _stuck_drives(self) -> dict[int, str]:
        wheels = np.argwhere(self._frozen.stuck_wheels()).tolist() if self._frozen.stuck else []
        return {i: stuck(("the left wheel", "the right wheel")[side]) for i, side in wheels}

    def _publish(self) -> None:
        (causes, halted), seen = self._verdicts(), self._dropouts.seen()
        faults = [causes.get(index, "") for index in range(len(seen))]
        for index, on in enumerate(self._on):
            if not (on and seen[index]):
                faults[index] = "sends no usable joint values" if on else "switched off"
        self._roster.assign([not fault for fault in faults], seen, self._on)
        self._trusted, self._calm = faults.count(""), False
        self.enough = self._trusted >= min(2, len(faults))
        self.drivable = self.enough and not halted
        self.disagreeing = halted or (bool(causes) and not self.enough)
        self.faults = tuple(fault or (CONTRADICTION if halted else "") for fault in faults)
