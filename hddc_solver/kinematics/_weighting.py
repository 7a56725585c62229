"""The weighted matrix that force distribution and velocity composition both invert."""

from math import sqrt
from typing import Any

from ._arrays import Buffer, Rows, Square, padded
from ._geometry import Geometry
from ._svd import Svd, dot
from ._vectors import load


class Weighting:
    """P G D, for a symmetric 3×3 root P and a symmetric 2×2 root Dᵢ for each drive."""

    geometry: Geometry
    svd: Svd
    platform_root: Square
    along: Buffer
    mixed: Buffer
    across: Buffer
    roots: Rows
    """Those three, as they were given."""

    def __init__(self, geometry: Geometry, svd: Svd, platform_root: Any, drive_roots: Any) -> None:
        self.geometry, self.svd = geometry, svd
        self.platform_root = platform_root.tolist()
        self.along = padded(drive_roots[:, 0, 0])
        self.mixed = padded(drive_roots[:, 0, 1])
        self.across = padded(drive_roots[:, 1, 1])
        self.roots = [padded(self.along), padded(self.mixed), padded(self.across)]

    def relieve(self, lost: list[float]) -> None:
        """Let each wheel give only the rest of its torque: Dᵢ² becomes S Dᵢ² Sᵀ.

        S scales the two wheels' torques, as it acts on the forces along and across.
        """
        for i in range(self.geometry.count):
            a, b, c = self.roots[0][i], self.roots[1][i], self.roots[2][i]
            if lost[2 * i] or lost[2 * i + 1]:
                mean = 1.0 - 0.5 * (lost[2 * i] + lost[2 * i + 1])
                tilt, lever = 0.5 * (lost[2 * i] - lost[2 * i + 1]), self.geometry.lever[i]
                p, q = mean * a + tilt * lever * b, mean * b + tilt * lever * c  # S Dᵢ, by rows
                r, s = tilt / lever * a + mean * b, tilt / lever * b + mean * c
                a, b, c, determinant = p * p + q * q, p * r + q * s, r * r + s * s, p * s - q * r
                size = sqrt(a + c + 2.0 * determinant)
                a, b, c = (a + determinant) / size, b / size, (c + determinant) / size
            self.along[i], self.mixed[i], self.across[i] = a, b, c

    def fill(self) -> None:
        """Write P G D into the decomposition, with zero columns for drives that are off."""
        for k in range(3):
            self.geometry.velocities_of_twist(load(self.platform_root[k]), self.svd.rows[k])
            self.scale_drives(self.svd.rows[k])

    def scale_drives(self, pairs: list[float]) -> None:
        """Multiply by D, in place."""
        for i in range(self.geometry.count):
            first = pairs[2 * i] * self.geometry.enabled[i]
            second = pairs[2 * i + 1] * self.geometry.enabled[i]
            pairs[2 * i] = self.along[i] * first + self.mixed[i] * second
            pairs[2 * i + 1] = self.mixed[i] * first + self.across[i] * second

    def scale_platform(self, triple: list[float]) -> None:
        """Multiply by P, in place."""
        triple[0], triple[1], triple[2] = (
            dot(self.platform_root[0], triple, 3),
            dot(self.platform_root[1], triple, 3),
            dot(self.platform_root[2], triple, 3),
        )
