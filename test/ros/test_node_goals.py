"""``cmd_pose``, ``cmd_trajectory`` and the action, on a node whose base is ideal."""

import math

import pytest
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import PoseStamped, Transform, Vector3
from node_rig import twist
from std_srvs.srv import Trigger
from trajectory_msgs.msg import (
    JointTrajectory,
    JointTrajectoryPoint,
    MultiDOFJointTrajectory,
    MultiDOFJointTrajectoryPoint,
)


@pytest.fixture
def base(rig):
    made = rig(open_loop=True, use_sim_time=False)
    made.ros.wait(lambda: made.odometry)
    return made


def pose(frame, x=0.0, yaw=0.0):
    message = PoseStamped()
    message.header.frame_id, message.pose.position.x = frame, x
    message.pose.orientation.z, message.pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return message


def line(x, seconds):
    end = MultiDOFJointTrajectoryPoint(
        transforms=[Transform(translation=Vector3(x=x))], time_from_start=Duration(sec=seconds)
    )
    return MultiDOFJointTrajectory(joint_names=["position"], points=[end])


def arrive(base, *wanted):
    base.ros.wait(lambda: base.pose == pytest.approx(wanted, abs=0.002))
    base.ros.wait(lambda: base.node.loop.controller.status().goal == "reached")


def test_a_pose_is_in_the_odometry_frame_or_relative_to_the_base(base):
    base.publish("cmd_pose", pose("odom", 0.05, 0.3))
    arrive(base, 0.05, 0.0, 0.3)
    base.publish("cmd_pose", pose("base_link", 0.1))
    arrive(base, 0.05 + 0.1 * math.cos(0.3), 0.1 * math.sin(0.3), 0.3)


def test_a_trajectory_begins_where_the_base_is(base):
    base.publish("cmd_trajectory", line(0.1, 1))
    arrive(base, 0.1, 0.0, 0.0)


def test_what_cannot_be_followed_is_refused_by_its_cause(base):
    base.publish("cmd_pose", pose("map", 0.1))
    base.wait_for_log("in the frame map, but must be in odom or base_link")
    base.publish("cmd_trajectory", line(2.0, 1))
    base.wait_for_log("but max_linear_")
    assert base.node.loop.controller.status().goal == "none"


def test_a_stopped_base_takes_no_pose(base):
    base.call(Trigger, "stop")
    base.publish("cmd_pose", pose("odom", 0.1))
    base.wait_for_log("cmd_pose was dropped: stop was called")


class Caller:
    def __init__(self, base):
        action = pytest.importorskip("control_msgs.action", reason="control_msgs has no wheel")
        from rclpy.action import ActionClient

        self.kind, self._wait, self.feedback = action.FollowJointTrajectory, base.ros.wait, []
        name = "hddc_solver/follow_joint_trajectory"
        self.client = ActionClient(base.ros.node, self.kind, name)
        self._wait(self.client.server_is_ready)

    def answer(self, future):
        self._wait(future.done)
        return future.result()

    def send(self, **fields):
        goal = self.kind.Goal(**fields)
        return self.answer(
            self.client.send_goal_async(goal, lambda x: self.feedback.append(x.feedback))
        )

    def end(self, handle):
        """The status, the error code and its text."""
        answer = self.answer(handle.get_result_async())
        return answer.status, answer.result.error_code, answer.result.error_string


@pytest.fixture
def caller(base):
    made = Caller(base)
    yield made
    made.client.destroy()


SUCCEEDED, CANCELED, ABORTED = 4, 5, 6


def plain(names, *positions):
    point = JointTrajectoryPoint(positions=positions, time_from_start=Duration(sec=1))
    return JointTrajectory(joint_names=names, points=[point])


def test_the_action_takes_a_planar_joint_or_three_plain_ones(base, caller):
    assert caller.end(caller.send(multi_dof_trajectory=line(0.1, 1))) == (SUCCEEDED, 0, "")
    assert 0 < caller.feedback[-1].multi_dof_actual.transforms[0].translation.x < 0.102
    handle = caller.send(trajectory=plain(["odom_t", "odom_x", "odom_y"], 0.2, 0.05, 0.08))
    assert caller.end(handle) == (SUCCEEDED, 0, "")
    assert caller.feedback[-1].desired.positions == pytest.approx([0.2, 0.05, 0.08], abs=0.05)
    arrive(base, 0.05, 0.08, 0.2)


def test_the_action_aborts_what_it_cannot_follow(caller):
    status, code, text = caller.end(caller.send(trajectory=plain(["a", "b", "c"], 0.0, 0.0, 0.0)))
    assert (status, code, "must be three" in text) == (ABORTED, -2, True)
    status, code, text = caller.end(caller.send(multi_dof_trajectory=line(2.0, 1)))
    assert (status, code, "max_linear_" in text) == (ABORTED, -1, True)


def test_a_cancelled_goal_stops_the_base(base, caller):
    handle = caller.send(multi_dof_trajectory=line(2.5, 200))
    base.ros.wait(lambda: base.pose[0] > 0.001)
    caller.answer(handle.cancel_goal_async())
    assert caller.end(handle)[0] == CANCELED
    base.ros.wait(lambda: base.node.loop.controller.state == "idle")


def test_another_goal_or_a_twist_aborts_the_action(base, caller):
    first = caller.send(multi_dof_trajectory=line(2.5, 200))
    base.ros.wait(lambda: caller.feedback)
    second = caller.send(multi_dof_trajectory=line(-2.5, 200))
    assert caller.end(first)[::2] == (ABORTED, "The goal is aborted: another goal came.")
    base.publish("cmd_vel", twist())
    assert caller.end(second)[::2] == (ABORTED, "The goal is aborted: another command came.")


@pytest.mark.parametrize(("kind", "code"), [("path_tolerance", -4), ("goal_tolerance", -5)])
def test_a_tolerance_that_is_broken_aborts_the_action(caller, kind, code):
    from control_msgs.msg import JointTolerance

    tolerance = {kind: [JointTolerance(name="position", position=1e-12)]}
    status, given, text = caller.end(caller.send(multi_dof_trajectory=line(0.1, 1), **tolerance))
    assert (status, given, "position of position is off" in text) == (ABORTED, code, True)
