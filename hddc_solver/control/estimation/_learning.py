"""Pivot offsets and the wheels' relative sizes, learnt while driving.

The pivots of a rigid base move rigidly. After each short stretch, one step of recursive weighted
least squares changes each drive's offset and size so that their paths do. The difference of a
drive's two wheels shows in its scrub. Paths and scrub are shares of the stretch's length.
"""

from math import cos, sin, sqrt

from ...kinematics._arrays import Buffer, buffer
from ...kinematics._svd import dot
from ...kinematics._vectors import clamp
from .._corrections import OFFSET_BOUND, SIZE_BOUND, Corrections
from .._records import Records
from .._state import State
from ._information import Information
from ._stretch import Stretch

STRETCH = 0.05  # m. It evens out the encoders' noise, and a castor's swing spoils only one or two.
LEARNING_MEMORY = 3.0  # m. Under speed servos an error shows only in part, so old gains must fade.
PATH_NOISE = 0.003  # of a path, from tyres that grip
UNSTEADY = 10.0  # A wrong geometry repeats its residual and slip does not, so a change counts more.
SKEW_DOUBT = 0.005  # How far the stated ratio of a drive's two wheels is likely to be off.
SCRUB_NOISE = 4.0  # times a path's variance: scrub is a difference of the wheels, and no mean.
SIDE_SLIP = 0.5  # rad for each unit of scrub. Stiff tyres and weak motors give no less.
GRIPPING_SCRUB = 0.02  # More is a wheel that slides, which pushes no harder for it.
WILD_SCRUB = 0.5  # With more, a pivot does not follow its wheels at all.
HEADROOM = 3.0  # times the bounds is followed, so that one large error does not spread to others.
FAULTY_SHARE = 0.15  # of the speed. A larger residual is a fault, and no error of the geometry,
SWING_RESIDUAL = 0.03  # once it is this many m/s more, for noise and for castors that swing.
EXACT = 1e-18  # (m/s)². Wheels that agree this well are computed ones, and have nothing to teach.


