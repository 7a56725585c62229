"""``hddc_driver`` and ``hddc_node`` as processes, over DDS and EtherCAT, down to the plant."""

import math
import os
import re
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest
from ethercat_slaves import INIT
from kelo_bench import KINDS, NUMBERS, ROBOT, doing, speed, told
from kelo_remote import PATIENCE, ROOT, Remote, wait

pytest.importorskip("rclpy")

# A busy machine must not pass for a fault of the bus.
PATIENT = {"frame_timeout": 0.2, "bus_timeout": 2.0, "recovery_timeout": 600, "stop_timeout": 30}
BUS = "hddc_driver: bus"


class Processes:
    def __init__(self, folder, robot):
        self._folder, self._robot, self.started = folder, robot, []
        (folder / "log").touch()

    def run(self, *command):
        with (self._folder / "log").open("a") as log:
            environment = {**os.environ, "ROS_LOG_DIR": str(self._folder)}
            process = subprocess.Popen(command, cwd=ROOT, stdout=log, stderr=log, env=environment)
        self.started.append(process)
        return process

    def node(self, module, **parameters):
        pairs = {"platform": self._robot, **parameters}.items()
        words = [word for name, value in pairs for word in ("-p", f"{name}:={value}")]
        return self.run(sys.executable, "-m", f"hddc_solver.ros.{module}", "--ros-args", *words)

    def driver(self, **parameters):
        return self.node("driver._node", **PATIENT | parameters)

    def controller(self, **parameters):
        return self.node("solver._node", joint_state_timeout=1.0, **parameters)

    def robot(self, **parameters):
        return self.node("robot._main", joint_state_timeout=1.0, **PATIENT | parameters)

    @property
    def log(self):
        return (self._folder / "log").read_text()


@pytest.fixture
def start(emulator, tmp_path, robot):
    processes = Processes(tmp_path, robot)
    yield processes
    for process in processes.started:
        process.send_signal(signal.SIGINT)
    for process in processes.started:
        try:
            process.wait(PATIENCE)
        finally:
            process.kill()
    print(processes.log)
    assert "Traceback" not in processes.log


@pytest.fixture
def peer(namespace):
    remote = Remote("kelo_peer", "Peer")
    yield remote
    remote.close()


def travel(emulator, axis, distance):
    """Wait for this much motion along an axis of the base, and return the motion along all."""
    start = emulator.truth()["pose"]
    cos, sin = math.cos(start[2]), math.sin(start[2])
    to_base = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    wait(lambda: abs((to_base @ (emulator.truth()["pose"] - start))[axis]) > distance)
    return to_base @ (emulator.truth()["pose"] - start)


def braked_to_rest(emulator):
    truth = emulator.truth()
    return doing(truth) == ["brake"] * 4 and speed(truth) < 0.005


@pytest.mark.parametrize("mode", ["effort", "velocity"])
def test_cmd_vel_moves_the_base_and_killing_the_controller_brakes_it(
    emulator, robot, start, peer, mode
):
    robot.write_text(ROBOT.replace("number: 3", "number: 3, right_sign: -1"))  # wired in reverse
    emulator.build(robot, KINDS, [0.3, -0.5, 0.8, 0.0])
    start.driver(mode=mode)
    controller = start.controller(mode=mode)
    for axis, sign, name in ((0, 1, "vx"), (1, 1, "vy"), (2, -1, "wz")):
        peer.send_twist(**{name: sign * (0.4 if name == "wz" else 0.15)})
        travel(emulator, axis, 0.05)
        moved = travel(emulator, axis, 0.05)
        assert moved / np.linalg.norm(moved) == pytest.approx(sign * np.eye(3)[axis], abs=0.4)
    assert {"effort": "speed", "velocity": "torque"}[mode] not in told(emulator.truth(), 3)
    controller.kill()
    wait(lambda: braked_to_rest(emulator))
    wait(lambda: peer.health(BUS) == "WARN The wheels are braking because no commands arrive.")


