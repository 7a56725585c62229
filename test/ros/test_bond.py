"""The bond, as Nav2's lifecycle manager hears it: reliably, on ``bond``, under the node's name."""

import signal
import sys

import pytest
from rclpy.qos import ReliabilityPolicy

from hddc_solver.ros.runtime._bond import Status
from hddc_solver.ros.solver._node import SolverNode

pytestmark = pytest.mark.skipif(Status is None, reason="the bond package is not installed")
NODE = "hddc_solver.ros.solver._node"


def explode(*_arguments):
    raise ZeroDivisionError("a planted defect")


@pytest.fixture
def bonded(rig):
    """An active node whose simulated clock stands still, and its first heartbeats."""
    base = rig()
    beats = base.listen(Status, "bond")
    base.ros.wait(lambda: len(beats) >= 3)
    return base, beats


def test_an_active_node_sends_heartbeats_and_listens_to_none(bonded):
    base, beats = bonded
    assert {(each.id, each.active) for each in beats} == {("hddc_solver", True)}
    assert len({each.instance_id for each in beats}) == 1
    assert beats[0].heartbeat_period == pytest.approx(0.1)
    (sender,) = base.peer.get_publishers_info_by_topic(f"{base.namespace}/bond")
    assert sender.qos_profile.reliability == ReliabilityPolicy.RELIABLE
    assert Status not in [each.msg_type for each in base.node.subscriptions]


def test_deactivation_breaks_the_bond_and_activation_forms_a_new_one(bonded):
    base, beats = bonded
    assert base.transition("deactivate")
    base.ros.wait(lambda: not beats[-1].active)
    old, count = beats[0].instance_id, len(beats)
    assert beats[-1].instance_id == old
    assert base.transition("cleanup")
    assert base.transition("configure")
    base.health()  # time passes
    assert len(beats) == count
    assert base.transition("activate")
    base.ros.wait(lambda: len(beats) > count + 1)
    assert all(each.active and each.instance_id != old for each in beats[count:])


def test_a_defect_breaks_the_bond_even_if_halting_fails(bonded, monkeypatch):
    base, beats = bonded
    monkeypatch.setattr(SolverNode, "halt", explode)
    base.node.entities.guard(explode)
    base.ros.wait(lambda: not beats[-1].active)


def test_a_failed_activation_forms_no_bond(rig, monkeypatch):
    base = rig(autostart=False)
    beats = base.listen(Status, "bond")
    monkeypatch.setattr(SolverNode, "activate", explode)
    assert base.transition("configure")
    assert not base.transition("activate")
    base.health()
    assert not beats


def test_a_signal_breaks_the_bond(ros):
    beats = ros.listen(Status, "bond")
    process = ros.start(NODE, platform="robile4")
    ros.wait(lambda: beats)
    process.popen.send_signal(signal.SIGINT)
    ros.wait(lambda: not beats[-1].active)
    assert process.popen.wait(60) == 0


def test_without_the_package_the_node_runs_and_sends_nothing(ros):
    code = f"import sys; sys.modules['bond'] = None; from {NODE} import main; main()"
    process = ros.run([sys.executable, "-c", code, *ros.arguments(platform="robile4")])
    ros.wait(lambda: "Transition done: activate" in process.log)
    ros.wait(lambda: ros.node.count_publishers(f"{ros.namespace}/wheel_commands"))
    assert not ros.node.count_publishers(f"{ros.namespace}/bond")
    assert process.stop() == 0
