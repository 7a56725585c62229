"""A robot model, and the files that go with it."""

import re
import sys
from pathlib import Path
from typing import Any

import yaml

from ...errors import InputError
from .._platform import Platform
from ._gazebo import (
    add_gazebo,
    add_joint_systems,
    add_sensor_systems,
    bridge_entries,
    world_element,
)
from ._owner import Owner, urdf_text
from ._releases import RELEASES
from ._ros2_control import add_manager, add_ros2_control, controller_parameters
from ._urdf import robot_element
from ._xml import document

MODEL, WORLD, BRIDGE, CONTROLLER_FILE = "model.urdf", "world.sdf", "bridge.yaml", "controllers.yaml"


def owner_of(source: str, platform: Platform) -> Owner | None:
    """Of a platform that was read from this ``source``, if that is a URDF."""
    text = urdf_text(source)
    return Owner(text, source, platform) if text else None


def model_files(
    platform: Platform,
    folder: Path,
    *,
    gazebo: str | None = None,
    ros2_control: bool = False,
    mode: str = "effort",
    namespace: str = "",
    owner: Owner | None = None,
) -> dict[str, str]:
    """The text of each file, by name. They refer to each other as lying in ``folder``."""
    if gazebo and not ros2_control and mode != "effort":
        raise InputError(
            f"Gazebo's ApplyJointForce takes torques, so the mode cannot be {mode}. "
            "Use effort, or drive the wheels through ros2_control."
        )
    folder, release = folder.absolute(), RELEASES[gazebo] if gazebo else None
    robot, files = owner.model() if owner else robot_element(platform), {}
    if ros2_control:
        add_ros2_control(robot, platform, release)
        files[CONTROLLER_FILE] = _yaml(controller_parameters(platform, mode))
    if release:
        add_gazebo(robot, platform, release)
    if owner:
        owner.attach(robot, simulated=bool(release))
    if release:
        if ros2_control:
            add_manager(robot, release, folder / CONTROLLER_FILE, namespace)
        else:
            add_joint_systems(robot, platform, release)
        world, sensors = (
            world_element(release, folder / MODEL, platform),
            robot.findall("gazebo/sensor"),
        )
        add_sensor_systems(world, release, sensors)
        files[WORLD] = document(world)
        files[BRIDGE] = _yaml(
            bridge_entries(platform, release, joints=not ros2_control, sensors=sensors)
        )
    return {MODEL: document(robot), **files}


class _Dumper(yaml.SafeDumper):
    """Quotes all but long, plain words: ROS sees more numbers and booleans than PyYAML does."""

    def represent_str(self, data: str) -> yaml.ScalarNode:
        plain = re.fullmatch(r"(?!infinity$|nan)[a-z/][\w*./]{5,}", data.lower())
        return self.represent_scalar("tag:yaml.org,2002:str", data, None if plain else '"')


_Dumper.add_representer(str, _Dumper.represent_str)


def _yaml(content: Any) -> str:
    return yaml.dump(content, Dumper=_Dumper, sort_keys=False, width=sys.maxsize)
