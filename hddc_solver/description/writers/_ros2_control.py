"""The ros2_control block of a robot model, and the controllers that serve the node."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from .._platform import Platform
from .._wiring import joint_names, wheel_names
from ._gazebo import TIME_STEP
from ._releases import Release
from ._xml import add

CONTROLLERS = {
    "joint_state_broadcaster": "joint_state_broadcaster/JointStateBroadcaster",
    "wheel_controller": "forward_command_controller/ForwardCommandController",
}
COMMAND_TOPIC = "wheel_controller/commands"

_MOCK_HARDWARE = "mock_components/GenericSystem"


def add_ros2_control(robot: Element, platform: Platform, release: Release | None) -> None:
    """Add the block, on Gazebo's hardware or else on ros2_control's mock."""
    block = add(robot, "ros2_control", name="hddc_drives", type="system")
    add(add(block, "hardware"), "plugin", release.control_hardware if release else _MOCK_HARDWARE)
    wheels = wheel_names(platform)
    for name in joint_names(platform):
        joint = add(block, "joint", name=name)
        for interface in ("effort", "velocity") if name in wheels else ():
            add(joint, "command_interface", name=interface)
        for interface in ("position", "velocity"):
            add(joint, "state_interface", name=interface)


def add_manager(robot: Element, release: Release, controllers: Path, namespace: str) -> None:
    """Add the plugin that runs a controller manager inside Gazebo."""
    gazebo = add(robot, "gazebo")
    plugin = add(gazebo, "plugin", filename=release.control_library, name=release.control_plugin)
    add(plugin, "parameters", str(controllers))
    if namespace:
        add(add(plugin, "ros"), "namespace", namespace)


def controller_parameters(platform: Platform, mode: str) -> dict[str, Any]:
    """The controller file, for any namespace. Its joints are in the order of ``wheel_commands``."""
    types = {name: {"type": kind} for name, kind in CONTROLLERS.items()}
    nodes = {
        "controller_manager": {"update_rate": round(1 / TIME_STEP), **types},
        "wheel_controller": {"joints": wheel_names(platform), "interface_name": mode},
    }
    return {f"/**/{name}": {"ros__parameters": values} for name, values in nodes.items()}
