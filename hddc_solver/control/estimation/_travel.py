"""The base's motion by the wheels' positions, which no error of a time stamp can change."""

from math import pi, tau
from typing import Any

import cython

from ...kinematics._composition import Composer
from ...kinematics._geometry import padded
from .._settings import Settings
from ._readings import Readings
from ._twist import TwistEstimator

if not cython.compiled:
    from math import inf as INFINITY
    from math import remainder

    from ...kinematics._arrays import copy

TURN = tau
SLACK = 0.5  # rad by which a wheel's turn may differ from what its speed says. More is a reset.
LONGEST_HOLD = 0.15  # s of turning on top of that, for positions that are updated seldom.
MEMORY = 20.0  # rad of turning over which positions and speeds are compared.
AGREEMENT = 2.0  # factor within which they must agree. Beyond it, positions are not in radians.
EVIDENCE = 5.0  # rad²/s, the sum of speed × turn, before that is judged: some 10 mm of travel.
LONGEST_RUN = 5.0  # s. A wheel that turns before and after a longer gap may have stood in between.
UNTURNED = 0.05  # rad. The wheels of a base that only rocks on its tyres turn by less.
STANDING = 0.5  # rad/s. Above the noise of a wheel's speed at rest.
DETOUR = 0.75  # of the distance rolled. A path with a right angle in it ends so far from its line.


