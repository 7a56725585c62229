"""The links and joints of a URDF, and their poses with every joint at zero."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._values import shown, suggestion
from ._xml_parse import Node

Array = NDArray[np.float64]

_ZERO = (0.0, 0.0, 0.0)
_JOINT_TYPES = ("fixed", "continuous", "revolute", "prismatic", "planar", "floating")
_FARTHEST = 1e9  # m. No robot comes near it, and squares of larger numbers could overflow.


@dataclass
class Joint:
    """A joint, with the names of its links."""

    node: Node
    kind: str
    parent: str
    child: str

    @property
    def turns(self) -> bool:
        return self.kind in ("continuous", "revolute")


class Tree:
    """A robot's links by name, and its joints in the order of the file."""

    def __init__(self, robot: Node) -> None:
        self.links = _by_name(robot.find("link"))
        self.joints = [self._joint(node) for node in _by_name(robot.find("joint")).values()]
        self.above: dict[str, Joint] = {}
        self.below: dict[str, list[Joint]] = {name: [] for name in self.links}
        for joint in self.joints:
            if (other := self.above.setdefault(joint.child, joint)) is not joint:
                problem = f"has the same child as the joint on line {other.node.line}. Keep one."
                raise joint.node.error(problem)
            self.below[joint.parent].append(joint)
        roots = [name for name in self.links if name not in self.above]
        if not roots:
            raise robot.error("has no root link. A URDF is one tree of links and joints.")
        self.poses: dict[str, Array] = {roots[0]: np.eye(4)}
        for name in self.subtree(roots[0])[1:]:
            joint = self.above[name]
            self.poses[name] = self.poses[joint.parent] @ origin(joint.node)
        for name, link in self.links.items():
            if name not in self.poses:
                raise link.error(f"is not joined to {shown(roots[0])}. A URDF is one tree.")

    def subtree(self, top: str, *, rigid: bool = False) -> list[str]:
        """``top`` and the links below it, parents first. If ``rigid``, those fixed to it."""
        names = [top]
        for name in names:  # which grows meanwhile
            names.extend(j.child for j in self.below[name] if not rigid or j.kind == "fixed")
        return names

    def next_movable(self, link: str) -> list[Joint]:
        """The movable joints that ``link`` carries, through any fixed ones."""
        body = self.subtree(link, rigid=True)
        return [joint for name in body for joint in self.below[name] if joint.kind != "fixed"]

    def ancestors(self, link: str) -> Iterator[str]:
        """From ``link`` up to the root."""
        yield link
        while link in self.above:
            yield (link := self.above[link].parent)

    def rebase(self, link: str) -> None:
        """Express every pose in the frame of ``link``."""
        inverse = np.linalg.inv(self.poses[link])
        self.poses = {name: inverse @ pose for name, pose in self.poses.items()}

    def position(self, joint: Joint) -> Array:
        """The joint's origin, in m."""
        return self.poses[joint.child][:3, 3]

    def axis(self, joint: Joint) -> Array:
        """The joint's axis, as a unit vector."""
        axis = joint.node.child("axis").numbers("xyz", (1.0, 0.0, 0.0))
        if not (length := math.hypot(*axis)):
            raise joint.node.error("has an axis of length zero. Give one such as 0 0 1.")
        return np.asarray(self.poses[joint.child][:3, :3] @ (np.array(axis) / length))

    def _joint(self, node: Node) -> Joint:
        kind = node.attributes.get("type", "")
        if kind not in _JOINT_TYPES:
            raise node.error(f"has the type {shown(kind)}. {suggestion(kind, _JOINT_TYPES)}")
        parent, child = (node.child(end).attributes.get("link", "") for end in ("parent", "child"))
        for end, name in (("parent", parent), ("child", child)):
            if name not in self.links:
                raise node.error(f"has the {end} {shown(name)}, but no link has that name. Add it.")
        return Joint(node, kind, parent, child)


def origin(node: Node) -> Array:
    """The 4×4 pose in the ``<origin>`` of ``node``: Rz(yaw) Ry(pitch) Rx(roll), or a quaternion."""
    element, pose = node.child("origin"), np.eye(4)
    for (i, j), angle in zip(((1, 2), (2, 0), (0, 1)), element.numbers("rpy", _ZERO), strict=True):
        turn = np.eye(4)
        turn[i, i] = turn[j, j] = math.cos(angle)
        turn[j, i], turn[i, j] = math.sin(angle), -math.sin(angle)
        pose = turn @ pose
    if "quat_xyzw" in element.attributes:
        pose[:3, :3] = _quaternion_rotation(element)
    pose[:3, 3] = place = element.numbers("xyz", _ZERO)
    if (distance := math.hypot(*place)) > _FARTHEST:
        raise element.error(f"is {distance:g} m away. Give xyz in metres.")
    return pose


def _quaternion_rotation(element: Node) -> Array:
    """R = I + 2 w [v]× + 2 [v]×², for the unit quaternion (v, w) of URDF 1.1."""
    if "rpy" in element.attributes:
        raise element.error("has both rpy and quat_xyzw. Keep one of the two.")
    quaternion = element.numbers("quat_xyzw", (*_ZERO, 1.0))
    if not 0 < (length := math.hypot(*quaternion)) < math.inf:
        raise element.error(f"has a quat_xyzw of length {length:g}. Give one such as 0 0 0 1.")
    x, y, z, w = (part / length for part in quaternion)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.asarray(np.eye(3) + 2 * w * cross + 2 * cross @ cross)


def _by_name(nodes: list[Node]) -> dict[str, Node]:
    named: dict[str, Node] = {}
    for node in nodes:
        if not node.name:
            raise node.error("has no name. Give it one.")
        if (first := named.setdefault(node.name, node)) is not node:
            raise node.error(f"is repeated from line {first.line}. Give each its own name.")
    return named
