"""Translate a URDF into the entries of a platform file, with notes on what was assumed."""

import math
import re
from collections.abc import Iterable
from typing import Any

from .._platform import DRIVE_NUMBERS, JOINTS, MODELS, SIZES, Platform
from .._values import KeyPath, dotted, shown
from ._build import build
from ._entry import Entry
from ._urdf_base import base_link, drive_name
from ._urdf_castors import Castor, is_upright, is_wheel, measure, wheel_pairs
from ._urdf_mass import mass_properties
from ._urdf_tree import Joint, Tree, origin
from ._xml_parse import Node, parse_xml

_DECIMALS = 11  # fewer than rotations spoil, so that 0.233 is read as 0.233
_SAME = 1e-9  # m or rad. Our own models are written with 12 digits.
_OFF_CENTRE = 0.001  # m. CAD exports put a pivot some tenths of a millimetre to one side.
_MOST_LISTED = 12  # joints in a note; a robot with arms and hands has dozens
_RATINGS = {"max_torque": "effort", "max_speed": "velocity"}
_ON_FLOOR = 0.02  # m. Models lift their castors a little, so that the driven wheels grip.
_NO_DRIVES = (
    "has no drive: an upright continuous joint that carries two wheel joints on one axle. If they "
    "are fixed, expand the xacro with movable joints, such as by movable_joints:=true for a "
    "Robile or use_kelo_tulip:=true for Eddie."
)

_Pair = tuple[Joint, tuple[Joint, Joint]]  # a pivot, and two wheels on one axle


def read_urdf(text: str, file: str, default_name: str) -> Platform:
    """The platform of the URDF in ``text``. Errors and notes call it ``file``."""
    robot = parse_xml(text, file)
    if robot.tag != "robot":
        raise robot.error("is not a URDF, which starts with <robot>. Give one, or a platform file.")
    reader = _Reader(robot)
    top = {"name": robot.name.strip() or default_name, **reader.masses()}
    drives = _entry([], robot, ("drives",)).holding(reader.drives())
    settings = _entry(top, robot, ())
    return build(settings.holding(settings.block() | {"drives": drives}), "", reader.all_notes())


