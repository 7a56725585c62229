"""``hddc_robot`` and Robot as processes, on the emulated bus."""

import math
import os
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from ethercat_slaves import INIT
from kelo_bench import KINDS, NUMBERS, doing, speed, told
from kelo_remote import PATIENCE, wait
from test_kelo_nodes import BUS, PATIENT, braked_to_rest, peer, start, travel  # noqa: F401

from hddc_solver.sim import World

# ruff: noqa: F811

CLIENT = f"""
import os, sys, time
from hddc_solver import Robot
robot = Robot(sys.argv[1], joint_state_timeout=1.0, **{PATIENT})
if not os.fork():  # as multiprocessing would. It keeps the sockets open for as long as it can.
    while os.path.exists(f"/proc/{{robot._link.process.pid}}/exe"):
        time.sleep(0.1)
    os._exit(0)
while True:
    robot.command_twist((0.3, 0, 0))
    time.sleep(0.02)
"""
BROKEN_CONTROLLER = """
from hddc_solver import Controller
Controller.step = Controller.observe = lambda *_, **__: 1 / 0
"""


def loop_of(process):
    return int(Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()[0])


def pass_time(emulator, seconds):
    end = emulator.truth()["time"] + seconds
    wait(lambda: emulator.truth()["time"] > end)


def ended_in_order(emulator):
    wait(lambda: emulator.truth()["states"] == [INIT] * 9)
    (first, _), (last, speed_then) = emulator.truth()["history"][3][-2:]
    return (first, last) == ("brake", "off") and speed_then < 0.02


def test_a_client_that_is_killed_is_a_stop(emulator, start, robot):
    client = start.run(sys.executable, "-c", CLIENT, robot)
    travel(emulator, 0, 0.1)
    client.kill()
    assert ended_in_order(emulator)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_it_offers_both_nodes_and_stops_the_base_when_it_ends(emulator, start, peer, ending):
    program = start.robot()
    peer.send_twist(0.3)
    travel(emulator, 0, 0.1)
    assert wait(peer.position)[0] > 0
    assert wait(peer.joints)[1]["a_left_wheel_joint"][1] > 1
    assert wait(peer.voltage) == 25.5
    assert len(wait(peer.wheel_commands)) == 8
    wait(lambda: peer.health(BUS) == "OK The wheels are driving.")
    wait(lambda: peer.health("hddc_solver: control") == "OK Running.")
    assert peer.set_parameter("hddc_solver", "max_linear_velocity", 0.1)
    assert not peer.set_parameter("hddc_solver", "max_linear_velocity", -1.0)
    wait(lambda: speed(emulator.truth()) < 0.12)
    program.send_signal(ending)
    assert ended_in_order(emulator)
    assert program.wait(PATIENCE) == (0 if ending == signal.SIGTERM else -9)


def test_it_ends_with_the_cause_if_its_loop_is_killed(start):
    program = start.robot()
    wait(lambda: start.log.count("done: activate") == 2)
    os.kill(loop_of(program), signal.SIGKILL)
    assert program.wait(PATIENCE) == 1
    assert "error: The loop ended with status -9." in start.log


def test_stop_reset_and_freewheel_leave_the_lifecycle_alone(emulator, start, peer):
    start.robot()
    peer.send_twist(0.2)
    travel(emulator, 0, 0.02)
    assert wait(peer.stopped) == [False]
    assert peer.trigger("stop")
    wait(lambda: braked_to_rest(emulator) and peer.stopped() == [True])
    assert peer.trigger("reset")
    travel(emulator, 0, 0.02)
    for number in NUMBERS:
        emulator.set_drive(number, status=(56, 2051))
    wait(lambda: peer.stopped() == [True])
    assert not peer.trigger("reset")
    for number in NUMBERS:
        emulator.set_drive(number, status=None)
    wait(lambda: braked_to_rest(emulator))
    assert peer.trigger("reset")
    travel(emulator, 0, 0.02)
    assert peer.switch("freewheel", True)
    wait(lambda: doing(emulator.truth()) == ["off"] * 4)
    assert peer.switch("freewheel", False)
    travel(emulator, 0, 0.02)
    assert "deactivate" not in start.log


