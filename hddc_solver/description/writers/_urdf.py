"""The links and joints of a platform, as URDF. Joint values are what the encoders read."""

import math
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import Element

from .._bodies import JOINT_FRICTION, Bodies, Body, DriveBodies, Triple, bodies_of
from .._platform import JOINTS, Drive, Platform
from .._wiring import joint_names
from ._xml import add

BASE_LINK = "base_link"

_COLOURS = {
    "hddc_body": (0.78, 0.8, 0.83, 1),
    "hddc_metal": (0.42, 0.45, 0.5, 1),
    "hddc_tyre": (0.1, 0.1, 0.11, 1),
    "hddc_mark": (0.95, 0.45, 0.1, 1),
}
_ORIGIN = (0.0, 0.0, 0.0)
_ON_AXLE = (math.pi / 2, 0.0, 0.0)


def robot_element(platform: Platform, reserved: Iterable[str] = ()) -> Element:
    """The ``<robot>``. Its root link lies on the floor and has no mass, as KDL wants."""
    bodies = bodies_of(platform)
    robot = Element("robot", name=platform.name)
    for name, colour in _COLOURS.items():
        add(add(robot, "material", name=name), "color", rgba=colour)
    taken = {BASE_LINK, *joint_names(platform), *reserved}
    chassis, mount = (unused(name, taken) for name in ("chassis_link", "chassis_joint"))
    add(robot, "link", name=BASE_LINK)
    _add_joint(robot, mount, "fixed", BASE_LINK, chassis)
    _add_chassis(robot, chassis, bodies)
    for drive, parts in zip(platform.drives, bodies.drives, strict=True):
        joints = (getattr(drive, key) for key in JOINTS)
        links = (unused(f"{joint.removesuffix('_joint')}_link", taken) for joint in joints)
        _add_drive(robot, chassis, links, drive, parts)
    return robot


def add_box(robot: Element, name: str, mass: float, centre: Triple, edge: float) -> None:
    """Fix a solid cube to the base. It touches nothing."""
    taken = {each.get("name", "") for each in robot}
    link, joint = (unused(f"{name}_{kind}", taken) for kind in ("link", "joint"))
    inertia, size = mass * edge**2 / 6, (edge, edge, edge)
    _add_joint(robot, joint, "fixed", BASE_LINK, link)
    cube = _add_link(robot, link, Body(mass, (inertia, inertia, inertia), centre, size), centre)
    _show(cube, "hddc_metal", centre, "box", size=size)


def unused(name: str, taken: set[str]) -> str:
    """In Gazebo, links and joints share one set of names."""
    while name in taken:
        name += "2"
    taken.add(name)
    return name


def _add_chassis(robot: Element, name: str, bodies: Bodies) -> None:
    """A box with a mark at its front, on the balls of the passive castors."""
    box, radius = bodies.chassis, bodies.passive_radius
    link = _add_link(robot, name, box, box.centre)
    length, width, height = box.size
    _show(link, "hddc_body", box.centre, "box", size=box.size)
    _add_shape(link, "collision", box.centre, "box", size=box.size)
    mark = (0.1 * length, 0.5 * width, 1.02 * height)
    front = (box.centre[0] + 0.452 * length, *box.centre[1:])
    _show(link, "hddc_mark", front, "box", size=mark)
    for x, y in bodies.passive_castors:
        stem = box.centre[2] - radius
        _show(link, "hddc_tyre", (x, y, radius), "sphere", radius=radius)
        middle = (x, y, radius + stem / 2)
        _show(link, "hddc_metal", middle, "cylinder", radius=radius / 2, length=stem)
        _add_shape(link, "collision", (x, y, radius), "sphere", radius=radius)


def _add_drive(
    robot: Element, chassis: str, links: Iterator[str], drive: Drive, parts: DriveBodies
) -> None:
    """The castor's frame is on the floor below the pivot, with x the rolling direction."""
    castor, body = next(links), parts.castor
    pivot = _add_joint(robot, drive.pivot_joint, "continuous", chassis, castor)
    add(pivot, "origin", xyz=(drive.x, drive.y, 0), rpy=(0, 0, -drive.pivot_offset))
    add(pivot, "axis", xyz=(0, 0, 1))
    add(pivot, "dynamics", damping=parts.pivot_damping, friction=JOINT_FRICTION)
    link = _add_link(robot, castor, body, body.centre)
    _show(link, "hddc_metal", body.centre, "box", size=body.size)
    length, width, height = body.size
    nose = (0.6 * length, 0.0, body.centre[2])
    _show(link, "hddc_mark", nose, "box", size=(0.2 * length, 0.6 * width, 0.3 * height))
    sides = (drive.left_wheel_joint, drive.left_sign), (drive.right_wheel_joint, drive.right_sign)
    for (name, sign), wheel, child in zip(sides, parts.wheels, links, strict=True):
        joint = _add_joint(robot, name, "continuous", castor, child)
        add(joint, "origin", xyz=wheel.centre)
        add(joint, "axis", xyz=(0, sign, 0))
        add(joint, "limit", effort=drive.max_torque, velocity=drive.max_speed)
        add(joint, "dynamics", damping=parts.wheel_damping, friction=JOINT_FRICTION)
        _add_wheel(robot, child, wheel)


def _add_wheel(robot: Element, name: str, wheel: Body) -> None:
    """It touches the floor as a sphere, so the track is exact. A spoke shows it turning."""
    link = _add_link(robot, name, wheel, _ORIGIN)
    radius, width = wheel.size[0] / 2, wheel.size[1]
    _show(link, "hddc_tyre", _ORIGIN, "cylinder", _ON_AXLE, radius=radius, length=width)
    _show(link, "hddc_body", _ORIGIN, "cylinder", _ON_AXLE, radius=0.6 * radius, length=1.1 * width)
    _show(link, "hddc_mark", _ORIGIN, "box", size=(1.1 * radius, 1.2 * width, 0.2 * radius))
    _add_shape(link, "collision", _ORIGIN, "sphere", radius=radius)


def _add_joint(robot: Element, name: str, kind: str, parent: str, child: str) -> Element:
    joint = add(robot, "joint", name=name, type=kind)
    add(joint, "parent", link=parent)
    add(joint, "child", link=child)
    return joint


def _add_link(robot: Element, name: str, body: Body, centre: Triple) -> Element:
    link = add(robot, "link", name=name)
    inertial = add(link, "inertial")
    add(inertial, "origin", xyz=centre)
    add(inertial, "mass", value=body.mass)
    xx, yy, zz = body.inertia
    add(inertial, "inertia", ixx=xx, ixy=0, ixz=0, iyy=yy, iyz=0, izz=zz)
    return link


def _show(
    link: Element, colour: str, centre: Triple, shape: str, rpy: Triple = _ORIGIN, **sizes: Any
) -> None:
    add(_add_shape(link, "visual", centre, shape, rpy, **sizes), "material", name=colour)


def _add_shape(
    link: Element, role: str, centre: Triple, shape: str, rpy: Triple = _ORIGIN, **sizes: Any
) -> Element:
    element = add(link, role)
    add(element, "origin", xyz=centre, rpy=rpy)
    add(add(element, "geometry"), shape, **sizes)
    return element
