"""The processes of gazebo.launch.py."""

import atexit
import shlex
import shutil
import tempfile
from pathlib import Path
from typing import Any

from ament_index_python import get_package_share_directory
from launch.actions import GroupAction, IncludeLaunchDescription, LogInfo
from launch_ros.actions import PushRosNamespace, SetParameter
from launch_ros.parameter_descriptions import ParameterValue

from ..._children import has_display
from ...description import load_platform
from ...description.writers._model_files import (
    BRIDGE,
    CONTROLLER_FILE,
    MODEL,
    WORLD,
    model_files,
    owner_of,
)
from ...description.writers._releases import RELEASES
from ...description.writers._ros2_control import COMMAND_TOPIC, CONTROLLERS
from ._arguments import Arguments, is_on
from ._displays import displays
from ._ending import all_required, required
from ._joystick import PACKAGES, joystick, solver_parameters, solver_remappings
from ._nodes import for_simulation
from ._overriding import overriding
from ._packages import require_packages
from ._signals import TiedNode

_CONTROL_RATE = 250.0  # Hz; every second step of our world


def simulation(given: Arguments) -> list[Any]:
    """Write the model's files, and return the actions. Nothing starts if anything is wrong."""
    given = for_simulation(given) | {"use_sim_time": "true"}
    notes: list[Any] = []
    if not has_display() and (is_on(given, "gui") or is_on(given, "rviz")):
        given |= {"gui": "false", "rviz": "false"}
        notes.append(LogInfo(msg="There is no display, so Gazebo runs headless, with no window."))
    _check_installation(given)
    folder = _write_files(given, notes)
    actions = [
        *notes,
        PushRosNamespace(given["namespace"]),
        SetParameter("use_sim_time", True),
        *_gazebo(given, folder),
        *displays(given | {"namespace": ""}, (folder / MODEL).read_text("utf-8")),
        *([_spawner(folder)] if is_on(given, "ros2_control") else []),
        *all_required(joystick(given | {"namespace": ""})),  # it is pushed already
        SetParameter("max_control_rate", _CONTROL_RATE),  # defaults, which params_file overrides
        SetParameter("brake_on_resume", True),
        *required(_solver(given)),
    ]
    return [GroupAction(actions)]


def _check_installation(given: Arguments) -> None:
    needed = ["ros_gz_sim", "ros_gz_bridge"]
    if is_on(given, "state_publisher"):
        needed.append("robot_state_publisher")
    if is_on(given, "rviz"):
        needed.append("rviz2")
    if is_on(given, "ros2_control"):
        hardware = RELEASES[given["gazebo"]].control_hardware
        needed += [plugin.split("/")[0] for plugin in (hardware, *CONTROLLERS.values())]
    if is_on(given, "joystick"):
        needed += PACKAGES
    require_packages(needed)


def _write_files(given: Arguments, notes: list[Any]) -> Path:
    """Into a folder that lasts as long as the launch."""
    folder = Path(tempfile.mkdtemp(prefix="hddc-gazebo-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    platform = load_platform(given["platform"])
    owner = owner_of(given["platform"], platform)
    files = model_files(
        platform,
        folder,
        gazebo=given["gazebo"],
        ros2_control=is_on(given, "ros2_control"),
        mode=given["mode"],
        namespace=given["namespace"],
        owner=owner,
    )
    notes += [LogInfo(msg=note) for note in (owner.notes if owner else ())]
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    return folder


def _gazebo(given: Arguments, folder: Path) -> list[Any]:
    """The server and the bridge. Our world includes the model; in another, it is spawned."""
    words = ["-r", given["world"] or str(folder / WORLD)]
    words = words if is_on(given, "gui") else ["-s", *words]
    server = Path(get_package_share_directory("ros_gz_sim"), "launch", "gz_sim.launch.py")
    arguments = {"gz_args": shlex.join(words), "on_exit_shutdown": "true"}
    include = IncludeLaunchDescription(str(server), launch_arguments=arguments.items())
    # It starts Gazebo through a shell, which would take the launch's signals and pass none on.
    without_shell = GroupAction([include], launch_configurations={"launch-prefix": "exec"})
    bridge = _node("ros_gz_bridge", "parameter_bridge", _texts(config_file=str(folder / BRIDGE)))
    actions = [without_shell, *required(bridge)]
    if given["world"]:
        spawn = ["-file", str(folder / MODEL), "-z", "0.01"]
        actions.append(_node("ros_gz_sim", "create", arguments=spawn))
    return actions


def _spawner(folder: Path) -> Any:
    options = "--param-file", str(folder / CONTROLLER_FILE), "--controller-manager-timeout", "120"
    return _node("controller_manager", "spawner", arguments=[*CONTROLLERS, *options])


def _solver(given: Arguments) -> Any:
    """Platform and mode are those of the model, whichever section of the file named them."""
    through_controller = is_on(given, "ros2_control")
    fixed = {
        "platform": given["platform"],
        "mode": given["mode"],
        "use_sim_time": True,
        "enable_wheel_topics": not through_controller,
        **solver_parameters(given),
    }
    commands = [("wheel_commands", COMMAND_TOPIC)] if through_controller else []
    return _node(
        "hddc_solver",
        "hddc_node",
        *overriding(given["params_file"], fixed),
        name="hddc_solver",
        remappings=[*commands, *solver_remappings(given)],
    )


def _node(package: str, executable: str, *parameters: Any, **options: Any) -> Any:
    return TiedNode(package=package, executable=executable, parameters=[*parameters], **options)


def _texts(**values: str) -> dict[str, Any]:
    """Parameters that launch must not read as YAML."""
    return {name: ParameterValue(value, value_type=str) for name, value in values.items()}
