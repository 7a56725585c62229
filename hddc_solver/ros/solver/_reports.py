"""The outputs at ``publish_rate``. All but ``/tf`` are skipped without a subscriber."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped, TwistStamped, Wrench, WrenchStamped
from nav_msgs.msg import Odometry
from numpy.typing import NDArray
from sensor_msgs.msg import MultiDOFJointState
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from ...control import ControlOutput, ControlStatus
from ...description import Platform
from ...errors import ParameterError
from ..runtime._managed import ManagedNode
from ..runtime._rclpy import ros_time
from ..runtime._shared import frame_id
from ._markers import Arrows
from ._template import MARK, Template

_UNMEASURED = 1e6  # the variance of z, roll and pitch, by which a filter ignores them
_ODOMETRY_NUMBERS = 7 + 36 + 6 + 36  # pose and twist, each with its covariance
_SAME_CLOCK = 1_000_000_000  # ns


class Reports:
    """Publishes ``odom``, ``/tf``, the twist, the forces and the markers."""

    def __init__(
        self, node: ManagedNode, platform: Platform, status: Callable[[], ControlStatus]
    ) -> None:
        self._node, self._status, self._now = node, status, ros_time(node)
        self._last: ControlOutput | None = None
        odom, base = (
            frame_id(node.settings, "odom_frame_id"),
            frame_id(node.settings, "base_frame_id"),
        )
        if odom == base:
            raise ParameterError(f"odom_frame_id and base_frame_id must differ, but are {base!r}")
        odometry = Odometry(header=Header(frame_id=odom), child_frame_id=base)
        self._transform = TransformStamped(header=odometry.header, child_frame_id=base)
        odometry.pose.pose.position.x = self._transform.transform.translation.x = MARK
        self._odometry = Template(odometry, _ODOMETRY_NUMBERS, stamp_at=4)
        self._twist = TwistStamped(header=Header(frame_id=base))
        self._forces = MultiDOFJointState(
            header=self._twist.header,
            joint_names=[drive.pivot_joint for drive in platform.drives],
            wrench=[Wrench() for _ in platform.drives],
        )
        self._external = WrenchStamped(header=self._twist.header)
        self._arrows = Arrows(platform, base)
        self._odom = node.entities.publisher(Odometry, "odom")
        self._outputs = [
            (node.entities.publisher(kind, topic), build)
            for kind, topic, build in (
                (MultiDOFJointState, "pivot_forces", self._build_forces),
                (MarkerArray, "markers", lambda result: self._arrows.build(result, status())),
                (WrenchStamped, "external_wrench", self._build_external),
                (TwistStamped, "platform_twist", self._build_twist),
            )
        ]
        self._last_reading, self._last_stamp = 0, -1  # of the clock and of the outputs, in ns
        self._tf: Any = None
        self._tf_message: Any = None
        self.enable_tf(node.settings["enable_odom_tf"])

    def enable_tf(self, enabled: bool) -> None:
        """Switch ``/tf`` on or off."""
        self._tf_enabled = enabled
        if not enabled or self._tf is not None:
            return
        try:
            from tf2_msgs.msg import TFMessage
        except ImportError:
            text = "tf2_msgs is not installed, so /tf is not published; odom still is."
            self._node.warn("tf2_msgs", text, period=math.inf)
            return
        self._tf = self._node.entities.publisher(TFMessage, "/tf", depth=100)
        self._tf_message = Template(TFMessage(transforms=[self._transform]), 7, stamp_at=8)

    def publish(self, result: ControlOutput, sensor_stamp: int) -> None:
        """Publish a cycle's result, with the sensor's stamp if that is on the node's clock."""
        stamp, pose, self._last = self._stamp(sensor_stamp), _spatial_pose(result), result
        if self._tf_enabled and self._tf is not None:
            self._tf.publish(self._tf_message.fill(pose, stamp))
        if self._odom.get_subscription_count():
            self._publish_odometry(result, stamp)
        for publisher, build in self._outputs:
            if publisher.get_subscription_count() and (message := build(result)):
                publisher.publish(message)

    def publish_last(self) -> None:
        """The readings have ceased. A filter would go on at the last twist, so that is zero."""
        if self._last:
            result, self._last = replace(self._last, twist=np.zeros(3)), None
            self._publish_odometry(result, self._stamp(0))

    def _publish_odometry(self, result: ControlOutput, stamp: int) -> None:
        status, (vx, vy, wz) = self._status(), result.twist.tolist()
        pose = *_spatial_pose(result), *_spatial(status.pose_covariance)
        twist = vx, vy, 0.0, 0.0, 0.0, wz, *_spatial(status.twist_covariance)
        self._odom.publish(self._odometry.fill((*pose, *twist), stamp))

    def _stamp(self, sensor: int) -> int:
        """It only ever rises, as tf and filters need, unless the clock itself is set back."""
        now = self._now()
        ours = sensor > 0 and (now == 0 or abs(now - sensor) < _SAME_CLOCK)
        stamp = sensor if ours else now
        if (now or sensor) >= self._last_reading:
            stamp = max(stamp, self._last_stamp + 1)
        self._last_reading, self._last_stamp = now or sensor, stamp
        return int(stamp)

    def _build_twist(self, result: ControlOutput) -> Any:
        twist = self._twist.twist
        twist.linear.x, twist.linear.y, twist.angular.z = result.twist.tolist()
        self._twist.header.stamp = _time(self._last_stamp)
        return self._twist

    def _build_external(self, _result: ControlOutput) -> Any:
        """Nothing while it is unknown."""
        status, wrench = self._status(), self._external.wrench
        wrench.force.x, wrench.force.y, wrench.torque.z = status.external_wrench.tolist()
        self._external.header.stamp = _time(self._last_stamp)
        return self._external if status.feels else None

    def _build_forces(self, result: ControlOutput) -> Any:
        self._forces.header.stamp = _time(self._last_stamp)
        for wrench, force in zip(self._forces.wrench, result.pivot_forces.tolist(), strict=True):
            wrench.force.x, wrench.force.y = force
        return self._forces


def _time(stamp: int) -> Any:
    seconds, rest = divmod(stamp, 1_000_000_000)
    return Time(sec=seconds, nanosec=rest)


def _spatial_pose(result: ControlOutput) -> tuple[float, ...]:
    x, y, yaw = result.pose.tolist()
    return x, y, 0.0, 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2)


def _spatial(planar: NDArray[np.float64]) -> list[float]:
    """A covariance of (x, y, yaw) as the 36 numbers of a ROS message."""
    covariance = [0.0] * 36
    covariance[14] = covariance[21] = covariance[28] = _UNMEASURED
    for start, row in zip((0, 6, 30), planar.tolist(), strict=True):
        covariance[start], covariance[start + 1], covariance[start + 5] = row
    return covariance
