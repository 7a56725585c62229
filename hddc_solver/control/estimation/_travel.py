"""The base's motion by the wheels' positions, which no error of a time stamp can change."""

from math import inf, pi, remainder, tau

from ...kinematics._arrays import Buffer, buffer
from ...kinematics._vectors import Vector, advanced, clamp, load, store
from .._readings import MAX_ANGLE, Readings
from .._records import Records
from .._state import State

SLACK = 0.5  # rad by which a wheel's turn may differ from what its speed says. More is a reset.
LONGEST_HOLD = 0.15  # s of turning on top of that, for positions that are updated seldom.
MEMORY = 20.0  # rad of turning over which positions and speeds are compared.
AGREEMENT = 2.0  # factor within which they must agree. Beyond it, positions are not in radians.
EVIDENCE = 5.0  # rad²/s, the sum of speed × turn, before that is judged: some 10 mm of travel.
LONGEST_RUN = 5.0  # s. A wheel that turns before and after a longer gap may have stood in between.
UNTURNED = 0.05  # rad. The wheels of a base that only rocks on its tyres turn by less.
STANDING = 0.5  # rad/s. Above the noise of a wheel's speed at rest.
DETOUR = 0.75  # of the distance rolled. A path with a right angle in it ends so far from its line.


class Travel(State):
    """Composes the turns of the wheels since the last sample."""

    known: bool
    """Whether this sample had positions that agree with the speeds."""
    twist: Vector
    """The displacement over its duration, if that is known."""
    stray: float
    """After a gap, how far from that the base may be, in m; infinite if turns may be missing."""
    started: bool
    """Whether the last sample's ``positions``, ``speeds`` and ``angles`` are known."""
    positions: Buffer
    speeds: Buffer
    angles: Buffer
    by_positions: float
    by_speeds: float
    alive: bool
    """Whether a position has ever changed. Some senders fill in zeros."""

    def update(self, records: Records, dt: float, gap: bool) -> None:
        """``dt`` is the time since the last update, in s; ``gap`` if readings were missed in it."""
        readings = records.readings
        paired: bool = readings.has_positions and self.started and (gap or not readings.interrupted)
        self.known, self.stray = False, inf
        if paired and not dt:  # its turns count in the next cycle
            return
        rates = buffer()
        if paired and gap:
            self.known = self._agree() and self._find_turns_in_gap(records, dt, rates)
        elif paired:
            self.known = self._find_turns(records, dt, rates) and self._agree() and self.alive
        if self.known:
            self._compose(records, dt, rates)
        self.started = readings.has_positions
        for j in range(2 * self.geometry.count):
            self.positions[j], self.speeds[j] = readings.positions[j], readings.speeds[j]
            self.angles[j // 2] = readings.angles[j // 2]

    def _agree(self) -> bool:
        larger = max(self.by_speeds, self.by_positions)
        return larger < max(AGREEMENT * min(self.by_speeds, self.by_positions), EVIDENCE)

    def _find_turns(self, records: Records, dt: float, rates: list[float]) -> bool:
        """Of the turns that a wrap allows, the likeliest is taken."""
        by_positions = by_speeds = turned = 0.0
        for j in range(2 * self.geometry.count):
            if records.estimate.used[j // 2]:
                speed = 0.5 * (self.speeds[j] + records.readings.speeds[j])
                change = records.readings.positions[j] - self.positions[j]
                surplus = remainder(change - speed * dt, tau) if abs(change) < MAX_ANGLE else inf
                if abs(surplus) > SLACK + abs(speed) * LONGEST_HOLD:
                    return False
                rates[j], self.alive = speed + surplus / dt, self.alive or change != 0.0
                by_positions += speed * (speed * dt + surplus)
                by_speeds += speed * speed * dt
                turned = max(turned, abs(speed) * dt)
        kept = MEMORY / (MEMORY + turned)
        self.by_positions = kept * self.by_positions + by_positions
        self.by_speeds = kept * self.by_speeds + by_speeds
        return True

    def _find_turns_in_gap(self, records: Records, dt: float, rates: list[float]) -> bool:
        """A change of more than a turn shows that the sender went on counting.

        That is, unless it has begun anew within the first turn. Any other may lack whole turns.
        """
        readings, estimate = records.readings, records.estimate
        turned = farthest = fastest = rolled = swing = 0.0
        possible = True
        for j in range(2 * self.geometry.count):
            if estimate.used[j // 2]:
                change = abs(readings.positions[j] - self.positions[j])
                if not change < MAX_ANGLE:
                    return False
                turned, farthest = max(turned, change), max(farthest, abs(readings.positions[j]))
                fastest = max(fastest, abs(self.speeds[j]), abs(readings.speeds[j]))
                rolled = max(rolled, change * self.geometry.radius[j])
                swing = max(swing, abs(self._swing(readings, j // 2)))
                possible = possible and change < self.geometry.max_speed[j] * dt
        counted: bool = possible and min(turned, farthest) > tau
        whole: bool = counted or (turned < UNTURNED and fastest < STANDING)
        for j in range(2 * self.geometry.count):
            change = readings.positions[j] - self.positions[j] if estimate.used[j // 2] else 0.0
            likely = change if whole else likely_turn(self.speeds[j], readings.speeds[j], dt)
            rates[j] = (likely + remainder(change - likely, tau)) / dt
        if whole:  # castors that have swung right round allow twice the distance
            self.stray = rolled * (DETOUR + (2.0 - DETOUR) * swing / pi)
        return self.alive or whole

    def _swing(self, readings: Readings, i: int) -> float:
        return remainder(readings.angles[i] - self.angles[i], tau)

    def _compose(self, records: Records, dt: float, rates: list[float]) -> None:
        """At the pivot angles of the middle of the step."""
        readings, composer = records.readings, self.settings.composer
        geometry = composer.geometry
        for i in range(geometry.count):
            geometry.angle[i] = self.geometry.angle[i] - 0.5 * self._swing(readings, i)
            composer.speeds[2 * i], composer.speeds[2 * i + 1] = rates[2 * i], rates[2 * i + 1]
        geometry.turn()
        store(records.estimate.twist, composer.twist)
        composer.solve()
        self.twist = load(composer.twist)
        if geometry.count == 1:  # its wheels miss a turn about its own pivot
            castor = composer.measured[1] / geometry.offset[0]
            missed = castor - self._swing(readings, 0) / dt - self.twist[2]
            self.twist = advanced(self.twist, (geometry.y[0], -geometry.x[0], 1.0), missed)


def likely_turn(before: float, after: float, dt: float) -> float:
    """In rad. The slower of a wheel's two speeds lasted, and the rest of the faster did not."""
    lasting = 0.0
    if before * after > 0.0 and dt < LONGEST_RUN:
        lasting = before if abs(before) < abs(after) else after
    return lasting * dt + clamp((0.5 * (before + after) - lasting) * dt, SLACK - pi, pi - SLACK)
