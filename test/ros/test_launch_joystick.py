"""``joystick:=true``, by the real ``ros2 launch``, with stand-ins for the three packages."""

import os
import re
import signal
import sys
from pathlib import Path

import pytest
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from node_rig import twist
from test_launch import has_ended, launch, parameters, pids  # noqa: F401

EXECUTABLES = {"joy": "joy_node", "teleop_twist_joy": "teleop_node", "twist_mux": "twist_mux"}
# An unconfigured driver opens no port.
WAITING_DRIVER = "/**/hddc_driver:\n  ros__parameters: {autostart: false}\n"


@pytest.fixture
def start(launch, tmp_path, monkeypatch):  # noqa: F811
    """Installs the stand-ins, and launches on a parameter file with this text."""

    def start(name, text, version="4.4.0", **arguments):
        index = tmp_path / "share/ament_index/resource_index/packages"
        for package, executable in EXECUTABLES.items():
            share, lib = tmp_path / "share" / package, tmp_path / "lib" / package
            for folder in (index, share, lib):
                folder.mkdir(parents=True, exist_ok=True)
            (index / package).touch()
            (share / "package.xml").write_text(f"<package><version>{version}</version></package>")
            (lib / executable).write_text(
                f"#!{sys.executable}\nimport sys\nsys.path.append({str(Path(__file__).parent)!r})\n"
                f"from joystick_stand_in import main\nmain({package!r})\n"
            )
            (lib / executable).chmod(0o755)
        monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path), prepend=os.pathsep)
        file = tmp_path / "params.yaml"
        file.write_text(text)
        return launch(name, joystick="true", platform="robile4", params_file=file, **arguments)

    return start


def ends(ros, topic):
    """The nodes that send and that hear a topic, and the types that they use."""
    name = f"{ros.namespace}/{topic}"
    sides = (
        ros.node.get_publishers_info_by_topic(name),
        ros.node.get_subscriptions_info_by_topic(name),
    )
    kinds = {each.topic_type.rpartition("/")[2] for side in sides for each in side}
    return *([each.node_name for each in side] for side in sides), kinds


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("solver.launch.py", "/**:\n  ros__parameters: {open_loop: true}\n", Twist),
        ("sim.launch.py", "amcl:\n  ros__parameters: {enable_stamped_cmd_vel: on}\n", TwistStamped),
    ],
)
def test_cmd_vel_reaches_the_base_only_through_the_multiplexer(ros, start, name, text, kind):
    simulated = name == "sim.launch.py"
    if simulated:
        pytest.importorskip("mujoco")
    start(name, f"{text}/**/teleop_twist_joy:\n  ros__parameters: {{axis_angular: {{yaw: 3}}}}\n")
    types = {kind.__name__}
    ros.wait(lambda: ends(ros, "cmd_vel_joy") == (["teleop_twist_joy"], ["twist_mux"], types))
    ros.wait(lambda: ends(ros, "cmd_vel_out") == (["twist_mux"], ["hddc_solver"], types))
    ros.wait(lambda: ends(ros, "cmd_vel") == ([], ["twist_mux"], types))
    keys = "enable_button", "axis_linear.x", "axis_linear.y", "axis_angular.yaw", "use_sim_time"
    assert parameters(ros, "teleop_twist_joy", *keys) == [5, 1, 0, 3, simulated]
    keys = "topics.joystick.priority", "topics.navigation.priority"
    by_hand, navigation = parameters(ros, "twist_mux", *keys)
    assert by_hand > navigation
    assert parameters(ros, "joy", "autorepeat_rate") == [20.0]
    command = twist(0.3) if kind is Twist else TwistStamped(twist=twist(0.3))
    odometry, commands = ros.listen(Odometry, "odom"), ros.publisher(kind, "cmd_vel")
    ros.wait(
        lambda: odometry and odometry[-1].pose.pose.position.x > 0.05,
        doing=lambda: commands.publish(command),
    )


def test_a_robot_that_loses_its_joystick_takes_no_commands_but_keeps_its_driver(ros, start):
    process = start("robot.launch.py", WAITING_DRIVER)
    ros.wait(lambda: ends(ros, "cmd_vel_out") == (["twist_mux"], ["hddc_solver"], {"Twist"}))
    os.kill(pids(process)["joy_node"], signal.SIGKILL)
    ros.wait(lambda: re.search(r"twist_mux-\d+\]: process has", process.log))
    assert "The base takes no cmd_vel" in process.log
    assert parameters(ros, "hddc_driver", "autostart") == [False]


@pytest.mark.parametrize("ending", ["SIGTERM", "SIGKILL"])
def test_the_joystick_does_not_outlive_the_launch(ros, start, ending):
    process = start("solver.launch.py", "/**/joy:\n  ros__parameters: {autorepeat_rate: 0.0}\n")
    ros.wait(lambda: len(pids(process)) == len(EXECUTABLES) + 1)
    assert parameters(ros, "joy", "autorepeat_rate") == [0.0]
    process.popen.send_signal(getattr(signal, ending))
    ros.wait(lambda: all(map(has_ended, pids(process).values())))


@pytest.mark.parametrize(
    ("value", "version", "cause"),
    [("true", "4.3.0", "passes only plain twists"), ("maybe", "4.4.0", "not true or false")],
)
def test_a_type_of_twist_that_cannot_work_starts_nothing(start, value, version, cause):
    text = f"/**:\n  ros__parameters: {{enable_stamped_cmd_vel: {value}}}\n"
    process = start("solver.launch.py", text, version)
    assert process.popen.wait(60) == 1
    assert cause in process.log
    assert "process started" not in process.log


@pytest.mark.parametrize("name", ["solver", "sim", "robot", "gazebo"])
def test_without_the_packages_nothing_starts_and_they_are_named(launch, name):  # noqa: F811
    from ament_index_python import get_packages_with_prefixes

    if "twist_mux" in get_packages_with_prefixes():
        pytest.skip("twist_mux is installed")
    process = launch(f"{name}.launch.py", joystick="true", platform="robile4")
    assert process.popen.wait(60) == 1
    assert re.search(r"sudo apt install .*ros-\$ROS_DISTRO-twist-mux", process.log)
    assert "process started" not in process.log