def test_an_inactive_base_on_a_slope_is_held_says_so_and_has_odometry(emulator, robot, start, peer):
    emulator.build(robot, KINDS, world=World(slope=math.radians(4)))
    start.robot()
    wait(lambda: start.log.count("done: activate") == 2 and peer.position())
    before = emulator.truth()["pose"][0]
    assert peer.transition("deactivate", "hddc_solver")
    assert peer.transition("deactivate")
    assert peer.transition("cleanup")
    wait(lambda: "would roll" in peer.health(BUS))
    assert doing(emulator.truth()) == ["brake"] * 4
    assert emulator.truth()["pose"][0] == pytest.approx(before, abs=0.03)
    assert peer.transition("configure")
    assert peer.switch("freewheel", True)
    wait(lambda: abs(peer.position()[0]) > 0.2)


def test_another_controller_has_the_wheels_while_the_node_is_inactive(emulator, start, peer):
    start.robot(command_timeout=5)
    peer.send_wheels([0.3] * 8)
    wait(peer.position)
    pass_time(emulator, 0.5)
    assert speed(emulator.truth()) < 0.005
    assert peer.transition("deactivate", "hddc_solver")
    assert travel(emulator, 0, 0.05)[0] > 0


@pytest.mark.parametrize("programs", ["one", "two"])
def test_a_twist_that_waited_for_a_paused_node_is_not_driven_on(emulator, start, peer, programs):
    node = start.robot() if programs == "one" else (start.driver(), start.controller())[1]
    peer.send_twist(0.1)
    travel(emulator, 0, 0.01)
    peer.send_nothing()
    wait(lambda: braked_to_rest(emulator))
    node.send_signal(signal.SIGSTOP)
    peer.send_twist(0.5)
    pass_time(emulator, 0.1)
    peer.send_nothing()
    pass_time(emulator, 0.65)
    before = emulator.truth()["pose"]
    node.send_signal(signal.SIGCONT)
    pass_time(emulator, 1.0)
    assert emulator.truth()["pose"] == pytest.approx(before, abs=0.005)


@pytest.mark.parametrize("programs", ["one", "two"])
def test_odometry_ends_on_a_zero_twist_when_the_link_is_lost(emulator, start, peer, programs):
    start.robot() if programs == "one" else (start.driver(), start.controller())
    peer.send_twist(0.4)
    wait(lambda: (peer.speed() or 0) > 0.35)
    emulator.link(False)
    wait(lambda: peer.speed() == 0)
    assert speed(emulator.truth()) > 0.3
    emulator.link(True)


def test_two_programs_know_of_a_stop_that_was_down_and_of_a_passive_base(emulator, start, peer):
    for number in NUMBERS:
        emulator.set_drive(number, status=(56, 2051))
    start.driver()
    start.controller()
    peer.send_twist(0.3)
    wait(lambda: peer.stopped() == [True] and peer.position())
    emulator.set(hand=np.array([0.5, 0.0, 0.0]))
    wait(lambda: peer.position()[0] > 0.5)
    emulator.set(hand=np.zeros(3))
    wait(lambda: speed(emulator.truth()) < 0.002)
    emulator.set(hand=None)
    emulator.push_with((0, 0, 0))
    for number in NUMBERS:
        emulator.set_drive(number, status=None)
    pass_time(emulator, 1.5)
    assert "torque" not in told(emulator.truth(), 3)
    assert "Braking sped" not in start.log
    peer.send_twist(0.0)
    wait(lambda: peer.stopped() == [False])
    peer.send_twist(0.3)
    travel(emulator, 0, 0.02)
    assert peer.trigger("stop")
    wait(lambda: braked_to_rest(emulator))
    assert peer.trigger("reset")
    travel(emulator, 0, 0.02)


def test_hddc_node_brakes_at_the_limit_before_it_is_inactive(emulator, start, peer):
    start.driver(mode="velocity", brake_current=10)
    start.controller(mode="velocity", max_linear_deceleration=0.4)
    peer.send_twist(0.4)
    wait(lambda: speed(emulator.truth()) > 0.39)
    assert peer.transition("deactivate", "hddc_solver")
    assert next(x for kind, x in emulator.truth()["history"][3][::-1] if kind == "brake") < 0.1


def test_a_controller_that_always_fails_is_named_as_the_cause(start, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(BROKEN_CONTROLLER)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    start.robot()
    wait(lambda: "no odometry: the controller failed with ZeroDivisionError" in start.log)
    assert "has no readings" not in start.log
    (tmp_path / "log").write_text("")  # its traceback is wanted, but no later one
