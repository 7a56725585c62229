"""The mass, centre of mass and yaw inertia of a URDF, summed over its links."""

import numpy as np

from ._urdf_castors import Castor
from ._urdf_tree import Array, Tree, origin
from ._xml_parse import Node

_TENSOR = (("ixx", "ixy", "ixz"), ("ixy", "iyy", "iyz"), ("ixz", "iyz", "izz"))
_LARGEST = 1e12  # kg or kg m². No robot comes near it, and sums of larger numbers could overflow.


def mass_properties(tree: Tree, castors: list[Castor]) -> tuple[float, Array, float]:
    """Mass in kg, centre (x, y) in m, and yaw inertia about the base origin in kg m².

    They are averaged over the pivot angles: a link at r from a pivot at p counts as lying at p,
    with the inertia Izz + m (|p|² + |r|²).
    """
    pivots = {
        link: tree.position(castor.pivot)[:2]
        for castor in castors
        for link in tree.subtree(castor.pivot.child)
    }
    total, moment, inertia = 0.0, np.zeros(2), 0.0
    for name, link in tree.links.items():
        inertial = link.child("inertial")
        mass, pose = _amount(inertial.child("mass"), "value"), tree.poses[name] @ origin(inertial)
        if mass < 0:
            raise link.error(f"has a mass of {mass:g} kg. Give one of 0 or more.")
        element = inertial.child("inertia")
        tensor = np.array([[_amount(element, key) for key in row] for row in _TENSOR])
        centre, up = pose[:2, 3], pose[2, :3]
        mean = pivots.get(name, centre)
        total += mass
        moment += mass * mean
        inertia += up @ tensor @ up + mass * (mean @ mean + (centre - mean) @ (centre - mean))
    return total, moment / (total or 1.0), float(inertia)


def _amount(node: Node, key: str) -> float:
    if abs(value := node.number(key)) > _LARGEST:
        raise node.error(f"has {key}={value:g}, which no robot has. Give it in SI units.")
    return value
