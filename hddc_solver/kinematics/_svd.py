"""Singular value decomposition of a matrix of at most three rows, and its inverses."""

from math import sqrt

from ._arrays import WIDTH, Rows, Triple


def dot(a: list[float], b: list[float], length: int) -> float:
    total = 0.0
    for j in range(length):
        total += a[j] * b[j]
    return total


def rotate(a: list[float], b: list[float], length: int, cosine: float, sine: float) -> None:
    for j in range(length):
        a[j], b[j] = cosine * a[j] - sine * b[j], sine * a[j] + cosine * b[j]


class Svd:
    """One-sided Jacobi: plane rotations make the rows of A orthogonal, so A = Σ uₖ wₖᵀ.

    The caller fills ``rows`` with A. Afterwards they hold wₖ = σₖ vₖ, ``basis`` holds uₖ and
    ``power`` holds σₖ². The inverse is Σ gainₖ wₖ uₖᵀ, with gain 1/σ² for the pseudoinverse.
    Near a singularity, ``damping`` fades in below ``threshold``; with ``iterations`` above 0
    it acts in full, through that many steps of Tikhonov's iteration. A σ below ``cutoff`` counts
    as zero, and ``truncated`` is the number of values that were dropped for that reason only.
    """

    damping: float
    threshold: float
    cutoff: float
    smallest: float
    iterations: int
    height: int
    width: int
    rank: int
    truncated: int
    rows: Rows
    basis: Rows
    power: Triple
    gain: Triple

    def __init__(
        self, damping: float = 0.0, threshold: float = 0.0, iterations: int = 0, cutoff: float = 0.0
    ) -> None:
        self.cutoff, self.truncated = cutoff, 0
        self.damping, self.threshold, self.iterations = damping, threshold, iterations
        self.rows = [[0.0] * WIDTH for _ in range(3)]
        self.basis = [[0.0] * WIDTH for _ in range(3)]
        self.power = [0.0] * 3
        self.gain = [0.0] * 3
        self.height = self.width = self.rank = 0
        self.smallest = 0.0

    def decompose(self, height: int, width: int, floor: float) -> None:
        """Factor the leading block. A σ² up to ``floor``, or lost in rounding, counts as zero."""
        self.height, self.width = height, width
        total = 0.0
        for k in range(height):
            for j in range(3):
                self.basis[k][j] = 1.0 if j == k else 0.0
            self.power[k] = dot(self.rows[k], self.rows[k], width)
            total += self.power[k]
        for _ in range(16):
            turned = 0
            for k in range(1, height):
                for j in range(k):
                    turned += self._orthogonalise(j, k, 1e-34 * total)
            if not turned:
                break
        floor = max(floor, 1e-26 * total)
        self.rank, self.truncated, self.smallest = 0, 0, total
        for k in range(height):
            self.gain[k] = 0.0
            if floor < self.power[k] < self.cutoff * self.cutoff:
                self.truncated += 1
            elif self.power[k] > floor:
                self.gain[k] = 1.0 / self.power[k]
                self.rank += 1
                self.smallest = min(self.smallest, self.power[k])
        self.smallest = sqrt(self.smallest) if self.rank else 0.0

    def regularise(self, full_rank: int) -> None:
        """Apply the damping. ``full_rank`` is the rank that A has away from singularities."""
        if self.rank < full_rank:
            self.smallest = 0.0
        shift = self.damping * self.damping
        if not self.iterations:
            if self.smallest >= self.threshold:
                return
            shift *= 1.0 - (self.smallest * self.smallest) / (self.threshold * self.threshold)
        for k in range(self.height):
            if self.gain[k]:
                self.gain[k] = 0.0
                for _ in range(max(self.iterations, 1)):
                    self.gain[k] = (1.0 + shift * self.gain[k]) / (self.power[k] + shift)

    def solve(self, b: list[float], x: list[float]) -> None:
        """x = A⁺ b."""
        for j in range(self.width):
            x[j] = 0.0
        for k in range(self.height):
            share = self.gain[k] * dot(self.basis[k], b, self.height)
            for j in range(self.width):
                x[j] += share * self.rows[k][j]

    def split(self, v: list[float], y: list[float]) -> None:
        """Add (Aᵀ)⁺ v to y, and leave in v what that fit does not explain."""
        for k in range(self.height):
            share = self.gain[k] * dot(self.rows[k], v, self.width)
            for j in range(self.height):
                y[j] += share * self.basis[k][j]
            for j in range(self.width):
                v[j] -= share * self.rows[k][j]

    def _orthogonalise(self, j: int, k: int, negligible: float) -> int:
        first, second = self.power[j], self.power[k]
        if min(first, second) <= negligible:
            return 0
        overlap = dot(self.rows[j], self.rows[k], self.width)
        if overlap * overlap <= 1e-30 * first * second:
            return 0
        gap = 0.5 * (second - first)
        root = sqrt(gap * gap + overlap * overlap)
        tangent = overlap / (gap + root if gap >= 0.0 else gap - root)
        cosine = 1.0 / sqrt(1.0 + tangent * tangent)
        rotate(self.rows[j], self.rows[k], self.width, cosine, cosine * tangent)
        rotate(self.basis[j], self.basis[k], 3, cosine, cosine * tangent)
        self.power[j] = dot(self.rows[j], self.rows[j], self.width)
        self.power[k] = dot(self.rows[k], self.rows[k], self.width)
        return 1