class _Reader:
    def __init__(self, robot: Node) -> None:
        self.robot, self.tree = robot, Tree(robot)
        self.notes: list[str] = []
        self.remarks: dict[str, list[Joint]] = {}
        controlled = [j for j in robot.find("ros2_control", "joint") if j.find("command_interface")]
        self.actuated = {
            joint.name for joint in (*controlled, *robot.find("transmission", "joint"))
        }
        self.castors = self._castors()

    def drives(self) -> list[Entry]:
        """In the order of their pivot joints, which also name them."""
        joints = [castor.pivot.node.name for castor in self.castors]
        names = [drive_name(castor.pivot) for castor in self.castors]
        names = names if len(set(names)) == len(names) else joints
        return [
            _entry({"name": name, **self._drive(castor)}, castor.pivot.node, (name,))
            for name, castor in zip(names, self.castors, strict=True)
        ]

    def masses(self) -> dict[str, Any]:
        mass, centre, inertia = mass_properties(self.tree, self.castors)
        if not mass:
            self.notes.append(self.robot.remark("has no masses, so the mass is not known."))
            return {}
        self.notes.append(self.robot.remark(f"has {mass:.6g} kg in its links. Check that weight."))
        values = {"mass": mass, "center_of_mass": [0, 0] if self._is_centred() else list(centre)}
        if inertia > mass * (centre @ centre):
            return values | {"yaw_inertia": inertia}
        self.notes.append(self.robot.remark("has no inertias, so the yaw inertia is not known."))
        return values

    def all_notes(self) -> list[str]:
        """Joints of which the same is said share a note."""
        shared = (
            f"{self.robot.file}:{joints[0].node.line}: {_listed(joints)}: {text}"
            for text, joints in self.remarks.items()
        )
        return [*self.notes, *shared]

    def _remark(self, text: str, *joints: Joint) -> None:
        if joints:
            self.remarks.setdefault(text, []).extend(joints)

    def _castors(self) -> list[Castor]:
        tree = self.tree
        pairs = [(joint, pair) for joint in tree.joints for pair in wheel_pairs(tree, joint)]
        if not pairs:
            raise self.robot.error(_NO_DRIVES)
        pivots = list({pivot.child: pivot for pivot, _ in pairs}.values())
        base, passed_over = base_link(tree, pivots)
        tree.rebase(base)
        tilted = [pivot for pivot in pivots if not is_upright(tree, pivot)]
        if len(tilted) == len(pivots):
            axis = " ".join(f"{round(part, 2) + 0.0:g}" for part in tree.axis(tilted[0]))
            raise tilted[0].node.error(
                f"has the axis {axis} in {shown(base)}, so the pivots are not vertical. Add a "
                "base_footprint with z up and x forward as the root, with a fixed joint to it."
            )
        self._remark("carries two wheels, but is not vertical.", *tilted)
        pairs = self._driven([(pivot, pair) for pivot, pair in pairs if is_upright(tree, pivot)])
        other = f"is passed over as the base frame: the places are those in {shown(base)}."
        self.notes += [tree.links[link].remark(other) for link in passed_over[:_MOST_LISTED]]
        assumed = (
            "is taken as the base frame, and the drives in the order of their pivot joints. Pivot "
            "offsets are the model's, not a real robot's. A URDF has no bus numbers, interface, "
            "torque constants, motor order or limits of the base's speed."
        )
        self.notes.append(tree.links[base].remark(assumed))
        ours = {joint.child for pivot, pair in pairs for joint in (pivot, *pair)}
        others = (j for j in tree.joints if j.kind != "fixed" and j.child not in ours)
        self._remark("not part of a drive, and taken as fixed at zero.", *others)
        return [measure(tree, pivot, pair) for pivot, pair in pairs]

    def _driven(self, pairs: list[_Pair]) -> list[_Pair]:
        """Where only some wheel pairs have actuators, the others are passive."""
        by_pivot: dict[str, list[_Pair]] = {}
        for pair in pairs:
            by_pivot.setdefault(pair[0].child, []).append(pair)
        any_driven, driven = any(map(self._actuators, pairs)), []
        if not any_driven:
            self._check_unpowered(pairs)
        for own in by_pivot.values():
            pivot, most = own[0][0], max(map(self._actuators, own))
            best = [pair for pair in own if self._actuators(pair) == most]
            if any_driven and not most:
                self._remark("taken as passive, since only other wheels have actuators.", pivot)
            elif len(best) > 1:
                raise pivot.node.error(
                    f"carries {len(best)} pairs of wheels that could be the driven one. Give two "
                    "wheels a transmission, or make the passive wheels' joints fixed."
                )
            else:
                driven += best
        return driven

    def _actuators(self, pair: _Pair) -> int:
        return sum(wheel.node.name in self.actuated for wheel in pair[1])

    def _check_unpowered(self, pairs: list[_Pair]) -> None:
        """Castors without actuators are drives, unless other wheels move the robot."""
        tree, pivots = self.tree, {pivot.child: pivot for pivot, _ in pairs}
        steered = {link for top in pivots for link in tree.subtree(top)}
        others = [j for j in tree.joints if j.child not in steered and is_wheel(tree, j)]
        floor = min(self._lowest(wheel) for _, pair in pairs for wheel in pair)
        rolling = [wheel for wheel in others if self._lowest(wheel) < floor + _ON_FLOOR]
        if powered := [wheel for wheel in rolling if wheel.node.name in self.actuated]:
            raise powered[0].node.error(
                f"drives this robot, and the castors {_listed(pivots.values())} are not driven. "
                "Only powered castors can be controlled; if these are, give their wheels actuators."
            )
        unsteered = any(
            all(tree.above[link].kind == "fixed" for link in [*tree.ancestors(wheel.parent)][:-1])
            for wheel in rolling
        )
        if self.actuated or unsteered:
            text = "not driven by any actuator in this file, but taken as powered. Check that."
            self._remark(text, *pivots.values())

    def _lowest(self, wheel: Joint) -> float:
        """The height of the wheel's lowest point, or of its axle if it has no round shape."""
        radius = self._radius(wheel, "collision") or self._radius(wheel, "visual") or 0.0
        return float(self.tree.position(wheel)[2]) - radius

    def _drive(self, castor: Castor) -> dict[str, Any]:
        self._check(castor)
        x, y, _ = self.tree.position(castor.pivot)
        diameters = [self._diameter(wheel) for wheel in castor.wheels]
        model = _model((diameters[0], castor.track_width, castor.castor_offset))
        joints = (joint.node.name for joint in (castor.pivot, *castor.wheels))
        return {
            "x": x,
            "y": y,
            "pivot_offset": _pivot_offset(castor),
            "model": model,
            **dict(zip(SIZES, (diameters, castor.track_width, castor.castor_offset), strict=True)),
            **dict(zip(("left_sign", "right_sign"), castor.signs, strict=True)),
            **dict(zip(JOINTS, joints, strict=True)),
            **self._ratings(castor, model),
        }

    def _check(self, castor: Castor) -> None:
        pivot, (left, right) = castor.pivot, castor.wheels
        if castor.castor_offset < DRIVE_NUMBERS["castor_offset"].low - _SAME:
            raise pivot.node.error(
                "stands right above its axle, so the drive cannot push sideways. Move the wheel "
                "joints back by the castor offset, which is 0.01 m on a KELOD105."
            )
        if abs(castor.side_offset) > _OFF_CENTRE:
            side = f"{abs(castor.side_offset):.3g} m"
            self._remark(f"{side} to the side of the axle's middle, but taken as centred.", pivot)
        if pivot.kind == "revolute":
            self._remark("revolute, but taken to turn without end.", pivot)
        if _leftness(left) < _leftness(right):
            text = "taken as the left wheel despite its name, since the pivot leads the axle."
            self._remark(text, left)

    def _radius(self, wheel: Joint, role: str) -> float | None:
        """Of the largest cylinder or sphere."""
        radii = (
            shape.number("radius")
            for name in self.tree.subtree(wheel.child, rigid=True)
            for kind in ("cylinder", "sphere")
            for shape in self.tree.links[name].find(role, "geometry", kind)
        )
        return max(radii, default=None)

    def _diameter(self, wheel: Joint) -> float:
        """What collides counts before what is shown."""
        if (radius := self._radius(wheel, "collision")) is not None:
            return 2 * radius
        if (radius := self._radius(wheel, "visual")) is not None:
            self._remark("no round collision shape, so the visual gives the diameter.", wheel)
            return 2 * radius
        nominal = MODELS["KELOD105"]["wheel_diameter"]
        self._remark(f"no cylinder or sphere, so a diameter of {nominal} m is assumed.", wheel)
        return nominal

    def _ratings(self, castor: Castor, model: str) -> dict[str, float]:
        """The lower limit of the two wheels. URDFs write 0 or -1 for none."""
        ratings = {}
        for ours, theirs in _RATINGS.items():
            limits = [wheel.node.child("limit").number(theirs) for wheel in castor.wheels]
            quantity, rated = DRIVE_NUMBERS[ours], MODELS[model][ours]
            given = {limit for limit in limits if quantity.low <= limit <= quantity.high}
            ratings[ours] = min(given, default=rated)
            rating = f"a {model}'s {rated:g} {quantity.unit}"
            if not given:
                self._remark(f"no {theirs} limit, so {rating} is assumed.", *castor.wheels)
            elif ratings[ours] > rated:
                self._remark(f"the {theirs} limit is taken, though above {rating}.", *castor.wheels)
            if given and limits[0] != limits[1]:
                self._remark(f"the lower {theirs} limit holds for both wheels.", *castor.wheels)
        return ratings

    def _is_centred(self) -> bool:
        """Whether we wrote this model for a platform that states no centre of mass.

        Its chassis is then on the origin, however the drives lie, and nothing else has been added.
        """
        chassis = self.tree.links[self.castors[0].pivot.parent]
        return (
            any(material.name == "hddc_body" for material in self.robot.find("material"))
            and len(self.robot.find("link", "inertial")) == 1 + len(JOINTS) * len(self.castors)
            and not origin(chassis.child("inertial"))[:2, 3].any()
        )


