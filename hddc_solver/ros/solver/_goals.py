"""Poses and trajectories: ``cmd_pose``, ``cmd_trajectory``, and the action if it can be had."""

import cmath
import math
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped

from ...control import ControlOutput
from ...control._trajectory import Trajectory
from ...errors import HddcError, InputError
from ..runtime._managed import ManagedNode
from ..runtime._rclpy import ros_time
from ..runtime._shared import frame_id
from ._source import Source
from ._timeline import nanoseconds

Triple = tuple[float, float, float]
Point = tuple[Any, Triple, Triple | None]
"""A ``time_from_start``, a pose and perhaps its velocity, in the odometry frame."""


def planar(position: Any, q: Any) -> Triple:
    """(x, y, yaw) of a position and a quaternion, which need not be normalised."""
    cosine = q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
    return position.x, position.y, math.atan2(2 * (q.w * q.z + q.x * q.y), cosine)


class Goals:
    """Checks the frames and stamps, and hands each goal to the loop."""

    def __init__(self, node: ManagedNode, loop: Source) -> None:
        self.node, self.loop, self.now = node, loop, ros_time(node)
        self.odom, self._base = (frame_id(node.settings, f"{x}_frame_id") for x in ("odom", "base"))
        self.result: ControlOutput | None = None
        """The last one, with the node's time then in ``seen``, in ns."""
        self.seen = 0
        self.count = 0
        """Of the goals that were taken."""
        self._subscribe(PoseStamped, "cmd_pose", self._on_pose)
        import_module("scipy.interpolate")  # now, since it takes longer than joint states may pause
        try:
            from trajectory_msgs.msg import MultiDOFJointTrajectory

            self._subscribe(MultiDOFJointTrajectory, "cmd_trajectory", self.follow_multi_dof)
            from ._action import TrajectoryAction

            TrajectoryAction(self)
        except ImportError as error:
            lacks = "action" if str(error.name).startswith("control") else "topic or action"
            node.get_logger().info(f"There is no {lacks} for trajectories: {error}.")

    def watch(self, result: ControlOutput) -> None:
        """Take note of a cycle's result."""
        self.result, self.seen = result, self.now()

    def follow_multi_dof(self, message: Any) -> Trajectory:
        """Follow a MultiDOFJointTrajectory of one joint. See :meth:`follow`."""
        if (frame := message.header.frame_id.strip("/")) not in ("", self.odom):
            raise InputError(f"it is in the frame {frame}, but must be in {self.odom}")
        points: list[Point] = []
        for number, point in enumerate(message.points):
            if len(point.transforms) != 1 or len(point.velocities) > 1:
                count = len(point.transforms)
                raise InputError(f"point {number} has {count} transforms, but a base is one joint")
            pose = planar(point.transforms[0].translation, point.transforms[0].rotation)
            rates = [(each.linear.x, each.linear.y, each.angular.z) for each in point.velocities]
            points.append((point.time_from_start, pose, rates[0] if rates else None))
        return self.follow(message.header.stamp, points)

    def follow(self, stamp: Any, points: list[Point]) -> Trajectory:
        """Start at the ``stamp``, or now if it is zero. Gives the plan, in s from now.

        As ros2_control does, it begins where the base is, unless a point is due at the start.
        """
        if not points:
            raise InputError("it has no points")
        start = 1e-9 * (nanoseconds(stamp) - self.now()) if nanoseconds(stamp) else 0.0
        times = [start + 1e-9 * nanoseconds(each[0]) for each in points]
        poses = [each[1] for each in points]
        twists = [_in_base_frame(pose, rates) for _, pose, rates in points if rates]
        if 0 < len(twists) < len(points):
            raise InputError("only some of its points have velocities")
        if times[0] > max(start, 0.0) and self.result:
            moving = self.result.twist.tolist() if start <= 0 else (0.0, 0.0, 0.0)
            times, poses = [max(start, 0.0), *times], [self.result.pose.tolist(), *poses]
            twists = [moving, *twists] if twists else []
        self._check_active()
        plan = self.loop.follow(np.array(times), poses, twists or None)
        self.count += 1
        return plan

    def _subscribe(self, kind: Any, topic: str, take: Callable[[Any], object]) -> None:
        """Reliably, since a goal is sent only once."""
        self.node.entities.subscribe(kind, topic, partial(self._take, topic, take), reliable=True)

    def _take(self, topic: str, take: Callable[[Any], object], message: Any) -> None:
        try:
            take(message)
        except HddcError as error:
            self.loop.inbox.reject(topic, str(error).rstrip("."))

    def _on_pose(self, message: Any) -> None:
        frame = message.header.frame_id.strip("/")
        if frame not in ("", self.odom, self._base):
            raise InputError(
                f"it is in the frame {frame}, but must be in {self.odom} or {self._base}"
            )
        self._check_active()
        if not self.loop.inbox.is_stale("cmd_pose", nanoseconds(message.header.stamp)):
            self.loop.go(
                planar(message.pose.position, message.pose.orientation), frame == self._base
            )
            self.count += 1

    def _check_active(self) -> None:
        if not (self.node.active and self.loop.running):
            raise InputError(
                "no joint states come" if self.node.active else "the node is not active"
            )


def _in_base_frame(pose: Triple, rates: Triple) -> Triple:
    velocity = complex(*rates[:2]) * cmath.exp(-1j * pose[2]) if math.isfinite(pose[2]) else 0j
    return velocity.real, velocity.imag, rates[2]
