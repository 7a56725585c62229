"""Finds the one drive, if there is one, whose velocity the others contradict."""

from ...kinematics._arrays import buffer
from ...kinematics._geometry import Geometry
from .._state import State

SIGNIFICANT = 25.0  # variances. A misfit of five standard deviations is no noise.
DISTINCT = 9.0  # variances. Two drives' misfits differ if they are three deviations apart.
DOMINANCE = 6.0  # An outlier explains this many times the misfit that remains without it.
MIN_SPREAD = 1e-9  # m². Pivots that are closer together show no rotation.


class Outlier(State):
    """Fits a rigid motion to all enabled drives but one, for each of them in turn.

    A fit needs only eight sums over the drives, so all of them together take O(n).
    """

    misfit: float
    """The sum of squared residuals of the fit that :meth:`find` settled on."""

    def find(self, geometry: Geometry, velocities: list[float], variance: float) -> int:
        """The drive that alone explains a misfit well above the noise ``variance``, or −1."""
        sums = buffer()
        for i in range(geometry.count):
            self._add(velocities, i, geometry.enabled[i], sums)
        self.misfit = rigid_misfit(sums) if geometry.active else 0.0
        if geometry.active < 3 or self.misfit <= SIGNIFICANT * variance:
            return -1
        culprit, best, second = -1, self.misfit, self.misfit
        for i in range(geometry.count):
            if geometry.enabled[i]:
                others = buffer()
                for k in range(8):
                    others[k] = sums[k]
                self._add(velocities, i, -1.0, others)
                rest = rigid_misfit(others)
                if rest < best:
                    culprit, best, second = i, rest, best
                elif rest < second:
                    second = rest
        expected = (2 * (geometry.active - 1) - 3) * variance
        if self.misfit - best < SIGNIFICANT * variance + DOMINANCE * max(best - expected, 0.0):
            return -1
        if second < 2.0 * best + DISTINCT * variance:  # another drive explains it as well
            return -1
        self.misfit = best
        return culprit

    def _add(self, velocities: list[float], i: int, weight: float, sums: list[float]) -> None:
        x, y = self.geometry.x[i], self.geometry.y[i]
        vx, vy, _ = self.geometry.in_base_frame(i, velocities[2 * i], velocities[2 * i + 1])
        terms = buffer()
        terms[:8] = [1.0, x, y, x * x + y * y, vx, vy, x * vy - y * vx, vx * vx + vy * vy]
        for k in range(8):
            sums[k] += weight * terms[k]


def rigid_misfit(sums: list[float]) -> float:
    """The spread of the velocities about their mean, less what a rotation explains."""
    count, x, y, vx, vy = sums[0], sums[1], sums[2], sums[4], sums[5]
    inertia = sums[3] - (x * x + y * y) / count
    spin = sums[6] - (x * vy - y * vx) / count
    spread = sums[7] - (vx * vx + vy * vy) / count
    return max(spread - (spin * spin / inertia if inertia > MIN_SPREAD else 0.0), 0.0)
