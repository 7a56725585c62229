"""Odometry, frames, forces, markers and diagnostics."""

import math
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseWithCovarianceStamped, TwistStamped
from node_rig import RADIUS, stamp, twist, wrench
from sensor_msgs.msg import MultiDOFJointState
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from hddc_solver.ros.solver._markers import Arrows


def test_odometry_and_platform_twist_tell_the_measured_motion(rig):
    base = rig()
    twists = base.listen(TwistStamped, "platform_twist")
    base.run(11, speed=0.5, angle=math.pi / 2)
    odometry = base.odometry[-1]
    assert base.pose == pytest.approx([0, 0.05, 0], abs=1e-9)
    assert (odometry.header.frame_id, odometry.child_frame_id) == ("odom", "base_link")
    assert twists[-1].twist == odometry.twist.twist
    assert twists[-1].twist.linear.y == pytest.approx(0.5)
    assert (twists[-1].header.frame_id, twists[-1].header.stamp) == ("base_link", stamp(base.t))
    status = base.node.loop.controller.status()
    for sent, planar in (
        (odometry.pose, status.pose_covariance),
        (odometry.twist, status.twist_covariance),
    ):
        covariance = sent.covariance.reshape(6, 6)
        assert covariance[np.ix_([0, 1, 5], [0, 1, 5])] == pytest.approx(planar)
        assert (covariance.diagonal() > 0).all()


def test_reset_odometry_zeroes_the_pose(rig):
    base = rig()
    base.run(10, speed=0.5)
    base.run(1)
    assert base.call(Trigger, "reset_odometry").success
    base.run(1)
    assert base.pose == pytest.approx([0, 0, 0])


@pytest.mark.parametrize(
    ("parameters", "frames"),
    [
        ({}, ("odom", "base_link")),
        ({"tf_frame_prefix": "/a//b/"}, ("a/b/odom", "a/b/base_link")),
        ({"tf_frame_prefix": "/"}, ("odom", "base_link")),
        ({"odom_frame_id": "/start", "base_frame_id": "foot"}, ("start", "foot")),
    ],
)
def test_tf_follows_odometry_in_frames_that_change_only_by_the_prefix(rig, parameters, frames):
    transforms = pytest.importorskip("tf2_msgs.msg").TFMessage
    base = rig(**parameters)
    messages = base.listen(transforms, "/tf")
    base.run(5, speed=0.5, angle=1.0)
    odometry, (transform,) = base.odometry[-1], messages[-1].transforms
    assert (odometry.header.frame_id, odometry.child_frame_id) == frames
    assert (transform.header, transform.child_frame_id) == (odometry.header, frames[1])
    moved = transform.transform.translation
    assert [moved.x, moved.y] == list(base.pose[:2])
    assert transform.transform.rotation == odometry.pose.pose.orientation


def test_enable_odom_tf_switches_tf_while_active(rig):
    transforms = pytest.importorskip("tf2_msgs.msg").TFMessage
    base = rig(enable_odom_tf=False)
    messages = base.listen(transforms, "/tf")
    for enabled in (False, True, False):
        assert base.set(enable_odom_tf=enabled).successful
        base.run(3)
    assert len(messages) == 3


def test_without_tf2_msgs_it_warns_once_and_goes_on(rig, monkeypatch):
    monkeypatch.setitem(sys.modules, "tf2_msgs.msg", None)
    base = rig()
    for label in ("deactivate", "cleanup", "configure", "activate"):
        assert base.transition(label)
    base.run(3, speed=0.5)
    assert base.pose[0] > 0
    assert base.log.count("tf2_msgs is not installed") == 1


def test_pivot_forces_and_their_arrows_add_up_to_the_wrench(rig):
    base = rig(mode="effort", assist_gain=0)
    forces, arrows = (
        base.listen(MultiDOFJointState, "pivot_forces"),
        base.listen(MarkerArray, "markers"),
    )
    base.run(20, angle=math.pi / 2, cmd_wrench=wrench(10.0, 30.0, 2.0))
    assert forces[-1].joint_names == [drive.pivot_joint for drive in base.platform.drives]
    along, across = np.sum([(w.force.x, w.force.y) for w in forces[-1].wrench], axis=0)
    assert (along, across) == pytest.approx((30.0, -10.0), rel=0.02)
    *pivots, force, moment, _, _ = [
        np.array([m.points[1].x, m.points[1].y, m.points[1].z]) for m in arrows[-1].markers
    ]
    assert sum(pivots) == pytest.approx(force)
    assert force[1] == pytest.approx(3 * force[0])
    assert min(force[0], moment[2]) > 0
    feet = [(m.pose.position.x, m.pose.position.y) for m in arrows[-1].markers[:4]]
    assert feet == [(drive.x, drive.y) for drive in base.platform.drives]


