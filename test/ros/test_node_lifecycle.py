"""Transitions, exceptions and signals: every way out of ``active`` ends in zeros."""

import signal
import time

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Wrench
from lifecycle_msgs.msg import Transition
from node_rig import rolling, wrench
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import Trigger

from hddc_solver import Controller


def pushing(rig, **parameters):
    base = rig(mode="effort", **parameters)
    base.run(3, cmd_wrench=wrench(40.0))
    assert base.wheels.all()
    return base


def ends_in_zeros(commands):
    return not np.any([each.data for each in commands[-3:]])


def explode(*_arguments, **_keywords):
    raise ZeroDivisionError("a planted defect")


def test_without_autostart_it_waits_and_says_so(rig):
    base = rig(autostart=False)
    assert base.health()["control"][:2] == (DiagnosticStatus.WARN, "The node is unconfigured.")
    assert base.transition("configure")
    assert base.health()["control"][1] == "The node is inactive."
    assert not base.commands
    assert base.transition("activate")
    base.run(2)
    assert base.health()["control"][0] == DiagnosticStatus.OK


@pytest.mark.parametrize(
    ("label", "state"), [("deactivate", "inactive"), ("shutdown", "finalized")]
)
def test_leaving_active_repeats_zeros(rig, label, state):
    base = pushing(rig)
    assert base.transition(label)
    base.ros.wait(lambda: ends_in_zeros(base.commands))
    assert base.node.state == state


def test_reactivation_forgets_the_command_and_keeps_the_pose(rig):
    base = pushing(rig)
    base.run(5, speed=0.2)
    pose = base.pose
    assert base.transition("deactivate")
    assert base.transition("activate")
    base.run(3)
    assert not base.wheels.any()
    assert base.pose == pytest.approx(pose, abs=0.002)


@pytest.mark.parametrize(
    ("name", "bad", "good", "cause"),
    [
        ("platform", None, "robile4", "platform is not set"),
        ("platform", "robile5", "robile4", "no such file"),
        ("max_linear_velocity", -1, 1, "max_linear_velocity is -1"),
        ("odom_frame_id", "base_link", "odom", "must differ"),
    ],
)
def test_a_failed_configure_can_be_mended(rig, name, bad, good, cause):
    base = rig(**{name: bad})
    level, text, _ = base.health()["control"]
    assert level == DiagnosticStatus.ERROR
    assert cause in text
    assert cause in base.log
    assert "Traceback" not in base.log
    assert base.set(**{name: good}).successful
    assert base.transition("configure")
    assert base.transition("activate")
    base.run(3, speed=0.2)
    assert base.pose[0] > 0


def test_a_stop_outlasts_a_cleanup(rig):
    base = pushing(rig)
    assert base.call(Trigger, "stop").success
    assert all(map(base.transition, ("deactivate", "cleanup", "configure", "activate")))
    base.run(3, cmd_wrench=wrench(40.0))
    assert not base.wheels.any()
    assert base.call(Trigger, "reset").success
    base.run(3, cmd_wrench=wrench(40.0))
    assert base.wheels.all()


def test_twenty_full_cycles_leak_no_entity(rig):
    base = rig(autostart=False, enable_imu=True)
    node = base.node

    def entities():
        kinds = node.publishers, node.subscriptions, node.timers, node.services, node.waitables
        return [len(list(kind)) for kind in kinds]

    before = entities()
    for _ in range(20):
        assert base.transition("configure")
        assert base.transition("activate")
        base.run(2, speed=0.2)
        assert base.transition("deactivate")
        assert base.transition("cleanup")
    assert entities() == before
    base.ros.wait(lambda: not node.count_publishers(f"{base.namespace}/wheel_commands"))
    base.ros.wait(lambda: not node.count_subscribers(f"{base.namespace}/joint_states"))


def test_an_exception_in_a_transition_is_logged(rig, monkeypatch):
    base = rig(autostart=False)
    monkeypatch.setattr(Controller, "__init__", explode)
    assert not base.transition("configure")
    assert "ZeroDivisionError: a planted defect" in base.log
    assert base.node.state == "unconfigured"