class GeometryLearner(State):
    stretch: Stretch
    information: Information
    previous: Buffer
    """The last stretch's paths."""
    skews: Buffer
    """The share by which each right wheel is larger than the left, with its ``evidence``."""
    evidence: Buffer

    def update(self, records: Records) -> None:
        """Improve the Corrections at the end of each stretch."""
        if self._is_telling(records):
            self.stretch.extend(records)
            if self.stretch.square < STRETCH * STRETCH:
                return
            self._learn(records.corrections, sqrt(self.stretch.square))
        if self.stretch.square:
            self.stretch.reset()

    def _is_telling(self, records: Records) -> bool:
        """Whether the same drives as before roll, and are all measured.

        An outlier does take part: the only drive with a wrong offset is always one.
        """
        health, estimate = records.health, records.estimate
        if not self.settings.learn_geometry or self.geometry.count < 2:
            return False
        steady: bool = not (records.clock.late or records.readings.interrupted)
        for i in range(self.geometry.count):
            steady = steady and self.information.members[i] == health.trusted[i]
            steady = steady and records.readings.valid[i] >= health.trusted[i]
            self.information.members[i] = health.trusted[i]
        if not (steady and health.drivable) or health.slip or estimate.is_at_rest():
            return False
        worst = 0.0
        for i in range(self.geometry.count):
            square = estimate.residual[2 * i] ** 2 + estimate.residual[2 * i + 1] ** 2
            worst = max(worst, square * health.trusted[i])
        return EXACT < worst < (SWING_RESIDUAL + FAULTY_SHARE * estimate.speed) ** 2

    def _learn(self, corrections: Corrections, length: float) -> None:
        scrubs = buffer()
        residual = buffer()
        change = buffer()
        gradient = buffer()
        width, freedom = 2 * self.geometry.count, -3.0
        gripping = False
        for i in range(self.geometry.count):
            scrubs[i] = self.stretch.scrub(i, self.skews[i]) / length
            freedom += 2.0 * self.information.members[i]
            if abs(scrubs[i]) > WILD_SCRUB:
                return
            if self.information.members[i] and abs(scrubs[i]) < 2.0 * SIZE_BOUND:
                gripping = True
        if not gripping:  # more scrub than any sizes explain, in every drive
            return
        self._measure(scrubs, length, residual)
        for j in range(width):
            change[j], self.previous[j] = residual[j] - self.previous[j], residual[j]
        self._correct(corrections, residual)
        self._correct(corrections, change)
        motion = self.information.remove_rigid(residual)
        self.information.remove_rigid(change)
        misfit = dot(residual, residual, width) + UNSTEADY * dot(change, change, width)
        variance = PATH_NOISE * PATH_NOISE + misfit / freedom
        kept = 1.0 - STRETCH / LEARNING_MEMORY
        self.information.add(motion, 1.0 / variance, kept)
        self.information.pull(motion, residual, -1.0 / variance, gradient)
        self.information.solve(gradient, corrections.errors)
        for i in range(self.geometry.count):
            if self.information.members[i]:
                rolled = 0.5 * (self.stretch.rolled[2 * i] + self.stretch.rolled[2 * i + 1])
                self._learn_skew(i, rolled / length, scrubs[i], variance, kept)
                self._bound(corrections, i)

    def _measure(self, scrubs: list[float], length: float, paths: list[float]) -> None:
        """Wheels that scrub against each other hold their castor askew, so it slips sideways."""
        for i in range(self.geometry.count):
            paths[2 * i] = self.stretch.paths[2 * i]
            paths[2 * i + 1] = self.stretch.paths[2 * i + 1]
            slip = SIDE_SLIP * clamp(scrubs[i], -GRIPPING_SCRUB, GRIPPING_SCRUB)
            scale_and_turn(paths, i, 1.0 / length, -slip)

    def _correct(self, corrections: Corrections, paths: list[float]) -> None:
        for i in range(self.geometry.count):
            scale_and_turn(
                paths, i, 1.0 + corrections.errors[2 * i], -corrections.errors[2 * i + 1]
            )

    def _learn_skew(self, i: int, rolled: float, scrub: float, noise: float, kept: float) -> None:
        weight = 1.0 / (SCRUB_NOISE * noise + scrub * scrub)
        self.evidence[i] = kept * self.evidence[i] + weight * rolled * rolled
        step = weight * rolled * scrub / (self.evidence[i] + 1.0 / (SKEW_DOUBT * SKEW_DOUBT))
        self.skews[i] = clamp(self.skews[i] - step, -HEADROOM * SIZE_BOUND, HEADROOM * SIZE_BOUND)

    def _bound(self, corrections: Corrections, i: int) -> None:
        size = clamp(corrections.errors[2 * i], -HEADROOM * SIZE_BOUND, HEADROOM * SIZE_BOUND)
        offset = clamp(
            corrections.errors[2 * i + 1], -HEADROOM * OFFSET_BOUND, HEADROOM * OFFSET_BOUND
        )
        corrections.errors[2 * i], corrections.errors[2 * i + 1] = size, offset
        corrections.offsets[i] = clamp(offset, -OFFSET_BOUND, OFFSET_BOUND)
        corrections.sizes[2 * i] = clamp(size - 0.5 * self.skews[i], -SIZE_BOUND, SIZE_BOUND)
        corrections.sizes[2 * i + 1] = clamp(size + 0.5 * self.skews[i], -SIZE_BOUND, SIZE_BOUND)


def scale_and_turn(paths: list[float], i: int, factor: float, angle: float) -> None:
    x, y = factor * paths[2 * i], factor * paths[2 * i + 1]
    paths[2 * i] = cos(angle) * x - sin(angle) * y
    paths[2 * i + 1] = sin(angle) * x + cos(angle) * y
