"""Velocity composition: wheel speeds to the platform's twist, with its covariance."""

from typing import Any

from ._arrays import (
    Buffer,
    Matrix,
    Rows,
    Triple,
    blank,
    export,
    padded,
    read,
    read_or,
)
from ._geometry import Geometry
from ._results import Composition
from ._svd import Svd, dot
from ._vectors import load
from ._weighting import Weighting


class Composer:
    """twist = t̄ + P (D Gᵀ P)⁺ D (v − Gᵀ t̄), with P = W_p^−½ and D = W_d^½.

    The covariance carries equal, independent noise on every wheel through that estimator.
    """

    weighting: Weighting
    geometry: Geometry
    svd: Svd
    least_variance: float
    twist: Triple
    change: Triple
    unit: Matrix
    blind: Matrix
    covariance: Matrix
    speeds: Buffer
    measured: Buffer
    residual: Buffer
    scratch: Buffer
    sensitivity: Rows
    kinematics: Rows

    def __init__(self, weighting: Weighting, wheel_speed_noise: float) -> None:
        self.weighting = weighting
        self.geometry, self.svd = weighting.geometry, weighting.svd
        self.least_variance = wheel_speed_noise * wheel_speed_noise
        self.twist = [0.0] * 3
        self.change = [0.0] * 3
        self.unit = [0.0] * 9
        self.blind = [0.0] * 9
        self.covariance = [0.0] * 9
        self.speeds = padded([])
        self.measured = padded([])
        self.residual = padded([])
        self.scratch = padded([])
        self.sensitivity = [padded([]) for _ in range(3)]
        self.kinematics = [padded([]) for _ in range(3)]

    def compose(
        self, wheel_speeds: Any, pivot_angles: Any, reference: Any, enabled: Any
    ) -> Composition:
        count = self.geometry.count
        read(wheel_speeds, self.speeds, count, 2, "wheel_speeds")
        read_or(reference, self.twist, 3, 0, "reference", 0.0)
        self.geometry.place(pivot_angles, enabled)
        self.solve()
        variance = self.wheel_variance()
        freedom = 2 * self.geometry.active - self.svd.rank
        if freedom:  # one sample says little of the noise: widen, so that 95 % regions hold
            variance *= (freedom + 2.0) / freedom
        self.scale_covariance(max(variance - self.least_variance, self.least_variance))
        result = blank(Composition)
        result.twist = export(self.twist, 3, 0)
        result.covariance = export(self.covariance, 3, 3)
        result.residual = export(self.residual, count, 2)
        result.rank, result.smallest_singular_value = self.svd.rank, self.svd.smallest
        return result

    def solve(self) -> None:
        """From ``speeds``, with the reference in ``twist``, to ``twist`` and ``residual``."""
        self.geometry.velocities_of(self.speeds, self.measured)
        self._compare()
        self.weighting.scale_drives(self.residual)
        self.weighting.fill()
        self.svd.decompose(3, 2 * self.geometry.count, 0.0)
        self.svd.regularise(min(3, 2 * self.geometry.active))
        for k in range(3):
            self.change[k] = 0.0
        self.svd.split(self.residual, self.change)
        self.weighting.scale_platform(self.change)
        for k in range(3):
            self.twist[k] += self.change[k]
        self._compare()

    def wheel_variance(self) -> float:
        """The variance of one wheel speed that this residual implies, without bias.

        With twist = K ω and ω = J twist, noise of variance σ² leaves σ² ‖I − J K‖² in the
        wheels' residual. Also fills ``unit`` with K Kᵀ.
        """
        width = 2 * self.geometry.count
        self._linearise()
        expected = 2.0 * self.geometry.active
        for k in range(3):
            expected -= 2.0 * dot(self.sensitivity[k], self.kinematics[k], width)
            for j in range(k + 1):
                entry = dot(self.sensitivity[k], self.sensitivity[j], width)
                self.unit[3 * k + j] = self.unit[3 * j + k] = entry
                overlap = dot(self.kinematics[k], self.kinematics[j], width)
                expected += entry * overlap * (1.0 if j == k else 2.0)
        if 2 * self.geometry.active <= self.svd.rank or expected < 0.5:
            return 0.0
        self.geometry.speeds_of(self.residual, self.scratch)
        return dot(self.scratch, self.scratch, width) / expected

    def scale_covariance(self, variance: float) -> None:
        """Fill ``covariance``; a direction that no wheel senses gets a variance of 1000."""
        for j in range(9):
            self.covariance[j] = variance * self.unit[j] + 1e3 * self.blind[j]

    def _compare(self) -> None:
        self.geometry.velocities_of_twist(load(self.twist), self.residual)
        for j in range(2 * self.geometry.count):
            self.residual[j] = (self.measured[j] - self.residual[j]) * self.geometry.enabled[j // 2]

    def _linearise(self) -> None:
        """The rows of K and of Jᵀ, and the outer products of the directions that K misses."""
        for j in range(9):
            self.blind[j] = 0.0
        for k in range(3):
            self.svd.solve(self.weighting.platform_root[k], self.sensitivity[k])
            self.weighting.scale_drives(self.sensitivity[k])
            self.geometry.torques_of(self.sensitivity[k], self.sensitivity[k])
            self.geometry.speeds_of(self.geometry.matrix[k], self.kinematics[k])
            for j in range(2 * self.geometry.count):
                self.kinematics[k][j] *= self.geometry.enabled[j // 2]
            if not self.svd.gain[k]:
                for j in range(3):
                    self.change[j] = dot(self.weighting.platform_root[j], self.svd.basis[k], 3)
                size = dot(self.change, self.change, 3)
                for j in range(9):
                    self.blind[j] += self.change[j // 3] * self.change[j % 3] / size
