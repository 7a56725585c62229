"""S-curves: a velocity whose acceleration changes no faster than a jerk limit."""

from math import hypot, sqrt

from ._state import State

NO_LIMIT = 1e12  # m/s³ or rad/s³. It reaches any acceleration within a cycle.
NEAR_STOP = 0.02  # m/s or rad/s. A slower goal is a stop; planners rarely send exact zeros.
BISECTIONS = 20  # They find a cycle's step to a millionth of its size.
ROUNDING = 1e-6  # of a cycle's change of acceleration, by which rounding errors may exceed it.


class SCurve(State):
    """One velocity v in a plane: (vx, vy), or (wz, 0). Units are those of the translation.

    If the acceleration a is wound down at the jerk j, then v comes to the *landing point*
    s = v + a |a| / 2j. Each cycle moves s straight towards the goal, as far as the limits allow,
    and v pursues s. Leaving s where it is keeps every limit, so there is always a valid step.
    Since s never passes the goal, v stays in the convex hull of its start, s and the goal.
    """

    x: float
    y: float
    landing_x: float
    landing_y: float
    ax: float
    ay: float
    faster: float
    """The limit on acceleration, as ``slower`` is on deceleration."""
    slower: float
    jerk: float = NO_LIMIT
    jerk_in_use: float = NO_LIMIT
    last_dt: float

    def limit(self, faster: float, slower: float, jerk: float) -> None:
        self.faster, self.slower, self.jerk = faster, slower, min(jerk, NO_LIMIT)

    def restart(self, x: float, y: float) -> None:
        """Go on from this velocity, with no acceleration."""
        self.x, self.y, self.landing_x, self.landing_y = x, y, x, y
        self.ax = self.ay = 0.0

    def scale(self, factor: float) -> None:
        """Shrink v and s. The acceleration goes with the root of their distance."""
        self.x *= factor
        self.y *= factor
        self.landing_x *= factor
        self.landing_y *= factor
        self.ax *= sqrt(factor)
        self.ay *= sqrt(factor)

    def landed(self) -> bool:
        return self.x == self.landing_x and self.y == self.landing_y

    def gaining(self) -> float:
        """|a| while the speed rises, and else 0."""
        return hypot(self.ax, self.ay) if self.ax * self.x + self.ay * self.y > 0.0 else 0.0

    def lead(self, acceleration: float, dt: float) -> float:
        """How far ahead of v a goal must stay, for this acceleration or the most there is."""
        acceleration = min(acceleration, max(self.faster, self.slower))
        if acceleration <= 0.5 * self.jerk * dt:
            return acceleration * dt
        start = acceleration + 0.5 * self.jerk * dt
        return start * start / (2.0 * self.jerk)

    def advance(self, x: float, y: float, pace: float, jerk_pace: float, dt: float) -> None:
        """Move towards the goal (x, y), with these shares of the acceleration and jerk limits."""
        self._choose_jerk(x, y, jerk_pace)
        if hypot(x, y) <= NEAR_STOP:
            self._never_back_up(x, y)
        self._move_landing_point(x, y, pace, dt)
        gap_x, gap_y = self.landing_x - self.x, self.landing_y - self.y
        gap = hypot(gap_x, gap_y)
        left = self._left(gap, dt) / gap if gap else 0.0
        self.ax, self.ay, self.last_dt = (1.0 - left) * gap_x / dt, (1.0 - left) * gap_y / dt, dt
        self.x, self.y = self.landing_x - left * gap_x, self.landing_y - left * gap_y

    def _choose_jerk(self, x: float, y: float, pace: float) -> None:
        """Less jerk would push s outwards, so the jerk in use falls only once v has landed."""
        if self.landed():
            self.jerk_in_use = min(self.jerk_in_use, self.jerk)
            if self.ax == 0.0 and self.ay == 0.0:
                self.jerk_in_use = pace * self.jerk
        passed: bool = (x - self.landing_x) * self.ax + (y - self.landing_y) * self.ay < 0.0
        self._land_sooner(self.jerk_in_use / (self.jerk if passed else pace * self.jerk))

    def _never_back_up(self, x: float, y: float) -> None:
        """A stop that comes late in a reversal finds s behind zero. The jerk limit gives way."""
        square = self.x * self.x + self.y * self.y
        behind = -(self.landing_x * self.x + self.landing_y * self.y)
        asked = max(-(x * self.x + y * self.y), 0.0)
        if behind > asked:
            share = (square + asked) / (square + behind)
            self._land_sooner(max(share, self.jerk_in_use / NO_LIMIT))

    def _land_sooner(self, share: float) -> None:
        """Keep only this share of the way to s, at the same acceleration and so with more jerk."""
        if share < 1.0:
            self.landing_x = self.x + share * (self.landing_x - self.x)
            self.landing_y = self.y + share * (self.landing_y - self.y)
            self.jerk_in_use /= share

    def _move_landing_point(self, x: float, y: float, pace: float, dt: float) -> None:
        if self._allows(x, y, pace, dt):
            self.landing_x, self.landing_y = x, y
            return
        way_x, way_y = x - self.landing_x, y - self.landing_y
        way = hypot(way_x, way_y)
        reach = 2.0 * pace * max(self.faster, self.slower) * dt  # ds/dt = a + |a| (da/dt) / j
        share, step = 0.0, reach / way if way > reach else 1.0
        for _ in range(BISECTIONS):
            step *= 0.5
            more = share + step
            if self._allows(self.landing_x + more * way_x, self.landing_y + more * way_y, pace, dt):
                share = more
        self.landing_x += share * way_x
        self.landing_y += share * way_y

    def _allows(self, x: float, y: float, pace: float, dt: float) -> bool:
        """Whether s = (x, y) keeps the limits, in this cycle and on the way there."""
        gap = hypot(x - self.x, y - self.y)
        ux, uy = (x - self.x) / gap if gap else 0.0, (y - self.y) / gap if gap else 0.0
        size, faster = (gap - self._left(gap, dt)) / dt, pace * self.faster
        change = (
            min(self.jerk_in_use, self.jerk) * 0.5 * (dt + (self.last_dt if self.last_dt else dt))
        )
        if hypot(size * ux - self.ax, size * uy - self.ay) > change * (1.0 + ROUNDING):
            return False
        if ux * self.x + uy * self.y >= 0.0:
            return size <= faster
        turning = size * abs(ux * self.y - uy * self.x) / hypot(self.x, self.y)
        rising = max(ux * x + uy * y, 0.0)  # the part of the way that lies past the least speed
        later = (rising - self._left(rising, dt)) / dt
        return size <= self.slower and max(turning, later) <= faster

    def _left(self, gap: float, dt: float) -> float:
        """What is left of |s − v| after a cycle: a = √(2 j gap) falls by j dt."""
        acceleration = max(sqrt(2.0 * self.jerk_in_use * gap) - self.jerk_in_use * dt, 0.0)
        return acceleration * acceleration / (2.0 * self.jerk_in_use)
