"""The launch files, run by the real ``ros2 launch``."""

import os
import re
import shutil
import signal
from pathlib import Path

import pytest
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from node_rig import twist
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python
from std_msgs.msg import Float64MultiArray

pytest.importorskip("launch_ros", reason="launch_ros needs a ROS installation")

LAUNCH = Path(__file__).parents[2] / "launch"


@pytest.fixture
def launch(ros):
    from ament_index_python import get_packages_with_prefixes

    if not shutil.which("ros2") or "hddc_solver" not in get_packages_with_prefixes():
        pytest.skip("ros2 launch needs hddc_solver built and sourced")

    def start(name, **arguments):
        words = [f"{k}:={v}" for k, v in {"namespace": ros.namespace[1:], **arguments}.items()]
        return ros.run(["ros2", "launch", "--noninteractive", str(LAUNCH / name), *words])

    yield start
    for process in ros.processes:
        process.stop()
        assert "Traceback" not in process.log


def pids(process):
    """Of what a launch has started, by the executable's name."""
    found = re.findall(r"(\w+)-\d+\]: process started with pid \[(\d+)", process.log)
    return {name: int(pid) for name, pid in found}


def has_ended(pid):
    """An orphan may stay a zombie, where nothing reaps it."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def parameters(ros, node, *names):
    """It asks until it hears, since DDS drops an answer to a client that it has yet to discover."""
    client, asked = ros.node.create_client(GetParameters, f"{node}/get_parameters"), []
    answers = ros.wait(
        lambda: [each.result() for each in asked if each.done()],
        doing=lambda: asked.append(client.call_async(GetParameters.Request(names=names))),
        every=0.5,
    )
    return [parameter_value_to_python(value) for value in answers[0].values]


def moving(ros, launch, name):
    """A launch whose simulated base is under way."""
    pytest.importorskip("mujoco")
    process = launch(name, **({"backend": "mujoco"} if name == "robot.launch.py" else {}))
    odometry, commands = ros.listen(Odometry, "odom"), ros.publisher(Twist, "cmd_vel")
    ros.wait(
        lambda: odometry and odometry[-1].pose.pose.position.x > 0.1,
        doing=lambda: commands.publish(twist(0.2)),
    )
    return process


@pytest.mark.parametrize("section", ["/**", "/**/hddc_solver", "hddc_solver"])
@pytest.mark.parametrize(
    ("arguments", "platform", "sim_time"),
    [({}, "freddy", True), ({"platform": "eddie", "use_sim_time": "false"}, "eddie", False)],
)
def test_only_arguments_that_are_given_override_the_file(
    ros, launch, tmp_path, section, arguments, platform, sim_time
):
    file = tmp_path / "params.yaml"
    file.write_text(f"{section}:\n  ros__parameters: {{platform: freddy, use_sim_time: true}}\n")
    process = launch("solver.launch.py", params_file=file, **arguments)
    ros.wait(lambda: "Transition done: activate" in process.log or process.popen.poll())
    assert process.popen.poll() is None
    assert parameters(ros, "hddc_solver", "platform", "use_sim_time") == [platform, sim_time]


def test_arguments_win_whatever_the_order_of_the_sections(ros, launch, tmp_path):
    file = tmp_path / "params.yaml"
    file.write_text(
        f"{ros.namespace}/hddc_solver:\n  ros__parameters: {{publish_rate: 10.0}}\n"
        "/**:\n  ros__parameters: {platform: freddy, mode: effort}\n"
    )
    process = launch("solver.launch.py", params_file=file, platform="eddie", mode="velocity")
    ros.wait(lambda: "drives in" in process.log or process.popen.poll())
    assert "eddie: 4 drives in velocity mode" in process.log


@pytest.mark.parametrize("name", ["solver.launch.py", "sim.launch.py"])
@pytest.mark.parametrize("mistake", [{"params_file": "absent.yaml"}, {"use_sim_time": "sometimes"}])
def test_a_mistaken_argument_starts_nothing(launch, name, mistake):
    process = launch(name, platform="robile4", **mistake)
    assert process.popen.wait(60) == 1
    assert all(value in process.log for value in mistake.values())
    assert "process started" not in process.log


@pytest.mark.parametrize(
    ("section", "text", "platform", "mode"),
    [
        ("/**", "mode: effort", "robile4", "effort"),
        ("/**", "platform: freddy, mode: velocity", "freddy", "velocity"),
        ("hddc_solver", "platform: freddy, mode: velocity", "freddy", "velocity"),
    ],
)
def test_the_simulated_base_obeys_cmd_vel(ros, launch, tmp_path, section, text, platform, mode):
    pytest.importorskip("mujoco")
    file = tmp_path / "params.yaml"
    file.write_text(f"{section}:\n  ros__parameters: {{{text}}}\n")
    process = launch("sim.launch.py", params_file=file)
    truths, commands = ros.listen(Odometry, "ground_truth", qos=1), ros.publisher(Twist, "cmd_vel")
    ros.wait(
        lambda: truths and truths[-1].pose.pose.position.x > 0.2,
        doing=lambda: commands.publish(twist(0.3)),
    )
    assert truths[-1].pose.pose.position.y == pytest.approx(0, abs=0.1)
    assert f"{platform}: 4 drives in {mode} mode" in process.log
    assert f"Simulating {platform} in {mode} mode" in process.log


@pytest.mark.parametrize(("arguments", "world"), [({}, "crate"), ({"world": "sill"}, "sill")])
def test_the_world_is_the_arguments_or_else_the_files(ros, launch, tmp_path, arguments, world):
    pytest.importorskip("mujoco")
    file = tmp_path / "params.yaml"
    file.write_text("/**:\n  ros__parameters: {world: crate}\n")
    process = launch("sim.launch.py", params_file=file, **arguments)
    ros.wait(lambda: "Simulating" in process.log or process.popen.poll())
    assert f"in the world {world}" in process.log


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("sim.launch.py", {"platform": "robile5"}, "robile5"),
        ("solver.launch.py", {}, "platform is not set"),
        ("robot.launch.py", {"platform": "absent.yaml"}, "absent.yaml"),
        ("robot.launch.py", {"backend": "mujoco", "platform": "robile5"}, "robile5"),
        ("robot.launch.py", {"platform": "robile4"}, "interface"),
    ],
)
def test_a_launch_that_cannot_work_ends_with_the_cause_as_its_last_line(
    launch, name, arguments, cause
):
    process = launch(name, **arguments)
    assert process.popen.wait(60) == 1
    assert cause in process.log.splitlines()[-1]


@pytest.mark.parametrize(
    ("name", "victim"),
    [
        ("sim.launch.py", "hddc_node"),
        ("sim.launch.py", "hddc_sim"),
        ("robot.launch.py", "hddc_robot"),
    ],
)
def test_a_launch_ends_when_one_of_its_processes_is_killed(ros, launch, name, victim):
    process = moving(ros, launch, name)
    os.kill(pids(process)[victim], signal.SIGKILL)
    assert process.popen.wait(60) == 1
    assert re.search(f"{victim}.* ended with status -9", process.log.splitlines()[-1])


@pytest.mark.parametrize("name", ["sim.launch.py", "robot.launch.py"])
@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM", "SIGHUP"])
@pytest.mark.usefixtures("hangups")
def test_a_signal_to_the_launch_ends_its_processes_in_order(ros, launch, name, ending):
    process = moving(ros, launch, name)
    process.popen.send_signal(getattr(signal, ending))
    assert process.popen.wait(60) == 0
    assert process.log.count("process has finished cleanly") == len(pids(process))


@pytest.mark.parametrize("name", ["sim.launch.py", "robot.launch.py"])
def test_the_nodes_end_when_the_launch_is_killed(ros, launch, name):
    process = moving(ros, launch, name)
    process.popen.kill()
    ros.wait(lambda: all(map(has_ended, pids(process).values())))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("publish_rate: 10.0", ["robile4", "effort", True, 0.001]),
        ("platform: freddy, mode: velocity, imu_bias: 0.5", ["freddy", "velocity", True, 0.5]),
        ("enable_imu: false, imu_bias: 0.5", ["robile4", "effort", False, 0.5]),
    ],
)
def test_the_two_nodes_of_a_robot_agree_whichever_section_speaks(
    ros, launch, tmp_path, text, expected
):
    pytest.importorskip("mujoco")
    file = tmp_path / "params.yaml"
    file.write_text(f"/**/hddc_solver:\n  ros__parameters: {{{text}}}\n")
    launch("robot.launch.py", params_file=file, backend="mujoco")
    odometry = ros.listen(Odometry, "odom")
    ros.wait(lambda: odometry)
    assert parameters(ros, "hddc_solver", "platform", "mode", "enable_imu", "imu_bias") == expected
    assert parameters(ros, "hddc_driver", "backend", "platform", "mode") == [
        "mujoco",
        *expected[:2],
    ]


@pytest.mark.usefixtures("gazebo")
def test_the_base_in_gazebo_obeys_cmd_vel(ros, launch):
    process = launch("sim.launch.py", engine="gazebo")
    truths, commands = ros.listen(Odometry, "ground_truth", qos=1), ros.publisher(Twist, "cmd_vel")
    ros.wait(
        lambda: truths and truths[-1].pose.pose.position.x > 0.2,
        doing=lambda: commands.publish(twist(0.3)),
    )
    assert "on gazebo" in process.log


def test_an_unknown_world_starts_nothing(launch):
    process = launch("sim.launch.py", world="moon")
    assert process.popen.wait(60) == 1
    assert "moon" in process.log
    assert "process started" not in process.log


def test_wheel_commands_go_to_the_command_topic(ros, launch):
    commands = ros.listen(Float64MultiArray, "wheel_controller/commands")
    launch("solver.launch.py", platform="robile2", command_topic="wheel_controller/commands")
    assert list(ros.wait(lambda: commands)[0].data) == [0.0] * 4


def test_without_gazebo_nothing_starts_and_the_packages_are_named(launch):
    from ament_index_python import get_packages_with_prefixes

    if "ros_gz_sim" in get_packages_with_prefixes():
        pytest.skip("ros_gz_sim is installed")
    process = launch("gazebo.launch.py")
    assert process.popen.wait(60) == 1
    assert "ros-$ROS_DISTRO-ros-gz-sim" in process.log
    assert "process started" not in process.log


def test_a_second_simulation_gets_a_clock_and_frames_of_its_own(ros, launch):
    moving(ros, launch, "sim.launch.py")
    other = f"{ros.namespace[1:]}/b"
    launch("sim.launch.py", namespace=other)
    first, second = ros.listen(Odometry, "odom"), ros.listen(Odometry, "b/odom")
    ros.wait(lambda: first and second)
    assert (first[0].header.frame_id, second[0].header.frame_id) == ("odom", f"{other}/odom")
    assert (ros.node.count_publishers("/clock"), ros.node.count_publishers("b/clock")) == (1, 1)


@pytest.mark.parametrize("name", ["sim.launch.py", "robot.launch.py"])
def test_the_model_is_published_or_its_absence_is_told(ros, launch, name):
    from ament_index_python import get_packages_with_prefixes

    process = moving(ros, launch, name)
    if "robot_state_publisher" in get_packages_with_prefixes():
        assert "base_link" in parameters(ros, "robot_state_publisher", "robot_description")[0]
    else:
        assert "robot_state_publisher is not installed" in process.log
