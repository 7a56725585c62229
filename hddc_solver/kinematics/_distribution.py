"""Force distribution: a platform wrench to pivot forces and wheel torques."""

from typing import Any

from ._arrays import (
    Buffer,
    Triple,
    blank,
    export,
    padded,
    read,
    read_or,
)
from ._geometry import Geometry
from ._results import Distribution
from ._saturation import Saturation
from ._svd import Svd
from ._vectors import store
from ._weighting import Weighting


class Distributor:
    """f = f̄ + D (P G D)⁺ P (wrench − G f̄), with P = W_p^½ and D = W_d^−½."""

    weighting: Weighting
    saturation: Saturation
    geometry: Geometry
    svd: Svd
    wrench: Triple
    achieved: Triple
    reference: Buffer
    forces: Buffer
    torques: Buffer
    saturated: bool

    def __init__(self, weighting: Weighting, saturation: Saturation) -> None:
        self.weighting, self.saturation = weighting, saturation
        self.geometry, self.svd = weighting.geometry, weighting.svd
        self.wrench = [0.0] * 3
        self.achieved = [0.0] * 3
        self.reference = padded([])
        self.forces = padded([])
        self.torques = padded([])
        self.saturated = False

    def distribute(
        self, wrench: Any, pivot_angles: Any, reference: Any, enabled: Any
    ) -> Distribution:
        count = self.geometry.count
        read(wrench, self.wrench, 3, 0, "wrench")
        read_or(reference, self.reference, count, 2, "reference", 0.0)
        self.geometry.place(pivot_angles, enabled)
        self.solve()
        result = blank(Distribution)
        result.pivot_forces = export(self.forces, count, 2)
        result.wheel_torques = export(self.torques, count, 2)
        result.wrench = export(self.achieved, 3, 0)
        result.saturated = self.saturated
        result.rank, result.smallest_singular_value = self.svd.rank, self.svd.smallest
        return result

    def solve(self) -> None:
        """From ``wrench`` and ``reference`` to ``forces``, ``torques`` and ``achieved``."""
        width = 2 * self.geometry.count
        for j in range(width):
            self.reference[j] *= self.geometry.enabled[j // 2]
        store(self.geometry.wrench_of(self.reference), self.achieved)
        for k in range(3):
            self.achieved[k] = self.wrench[k] - self.achieved[k]
        self.weighting.scale_platform(self.achieved)
        self.weighting.fill()
        self.svd.decompose(3, width, 0.0)
        self.svd.regularise(min(3, 2 * self.geometry.active))
        self.svd.solve(self.achieved, self.forces)
        self.weighting.scale_drives(self.forces)
        for j in range(width):
            self.forces[j] += self.reference[j]
        self.geometry.torques_of(self.forces, self.torques)
        store(self.geometry.wrench_of(self.forces), self.achieved)
        # What the drives cannot give at any torque is also given up in the order of priority.
        # Not after a cutoff: that search would bring the dropped direction back.
        ranked: bool = self.saturation.ranked and self.svd.rank < 3 and not self.svd.truncated
        goal: list[float] = self.achieved
        if ranked:
            goal = self.wrench
        self.saturated = self.saturation.limit(self.torques, goal, self.reference, ranked)
        if self.saturated or ranked:
            self.geometry.forces_of(self.torques, self.forces)
            store(self.geometry.wrench_of(self.forces), self.achieved)
