"""The plant as an MJCF file."""

import tempfile
from pathlib import Path
from xml.etree import ElementTree

import mujoco
import numpy as np

from ...description import Platform
from ...description._bodies import FLOOR_FRICTION, JOINT_FRICTION
from ...description._wiring import joint_names
from ...description.writers._xml import add, document
from .._engine import Scene
from .._world import World
from ._model import build_model


def mjcf(platform: Platform, mode: str) -> str:
    """With the platform's joint names, and one actuator for each wheel, in the commands' order."""
    offsets = np.array([drive.pivot_offset for drive in platform.drives])
    scene = Scene(platform, mode, offsets, JOINT_FRICTION, FLOOR_FRICTION, World())
    model = build_model(scene, shown=True)
    with tempfile.TemporaryDirectory() as folder:
        mujoco.mj_saveLastXML(str(path := Path(folder, "model.xml")), model)
        root = ElementTree.parse(path).getroot()
    root.set("model", platform.name)
    ours = [
        x for i in range(len(offsets)) for x in (f"pivot{i}", f"wheel{2 * i}", f"wheel{2 * i + 1}")
    ]
    names = dict(zip(ours, joint_names(platform), strict=True))
    for joint in root.iter("joint"):
        if (name := joint.get("name")) in names:
            joint.set("name", names[name])
    world, actuators = root.findall("worldbody")[0], root.findall("actuator")[0]
    world[:] = [each for each in world if each.get("mocap") != "true"]
    actuators.clear()
    for index, drive in enumerate(platform.drives):
        for side, name in enumerate((drive.left_wheel_joint, drive.right_wheel_joint)):
            torque = -drive.max_torque, drive.max_torque
            if mode == "effort":
                add(actuators, "motor", name=name, joint=name, ctrlrange=torque)
            else:
                gain = -model.actuator_biasprm[2 * (2 * index + side), 2]
                speed = -drive.max_speed, drive.max_speed
                add(
                    actuators,
                    "velocity",
                    name=name,
                    joint=name,
                    kv=gain,
                    ctrlrange=speed,
                    forcerange=torque,
                )
    return document(root)
