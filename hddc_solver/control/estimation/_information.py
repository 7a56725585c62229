"""The normal equations of the drives' sizes and offsets, in O(n) time and constant state.

Let x hold a size and an offset for each drive. In a motion t they change the pivots' paths by
H(t) x, of which the part Q H(t) x shows: what no rigid motion explains. H is linear in t, so the
information Σ w Hᵀ Q H of a whole journey follows from the 3×3 matrix Σ w t tᵀ.
"""

from ...kinematics._arrays import Buffer, Matrix, buffer
from ...kinematics._svd import dot
from ...kinematics._vectors import Vector
from .._state import State
from ._outlier import MIN_SPREAD

SIZE_DOUBT = 0.004  # How far a stated wheel size is likely to be off, as a share,
OFFSET_DOUBT = 0.02  # and a stated offset, in rad.
ITERATIONS = 12  # Q couples the drives through few sums, so their number hardly matters.
SOLVED = 1e-10  # of the first squared residual


class Information(State):
    moments: Matrix
    """Σ w t tᵀ."""
    members: Buffer
    """For each drive, 1 if it takes part."""

    def add(self, motion: Vector, weight: float, kept: float) -> None:
        """Count a motion in, and keep this share of the earlier ones."""
        parts = buffer()
        parts[0], parts[1], parts[2] = motion
        for j in range(9):
            self.moments[j] = kept * self.moments[j] + weight * parts[j // 3] * parts[j % 3]

    def remove_rigid(self, paths: list[float]) -> Vector:
        """paths ← Q paths. Returns the rigid motion that fits them best."""
        xs, ys = self.body.middle[0], self.body.middle[1]
        count = x = y = dx = dy = spread = spin = 0.0
        for i in range(self.geometry.count):
            if self.members[i]:
                px, py = self.geometry.x[i] - xs, self.geometry.y[i] - ys
                count, x, y, spread = count + 1.0, x + px, y + py, spread + px * px + py * py
                dx, dy = dx + paths[2 * i], dy + paths[2 * i + 1]
                spin += px * paths[2 * i + 1] - py * paths[2 * i]
        spread -= (x * x + y * y) / count
        turn = (spin - (x * dy - y * dx) / count) / spread if spread > MIN_SPREAD else 0.0
        motion: Vector = (dx + turn * y) / count, (dy - turn * x) / count, turn
        for i in range(self.geometry.count):
            dx, dy, _ = self._path(motion, i)
            paths[2 * i] = (paths[2 * i] - dx) * self.members[i]
            paths[2 * i + 1] = (paths[2 * i + 1] - dy) * self.members[i]
        return motion

    def pull(
        self, motion: Vector, residual: list[float], weight: float, total: list[float]
    ) -> None:
        """total ← total + weight · Hᵀ residual."""
        for i in range(self.geometry.count):
            dx, dy, _ = self._path(motion, i)
            total[2 * i] += weight * (dx * residual[2 * i] + dy * residual[2 * i + 1])
            total[2 * i + 1] += weight * (dy * residual[2 * i] - dx * residual[2 * i + 1])

    def solve(self, rest: list[float], x: list[float]) -> None:
        """Add (prior + information)⁻¹ ``rest`` to x, by conjugate gradients. It uses up ``rest``.

        The prior is the preconditioner. So even a step that is cut short has no part in a
        direction that no motion has shown, such as a common scale.
        """
        width = 2 * self.geometry.count
        direction = buffer()
        image = buffer()
        first = before = 0.0
        for _ in range(ITERATIONS):
            size = 0.0
            for j in range(width):
                size += prior_variance(j) * rest[j] ** 2
            first = first or size
            if size <= SOLVED * first:
                return
            kept = size / before if before else 0.0
            for j in range(width):
                direction[j] = prior_variance(j) * rest[j] + kept * direction[j]
            self._multiply(direction, image)
            step, before = size / dot(direction, image, width), size
            for j in range(width):
                x[j] += step * direction[j]
                rest[j] -= step * image[j]

    def _multiply(self, x: list[float], image: list[float]) -> None:
        paths = buffer()
        for j in range(2 * self.geometry.count):
            image[j] = x[j] / prior_variance(j)
        for k in range(3):
            row: Vector = self.moments[3 * k], self.moments[3 * k + 1], self.moments[3 * k + 2]
            for i in range(self.geometry.count):
                dx, dy, _ = self._path(row, i)
                paths[2 * i] = dx * x[2 * i] + dy * x[2 * i + 1]
                paths[2 * i + 1] = dy * x[2 * i] - dx * x[2 * i + 1]
            self.remove_rigid(paths)
            axis: Vector = 1.0 if k == 0 else 0.0, 1.0 if k == 1 else 0.0, 1.0 if k == 2 else 0.0
            self.pull(axis, paths, 1.0, image)

    def _path(self, motion: Vector, i: int) -> Vector:
        """Of a pivot. Motions are taken about the pivots' middle."""
        x, y = self.geometry.x[i] - self.body.middle[0], self.geometry.y[i] - self.body.middle[1]
        return motion[0] - motion[2] * y, motion[1] + motion[2] * x, 0.0


def prior_variance(j: int) -> float:
    return OFFSET_DOUBT * OFFSET_DOUBT if j % 2 else SIZE_DOUBT * SIZE_DOUBT
