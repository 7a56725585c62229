"""What Gazebo needs beyond the links and joints: friction, systems, a world and a bridge."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from ...errors import PlatformError
from .._bodies import FLOOR_FRICTION, GRAVITY, PASSIVE_FRICTION, Triple
from .._platform import Platform
from .._values import shown
from .._wiring import joint_names, wheel_names
from ._gazebo_window import add_window
from ._releases import Release
from ._urdf import BASE_LINK
from ._xml import add, add_values

TIME_STEP = 0.002  # s; a step of 1 ms tracks no better, and takes all of two cores in real time

# Gazebo rewrites other characters in topics, and does not escape them when it passes a model on.
_USABLE_JOINT = re.compile(r"(?!__|world$)[\w .+()-]+")
_FLOOR = "floor plane"  # with a space, so that no model_name() is the same
_SENSOR_TYPES = {
    "gpu_lidar": ("LaserScan", "LaserScan"),
    "imu": ("Imu", "IMU"),
    "camera": ("Image", "Image"),
    "depth_camera": ("Image", "Image"),
}
_GREY, _WOOD = (0.6, 0.6, 0.6), (0.55, 0.38, 0.2)


def model_name(platform: Platform) -> str:
    """The platform's name, cut down to what a model and its topics may be called."""
    name = "_".join(re.findall(r"[A-Za-z0-9]+", platform.name))
    return name if name not in ("", "world") else "platform"


def wheel_topics(platform: Platform) -> list[str]:
    """The node's topic for each wheel. They go by number, since few names are valid in ROS."""
    drives = range(len(platform.drives))
    return [f"wheel_commands/drive{index}/{side}" for index in drives for side in ("left", "right")]


def add_friction(robot: Element, platform: Platform, tyres: float = FLOOR_FRICTION) -> None:
    """Name the model, and add the friction that Gazebo reads only from ``<gazebo reference>``."""
    _check_joint_names(platform)
    robot.set("name", model_name(platform))
    chassis, *wheels = robot.findall("link[collision]")
    for link in (chassis, *wheels):
        friction = PASSIVE_FRICTION if link is chassis else tyres
        add_values(add(robot, "gazebo", reference=link.get("name")), mu1=friction, mu2=friction)


def add_gazebo(robot: Element, platform: Platform, release: Release) -> None:
    """Add friction and ground truth."""
    add_friction(robot, platform)
    release.add_system(
        add(robot, "gazebo"),
        "OdometryPublisher",
        odom_topic=_topic(platform, "ground_truth"),
        odom_frame="world",
        robot_base_frame=BASE_LINK,
    )


def add_joint_systems(robot: Element, platform: Platform, release: Release) -> None:
    """Add the systems that publish the joint states and take a torque for each wheel."""
    gazebo = add(robot, "gazebo")
    release.add_system(gazebo, "JointStatePublisher", topic=_topic(platform, "joint_state"))
    for joint in wheel_names(platform):
        release.add_system(gazebo, "ApplyJointForce", joint_name=joint)


def world_element(
    release: Release,
    model: Path,
    platform: Platform,
    *,
    gravity: Triple = (0.0, 0.0, -GRAVITY),
    friction: float = FLOOR_FRICTION,
    real_time: bool = True,
    editable: bool = True,
) -> Element:
    """A flat world. It includes the model, because a reset removes models that were spawned.

    Without ``real_time`` it steps as fast as it can. Only if ``editable`` can its window pause it.
    """
    root = Element("sdf", version="1.8")
    world = add(root, "world", name="hddc")
    physics = add(world, "physics", name="default", type="dart")
    add_values(physics, max_step_size=TIME_STEP, real_time_factor=int(real_time))
    add(world, "gravity", gravity)
    for system in ("Physics", "UserCommands", "SceneBroadcaster"):
        release.add_system(world, system)
    add_window(world, release, platform, editable=editable)
    sun = add(world, "light", name="sun light", type="directional")
    add_values(sun, cast_shadows="true", diffuse=(0.9, 0.9, 0.9, 1), direction=(-0.4, 0.2, -0.9))
    _add_static(world, _FLOOR, friction, _GREY, "plane", normal=(0, 0, 1), size=(100, 100))
    add(add(world, "include"), "uri", str(model))
    return root


