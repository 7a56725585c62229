"""Speed and acceleration limits that keep the direction."""

from collections.abc import Mapping
from math import hypot
from typing import Any

Triple = tuple[float, float, float]
REST: Triple = (0.0, 0.0, 0.0)


class Ramp:
    """The twist to track. It moves towards its goal along a straight line in (vx, vy, wz)."""

    def __init__(self) -> None:
        self.twist = self.acceleration = REST

    def configure(self, parameters: Mapping[str, Any]) -> None:
        self.speed: float = parameters["max_linear_velocity"]
        self.yaw_rate: float = parameters["max_angular_velocity"]
        self._faster: float = parameters["max_linear_acceleration"]
        self._yaw_faster: float = parameters["max_angular_acceleration"]
        self._slower: float = parameters["max_linear_deceleration"] or self._faster
        self._yaw_slower: float = parameters["max_angular_deceleration"] or self._yaw_faster

    def advance(self, goal: Triple, dt: float) -> None:
        """Go for ``dt`` seconds towards ``goal``, shrunk by one factor to the speed limits."""
        x, y, w = goal
        if hypot(x, y) > self.speed or abs(w) > self.yaw_rate:
            excess = max(hypot(x, y) / self.speed, abs(w) / self.yaw_rate)
            goal = x, y, w = x / excess, y / excess, w / excess
        vx, vy, wz = self.twist
        dx, dy, dw = x - vx, y - vy, w - wz
        needed = hypot(dx, dy) / (self._slower if dx * vx + dy * vy < 0.0 else self._faster)
        turning = abs(dw) / (self._yaw_slower if dw * wz < 0.0 else self._yaw_faster)
        if turning > needed:
            needed = turning
        if needed <= dt:
            self.twist = goal
            self.acceleration = (dx / dt, dy / dt, dw / dt) if dt else REST
            return
        ax, ay, aw = self.acceleration = dx / needed, dy / needed, dw / needed
        self.twist = vx + ax * dt, vy + ay * dt, wz + aw * dt

    def slow(self, factor: float) -> None:
        """Shrink the whole twist."""
        vx, vy, wz = self.twist
        self.twist, self.acceleration = (factor * vx, factor * vy, factor * wz), REST

    def leash(self, measured: Triple, length: float, radius: float) -> None:
        """Hold the twist within ``length`` m/s of the measured one, at ``radius`` from the origin.

        A base that was held back then gathers speed at the acceleration limit. Only a twist
        that runs ahead is held: a base that rolls too fast must not take its reference along.
        """
        vx, vy, wz = self.twist
        dx, dy, dw = vx - measured[0], vy - measured[1], (wz - measured[2]) * radius
        if hypot(dx, dy, dw) > length:
            size = hypot(vx, vy, wz * radius)
            ahead = (dx * vx + dy * vy + dw * wz * radius) / size if size else 0.0
            if ahead > length:
                self.slow(min(1.0, (max(size - ahead, 0.0) + length) / size))
