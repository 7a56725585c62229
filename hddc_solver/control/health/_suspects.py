"""Drives that keep disagreeing with the others: who is blamed, for what, and until when.

Slip is tied to a place on the floor, and a fault travels with the base. So evidence goes by
distance. A base that has driven smoothly has proven its wiring, and gets more patience.
"""

from math import hypot

from ...kinematics._arrays import Buffer, buffer
from ...kinematics._vectors import clamp
from .._gate import Gate
from .._records import DISAGREES, FROZEN, ONE_WHEEL, SOUND, STUCK, SWAPPED, Records
from .._state import State
from ._swaps import find_swaps

SPEED_SHARE = 0.15  # of the speed may be residual; about what a pivot offset of 8° costs.
BLAME_TIME = 0.15  # s. The least that a disagreement must last, however fast the base is.
BLAME_DISTANCE = 0.5  # m. A drive that meets a sill askew slips or hangs for up to 0.3 m.
FIRST_DISTANCE = 0.1  # m. The same before the proof; castors skid less when they first swing.
ROUGH_FLOOR = 5.0  # times BLAME_DISTANCE while several drives are hindered, as along a sill.
CRAWL = 0.02  # m/s that a base counts as moving at least, so that a fault that stops it is found.
MAX_SHARE = 0.25  # of a verdict from one sample, so that a gap in the samples proves nothing.
GROSS = 2.0  # times the allowed residual is a contradiction, if no drive can be blamed for it.
WHEEL_SPIN = 0.4  # m/s. The residual of a base that an edge holds while its free wheels spin.
HALT_TIME = 1.5  # s of contradiction. Wheels that fight their way onto a sill are done sooner.
FIRST_HALT_TIME = 0.5  # s. The same before the proof, when wrong wiring is the likely cause.
FORGIVING = 0.5  # of the rate at which a contradiction counts. One that comes and goes adds up.
PARDON_TIME = 1.0  # s of agreement, in motion, before a drive comes back.
PARDON_SHARE = 0.5  # of the allowed residual. The gap keeps a drive from coming and going.
TELLING_SPEED = 2.0  # times slip_threshold. At lower speeds a faulty drive would agree too.
LESSER_ERROR = 0.5  # If one wheel's error is under this share of the other's, it is that other's.
USUAL_DRAG = 0.04  # of its travel by which a castor may skid. An offset of 3° makes it a hundredth.
DRAG_VERDICT = 0.08  # m beyond that. At SPEED_SHARE it takes over 0.7 m, which no sill lasts.