def add_sensor_systems(root: Element, release: Release, sensors: Sequence[Element]) -> None:
    """Only a world with sensors gets them, since rendering needs OpenGL."""
    kinds, (world,) = {sensor.get("type") for sensor in sensors}, root
    if "imu" in kinds:
        release.add_system(world, "Imu")
    if kinds - {"imu"}:
        release.add_system(world, "Sensors", render_engine="ogre2")


def add_obstacle(
    world: Element, name: str, size: Triple, pose: tuple[float, ...], friction: float
) -> None:
    """A fixed box, with its centre at (x, y, z, roll, pitch, yaw)."""
    add(_add_static(world, name, friction, _WOOD, "box", size=size), "pose", pose)


def bridge_entries(
    platform: Platform, release: Release, *, joints: bool, sensors: Sequence[Element] = ()
) -> list[dict[str, Any]]:
    """The configuration of ros_gz_bridge. Ground truth stays off ``odom`` and ``/tf``."""

    def entry(ros: str, ros_type: str, gazebo: str, gazebo_type: str, way: str) -> dict[str, Any]:
        return {
            "ros_topic_name": ros,
            "ros_type_name": ros_type,
            "gz_topic_name": gazebo,
            "gz_type_name": f"{release.messages}.{gazebo_type}",
            "direction": way,
        }

    truth, states = _topic(platform, "ground_truth"), _topic(platform, "joint_state")
    entries = [
        entry("/clock", "rosgraph_msgs/msg/Clock", "/clock", "Clock", "GZ_TO_ROS"),
        entry("ground_truth", "nav_msgs/msg/Odometry", truth, "Odometry", "GZ_TO_ROS"),
    ]
    for sensor in sensors:
        if types := _SENSOR_TYPES.get(sensor.get("type", "")):
            topic = sensor.findtext("topic", "").strip().strip("/")
            ros_type, gazebo_type = f"sensor_msgs/msg/{types[0]}", types[1]
            entries.append(entry(topic, ros_type, f"/{topic}", gazebo_type, "GZ_TO_ROS"))
    if not joints:
        return entries
    entries.append(
        entry("joint_states", "sensor_msgs/msg/JointState", states, "Model", "GZ_TO_ROS")
    )
    for topic, joint in zip(wheel_topics(platform), wheel_names(platform), strict=True):
        torque = entry(
            topic, "std_msgs/msg/Float64", _force(platform, joint), "Double", "ROS_TO_GZ"
        )
        entries.append({**torque, "subscriber_queue": 1})  # an old torque is of no use
    return entries


def _add_static(
    world: Element, name: str, friction: float, colour: Triple, shape: str, **sizes: Any
) -> Element:
    model = add(world, "model", name=name)
    add(model, "static", "true")
    link = add(model, "link", name="link")
    collision, visual = (add(link, role, name=role) for role in ("collision", "visual"))
    for element in (collision, visual):
        add_values(add(add(element, "geometry"), shape), **sizes)
    add_values(add(add(add(collision, "surface"), "friction"), "ode"), mu=friction, mu2=friction)
    add_values(add(visual, "material"), ambient=(*colour, 1), diffuse=(*colour, 1))
    return model


def _topic(platform: Platform, name: str) -> str:
    return f"/model/{model_name(platform)}/{name}"


def _force(platform: Platform, joint: str) -> str:
    """Where ApplyJointForce listens. It cannot be told another topic."""
    return _topic(platform, f"joint/{joint.replace(' ', '_')}/cmd_force")


def _check_joint_names(platform: Platform) -> None:
    advice = "Rename its drive, or set pivot_joint, left_wheel_joint and right_wheel_joint."
    owners: dict[str, str] = {}
    for joint in joint_names(platform):
        if not _USABLE_JOINT.fullmatch(joint):
            raise PlatformError(
                f"Gazebo cannot have a joint called {shown(joint)}. A name may hold letters, "
                f"digits, spaces and _ . + - ( ), and may not be world or begin with __. {advice}"
            )
        other = owners.setdefault(_force(platform, joint), joint)
        if other != joint:
            raise PlatformError(
                f"the joints {shown(other)} and {shown(joint)} would share a topic in Gazebo, "
                f"which turns spaces into underscores. {advice}"
            )
