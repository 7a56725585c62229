"""A scene as Gazebo's files: the generated model and world, with all that the scene adds."""

from pathlib import Path
from xml.etree.ElementTree import Element

from ...description.writers._gazebo import add_friction, add_obstacle, world_element
from ...description.writers._model_files import MODEL, WORLD
from ...description.writers._releases import RELEASES
from ...description.writers._urdf import add_box, robot_element
from ...description.writers._xml import document
from .._engine import LOAD_SIZE, SILL_LENGTH, WALL_AWAY, WALL_SIZE, Scene

WALL = "the wall"  # with a space, so that no platform's model has the same name


def write_world(scene: Scene, folder: Path, *, real_time: bool) -> Path:
    """Write the files into ``folder``, and return the world's."""
    (folder / MODEL).write_text(document(_robot(scene)), "utf-8")
    root = world_element(
        RELEASES["harmonic"],
        folder / MODEL,
        scene.platform,
        gravity=scene.world.gravity(),
        friction=scene.floor_friction,
        real_time=real_time,
        editable=False,  # a pause would block its owner
    )
    for index, sill in enumerate(scene.world.sills):
        size, pose = (sill.width, SILL_LENGTH, 2 * sill.height), (sill.distance, 0, 0, 0, 0)
        add_obstacle(root[0], f"sill {index}", size, (*pose, sill.skew), scene.floor_friction)
    add_obstacle(root[0], WALL, WALL_SIZE, (*WALL_AWAY, 0, 0, 0), scene.floor_friction)
    (folder / WORLD).write_text(document(root), "utf-8")
    return folder / WORLD


def _robot(scene: Scene) -> Element:
    """It has none of Gazebo's joint systems, which would override the torques that we set."""
    robot, load = robot_element(scene.platform), scene.world.load
    add_friction(robot, scene.platform, scene.floor_friction)
    for dynamics in robot.iter("dynamics"):
        dynamics.set("friction", repr(scene.joint_friction))
    if load is not None and load.mass:
        add_box(robot, "load", load.mass, (load.x, load.y, load.z), LOAD_SIZE)
    return robot
