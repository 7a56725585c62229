"""What becomes of a distribution that asks too much of a wheel."""

from math import sqrt
from typing import Any

from ._active_set import ActiveSet
from ._arrays import Square
from ._geometry import Geometry
from ._svd import dot
from ._vectors import load


class Saturation:
    """Brings torques within their limits by one of the Solver's ``saturation`` rules.

    The exact rules are goals on three combinations of the wrench, the ``axes``: the weighted
    wrench for ``closest``, the wrench in order of rank for ``priority``, and for ``direction``
    two axes across the wanted wrench, which stay at zero, then one along it.
    """

    geometry: Geometry
    search: ActiveSet
    unlimited: bool
    scaled: bool
    along: bool
    closest: bool
    ranked: bool
    axes: Square

    def __init__(self, geometry: Geometry, rule: str, axes: Any, metric: Any) -> None:
        self.geometry = geometry
        self.unlimited, self.scaled = rule == "none", rule == "scale"
        self.along, self.closest = rule == "direction", rule == "closest"
        self.ranked = rule == "priority"
        self.axes = axes.tolist()
        self.search = ActiveSet(metric)

    def limit(
        self, torques: list[float], wrench: list[float], reference: list[float], always: bool
    ) -> bool:
        """Limit ``torques`` in place, aiming at ``wrench``. True if they were beyond a limit."""
        width = 2 * self.geometry.count
        excess = 1.0
        for j in range(width):
            excess = max(excess, abs(torques[j]) / self.geometry.max_torque[j])
        if self.unlimited or (excess == 1.0 and not always):
            return False
        for j in range(width):
            self.search.bound[j] = self.geometry.max_torque[j] * self.geometry.enabled[j // 2]
            self.search.x[j] = torques[j] if self.closest else torques[j] / excess
        if self.scaled:
            self.search.begin()
        else:
            self.geometry.torques_of(reference, self.search.wish)
            self._optimise(wrench)
        for j in range(width):
            torques[j] = self.search.x[j]
        return excess > 1.0

    def add_in_null_space(self, forces: list[float], share: float, torques: list[float]) -> None:
        """Change ``torques`` to the nearest to adding ``forces`` that give the same wrench.

        No torque grows beyond this ``share`` of its limit.
        """
        width = 2 * self.geometry.count
        self.geometry.torques_of(forces, self.search.wish)
        for j in range(width):
            spare = share * self.geometry.max_torque[j] * self.geometry.enabled[j // 2]
            self.search.bound[j] = max(spare, abs(torques[j]))
            self.search.x[j] = torques[j]
            self.search.wish[j] += torques[j]
        for k in range(3):
            self.geometry.speeds_of(self.geometry.matrix[k], self.search.rows[k])
        self.search.begin()
        self.search.relax()
        for j in range(width):
            torques[j] = self.search.x[j]

    def _optimise(self, wrench: list[float]) -> None:
        if self.along:
            self._align_axes(wrench)
        for k in range(3):
            self.search.target[k] = dot(self.axes[k], wrench, 3)
            self.geometry.velocities_of_twist(load(self.axes[k]), self.search.rows[k])
            self.geometry.speeds_of(self.search.rows[k], self.search.rows[k])
        self.search.begin()
        if self.closest:
            self.search.fit()
        else:
            for k in range(2 if self.along else 0, 3):
                self.search.push(k)
        self.search.relax()

    def _align_axes(self, wrench: list[float]) -> None:
        """The Householder reflection whose last row lies along the wrench."""
        length = sqrt(dot(wrench, wrench, 3))
        normal = self.search.error
        for k in range(3):
            normal[k] = wrench[k] / length if length > 1e-100 else 0.0
        normal[2] += 1.0 if normal[2] >= 0.0 else -1.0
        factor = 2.0 / dot(normal, normal, 3)
        for k in range(3):
            for j in range(3):
                self.axes[k][j] = (1.0 if j == k else 0.0) - factor * normal[k] * normal[j]