def test_markers_are_not_built_while_nobody_listens(rig, monkeypatch):
    built = []
    monkeypatch.setattr(Arrows, "build", lambda *_: built.append(1) or MarkerArray())
    base = rig()
    base.run(3)
    assert not built
    base.listen(MarkerArray, "markers")
    base.ros.wait(lambda: built, doing=lambda: base.run(1))


def test_diagnostics_tell_the_command_saturation_and_each_drive(rig):
    base = rig(mode="effort")
    base.ros.wait(lambda: base.node._diagnostics._history)
    base.run(5, cmd_wrench=wrench(1e4))
    health = base.health()
    level, _, values = health.pop("control")
    assert level == DiagnosticStatus.OK
    assert (values["active command"], values["saturated"]) == ("wrench", "true")
    for key in ("loop rate (Hz)", "worst gap (s)", "smallest singular value"):
        assert float(values[key]) > 0
    assert health == {
        f"drive {drive.name}": (DiagnosticStatus.OK, "Healthy.", {"residual (m/s)": "0.0000"})
        for drive in base.platform.drives
    }


def test_a_drive_whose_velocities_stay_nan_is_named_and_the_others_drive_on(rig):
    def dead(state):
        state.velocity[4] = state.velocity[5] = math.nan
        return [state]

    base = rig(mode="effort")
    base.run(2)
    base.run(100, change=dead, cmd_wrench=wrench(30.0))
    assert base.wheels[:2].any()
    assert not base.wheels[2:4].any()
    base.wait_for_log("Drive rear_left: ")


def test_open_loop_needs_no_joint_states(rig):
    base = rig(open_loop=True, use_sim_time=False)
    base.ros.wait(
        lambda: base.odometry and base.pose[1] > 0.03,
        doing=lambda: base.publish("cmd_vel", twist(0.0, 0.2)),
    )
    assert 0 < base.wheels.mean() < 0.25 / RADIUS
    base.ros.wait(lambda: not base.wheels.any())
    assert "Connect no motors" in base.log


def test_a_base_that_does_not_follow_its_command_is_reported_as_stalled(rig):
    base = rig(mode="effort")
    base.run(20, cmd_vel=twist(0.3))
    assert base.health()["control"][2]["stalled"] == "false"
    base.run(60, cmd_vel=twist(0.3))
    level, message, values = base.health()["control"]
    assert (level, values["stalled"]) == (DiagnosticStatus.WARN, "true")
    assert "Stalled" in message
    base.ros.wait(lambda: "Stalled" in base.log)


def test_two_robots_in_two_namespaces_do_not_hear_each_other(rig, ros):
    one, two = (rig(namespace=f"{ros.namespace}/{name}", tf_frame_prefix=name) for name in "ab")
    for _ in range(5):
        one.run(1, speed=0.2, cmd_vel=twist(0.2))
        two.run(1)
    assert one.wheels.all()
    assert one.pose[0] > 0
    assert not np.any([each.data for each in two.commands])
    assert not two.pose.any()
    assert one.health()["control"][2]["active command"] == "twist"
    assert two.health()["control"][2]["active command"] == "idle"


def test_the_rviz_configuration_shows_topics_that_the_node_publishes(rig):
    base = rig()
    config = yaml.safe_load((Path(__file__).parents[2] / "config/rviz/hddc.rviz").read_text())
    displays = config["Visualization Manager"]["Displays"]
    shown = {(d["Topic"]["Value"], d["Class"].split("/")[1]) for d in displays if "Topic" in d}
    sent = {(p.topic_name.split("/")[-1], p.msg_type.__name__) for p in base.node.publishers}
    assert ("markers", "MarkerArray") in shown
    assert shown <= sent


def test_set_pose_moves_the_odometry_unless_it_is_in_another_frame_or_not_finite(rig):
    base = rig()
    base.run(2)

    def pose(x, frame):
        message = PoseWithCovarianceStamped()
        message.header.frame_id, pose = frame, message.pose.pose
        pose.position.x, pose.position.y, pose.orientation.z, pose.orientation.w = x, 2.0, 3.0, 3.0
        return message

    base.publish("set_pose", pose(1.0, "odom"))
    base.ros.wait(lambda: base.pose[0], doing=lambda: base.run(1))
    for count, bad in enumerate((pose(5.0, "map"), pose(math.nan, "")), 1):
        base.publish("set_pose", bad)
        base.ros.wait(lambda count=count: base.node.loop.inbox.rejected["set_pose"] == count)
    base.run(11, speed=0.2)
    assert base.pose == pytest.approx((1.0, 2.02, math.pi / 2), abs=0.003)
    assert "it is in the frame map, but must be in odom" in base.log