def test_the_controller_drops_a_failed_drive_and_outlives_a_pulled_link(emulator, start, peer):
    start.driver(bus_timeout=1.0)
    start.controller()
    peer.send_twist(0.15)
    travel(emulator, 0, 0.02)
    emulator.set_drive(3, status=(61, 2051))
    wait(lambda: peer.health("hddc_solver: drive b") == "WARN sends no usable joint values")
    wait(lambda: "it reports error (61/2051)" in peer.health("hddc_driver: drive b"))
    joints = wait(lambda: (state := peer.joints()) and state[1])
    assert [name[0] for name, values in joints.items() if np.isnan(values).all()] == ["b"] * 3
    assert travel(emulator, 0, 0.03)[0] > 0
    emulator.set_drive(3, status=None)
    wait(lambda: peer.health("hddc_solver: drive b") == "OK Healthy.")

    emulator.link(False)
    wait(lambda: peer.health(BUS) == "ERROR No drive answers on ecat.")
    last = peer.joints()
    wait(lambda: "Waiting for /joint_states" in peer.health("hddc_solver: control"))
    assert peer.joints()[0] == last[0]
    emulator.link(True)
    wait(lambda: peer.health(BUS) == "OK The wheels are driving.")
    assert travel(emulator, 0, 0.03)[0] > 0


def test_joint_states_bad_commands_and_the_ways_out_of_active(emulator, start, peer):
    driver = start.driver(command_timeout=60)
    torques = [0.1, 0.1, 0.2, 0.2, 0.3, 0.3, 0.4, 0.4]

    def drive():
        peer.send_wheels(torques, label="effort")
        wait(lambda: doing(emulator.truth()) == ["torque"] * 4)

    pivots = [values[0] for name, values in wait(peer.joints)[1].items() if "pivot" in name]
    assert pivots == pytest.approx(np.mod([-2.8, 2.96, 0.6, 2.08], math.tau), abs=0.01)
    drive()
    wait(lambda: (state := peer.joints()) and state[1]["a_left_wheel_joint"][1] > 1)
    positions, velocities, efforts = np.array(list(peer.joints()[1].values())).T.reshape(3, 4, 3)
    assert (positions[:, 1:] > 0).all()
    assert (velocities[:, 1:] > 0).all()
    assert efforts[:, 1:].ravel() == pytest.approx(torques)
    assert wait(peer.voltage) == 25.5
    for values, label in ((torques[1:], ""), ([math.nan] * 8, ""), (torques, "velocity")):
        peer.send_wheels(values, label)
        wait(lambda: doing(emulator.truth()) == ["brake"] * 4)
        drive()
    assert "Braking for a bad message on wheel_commands: it has 7 values" in start.log

    def stopped_in_order():
        (first, _), (last, speed_then) = emulator.truth()["history"][3][-2:]
        return (first, last) == ("brake", "off") and speed_then < 0.02

    assert peer.transition("deactivate")
    assert stopped_in_order()
    assert peer.transition("cleanup")
    assert emulator.truth()["states"] == [INIT] * 9
    assert peer.transition("configure")
    assert peer.transition("activate")
    wait(lambda: speed(emulator.truth()) > 0.1)
    driver.terminate()
    assert driver.wait(PATIENCE) == 0
    assert stopped_in_order()
    assert emulator.truth()["states"] == [INIT] * 9


def test_an_unknown_slave_keeps_the_driver_unconfigured(emulator, robot, start, peer):
    emulator.build(robot, [*KINDS[:4], "stranger", *KINDS[5:]])
    start.driver()
    health = wait(lambda: peer.health(BUS))
    assert re.match("ERROR The node is unconfigured.* d is slave 5 .* unknown product id", health)
    assert all(told(emulator.truth(), number) == ["off"] for number in NUMBERS)


