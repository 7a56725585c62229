"""Efforts in, and the external wrench, guidance and the stop on contact out."""

import pytest
from geometry_msgs.msg import WrenchStamped
from node_rig import RADIUS, twist
from std_msgs.msg import Bool
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray


def straining(state):
    state.effort = [0.0, 1.0, 1.0] * 4
    return [state]


def test_efforts_give_the_external_wrench_and_its_arrow(rig):
    base = rig()
    wrenches, markers = (
        base.listen(WrenchStamped, "external_wrench"),
        base.listen(MarkerArray, "markers"),
    )
    base.ros.wait(
        lambda: len(wrenches) > 30 and markers, doing=lambda: base.run(1, change=straining)
    )
    assert wrenches[-1].wrench.force.x == pytest.approx(-8 / RADIUS, rel=0.01)
    assert wrenches[-1].header.frame_id == "base_link"
    (arrow,) = [each for each in markers[-1].markers if each.ns == "external_force"]
    assert arrow.points[1].x < 0


def test_a_limit_without_efforts_is_a_warning_in_velocity_mode(rig):
    base = rig(max_force=100.0)
    with pytest.warns(RuntimeWarning, match="cannot work"):
        base.run(3)
    assert "joint_states needs efforts" in base.health()["control"][1]


def test_guidance_begins_with_true_and_ends_with_false(rig):
    base = rig(mode="effort")
    for on in (True, False):
        base.run(3, cmd_guidance=Bool(data=on))
        assert (base.node.loop.controller.state == "guided") == on


def test_contact_latches_a_stop_until_reset(rig):
    base = rig(max_force=100.0, stop_on_contact=True)
    base.run(50, change=straining, cmd_vel=twist(0.2))
    assert "max_force" in base.node.loop.stop_cause
    assert base.call(Trigger, "reset").success
    base.run(3, change=straining, cmd_vel=twist(-0.2))
    assert base.node.loop.controller.state == "twist"
