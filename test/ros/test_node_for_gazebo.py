"""What the node does for a simulator that steps fast, pauses, and takes one torque a topic."""

import numpy as np
import pytest
from node_rig import PERIOD, rolling, twist, wrench
from std_msgs.msg import Float64

from hddc_solver import load_platform

TOPICS = [f"wheel_commands/drive{i}/{side}" for i in range(4) for side in ("left", "right")]


def stamps(node):
    return [each.header.stamp.sec + 1e-9 * each.header.stamp.nanosec for each in node.odometry]


def feed(node, times):
    """One state at a time: each is taken before the next is sent."""
    for t in times:
        before = node.node.loop.timeline.now
        node.set_clock(t)
        node.publish("joint_states", rolling(t, 0.3))
        node.ros.wait(lambda before=before: node.node.loop.timeline.now > before)
    node.ros.wait(lambda: len(node.odometry) == node.node.loop.cycles)


def test_each_wheel_gets_its_joint_value_and_at_last_a_zero(rig):
    node = rig(platform="eddie_gazebo", mode="effort", enable_wheel_topics=True, alignment_gain=0)
    node.platform = load_platform("eddie_gazebo")
    singles = [node.listen(Float64, topic) for topic in TOPICS]
    node.ros.wait(lambda: all(singles))
    node.run(3, cmd_wrench=wrench(80.0, 0.0, 3.0))
    node.ros.wait(lambda: [each[-1].data for each in singles] == list(node.wheels))
    assert list(np.sign(node.wheels)) == [1, -1] * 4
    assert node.transition("deactivate")
    node.ros.wait(lambda: not any(each[-1].data for each in singles))


def test_one_broken_topic_keeps_no_other_wheel_from_its_zero(rig):
    node = rig(mode="effort", enable_wheel_topics=True)
    last = node.listen(Float64, TOPICS[-1])
    node.ros.wait(lambda: last)
    node.run(3, cmd_wrench=wrench(40.0))
    node.ros.wait(lambda: last[-1].data)
    node.node.destroy_publisher(node.node.loop._wheels._singles[0])
    node.transition("deactivate")
    node.ros.wait(lambda: not (last[-1].data or node.wheels.any()))
    assert f"No zeros could be sent on {TOPICS[0]}" in node.log


@pytest.mark.parametrize(("refusals", "state"), [(2, "active"), (3, "inactive")])
def test_a_few_writes_that_dds_refuses_are_only_lost_messages(rig, refusals, state):
    node = rig(mode="effort", enable_wheel_topics=True)
    publisher = node.node.loop._wheels._singles[0]
    too_long = bytes([0, 1]) + bytes(100_000)  # for the fixed buffer of a Float64
    for _ in range(2):
        node.run(3, cmd_wrench=wrench(40.0))
        for _ in range(2):
            node.node.entities.guard(publisher.publish, too_long)
    if refusals == 3:
        node.node.entities.guard(publisher.publish, too_long)
        assert "cannot publish data" in node.node.failure
        node.ros.wait(lambda: not node.wheels.any())
    assert node.node.state == state


@pytest.mark.parametrize(("rate", "step"), [(None, 1), (1000, 1), (250, 4)])
def test_the_cap_thins_out_cycles_and_loses_no_distance(rig, rate, step):
    node = rig(max_control_rate=rate)
    times = 100 + 0.001 * np.arange(41)
    feed(node, times)
    assert stamps(node) == pytest.approx(times[::step], abs=1e-6)
    assert node.pose[0] == pytest.approx(0.3 * 0.04)


def test_under_a_cap_only_the_newest_waiting_state_is_answered(rig):
    node = rig(max_control_rate=500)
    node.run(2)
    count, publisher = len(node.odometry), node.ros.publisher(type(rolling()), "joint_states")
    for step in (1, 2, 3):
        publisher.publish(rolling(node.t + step * PERIOD))
    node.ros.wait(lambda: len(node.odometry) > count)
    assert stamps(node)[count:] == pytest.approx([node.t + 3 * PERIOD], abs=1e-6)


def test_a_cap_never_starves_the_loop(rig):
    node = rig(max_control_rate=0.01)
    feed(node, 100 + 0.25 * np.arange(21))
    assert stamps(node) == pytest.approx([100, 104.75], abs=0.3)  # the timeout is 10 s


@pytest.mark.parametrize(("hold", "brake"), [(False, False), (False, True), (True, False)])
@pytest.mark.parametrize("event", ["pause", "reset"])
def test_after_a_pause_or_reset_the_base_brakes_unless_it_is_to_coast(rig, event, hold, brake):
    node = rig(mode="effort", hold_position=hold, brake_on_resume=brake)
    node.run(5, speed=0.3, cmd_vel=twist(0.3))
    pose = node.pose
    if event == "pause":
        node.set(joint_state_timeout=0.001)
        node.ros.wait(lambda: not node.node.loop.running)
        node.set(joint_state_timeout=10)
    else:
        node.t = 0.0
    node.run(20, speed=0.3)
    assert list(np.sign(node.wheels)) == [-(hold or brake)] * 8
    assert node.pose - pose == pytest.approx([0.3 * 20 * PERIOD, 0, 0], abs=0.004)