def _pivot_offset(castor: Castor) -> float:
    """The joint's value when the drive rolls along +x, with the whole turns that the file has."""
    written = -castor.pivot.node.child("origin").numbers("rpy", (0.0, 0.0, 0.0))[2]
    agrees = abs(math.remainder(written + castor.heading, math.tau)) < _SAME
    in_range = abs(written) <= DRIVE_NUMBERS["pivot_offset"].high
    return written if agrees and in_range else -castor.heading


def _leftness(wheel: Joint) -> int:
    """How strongly the joint's name says left. The drive's own side is in both wheels' names."""
    words = re.findall("[a-z]+", wheel.node.name.lower())
    return sum((word in ("left", "l")) - (word in ("right", "r")) for word in words)


def _model(sizes: tuple[float, float, float]) -> str:
    """The model with exactly these sizes, or else the usual one."""
    for name, nominal in MODELS.items():
        if math.dist(sizes, [nominal[key] for key in SIZES]) < _SAME:
            return name
    return "KELOD105"


def _listed(joints: Iterable[Joint]) -> str:
    names = [dotted((joint.node.name,)) for joint in joints]
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more


def _entry(value: Any, node: Node, path: KeyPath) -> Entry:
    """``value`` as if a platform file had it on the line of ``node``."""
    if isinstance(value, dict):
        value = {key: _entry(item, node, (*path, key)) for key, item in value.items()}
    elif isinstance(value, list):
        value = [_entry(item, node, (*path, index)) for index, item in enumerate(value)]
    elif not isinstance(value, str):
        value = repr(round(float(value), _DECIMALS) + 0.0)
    return Entry(value, node.file, node.line, path)
