"""Every launch argument, declared once. An empty one leaves its parameter to ``params_file``."""

from collections.abc import Callable, Mapping
from typing import Any

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.launch_description import LaunchDescription
from launch.substitutions import PathJoinSubstitution
from launch_ros.substitutions import FindPackageShare

from ..._sim_names import ENGINE_NAMES, WORLD_NAMES
from ...description.writers._releases import RELEASES
from ._signals import shut_down_on_signals

Arguments = Mapping[str, str]
Declaration = tuple[Any, str, list[str] | None]
"""Default, description and choices."""

_SWITCH = ["true", "false", "True", "False"]


def _params_file(name: str) -> Declaration:
    path = PathJoinSubstitution([FindPackageShare("hddc_solver"), "config", "params", name])
    return path, "ROS parameters, of all nodes.", None


_COMMON: dict[str, Declaration] = {
    "platform": ("", "A preset, a platform file or a URDF; simulations default to robile4.", None),
    "mode": ("", "Wheel commands in N m, by default, or rad/s.", ["", "effort", "velocity"]),
    "params_file": _params_file("solver.yaml"),
    "namespace": ("", "The namespace of the nodes and topics.", None),
    "joystick": ("false", "A joystick overrides cmd_vel while its button 5 is held.", _SWITCH),
}
SOLVER = _COMMON | {
    "use_sim_time": ("", "Follow /clock.", ["", *_SWITCH]),
    "command_topic": ("wheel_commands", "The topic for wheel commands.", None),
}
_DISPLAYS: dict[str, Declaration] = {
    "state_publisher": ("true", "Start robot_state_publisher, if it is installed.", _SWITCH),
    "rviz": ("false", "Open RViz.", _SWITCH),
}
_URDF: dict[str, Declaration] = {"urdf": ("", "The model to publish, if not the platform's.", None)}
SIM = (
    SOLVER
    | _DISPLAYS
    | _URDF
    | {
        "world": ("", "The simulated floor, load and sensors.", ["", *WORLD_NAMES]),
        "engine": ("", "The physics engine; mujoco by default.", ["", *ENGINE_NAMES]),
        "gui": ("", "Open the engine's window.", ["", *_SWITCH]),
    }
)
ROBOT = (
    _COMMON
    | _DISPLAYS
    | _URDF
    | {
        "params_file": _params_file("robot.yaml"),
        "backend": ("", "ethercat, by default, or a simulator.", ["", "ethercat", *ENGINE_NAMES]),
        "interface": ("", "The bus's port, if not the platform file's.", None),
        "passive": ("", "true only reads, so that the base can be pushed by hand.", None),
    }
)
GAZEBO = (
    _COMMON
    | _DISPLAYS
    | {
        "gazebo": ("harmonic", "The installed release; harmonic also for later ones.", [*RELEASES]),
        "world": ("", "A world file to spawn the base in; otherwise a flat one.", None),
        "gui": ("true", "Open Gazebo's window, if there is a display.", _SWITCH),
        "ros2_control": ("false", "Drive the wheels through it, as velocity mode needs.", _SWITCH),
    }
)


def describe(
    arguments: Mapping[str, Declaration], actions: Callable[[Arguments], list[Any]]
) -> LaunchDescription:
    """A launch file that has these arguments, and runs the ``actions`` for their values."""
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=meaning, choices=choices)
        for name, (default, meaning, choices) in arguments.items()
    ]
    body = OpaqueFunction(function=lambda context: actions(context.launch_configurations))
    return LaunchDescription([*declarations, OpaqueFunction(function=shut_down_on_signals), body])


def is_on(given: Arguments, switch: str) -> bool:
    """Whether a true-or-false argument is true."""
    return given[switch].lower() == "true"