@pytest.mark.parametrize("broken", [["step"], ["status"], ["step", "stop"]])
def test_an_exception_in_a_cycle_sends_zeros_logs_its_cause_and_leaves_active(
    rig, monkeypatch, broken
):
    base = pushing(rig)
    for method in broken:
        monkeypatch.setattr(Controller, method, explode)
    base.publish("joint_states", rolling(base.t + 0.01))
    base.ros.wait(lambda: base.node.state != "active" and ends_in_zeros(base.commands))
    assert "ZeroDivisionError: a planted defect" in base.log
    monkeypatch.undo()
    level, text, _ = base.health()["control"]
    assert level == DiagnosticStatus.ERROR
    assert "a planted defect" in text


@pytest.mark.parametrize("failures", [1, 2, 5])
def test_failed_writes_do_not_hold_back_the_last_zeros(rig, monkeypatch, failures):
    base = pushing(rig)
    publisher = base.node.loop._wheels._publisher
    publish, spoilt = publisher.publish, [None] * failures  # for which rclpy raises
    monkeypatch.setattr(publisher, "publish", lambda m: publish(spoilt.pop() if spoilt else m))
    base.publish("joint_states", rolling(base.t + 0.01))
    base.ros.wait(lambda: not base.wheels.any())
    assert base.node.state == "inactive"
    assert "TypeError" in base.node.failure
    assert base.transition("activate")
    base.run(3, cmd_wrench=wrench(40.0))
    assert base.wheels.all()


@pytest.mark.parametrize("then", ["exit", "exception", "request"])
def test_a_transition_that_rclpy_abandons_still_ends_in_zeros(rig, monkeypatch, then):
    base = pushing(rig)
    # This is as far as rclpy gets if it cannot publish the transition's event.
    base.node._state_machine.trigger_transition_by_label("deactivate", False)
    if then == "exit":
        base.executor.serve = lambda _seconds: None
        base.node.destroy_node()
    elif then == "exception":
        monkeypatch.setattr(Controller, "step", explode)
        base.publish("joint_states", rolling(base.t + 0.01))
    else:
        assert not base.transition("deactivate")
    base.ros.wait(lambda: ends_in_zeros(base.commands))
    assert not base.node.active


@pytest.mark.parametrize("number", [Transition.TRANSITION_CLEANUP, 0, 99])
def test_an_invalid_transition_by_number_is_refused(rig, number):
    base = pushing(rig)
    assert not base.transition(number=number)
    base.run(1)
    assert base.wheels.all()
    assert base.transition(number=Transition.TRANSITION_DEACTIVATE)


@pytest.mark.parametrize(
    ("ending", "executor"),
    [(signal.SIGINT, "fast"), (signal.SIGTERM, "fast"), (signal.SIGHUP, "plain")],
)
@pytest.mark.usefixtures("hangups")
def test_a_signal_under_load_ends_in_zeros_and_exit_0(ros, ending, executor):
    node = ros.start(
        "hddc_solver.ros.solver._node",
        env={"HDDC_EXECUTOR": executor},
        platform="robile4",
        joint_state_timeout=10,
        cmd_wrench_timeout=10,
    )
    commands = ros.listen(Float64MultiArray, "wheel_commands", qos=10)
    states, wrenches = (
        ros.publisher(JointState, "joint_states"),
        ros.publisher(Wrench, "cmd_wrench"),
    )
    state = rolling()

    def load():
        state.header.stamp = ros.node.get_clock().now().to_msg()
        wrenches.publish(wrench(40.0))
        states.publish(state)
        time.sleep(0.001)

    ros.wait(lambda: len(commands) > 20 and all(commands[-1].data), doing=load, every=0)
    node.popen.send_signal(ending)
    ros.wait(lambda: node.popen.poll() is not None, doing=load, every=0)
    ros.wait(lambda: ends_in_zeros(commands))
    for _ in range(10):
        ros.executor.spin_once(timeout_sec=0)
    assert list(commands[-1].data) == [0.0] * 8
    assert node.popen.returncode == 0
    assert "Traceback" not in node.log
