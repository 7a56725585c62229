"""The linear maps between the wheels, the pivots and the platform."""

from math import cos, sin
from typing import Any

from ..description import Platform
from ._arrays import (
    Array,
    Buffer,
    Rows,
    export,
    padded,
    read,
    read_or,
)
from ._svd import dot
from ._vectors import Vector, load, store


class Geometry:
    """A base at given pivot angles. Buffers hold a pair for each drive.

    ``matrix`` is G, whose columns are the wrenches of unit pivot forces, along then across.
    ``lever`` is 2 c / d: the pivot's speed across, for a unit of half the rim speeds' difference.
    """

    count: int
    active: int
    x: Buffer
    y: Buffer
    offset: Buffer
    lever: Buffer
    radius: Buffer
    max_torque: Buffer
    max_speed: Buffer
    angle: Buffer
    enabled: Buffer
    given: Buffer
    mapped: Buffer
    matrix: Rows

    def __init__(self, platform: Platform) -> None:
        drives = platform.drives
        self.count = self.active = len(drives)
        self.x = padded([drive.x for drive in drives])
        self.y = padded([drive.y for drive in drives])
        self.offset = padded([drive.castor_offset for drive in drives])
        self.lever = padded([2 * drive.castor_offset / drive.track_width for drive in drives])
        self.radius = padded([size / 2 for drive in drives for size in drive.wheel_diameter])
        self.max_torque = padded([drive.max_torque for drive in drives for _ in range(2)])
        self.max_speed = padded([drive.max_speed for drive in drives for _ in range(2)])
        self.angle = padded([])
        self.enabled = padded([1.0] * len(drives))
        self.matrix = [padded([]) for _ in range(3)]
        self.given = padded([])
        self.mapped = padded([])

    def place(self, pivot_angles: Any, enabled: Any) -> None:
        """Take the angles and switches as a caller gives them."""
        read(pivot_angles, self.angle, self.count, 0, "pivot_angles")
        read_or(enabled, self.enabled, self.count, 0, "enabled", 1.0)
        self.turn()

    def turn(self) -> None:
        """Bring ``matrix`` up to date with ``angle``, and ``active`` with ``enabled``."""
        self.active = 0
        for i in range(self.count):
            cosine, sine = cos(self.angle[i]), sin(self.angle[i])
            self.matrix[0][2 * i], self.matrix[0][2 * i + 1] = cosine, -sine
            self.matrix[1][2 * i], self.matrix[1][2 * i + 1] = sine, cosine
            self.matrix[2][2 * i] = self.x[i] * sine - self.y[i] * cosine
            self.matrix[2][2 * i + 1] = self.x[i] * cosine + self.y[i] * sine
            if self.enabled[i]:
                self.enabled[i] = 1.0
                self.active += 1

    def follow(self, other: "Geometry", enabled: list[float]) -> None:
        """Take the angles and wheel sizes of another one, with the ``enabled`` drives."""
        self.active = 0
        for k in range(3):
            for j in range(2 * self.count):
                self.matrix[k][j] = other.matrix[k][j]
        for i in range(self.count):
            self.radius[2 * i], self.radius[2 * i + 1] = (
                other.radius[2 * i],
                other.radius[2 * i + 1],
            )
            self.enabled[i] = enabled[i]
            self.active += enabled[i] != 0.0

    def in_base_frame(self, i: int, along: float, across: float) -> Vector:
        """A pivot's velocity as (x, y, 0)."""
        cosine, sine = self.matrix[0][2 * i], self.matrix[1][2 * i]
        return cosine * along - sine * across, sine * along + cosine * across, 0.0

    def wrench_of(self, forces: list[float]) -> Vector:
        width = 2 * self.count
        return (
            dot(self.matrix[0], forces, width),
            dot(self.matrix[1], forces, width),
            dot(self.matrix[2], forces, width),
        )

    def velocities_of_twist(self, twist: Vector, velocities: list[float]) -> None:
        vx, vy, wz = twist
        for j in range(2 * self.count):
            velocities[j] = self.matrix[0][j] * vx + self.matrix[1][j] * vy + self.matrix[2][j] * wz

    def forces_of(self, torques: list[float], forces: list[float]) -> None:
        for i in range(self.count):
            left = torques[2 * i] / self.radius[2 * i]
            right = torques[2 * i + 1] / self.radius[2 * i + 1]
            forces[2 * i], forces[2 * i + 1] = left + right, (right - left) / self.lever[i]

    def torques_of(self, forces: list[float], torques: list[float]) -> None:
        for i in range(self.count):
            along, across = 0.5 * forces[2 * i], 0.5 * forces[2 * i + 1] * self.lever[i]
            torques[2 * i] = (along - across) * self.radius[2 * i]
            torques[2 * i + 1] = (along + across) * self.radius[2 * i + 1]

    def velocities_of(self, speeds: list[float], velocities: list[float]) -> None:
        for i in range(self.count):
            left = 0.5 * speeds[2 * i] * self.radius[2 * i]
            right = 0.5 * speeds[2 * i + 1] * self.radius[2 * i + 1]
            velocities[2 * i], velocities[2 * i + 1] = left + right, (right - left) * self.lever[i]

    def speeds_of(self, velocities: list[float], speeds: list[float]) -> None:
        for i in range(self.count):
            along, across = velocities[2 * i], velocities[2 * i + 1] / self.lever[i]
            speeds[2 * i] = (along - across) / self.radius[2 * i]
            speeds[2 * i + 1] = (along + across) / self.radius[2 * i + 1]

    def convert(self, name: str, values: Any) -> Array:
        """Map a caller's ``(n, 2)`` array, named for what it holds, across the wheel axle."""
        read(values, self.given, self.count, 2, name)
        if name == "wheel_torques":
            self.forces_of(self.given, self.mapped)
        elif name == "pivot_forces":
            self.torques_of(self.given, self.mapped)
        elif name == "wheel_speeds":
            self.velocities_of(self.given, self.mapped)
        else:
            self.speeds_of(self.given, self.mapped)
        return export(self.mapped, self.count, 2)

    def checked_wrench(self, wrench: Any) -> Array:
        read(wrench, self.given, 3, 0, "wrench")
        return export(self.given, 3, 0)

    def matrix_at(self, pivot_angles: Any) -> list[Array]:
        """The rows of G."""
        self.place(pivot_angles, None)
        return [export(self.matrix[k], 2 * self.count, 0) for k in range(3)]

    def total_wrench(self, pivot_forces: Any, pivot_angles: Any) -> Array:
        read(pivot_forces, self.given, self.count, 2, "pivot_forces")
        self.place(pivot_angles, None)
        store(self.wrench_of(self.given), self.mapped)
        return export(self.mapped, 3, 0)

    def pivot_velocities(self, twist: Any, pivot_angles: Any) -> Array:
        read(twist, self.given, 3, 0, "twist")
        self.place(pivot_angles, None)
        self.velocities_of_twist(load(self.given), self.mapped)
        return export(self.mapped, self.count, 2)
