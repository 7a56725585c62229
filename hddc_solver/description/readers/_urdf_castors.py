"""Find the drives of a URDF by their shape: an upright pivot that carries two coaxial wheels."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ._urdf_tree import Array, Joint, Tree

_ALIGNED = 0.02  # rad. Models round their angles, as in 1.57 or 3.14.
_COAXIAL = 0.05  # of the track: how far a wheel's centre may lie off the other's axis
_MOST_WHEELS = 16  # on one pivot. Toyota's HSR has four, and every two are compared.
_UP = np.array([0.0, 0.0, 1.0])


@dataclass
class Castor:
    """A drive's geometry with its joints at zero, in the base frame. Lengths are in m."""

    pivot: Joint
    wheels: tuple[Joint, Joint]
    """Left and right, as seen along the rolling direction."""
    signs: tuple[int, int]
    heading: float
    """The rolling direction, from the axle to the pivot, in rad."""
    track_width: float
    castor_offset: float
    side_offset: float
    """How far the pivot lies to the left of the axle's middle."""


def wheel_pairs(tree: Tree, pivot: Joint) -> list[tuple[Joint, Joint]]:
    """Every two coaxial wheels that ``pivot`` steers. It may carry passive ones as well."""
    wheels = [j for j in tree.next_movable(pivot.child) if j.turns] if pivot.turns else []
    if len(wheels) > 2:  # such as the joints of a hand, which have end stops
        wheels = [wheel for wheel in wheels if wheel.kind == "continuous"][:_MOST_WHEELS]
    return [pair for pair in combinations(wheels, 2) if _share_axle(tree, pivot, *pair)]


def _share_axle(tree: Tree, pivot: Joint, first: Joint, second: Joint) -> bool:
    axle, up = tree.position(first) - tree.position(second), tree.axis(pivot)
    axle -= (axle @ up) * up  # wheels of unequal size have their centres at unequal heights
    coaxial = all(_sine(axle, tree.axis(wheel)) < _COAXIAL for wheel in (first, second))
    return coaxial and bool(abs(up @ tree.axis(first)) < _ALIGNED)


def is_wheel(tree: Tree, joint: Joint) -> bool:
    """Whether the joint turns without end about a level axis, and carries no other."""
    ends = joint.kind == "continuous" and not tree.next_movable(joint.child)
    return ends and bool(abs(tree.axis(joint) @ _UP) < _ALIGNED)


def is_upright(tree: Tree, pivot: Joint) -> bool:
    """Whether the joint's axis is vertical."""
    return _sine(tree.axis(pivot), _UP) < _ALIGNED


def measure(tree: Tree, pivot: Joint, wheels: tuple[Joint, Joint]) -> Castor:
    """The pivot leads the axle. That decides which wheel is the left one, whatever its name."""
    if tree.axis(pivot) @ _UP < 0:
        raise pivot.node.error(
            "has an axis that points down, but a pivot angle must count counter-clockwise. "
            "Reverse the axis, and the sign of this joint's states."
        )
    first, second = (tree.position(wheel) for wheel in wheels)
    lead = tree.position(pivot) - (first + second) / 2
    left = tree.axis(wheels[0]) * (1.0, 1.0, 0.0)
    left /= np.linalg.norm(left)
    if lead @ np.cross(left, _UP) < 0:
        left = -left
    forward, track = np.cross(left, _UP), float((first - second) @ left)
    wheels = wheels if track > 0 else (wheels[1], wheels[0])
    left_sign, right_sign = (1 if tree.axis(wheel) @ left > 0 else -1 for wheel in wheels)
    heading = math.atan2(forward[1], forward[0])
    offsets = float(lead @ forward), float(lead @ left)
    return Castor(pivot, wheels, (left_sign, right_sign), heading, abs(track), *offsets)


def _sine(vector: Array, unit: Array) -> float:
    """Of the angle between the two; 1 if ``vector`` is zero."""
    length = np.linalg.norm(vector)
    return float(np.linalg.norm(np.cross(vector, unit)) / length) if length else 1.0
