"""Which drives take part, and why the others do not."""

import math
from collections.abc import Collection

import numpy as np

from ..description import Platform
from ._diagnosis import DISCORD, describe, find_swap, stuck
from ._estimator import Estimator
from ._ramp import Triple

_PATIENCE = 3  # bad samples in a row that are ridden out
_TO_BLAME = 0.15  # s of disagreement before a drive is left out
_TO_PARDON = 1.0  # s of agreement, in motion, before it comes back
_TO_HALT = 0.5  # s of gross disagreement that no drive can be blamed for
_SPEED_SHARE = 0.15  # of the speed; about what a pivot offset that is 8° off costs


class Health:
    """A drive is left out when it is switched off, sends bad numbers, or keeps disagreeing.

    ``trusted`` drives are measured and pushed with. ``seen`` drives have a known pivot angle.
    The base is ``drivable`` with ``enough`` trusted drives, unless those contradict each other.
    ``calm`` is true when no judgement is pending, so that a clean sample needs no attention.
    """

    def __init__(self, platform: Platform, estimator: Estimator) -> None:
        self._names = [drive.name for drive in platform.drives]
        self._positions = np.array([complex(drive.x, drive.y) for drive in platform.drives])
        self._reach = float(np.abs(self._positions).max())
        self._estimator = estimator
        self._misses = [_PATIENCE] * len(self._names)
        self._evidence: dict[tuple[int, ...], float] = {}
        self._first_reading: dict[int, list[float]] = {}
        self._blamed: dict[tuple[int, ...], str] = {}
        self._stuck: dict[int, str] = {}
        self._unexplained = 0.0
        self._off: Collection[str] = ()
        self.threshold = 0.0
        self.skipped = 0
        self.calm = False
        self._publish()

    def configure(self, threshold: float, off: Collection[str]) -> None:
        self.threshold, self._off = threshold or math.inf, off
        if not threshold:
            self._evidence.clear()
            self._blamed.clear()
            self._stuck, self._unexplained = {}, 0.0
        self._publish()

    def count_misses(self, late: bool) -> None:
        """Note which drives the sample lacks. After a ``late`` one, old values are of no use."""
        valid = self._estimator.validity().tolist()
        self.skipped += any(
            not good and name not in self._off
            for good, name in zip(valid, self._names, strict=True)
        )
        step = _PATIENCE + 1 if late else 1
        misses = [
            0 if good else min(count + step, _PATIENCE + 1)
            for good, count in zip(valid, self._misses, strict=True)
        ]
        if misses != self._misses:
            self._misses = misses
            self._publish()

    def judge(self, dt: float, twist: Triple, scrub: float, resting: bool) -> None:
        """Weigh this cycle's residuals. ``scrub`` is the slip that swinging castors explain."""
        speed = math.hypot(twist[0], twist[1]) + abs(twist[2]) * self._reach
        allowed = self.threshold + _SPEED_SHARE * speed
        accused = self._accuse() if self._estimator.discord > allowed + scrub else ()
        changed = self._note_stuck_wheels()
        changed |= self._weigh_discord(0.0 if accused else dt, allowed, scrub, resting)
        before = len(self._blamed)
        for drives in list(self._evidence):
            if drives in self._blamed:
                self._hear_appeal(drives, dt, twist, allowed)
            elif drives != accused:
                self._evidence[drives] -= dt
            if self._evidence[drives] <= 0.0:
                del self._evidence[drives]
                self._blamed.pop(drives, None)
        changed |= len(self._blamed) != before
        if accused and dt:
            changed |= self._charge(accused, min(dt, _TO_BLAME / 4))
        if changed:
            self._publish()
        self.calm = not (self._evidence or self._stuck or self._unexplained or any(self._misses))

    def _note_stuck_wheels(self) -> bool:
        """Whether they are others than before."""
        before, self._stuck = self._stuck, {}
        if self._estimator.stuck:
            for drive, side in np.argwhere(self._estimator.stuck_wheels()).tolist():
                self._stuck[drive] = stuck(("the left wheel", "the right wheel")[side])
        return self._stuck != before

    def _weigh_discord(self, dt: float, allowed: float, scrub: float, resting: bool) -> bool:
        """Whether the base is newly halted or freed. It is freed only once the commands rest."""
        discord, halted = self._estimator.discord, self._unexplained >= _TO_HALT
        if not halted:
            step = min(dt, _TO_HALT / 4) if discord > 2.0 * allowed + scrub else -dt / 2
            self._unexplained = max(0.0, self._unexplained + step)
        elif resting and discord < allowed:
            self._unexplained = 0.0
        return halted != (self._unexplained >= _TO_HALT)

    def _accuse(self) -> tuple[int, ...]:
        """Only a majority can outvote a drive."""
        outvoted = sum(map(len, self._blamed)) + 1
        if self._estimator.suspect >= 0 and sum(self.trusted) - 1 > outvoted:
            return (self._estimator.suspect,)
        heard = np.flatnonzero(self._estimator.validity())
        along, across = self._estimator.pivot_velocities().T
        velocities = (along + 1j * across) * np.exp(1j * self._estimator.pivot_angles())
        pair = find_swap(self._positions[heard], velocities[heard], self._estimator.yaw_rate)
        drives = tuple(int(heard[index]) for index in pair)
        return () if drives in self._blamed else drives

    def _charge(self, drives: tuple[int, ...], dt: float) -> bool:
        """Add evidence, and say whether it now suffices."""
        reading = self._estimator.wheel_speeds()[drives[0]].tolist()
        if drives not in self._evidence:
            self._first_reading[drives[0]] = reading
        self._evidence[drives] = self._evidence.get(drives, 0.0) + dt
        if self._evidence[drives] < _TO_BLAME:
            return False
        self._evidence[drives] = _TO_PARDON
        if len(drives) > 1:
            names = ", ".join(self._names[index] for index in drives)
            self._blamed[drives] = f"two drives seem swapped; check the joints of {names}"
        else:
            errors = self._estimator.geometry.convert("velocities", self._estimator.residuals())
            self._blamed[drives] = describe(
                errors[drives[0]].tolist(), reading, self._first_reading[drives[0]]
            )
        return True

    def _hear_appeal(
        self, drives: tuple[int, ...], dt: float, twist: Triple, allowed: float
    ) -> None:
        """Agreement counts only in a motion that would show the fault."""
        residuals = self._estimator.residuals()
        here = complex(self._positions[drives[0]])
        telling = abs(complex(twist[0], twist[1]) + 1j * twist[2] * here)
        if len(drives) > 1:
            telling = abs(twist[2] * (here - complex(self._positions[drives[1]])))
        if any(self._misses[i] or math.hypot(*residuals[i]) > allowed / 2 for i in drives):
            self._evidence[drives] = _TO_PARDON
        elif telling > 2 * self.threshold:
            self._evidence[drives] -= dt

    def _publish(self) -> None:
        blame = {index: text for drives, text in self._blamed.items() for index in drives}
        self.seen = [misses <= _PATIENCE for misses in self._misses]
        faults = [self._fault(index, self._stuck | blame) for index in range(len(self._names))]
        self.trusted = [not fault for fault in faults]
        self.enough = sum(self.trusted) >= min(2, len(self._names))
        halted = self._unexplained >= _TO_HALT
        self.drivable = self.enough and not halted
        self.faults = tuple(fault or (DISCORD if halted else "") for fault in faults)
        self.calm = False
        self._estimator.trust(self.trusted, self.seen)

    def _fault(self, index: int, blame: dict[int, str]) -> str:
        if self._names[index] in self._off:
            return "switched off"
        return blame.get(index, "") if self.seen[index] else "sends no usable joint values"