@pytest.fixture
def launch(start, robot, tmp_path):
    """Runs robot.launch.py on its own parameter file, with some sections added."""
    pytest.importorskip("launch_ros", reason="launch_ros needs a ROS installation")
    if not shutil.which("ros2"):
        pytest.skip("ros2 launch needs a ROS installation")

    def run(*arguments, sections=""):
        patient = {**PATIENT, "joint_state_timeout": 2.0}
        text = (ROOT / "config/params/robot.yaml").read_text()
        text += "".join(f"    {name}: {value}\n" for name, value in patient.items())
        (tmp_path / "params.yaml").write_text(text + sections)
        words = [f"platform:={robot}", f"params_file:={tmp_path / 'params.yaml'}", *arguments]
        return start.run("ros2", "launch", "--noninteractive", "launch/robot.launch.py", *words)

    return run


ONLY_THE_NODE = "hddc_solver:\n  ros__parameters: {mode: velocity}\n"


def test_the_launch_file_gives_both_nodes_one_mode_and_gentle_limits(emulator, launch, peer):
    process = launch(sections=ONLY_THE_NODE)
    peer.send_twist(5.0)
    assert travel(emulator, 0, 0.2)[0] > 0
    assert speed(emulator.truth()) < 0.3
    assert [peer.parameter(n, "mode") for n in ("hddc_solver", "hddc_driver")] == ["velocity"] * 2
    process.send_signal(signal.SIGINT)
    assert process.wait(PATIENCE) == 0
    assert told(emulator.truth(), 3)[-2:] == ["brake", "off"]


def test_a_passive_launch_gives_odometry_and_enables_nothing(emulator, launch, peer):
    launch("passive:=true")
    peer.send_twist(0.2)
    wait(peer.position)
    emulator.push(0.5)
    wait(lambda: peer.position()[0] > 0.1)
    assert all(told(emulator.truth(), number) == ["off"] for number in NUMBERS)


def test_the_launch_file_starts_nothing_when_given_two_modes(start, launch):
    assert launch("mode:=effort", sections=ONLY_THE_NODE).wait(PATIENCE) != 0
    assert "mode is effort in the launch argument, but velocity in" in start.log
    assert "process started" not in start.log


def test_the_launch_file_gives_the_node_the_gyros_unless_the_file_decides(launch, peer):
    launch()
    assert peer.parameter("hddc_solver", "enable_imu")
    assert peer.parameter("hddc_solver", "imu_bias") == 0.001


def test_imu_is_silent_until_a_castor_has_swung_and_then_gives_the_yaw_rate(emulator, start, peer):
    start.driver(passive=True, tf_frame_prefix="cart")
    wait(lambda: emulator.truth()["time"] > 2.0 and peer.joints())
    assert peer.imu() is None
    emulator.set(hand=np.array([0.0, 0.2, 0.0]))
    wait(peer.imu)
    emulator.set(hand=np.array([0.0, 0.2, -0.5]))
    frame, _, variance = wait(lambda: -0.55 < peer.imu()[1] < -0.45 and peer.imu())
    assert frame == "cart/base_link"
    assert 1e-4 < variance < 1.0


@pytest.mark.parametrize("passive", [False, True])
def test_the_battery_is_read_and_its_charger_switched(emulator, start, peer, passive):
    start.driver(passive=passive)
    state = wait(lambda: peer.battery("voltage", "current", "percentage", "power_supply_health"))
    assert state == pytest.approx([26.5, -2.5, 0.8, 1])
    assert peer.trigger("charger_start") != passive
    sent = bytes(12) if passive else b"\x20\x02" + bytes(8) + b"\x0c\x00"
    wait(lambda: emulator.truth()["outputs"][0] == sent)
    wait(lambda: peer.battery("power_supply_status") == [2 if passive else 1])
    peer.trigger("charger_stop")
    wait(lambda: emulator.truth()["outputs"][0] == bytes(12))
    emulator.set(battery={"errors": 0x21, "current": 0, "voltage": 21, "percent": 3})
    wait(lambda: "The battery reports: low battery, overcurrent." in start.log)