class Travel:
    """Composes the turns of the wheels since the last cycle.

    Attributes:
        known: whether this cycle had positions that agree with the speeds.
        twist: the displacement since the last cycle over its duration, if that is known.
        stray: after a gap, how far from that displacement the base may be, in m. It is infinite
            if whole turns may be missing.
    """

    def __init__(self, readings: Readings, estimate: TwistEstimator) -> None:
        self._readings, self._estimate = readings, estimate
        self._given, self._positions = padded([]), padded([])
        self._speeds, self._angles = padded([]), padded([])
        self.twist = [0.0] * 3
        self._by_positions = self._by_speeds = self.stray = 0.0
        self.known = self._new = self._started = self._alive = self._broken = False

    def configure(self, settings: Settings) -> None:
        self._composer: Composer = settings.travel_composer
        self._geometry = self._composer.geometry

    def read(self, wheel_positions: Any) -> None:
        """Take ``(n, 2)`` positions in rad for the next update. They may wrap."""
        copy(wheel_positions, self._given, self._readings.count, 2, "wheel_positions")
        self._new = True

    def forget(self) -> None:
        """What the wheels turn until the next positions is not counted."""
        self._started = False

    def interrupt(self) -> None:
        """The caller has missed readings. Unless the time shows that gap, its turns are lost."""
        self._broken = True

    def update(self, dt: float, gap: bool) -> None:
        """``dt`` is the time since the last update, in s; ``gap`` if readings were missed in it."""
        self._started = self._started and (gap or not self._broken)
        self.known, self.stray, self._broken = False, INFINITY, False
        if self._new and self._started and not dt:  # its turns count in the next cycle
            self._new = False
            return
        if self._new and self._started and gap:
            self.known = self._agree() and self._find_turns_in_gap(dt)
        elif self._new and self._started:
            self.known = self._find_turns(dt) and self._agree() and self._alive
        if self.known:
            self._compose(dt)
        self._started, self._new = self._new, False
        if self._started:
            for j in range(2 * self._geometry.count):
                self._positions[j], self._speeds[j] = self._given[j], self._readings.speeds[j]
                self._angles[j // 2] = self._readings.angles[j // 2]

    def _agree(self) -> bool:
        larger = max(self._by_speeds, self._by_positions)
        return larger < max(AGREEMENT * min(self._by_speeds, self._by_positions), EVIDENCE)

    def _find_turns(self, dt: float) -> bool:
        """Fill the composer's speeds. Of the turns that a wrap allows, the likeliest is taken."""
        by_positions = by_speeds = turned = 0.0
        for j in range(2 * self._geometry.count):
            self._composer.speeds[j] = 0.0
            if self._estimate.used[j // 2]:
                speed = 0.5 * (self._speeds[j] + self._readings.speeds[j])
                change = self._given[j] - self._positions[j] - speed * dt
                surplus = remainder(change, TURN) if abs(change) < 1e15 else TURN
                if abs(surplus) > SLACK + abs(speed) * LONGEST_HOLD or surplus == TURN:
                    return False
                self._composer.speeds[j] = speed + surplus / dt
                self._alive |= self._given[j] != self._positions[j]  # some senders fill in zeros
                by_positions += speed * (speed * dt + surplus)
                by_speeds += speed * speed * dt
                turned = max(turned, abs(speed) * dt)
        kept = MEMORY / (MEMORY + turned)
        self._by_positions = kept * self._by_positions + by_positions
        self._by_speeds = kept * self._by_speeds + by_speeds
        return True

    def _find_turns_in_gap(self, dt: float) -> bool:
        """Fill the composer's speeds, and ``stray``.

        A change of more than a turn shows that the sender went on counting, unless it has begun
        anew within the first turn. Any other change may lack whole turns.
        """
        turned = farthest = fastest = rolled = swing = 0.0
        possible = True
        for j in range(2 * self._geometry.count):
            if self._estimate.used[j // 2]:
                change = abs(self._given[j] - self._positions[j])
                if not change < 1e15:
                    return False
                turned, farthest = max(turned, change), max(farthest, abs(self._given[j]))
                fastest = max(fastest, abs(self._speeds[j]), abs(self._readings.speeds[j]))
                rolled = max(rolled, change * self._geometry.radius[j])
                angle = self._readings.angles[j // 2] - self._angles[j // 2]
                swing = max(swing, abs(remainder(angle, TURN)))
                possible &= change < self._geometry.max_speed[j] * dt
        counted = possible and min(turned, farthest) > TURN
        stood = turned < UNTURNED and fastest < STANDING
        for j in range(2 * self._geometry.count):
            change = self._given[j] - self._positions[j] if self._estimate.used[j // 2] else 0.0
            likely = change if counted or stood else self._likely_turn(j, dt)
            self._composer.speeds[j] = (likely + remainder(change - likely, TURN)) / dt
        if counted or stood:  # castors that have swung right round allow twice the distance
            self.stray = rolled * (DETOUR + (2.0 - DETOUR) * swing / pi)
        return self._alive or counted or stood

    def _likely_turn(self, j: int, dt: float) -> float:
        """In rad. The slower of a wheel's two speeds lasted, and the rest of the faster did not."""
        before, after = self._speeds[j], self._readings.speeds[j]
        lasting = 0.0
        if before * after > 0.0 and dt < LONGEST_RUN:
            lasting = before if abs(before) < abs(after) else after
        rest, most = (0.5 * (before + after) - lasting) * dt, 0.5 * TURN - SLACK
        return lasting * dt + max(-most, min(most, rest))

    def _compose(self, dt: float) -> None:
        """At the pivot angles of the middle of the step."""
        swing = 0.0
        for i in range(self._geometry.count):
            swing = remainder(self._readings.angles[i] - self._angles[i], TURN)
            self._geometry.angle[i] = self._readings.angles[i] - 0.5 * swing
            self._geometry.enabled[i] = self._estimate.used[i]
        self._geometry.turn()
        for k in range(3):
            self._composer.twist[k] = self._estimate.twist[k]
        self._composer.solve()
        for k in range(3):
            self.twist[k] = self._composer.twist[k]
        if self._geometry.count == 1:  # its wheels miss a turn about its own pivot
            self._geometry.velocities_of(self._composer.speeds, self._speeds)
            missed = self._speeds[1] / self._geometry.offset[0] - swing / dt - self.twist[2]
            self.twist[0] += missed * self._geometry.y[0]
            self.twist[1] -= missed * self._geometry.x[0]
            self.twist[2] += missed
