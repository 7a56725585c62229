"""The weighted matrix that force distribution and velocity composition both invert."""

from typing import Any

from ._arrays import Buffer, Square, padded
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

    def __init__(self, geometry: Geometry, svd: Svd, platform_root: Any, drive_roots: Any) -> None:
        self.geometry, self.svd = geometry, svd
        self.platform_root = platform_root.tolist()
        self.along = padded(drive_roots[:, 0, 0])
        self.mixed = padded(drive_roots[:, 0, 1])
        self.across = padded(drive_roots[:, 1, 1])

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
