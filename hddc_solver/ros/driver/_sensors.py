"""What the driver measures: the joints, the drives' gyros, and the Robile battery."""

import math
import time
from array import array
from functools import partial
from typing import Any

from sensor_msgs.msg import BatteryState, Imu, JointState
from std_srvs.srv import Trigger

from ...description import Platform
from ...description._wiring import joint_names
from ...errors import HddcError
from ...robot._backend import BatteryReading
from ...robot._link import Link
from ...robot._state import Frame
from ..runtime._managed import ManagedNode
from ..runtime._shared import frame_id

_PERIOD = 1.0  # s between battery states, and between looks at who else uses imu
_UNKNOWN = -1.0  # first in a covariance, it says that an Imu lacks that quantity
_UNMEASURED = 1e6  # (rad/s)², of the roll and pitch rates
_OLDEST = 100_000_000  # ns. Older frames have waited for a paused node, and would mislead.


class SensorOutput:
    """Publishes ``joint_states``, and the yaw rate unless another node publishes on ``imu``."""

    def __init__(self, node: ManagedNode, platform: Platform) -> None:
        self._node = node
        self._states = node.entities.publisher(JointState, "joint_states")
        self._imus = node.entities.publisher(Imu, "imu")
        self._state, self._imu = JointState(name=joint_names(platform)), Imu()
        imu = self._imu
        imu.header.frame_id = frame_id(node.settings, "base_frame_id")
        imu.orientation_covariance[0] = imu.linear_acceleration_covariance[0] = _UNKNOWN
        imu.angular_velocity_covariance[[0, 4]] = _UNMEASURED
        self._alone = self._imu_wanted = False
        node.entities.timer(_PERIOD, self._look_around)

    def is_wanted(self, taken_imu: str) -> bool:
        """Whether anyone listens, other than a node of this process on ``taken_imu``."""
        others = self._imus.get_subscription_count() - (self._imus.topic_name == taken_imu)
        self._imu_wanted = self._alone and others > 0
        return self._imu_wanted or bool(self._states.get_subscription_count())

    def publish(self, frame: Frame) -> None:
        """It runs in the link's thread. A drive without a usable reading is NaN."""
        if time.time_ns() - frame.stamp > _OLDEST:
            return
        state, imu, sample = self._state, self._imu, frame.sample
        stamp = imu.header.stamp = state.header.stamp
        stamp.sec, stamp.nanosec = divmod(frame.stamp, 1_000_000_000)
        state.header.frame_id = frame.motors.value
        state.position, state.velocity = array("d", sample.positions), array("d", sample.velocities)
        state.effort = array("d", sample.efforts)
        try:
            if sample.yaw_rate and self._imu_wanted:  # first, for the same cycle
                imu.angular_velocity.z, imu.angular_velocity_covariance[8] = sample.yaw_rate
                self._imus.publish(imu)
            self._states.publish(state)
        except RuntimeError as error:
            self._node.warn("sensors", f"The readings cannot be published: {error}")

    def _look_around(self) -> None:
        self._alone = self._node.count_publishers(self._imus.topic_name) <= 1
        if not self._alone:
            text = "Another node publishes on imu, so the drives' gyros are not published."
            self._node.warn("imu", text, period=math.inf)


class BatteryInterface:
    """``battery_state`` and the battery's services. They work while the node is configured."""

    def __init__(self, node: ManagedNode, link: Link) -> None:
        self._node, self._link = node, link
        self._publisher = node.entities.publisher(BatteryState, "battery_state")
        self._time = 0
        node.entities.timer(_PERIOD, self._publish)
        for name, call, done in (
            ("charger_start", ("charge", True), "The charger is told to start."),
            ("charger_stop", ("charge", False), "The charger is told to stop."),
            ("reset_battery_error", ("reset_battery",), "The battery is told to clear its errors."),
        ):
            node.entities.order(Trigger, name, partial(self._serve, call, done))

    def _serve(self, call: tuple[Any, ...], done: str, _request: Any) -> str:
        if refusal := self._link.call(*call):
            raise HddcError(refusal)
        return done

    def _publish(self) -> None:
        health = self._link.call("health")
        reading = health and health.base.battery
        if not reading or reading.time == self._time:  # old inputs stay in place
            return
        self._time = reading.time
        message = _battery_state(reading, health.base.charging)
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
        if reading.errors:
            self._node.warn("battery", f"The battery reports: {', '.join(reading.errors)}.", 60.0)


def _battery_state(reading: BatteryReading, charging: bool) -> Any:
    state = BatteryState(present=True, voltage=reading.voltage, percentage=reading.charge)
    state.temperature, state.current = reading.temperature, reading.current
    state.charge = state.capacity = state.design_capacity = math.nan
    state.power_supply_status = (
        state.POWER_SUPPLY_STATUS_CHARGING if charging else state.POWER_SUPPLY_STATUS_DISCHARGING
    )
    failed = set(reading.errors) - {"low battery"}
    state.power_supply_health = (
        state.POWER_SUPPLY_HEALTH_UNSPEC_FAILURE if failed else state.POWER_SUPPLY_HEALTH_GOOD
    )
    return state
