"""What the driver offers beside the joints: the drives' gyros, and the Robile battery."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from sensor_msgs.msg import BatteryState, Imu
from std_srvs.srv import Trigger

from ...kelo._base import Base
from ...kelo._battery import Battery, BatteryReading
from ...kelo._gyros import YawRate
from ..runtime._managed import ManagedNode
from ..runtime._shared import frame_id

_PERIOD = 1.0  # s between battery states, and between looks at who else uses imu
_UNKNOWN = -1.0  # first in a covariance, it says that an Imu lacks that quantity
_UNMEASURED = 1e6  # (rad/s)², of the roll and pitch rates


class ImuOutput:
    """Publishes the yaw rate, unless another node publishes on ``imu``."""

    def __init__(self, node: ManagedNode) -> None:
        self._node, self._publisher = node, node.entities.publisher(Imu, "imu")
        self._message = message = Imu()
        message.header.frame_id = frame_id(node.settings, "base_frame_id")
        message.orientation_covariance[0] = message.linear_acceleration_covariance[0] = _UNKNOWN
        message.angular_velocity_covariance[[0, 4]] = _UNMEASURED
        self._alone, self._announced = False, False
        node.entities.timer(_PERIOD, self._look_around)

    def publish(self, yaw: YawRate | None, stamp: Any) -> None:
        """Nothing is published until a gyro is trusted."""
        if yaw is None or not self._alone:
            return
        if not self._announced:
            self._announced = True
            self._node.get_logger().info("The drives' gyros are calibrated, and publish on imu.")
        if self._publisher.get_subscription_count():
            message = self._message
            message.header.stamp, message.angular_velocity.z = stamp, yaw.rate
            message.angular_velocity_covariance[8] = yaw.variance
            self._publisher.publish(message)

    def _look_around(self) -> None:
        self._alone = self._node.count_publishers(self._publisher.topic_name) <= 1
        if not self._alone:
            text = "Another node publishes on imu, so the drives' gyros are not published."
            self._node.warn("imu", text, period=math.inf)


class BatteryInterface:
    """``battery_state`` and the battery's services. They work while the node is configured."""

    def __init__(self, node: ManagedNode, base: Base, battery: Battery) -> None:
        self._node, self._base, self._battery = node, base, battery
        self._publisher = node.entities.publisher(BatteryState, "battery_state")
        self._time = 0
        node.entities.timer(_PERIOD, self._publish)
        for name, action, done in (
            ("charger_start", partial(self._charge, True), "The charger is told to start."),
            ("charger_stop", partial(self._charge, False), "The charger is told to stop."),
            ("reset_battery_error", self._reset, "The battery is told to clear its errors."),
        ):
            node.entities.service(Trigger, name, partial(self._serve, action, done))

    def _serve(self, action: Callable[[], None], done: str, _request: Any, response: Any) -> None:
        bus, number = self._base.bus, self._battery.number
        if self._node.settings["passive"]:
            response.message = "The driver is passive, so it sends the battery no command."
        elif not bus.is_operational(number):
            response.message = f"The battery {bus.describe_state(number)}."
        else:
            action()
            response.success, response.message = True, done

    def _charge(self, on: bool) -> None:
        self._battery.charging = on

    def _reset(self) -> None:
        self._battery.reset_errors(time.monotonic())

    def _publish(self) -> None:
        reading = self._base.read_battery()
        if reading is None or reading.time == self._time:  # old inputs stay in place
            return
        self._time = reading.time
        message = _battery_state(reading, self._battery.charging)
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
        if reading.errors:
            self._node.warn("battery", f"The battery reports: {', '.join(reading.errors)}.", 60.0)


def _battery_state(reading: BatteryReading, charging: bool) -> Any:
    """The charger's own current is not known, so a battery on the charger has none."""
    state = BatteryState(present=True, voltage=reading.voltage, percentage=reading.charge)
    state.temperature = state.charge = state.capacity = state.design_capacity = math.nan
    state.current = math.nan if charging else -reading.current
    state.power_supply_status = (
        state.POWER_SUPPLY_STATUS_CHARGING if charging else state.POWER_SUPPLY_STATUS_DISCHARGING
    )
    failed = set(reading.errors) - {"low battery"}
    state.power_supply_health = (
        state.POWER_SUPPLY_HEALTH_UNSPEC_FAILURE if failed else state.POWER_SUPPLY_HEALTH_GOOD
    )
    return state
