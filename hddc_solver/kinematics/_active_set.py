"""A primal active-set method for three linear forms of torques that lie in a box."""

from math import sqrt
from typing import Any

from ._arrays import Buffer, Rows, Triple, padded
from ._svd import Svd, dot


class ActiveSet:
    """Improves the torques ``x``, within ±``bound``, one goal after another.

    Each goal keeps what the earlier ones won. Every step stays inside the box and never makes
    the goal worse, so the torques are safe even if the bounded number of steps runs out.
    ``side`` is ±1 for a torque held at a bound and 0 for a free one. A held torque that a
    finished goal presses against its bound is ``pinned``: later goals cannot move it.
    """

    width: int
    steps: int
    released: int
    size: float
    reach: float
    svd: Svd
    rows: Rows
    target: Triple
    error: Triple
    multiplier: Triple
    diagonal: Buffer
    coupling: Buffer
    x: Buffer
    wish: Buffer
    bound: Buffer
    side: Buffer
    pinned: Buffer
    barred: Buffer
    gradient: Buffer
    step: Buffer
    stretch: Buffer
    shear: Buffer

    def __init__(self, metric: Any) -> None:
        """``metric`` holds the 2×2 blocks of H, which measures the distance to ``wish``."""
        self.width = 2 * len(metric)
        self.steps = 30 + 6 * self.width
        metric = metric / metric.max()
        self.diagonal = padded(metric[:, [0, 1], [0, 1]].ravel())
        self.coupling = padded(metric[:, 0, 1])
        self.svd = Svd()
        self.rows = [padded([]) for _ in range(3)]
        self.target = [0.0] * 3
        self.error = [0.0] * 3
        self.multiplier = [0.0] * 3
        self.x, self.wish, self.bound = padded([]), padded([]), padded([])
        self.side, self.pinned, self.barred = padded([]), padded([]), padded([])
        self.gradient, self.step = padded([]), padded([])
        self.stretch, self.shear = padded([]), padded([])
        self.size = self.reach = 0.0
        self.released = -1

    def begin(self) -> None:
        """Clip ``x`` into the box, and hold the torques that then lie on a bound."""
        self.size = sqrt(
            dot(self.rows[0], self.rows[0], self.width)
            + dot(self.rows[1], self.rows[1], self.width)
            + dot(self.rows[2], self.rows[2], self.width)
        )
        self.reach, self.released = 0.0, -1
        for j in range(self.width):
            self.side[j] = self.barred[j] = 0.0
            self.pinned[j] = 0.0 if self.bound[j] else 1.0
            self.reach = max(self.reach, self.bound[j])
            if abs(self.x[j]) >= self.bound[j]:
                self._hold(j, self.x[j])

    def fit(self) -> None:
        """Least ‖rows · x − target‖."""
        scale = self.size * (sqrt(dot(self.target, self.target, 3)) + self.size * self.reach)
        for _ in range(self.steps):
            self._measure()
            self._decompose(3, False)
            self.svd.solve(self.error, self.step)
            if not self._advance():
                continue
            self._measure()
            for j in range(self.width):
                self.gradient[j] = 0.0
            self._add_rows(self.error, 3, -1.0)
            if not self._release(scale):
                return

    def push(self, row: int) -> None:
        """Bring one row's value as near to its target as it goes; earlier rows keep theirs."""
        for _ in range(self.steps):
            error = self.target[row] - dot(self.rows[row], self.x, self.width)
            if abs(error) <= 1e-13 * self.size * self.reach:
                return
            for j in range(self.width):
                self.gradient[j] = -self.rows[row][j] if error > 0.0 else self.rows[row][j]
            self._descend(row, False)
            slope = dot(self.step, self.step, self.width)
            if slope > 1e-22 * self.size * self.size:
                for j in range(self.width):
                    self.step[j] *= abs(error) / slope
                if self._advance():
                    return
            else:
                self._add_rows(self.multiplier, row, 1.0)
                if not self._release(self.size):
                    return

    def relax(self) -> None:
        """Least ‖x − wish‖ in the metric H; all three rows keep their values."""
        scale = self.reach + sqrt(dot(self.wish, self.wish, self.width))
        for _ in range(self.steps):
            self._pull()
            self._descend(3, True)
            if not self._advance():
                continue
            self._pull()
            self._add_rows(self.multiplier, 3, 1.0)
            if not self._release(scale):
                return

    def _measure(self) -> None:
        for k in range(3):
            self.error[k] = self.target[k] - dot(self.rows[k], self.x, self.width)

    def _pull(self) -> None:
        """The gradient H (x − wish)."""
        for j in range(self.width):
            own, other = self.x[j] - self.wish[j], self.x[j ^ 1] - self.wish[j ^ 1]
            self.gradient[j] = self.diagonal[j] * own + self.coupling[j // 2] * other

    def _add_rows(self, amounts: list[float], height: int, sign: float) -> None:
        for k in range(height):
            for j in range(self.width):
                self.gradient[j] += sign * amounts[k] * self.rows[k][j]

    def _decompose(self, height: int, metric: bool) -> None:
        """Factor rows · S, where S Sᵀ is the inverse of H, or of I, over the free torques.

        S is upper triangular in blocks of two: ``stretch`` is its diagonal, ``shear`` the rest.
        """
        for j in range(self.width):
            self.stretch[j] = 0.0 if self.side[j] else 1.0
            self.shear[j] = 0.0
            if metric and not self.side[j]:
                pivot, ratio = self.diagonal[j], 0.0
                if j & 1 and not self.side[j - 1]:
                    ratio = self.coupling[j // 2] / self.diagonal[j - 1]
                    pivot = max(pivot - ratio * self.coupling[j // 2], 1e-14 * pivot)
                self.stretch[j] = 1.0 / sqrt(pivot)
                self.shear[j] = -ratio * self.stretch[j]
        for k in range(height):
            self._whiten(self.rows[k], self.svd.rows[k], 1.0)
        self.svd.decompose(height, self.width, 1e-22 * self.size * self.size)

    def _whiten(self, source: list[float], target: list[float], sign: float) -> None:
        for j in range(self.width):
            target[j] = sign * (source[j] * self.stretch[j] + source[j ^ 1] * self.shear[j])

    def _descend(self, height: int, metric: bool) -> None:
        """The steepest step over the free torques that leaves the first rows' values alone."""
        self._decompose(height, metric)
        self._whiten(self.gradient, self.step, -1.0)
        for k in range(3):
            self.multiplier[k] = 0.0
        for _ in range(2):  # the second pass removes the rounding of the first
            self.svd.split(self.step, self.multiplier)
        for j in range(self.width):
            self.step[j] = self.stretch[j] * self.step[j] + self.shear[j ^ 1] * self.step[j ^ 1]

    def _advance(self) -> bool:
        """Go along ``step`` until a bound is met. True if the whole step was taken."""
        length = sqrt(dot(self.step, self.step, self.width))
        noise = 1e-13 * (self.reach + length)
        share, blocker = 1.0, -1
        for j in range(self.width):
            speed = abs(self.step[j])
            room = self.bound[j] - (self.x[j] if self.step[j] > 0.0 else -self.x[j])
            if speed > room + noise and room < share * speed:
                share, blocker = room / speed, j
        moved: bool = share * length > 1e-13 * self.reach
        for j in range(self.width):
            self.x[j] = max(-self.bound[j], min(self.bound[j], self.x[j] + share * self.step[j]))
            if moved:
                self.barred[j] = 0.0
        if blocker >= 0:
            self._hold(blocker, self.step[blocker])
            if blocker == self.released and not moved:  # rounding set it free: do not try again
                self.barred[blocker] = 1.0
        self.released = -1
        return blocker < 0

    def _hold(self, j: int, direction: float) -> None:
        self.side[j] = 1.0 if direction > 0.0 else -1.0
        self.x[j] = self.side[j] * self.bound[j]

    def _release(self, scale: float) -> bool:
        """Free the held torque that would gain most. If none would, the goal is finished."""
        best, self.released = 1e-12 * scale, -1
        for j in range(self.width):
            gain = self.gradient[j] * self.side[j]
            if gain > best and not (self.pinned[j] or self.barred[j]):
                best, self.released = gain, j
        if self.released >= 0:
            self.side[self.released] = 0.0
            return True
        for j in range(self.width):
            self.barred[j] = 0.0
            if self.gradient[j] * self.side[j] < -1e-9 * scale:
                self.pinned[j] = 1.0
        return False
