"""The base's motion by the wheels' positions, which no error of a time stamp can change."""

from math import inf, pi, remainder, tau

from ...kinematics._arrays import Buffer, buffer
from ...kinematics._vectors import Vector, advanced, clamp, load, store
from .._gate import HELD, PLAUSIBLE, Gate
from .._readings import MAX_ANGLE, Readings
from .._records import Records
from .._state import State

SLACK = 0.5  # rad by which a guess at a wheel's turn in a gap stays clear of half a turn.
STEP = 0.03  # rad by which a turn may differ from what the speed says: a coarse encoder's tick.
LONGEST_HOLD = 0.15  # s for which positions that are updated seldom may repeat.
CLOCK_ERROR = (
    0.5  # of a turn that a wrong clock may explain. More is a wrong unit, sign or counter.
)
VERDICT = 0.2  # rad beyond that, some 10 mm of travel, until a wheel's positions are left out.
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
    gate: Gate
    ignored: Buffer
    """For each wheel, 1 while its positions disagree with its speeds, which then stand in."""
    unchanged: Buffer
    """For how long each position has repeated, in s."""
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
        expected = buffer()
        for j in range(2 * self.geometry.count):
            expected[j] = readings.positions[j]
        if paired and gap:
            self.known = self._find_turns_in_gap(records, dt, rates)
        elif paired:
            for j in range(2 * self.geometry.count):
                rates[j] = self._find_rate(records, j, dt, expected)
            self.known = self.alive
        if self.known:
            self._compose(records, dt, rates)
        self.started = readings.has_positions
        for j in range(2 * self.geometry.count):
            self.positions[j], self.speeds[j] = expected[j], readings.speeds[j]
            self.angles[j // 2] = readings.angles[j // 2]

    def _find_rate(self, records: Records, j: int, dt: float, positions: list[float]) -> float:
        """Of the turns that a wrap allows, the likeliest is taken. No jump moves the pose.

        While a jump is held, the position is replaced. If it lasts, the counter has been set.
        """
        speed = 0.5 * (self.speeds[j] + records.readings.speeds[j])
        change = positions[j] - self.positions[j]
        if not abs(change) < MAX_ANGLE:
            return speed
        surplus, self.alive = remainder(change - speed * dt, tau), self.alive or change != 0.0
        unsure = CLOCK_ERROR * dt + abs(dt - records.clock.period) + self.unchanged[j]
        reach = STEP + abs(speed) * unsure + abs(speed - self.speeds[j]) * dt
        self.unchanged[j] = 0.0 if change else min(self.unchanged[j] + dt, LONGEST_HOLD)
        verdict = self.gate.judge(j, surplus, reach) if change else PLAUSIBLE
        if verdict == HELD:
            positions[j] = self.positions[j] + speed * dt
        if verdict != PLAUSIBLE:
            return speed
        allowed, limit = CLOCK_ERROR * abs(speed) * dt, VERDICT + abs(speed) * LONGEST_HOLD
        if self.gate.convicts(j, surplus, allowed, limit) and not self.ignored[j]:
            self.ignored[j] = 1.0
            return speed + (surplus - self.gate.lead[j]) / dt
        if not self.gate.doubt[j]:
            self.ignored[j] = 0.0
        return speed if self.ignored[j] else speed + surplus / dt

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
                if self.ignored[j] or not change < MAX_ANGLE:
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
