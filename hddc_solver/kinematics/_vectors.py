"""Triples of (x, y, yaw), as values: twists, wrenches, poses and their rates."""

from math import cos, sin

Vector = tuple[float, float, float]
ZERO = (0.0, 0.0, 0.0)


def load(numbers: list[float]) -> Vector:
    return numbers[0], numbers[1], numbers[2]


def store(a: Vector, numbers: list[float]) -> None:
    numbers[0], numbers[1], numbers[2] = a


def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def scaled(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


def advanced(a: Vector, rate: Vector, time: float) -> Vector:
    """a + rate · time."""
    return add(a, scaled(time, rate))


def blend(a: Vector, b: Vector, share: float) -> Vector:
    """From a at a ``share`` of 0 to b at 1."""
    return advanced(a, subtract(b, a), share)


def power(wrench: Vector, twist: Vector) -> float:
    return wrench[0] * twist[0] + wrench[1] * twist[1] + wrench[2] * twist[2]


def rotated(a: Vector, angle: float) -> Vector:
    """With x and y turned anticlockwise."""
    return a[0] * cos(angle) - a[1] * sin(angle), a[0] * sin(angle) + a[1] * cos(angle), a[2]


def is_zero(a: Vector) -> bool:
    return a[0] == 0.0 and a[1] == 0.0 and a[2] == 0.0


def clamp(value: float, low: float, high: float) -> float:
    return max(low, min(high, value))
