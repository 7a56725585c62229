"""The links and sensors of an owner's URDF, carried by the generated model."""

import math
import os
import re
from copy import deepcopy
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from .._platform import Platform
from ..readers._load import preset_names
from ..readers._text import is_xml, read_text
from ..readers._urdf_tree import Array, Tree
from ..readers._xml_parse import parse_xml
from ._urdf import BASE_LINK, robot_element, unused
from ._xml import add

_SAME = 1e-6  # m
_CLASSIC = {
    "ray": "gpu_lidar",
    "gpu_ray": "gpu_lidar",
    "lidar": "gpu_lidar",
    "depth": "depth_camera",
}


def urdf_text(source: str) -> str | None:
    """The text of a platform's source, if that is a URDF."""
    path = os.path.expanduser(source)
    if source in preset_names() or not os.path.isfile(path):
        return None
    text = read_text(path, source)
    return text if is_xml(text) else None


class Owner:
    """All of a URDF but its drives. The generated chassis has its mass and meets the floor for it.

    ``notes`` say what was changed or left out.
    """

    def __init__(self, text: str, source: str, platform: Platform) -> None:
        self._tree = Tree(parse_xml(text, source))  # which refuses entities and deep nesting
        self._robot = ElementTree.fromstring(re.sub(r"\A\s*<\?xml\s[^>]*>", "", text))
        self._platform, self._folder = platform, Path(source).expanduser().absolute().parent
        self._joints = {joint.node.name: joint for joint in self._tree.joints}
        pivots = [self._joints[drive.pivot_joint].child for drive in platform.drives]
        self._dropped = {name for pivot in pivots for name in self._tree.subtree(pivot)}
        self.notes: list[str] = []

    def model(self) -> Element:
        """The generated model, with no name that the owner's links need."""
        names = {each.get("name", "") for each in self._robot if each.tag in ("link", "joint")}
        return robot_element(self._platform, set() if self._is_ours() else names - self._dropped)

    def attach(self, robot: Element, simulated: bool) -> None:
        """Add the links to the :meth:`model`. If it is ``simulated``, their joints are fixed."""
        if self._is_ours():
            return
        taken = {each.get("name", "") for each in (*robot, *self._robot)}
        renamed = {BASE_LINK: unused("body_link", taken)}
        parts = [deepcopy(each) for each in self._robot if self._is_kept(each)]
        if any(each.find("visual") is not None for each in parts if each.tag == "link"):
            chassis = robot.findall("link[collision]")[0]
            chassis[:] = [each for each in chassis if each.tag != "visual"]
        known = {each.get("name") for each in robot.findall("material")}
        for part in parts:
            self._adapt(part, renamed, simulated)
            if part.tag != "material" or part.get("name") not in known:
                robot.append(part)
        root = next(iter(self._tree.poses))
        mount = add(robot, "joint", name=unused("body_joint", taken), type="fixed")
        add(mount, "parent", link=BASE_LINK)
        add(mount, "child", link=renamed.get(root, root))
        pose = self._root_pose()
        add(mount, "origin", xyz=tuple(pose[:3, 3].tolist()), rpy=_angles(pose))
        for each in self._robot.findall("gazebo"):
            if not self._is_kept(each) and (
                each.find("sensor") is not None or each.find("plugin") is not None
            ):
                what = (
                    f"what it has on {each.get('reference')}"
                    if each.get("reference")
                    else "a plugin"
                )
                self.notes.append(f"Of the URDF's Gazebo settings, {what} is left out.")

    def _is_ours(self) -> bool:
        """Whether it is a generated model, to which nothing has been added."""
        marked = self._robot.find("material[@name='hddc_body']") is not None
        plain = self._robot.find(".//sensor") is None
        return marked and plain and len(self._tree.links) - len(self._dropped) == 2

    def _is_kept(self, part: Element) -> bool:
        if part.tag == "joint":
            return self._joints[part.get("name", "")].child not in self._dropped
        name = part.get("reference" if part.tag == "gazebo" else "name")
        is_link = name in self._tree.links and name not in self._dropped
        return part.tag == "material" or (part.tag in ("link", "gazebo") and is_link)

    def _adapt(self, part: Element, renamed: dict[str, str], simulated: bool) -> None:
        for each in part.iter():
            key = {"link": "name", "parent": "link", "child": "link", "gazebo": "reference"}.get(
                each.tag
            )
            if key and (name := each.get(key, "")) in renamed:
                each.set(key, renamed[name])
            if (
                (file := each.get("filename"))
                and each.tag in ("mesh", "texture")
                and ":" not in file
            ):
                each.set("filename", f"file://{self._folder / file}")
        unwanted = {"inertial", "collision", "mimic"} if simulated else {"inertial"}
        part[:] = [each for each in part if each.tag not in unwanted]
        if simulated and part.tag == "joint" and part.get("type") != "fixed":
            part.set("type", "fixed")
            self.notes.append(f"The joint {part.get('name')} is fixed at zero in the simulation.")
        for sensor in part.findall("sensor") if simulated else ():
            sensor.set("type", _CLASSIC.get(sensor.get("type", ""), sensor.get("type", "")))
            sensor[:] = [x for x in sensor if "gazebo_ros" not in x.get("filename", "")]
            lidar = sensor.get("type") == "gpu_lidar" and self._lidars() == 1
            defaults = {
                "topic": "scan" if lidar else sensor.get("name"),
                "gz_frame_id": part.get("reference"),
            }
            for tag, value in defaults.items():
                if sensor.find(tag) is None:
                    add(sensor, tag, value or "sensor")

    def _lidars(self) -> int:
        kinds = [each.get("type", "") for each in self._robot.iter("sensor")]
        return [_CLASSIC.get(kind, kind) for kind in kinds].count("gpu_lidar")

    def _root_pose(self) -> Array:
        """In the base frame: that of the link in which the pivots are where they were read."""
        tree, drives = self._tree, self._platform.drives
        pivots = np.array([tree.poses[self._joints[x.pivot_joint].child][:, 3] for x in drives]).T
        places = np.array([(drive.x, drive.y) for drive in drives]).T
        frames = [np.linalg.inv(pose) for pose in tree.poses.values()]
        pose = next((x for x in frames if abs((x @ pivots)[:2] - places).max() < _SAME), frames[0])
        axle = pose @ tree.poses[self._joints[drives[0].left_wheel_joint].child]
        pose[2, 3] += drives[0].wheel_diameter[0] / 2 - axle[2, 3]
        return np.asarray(pose)


def _angles(pose: Array) -> tuple[float, float, float]:
    """Roll, pitch and yaw."""
    level = math.hypot(pose[0, 0], pose[1, 0])
    if level < _SAME:
        return math.atan2(-pose[1, 2], pose[1, 1]), math.atan2(-pose[2, 0], level), 0.0
    roll, yaw = math.atan2(pose[2, 1], pose[2, 2]), math.atan2(pose[1, 0], pose[0, 0])
    return roll, math.atan2(-pose[2, 0], level), yaw
