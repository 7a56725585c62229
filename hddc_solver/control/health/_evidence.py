"""Tells a fault from slip. Slip is tied to a place on the floor; a fault travels with the base."""

from ._traction import Traction

BLAME_TIME = 0.15  # s. The least that a disagreement must last, however fast the base is.
BLAME_DISTANCE = 0.5  # m. A drive that meets a sill askew slips or hangs for up to 0.3 m.
FIRST_DISTANCE = 0.1  # m. The same before the proof; castors skid less when they first swing.
CRAWL = 0.02  # m/s that a base counts as moving at least, so that a fault that stops it is found.
HALT_TIME = 1.5  # s of contradiction. Wheels that fight their way onto a sill are done sooner.
FIRST_HALT_TIME = 0.5  # s. The same before the proof, when wrong wiring is the likely cause.
ROUGH_FLOOR = 5.0  # times BLAME_DISTANCE while several drives are hindered, as along a sill.
WHEEL_SPIN = 0.4  # m/s. The residual of a base that an edge holds while its free wheels spin.
MAX_SHARE = 0.25  # of a verdict from one sample, so that a gap in the samples proves nothing.


class Evidence:
    """What a sample of disagreement is worth, as a share of a verdict.

    A base that has driven smoothly has proven its wiring, and gets more patience.
    """

    def __init__(self, traction: Traction) -> None:
        self._traction = traction

    def against_drive(self, dt: float, speed: float) -> float:
        """A fault hinders its own drive. Where others are hindered too, the floor is likelier.

        A wheel that stands may be held by an edge while the others spin, or may have seized.
        """
        distance = FIRST_DISTANCE
        if self._traction.blocked_wheels:
            distance = BLAME_DISTANCE * ROUGH_FLOOR
        elif self._traction.proven:
            distance = BLAME_DISTANCE * (ROUGH_FLOOR if self._traction.hindered > 1 else 1.0)
        return min(dt / BLAME_TIME, max(speed, CRAWL) * dt / distance, MAX_SHARE)

    def against_base(self, dt: float) -> float:
        return min(dt / (HALT_TIME if self._traction.proven else FIRST_HALT_TIME), MAX_SHARE)

    def wheel_spin(self) -> float:
        """The residual in m/s that is no contradiction, since wheels spin on an obstacle."""
        return WHEEL_SPIN * self._traction.slip if self._traction.proven else 0.0