class Suspects(State):
    evidence: Buffer
    """Against each drive, as a share of a verdict; ``contradiction`` is that against the base."""
    contradiction: float
    causes: Buffer
    sides: Buffer
    agreed_for: Buffer
    first_speeds: Buffer
    """The wheels' readings when the suspicion began."""
    pivots: Gate

    def update(self, records: Records, resting: bool) -> None:
        """``resting``: every command is zero or gone, which ends a contradiction."""
        estimate, health, dt = records.estimate, records.health, records.clock.dt
        vx, vy, wz = estimate.twist
        speed = hypot(vx, vy) + abs(wz) * self.body.reach
        allowed = self.settings.slip_threshold + SPEED_SHARE * speed
        self._check_pivots(records)
        self._pardon(records, allowed)
        suspected = buffer()
        count = 0
        if dt and estimate.misfit > allowed + records.output.scrub:
            count = self._find(records, suspected)
        weight = min(dt / BLAME_TIME, max(speed, CRAWL) * dt / self._distance(records), MAX_SHARE)
        if health.proven and health.spinning_drives > 2:  # they travel nowhere, and witness nothing
            weight = 0.0
        for i in range(self.geometry.count):
            self._weigh(records, i, weight if suspected[i] else -weight, count > 1)
        if self.contradiction >= 1.0:
            self.contradiction = 0.0 if resting and estimate.misfit < allowed else 1.0
        elif not (count or health.blocked_wheels):
            weight = min(dt / (HALT_TIME if health.proven else FIRST_HALT_TIME), MAX_SHARE)
            spin = WHEEL_SPIN * health.slip if health.proven else 0.0
            if resting and health.spinning_drives:  # a base that does not stop has its own guard
                spin = WHEEL_SPIN
            gross: bool = estimate.misfit > GROSS * allowed + records.output.scrub + spin
            change = weight if gross else -FORGIVING * weight
            self.contradiction = max(0.0, self.contradiction + change)

    def _check_pivots(self, records: Records) -> None:
        """The law drags a castor whose pivot reads wrongly askew, until little residual shows.

        But its wheels then keep saying that it turns, and its pivot that it does not.
        """
        readings, dt, dragged, culprit = records.readings, records.clock.dt, 0, -1
        for i in range(self.geometry.count):
            way: float = abs(readings.velocities[2 * i] - records.estimate.residual[2 * i]) * dt
            way *= readings.valid[i]
            turn = readings.swings[i] + records.estimate.twist[2] * dt
            skid: float = readings.velocities[2 * i + 1] * dt - self.geometry.offset[i] * turn
            if i == records.estimate.outlier and records.health.hindrance[i]:
                skid -= records.estimate.residual[2 * i + 1] * dt  # the other drives know better
            skid = clamp(skid, -SPEED_SHARE * way, SPEED_SHARE * way)
            if self.pivots.convicts(i, skid, USUAL_DRAG * way, DRAG_VERDICT):
                culprit = i
            dragged += abs(self.pivots.doubt[i]) > PARDON_SHARE * DRAG_VERDICT
        if culprit >= 0 and dragged == 1 and self.causes[culprit] == SOUND:
            self.causes[culprit], self.agreed_for[culprit] = DISAGREES, 0.0

    def _find(self, records: Records, suspected: list[float]) -> int:
        """Mark and count the drives that explain the misfit. Only a majority can outvote one."""
        lead = 0.0
        for i in range(self.geometry.count):
            lead += records.health.trusted[i] - (0.0 if self.causes[i] == SOUND else 1.0)
        if records.estimate.outlier >= 0 and lead > 2.0:
            suspected[records.estimate.outlier] = 1.0
            return 1
        count = find_swaps(records, suspected)
        for i in range(self.geometry.count):
            if suspected[i] and self.causes[i] != SWAPPED:
                return count
        return 0

    def _distance(self, records: Records) -> float:
        """A fault hinders its own drive. Where others are hindered too, the floor is likelier.

        A wheel that is blocked may be held by an edge while the others spin, or may have seized.
        """
        health = records.health
        if health.blocked_wheels or (health.proven and health.hindered_drives > 1):
            return BLAME_DISTANCE * ROUGH_FLOOR
        return BLAME_DISTANCE if health.proven else FIRST_DISTANCE

    def _weigh(self, records: Records, i: int, weight: float, swapped: bool) -> None:
        if not self.evidence[i]:
            self.first_speeds[2 * i] = records.readings.speeds[2 * i]
            self.first_speeds[2 * i + 1] = records.readings.speeds[2 * i + 1]
        self.evidence[i] = max(self.evidence[i] + weight, 0.0)
        if self.evidence[i] >= 1.0:
            self.evidence[i] = self.agreed_for[i] = 0.0
            self.causes[i] = SWAPPED if swapped else self._diagnose(records, i)

    def _diagnose(self, records: Records, i: int) -> int:
        errors = buffer()
        self.geometry.speeds_of(records.estimate.residual, errors)
        j: int = 2 * i + (1 if abs(errors[2 * i + 1]) > abs(errors[2 * i]) else 0)
        alone: bool = abs(errors[j ^ 1]) < LESSER_ERROR * abs(errors[j])
        self.sides[i] = j - 2 * i
        if records.readings.speeds[j] == self.first_speeds[j]:
            return STUCK if alone else FROZEN
        return ONE_WHEEL if alone else DISAGREES

    def _pardon(self, records: Records, allowed: float) -> None:
        """Take back the drives that have agreed for long enough, in a motion that would tell."""
        estimate, geometry = records.estimate, self.geometry
        vx, vy, wz = estimate.twist
        for i in range(geometry.count):
            if self.causes[i] == SOUND:
                continue
            telling = hypot(vx - wz * geometry.y[i], vy + wz * geometry.x[i])
            if self.causes[i] == SWAPPED:  # only a rotation shows a swap
                telling = abs(wz) * self.body.arm
            residual = hypot(estimate.residual[2 * i], estimate.residual[2 * i + 1])
            dragged: bool = abs(self.pivots.doubt[i]) > PARDON_SHARE * DRAG_VERDICT
            if not records.readings.valid[i] or dragged or residual > PARDON_SHARE * allowed:
                self.agreed_for[i] = 0.0
            elif telling > TELLING_SPEED * self.settings.slip_threshold:
                self.agreed_for[i] += records.clock.dt
            if self.agreed_for[i] >= PARDON_TIME:
                self.causes[i] = SOUND
