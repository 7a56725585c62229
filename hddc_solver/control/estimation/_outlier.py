"""Finds the one drive, if there is one, whose velocity the others contradict."""

from ...kinematics._geometry import Geometry

SIGNIFICANT = 25.0  # variances. A misfit of five standard deviations is no noise.
DISTINCT = 9.0  # variances. Two drives' misfits differ if they are three deviations apart.
DOMINANCE = 6.0  # An outlier explains this many times the misfit that remains without it.
MIN_SPREAD = 1e-9  # m². Pivots that are closer together show no rotation.


class Outlier:
    """Fits a rigid motion to all enabled drives but one, for each of them in turn.

    A fit needs only eight sums over the drives, so all of them together take O(n).
    ``misfit`` is the sum of squared residuals of the fit that :meth:`find` settled on.
    """

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self.misfit = 0.0
        self.total = [0.0] * 8
        self.terms = [0.0] * 8

    def find(self, velocities: list[float], variance: float) -> int:
        """The drive that alone explains a misfit well above the noise ``variance``, or −1."""
        for k in range(8):
            self.total[k] = 0.0
        for i in range(self.geometry.count):
            if self.geometry.enabled[i]:
                self._measure(velocities, i)
                for k in range(8):
                    self.total[k] += self.terms[k]
        self.misfit = self._misfit(0.0) if self.geometry.active else 0.0
        if self.geometry.active < 3 or self.misfit <= SIGNIFICANT * variance:
            return -1
        culprit, best, second = -1, self.misfit, self.misfit
        for i in range(self.geometry.count):
            if self.geometry.enabled[i]:
                self._measure(velocities, i)
                rest = self._misfit(1.0)
                if rest < best:
                    culprit, best, second = i, rest, best
                elif rest < second:
                    second = rest
        expected = (2 * (self.geometry.active - 1) - 3) * variance
        if self.misfit - best < SIGNIFICANT * variance + DOMINANCE * max(best - expected, 0.0):
            return -1
        if second < 2.0 * best + DISTINCT * variance:  # another drive explains it as well
            return -1
        self.misfit = best
        return culprit

    def _measure(self, velocities: list[float], i: int) -> None:
        x, y = self.geometry.x[i], self.geometry.y[i]
        cosine, sine = self.geometry.matrix[0][2 * i], self.geometry.matrix[1][2 * i]
        vx = cosine * velocities[2 * i] - sine * velocities[2 * i + 1]
        vy = sine * velocities[2 * i] + cosine * velocities[2 * i + 1]
        self.terms[:] = [1.0, x, y, x * x + y * y, vx, vy, x * vy - y * vx, vx * vx + vy * vy]

    def _misfit(self, leave_out: float) -> float:
        """The spread of the velocities about their mean, less what a rotation explains."""
        for k in range(8):
            self.terms[k] = self.total[k] - leave_out * self.terms[k]
        count, x, y = self.terms[0], self.terms[1], self.terms[2]
        vx, vy = self.terms[4], self.terms[5]
        inertia = self.terms[3] - (x * x + y * y) / count
        spin = self.terms[6] - (x * vy - y * vx) / count
        spread = self.terms[7] - (vx * vx + vy * vy) / count
        return max(spread - (spin * spin / inertia if inertia > MIN_SPREAD else 0.0), 0.0)
