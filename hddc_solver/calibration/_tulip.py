"""kelo_tulip's ``wheels_input``: each drive's raw process data, without names."""

from collections.abc import Sequence
from typing import Any

from ..description import Drive
from ..errors import InputError
from ._streams import Joints, joint_names

DRIVES_INPUT = "KeloDrivesInput"  # of the package kelo_tulip, or of kelo_interfaces in a fork

_MOTOR = ("encoder_#", "velocity_#", *(f"current_#_{axis}" for axis in "dquvw"), "voltage_#")
_MOTOR_FIELDS = (*_MOTOR, *(f"voltage_#_{phase}" for phase in "uvw"), "temperature_#")
_DRIVE_FIELDS = (
    *(f"uint16 status{word}" for word in "12"),
    *(f"uint64 {clock}_ts" for clock in ("sensor", "setpoint")),
    *(f"float32 {name.replace('#', motor)}" for motor in "12" for name in _MOTOR_FIELDS),
    *(f"float32 {name}" for name in ("encoder_pivot", "velocity_pivot", "voltage_bus")),
    "uint64 imu_ts",
    *(f"float32 {sensor}_{axis}" for sensor in ("accel", "gyro") for axis in "xyz"),
    *(f"float32 {name}" for name in ("temperature_imu", "pressure", "current_in")),
)
_HEADERS = ("std_msgs/Header header\n", "")  # the vendor's type has one; a port may leave it out


class DrivesDecoder:
    """Decodes by the bag's own definition of the type, or else by the vendor's layout."""

    def __init__(self, connection: Any) -> None:
        from rosbags.typesys import Stores, get_types_from_msg, get_typestore

        self._kind, self._topic = connection.msgtype, connection.topic
        drive = self._kind.replace(DRIVES_INPUT, "KeloDriveInput")
        known = get_types_from_msg("\n".join(_DRIVE_FIELDS), drive)
        layouts = [
            known | get_types_from_msg(f"{header}KeloDriveInput[] wheels", self._kind)
            for header in _HEADERS
        ]
        text = getattr(connection.msgdef, "data", connection.msgdef)
        if text and "MSG: " in text:  # not IDL, and with the types that it contains
            layouts = [get_types_from_msg(text, self._kind)]
        self._stores = [get_typestore(Stores.ROS2_JAZZY) for _ in layouts]
        for store, types in zip(self._stores, layouts, strict=True):
            store.register({name: types[name] for name in types if name not in store.types})

    def __call__(self, data: bytes) -> Any:
        for store in self._stores:
            try:
                message = store.deserialize_cdr(data, self._kind)
            except Exception:  # a wrong layout fails in many ways
                continue
            self._stores = [store]
            return message
        raise InputError(
            f"a message of {len(data)} bytes on {self._topic} does not have the layout of "
            f"{self._kind}. Record with -s mcap, which stores the type's definition."
        )


class DriveInputs(Joints):
    """The joints that hddc_driver would publish for these messages. Drives go by their order."""

    def __init__(self, drives: Sequence[Drive]) -> None:
        super().__init__(joint_names(drives))
        self._drives = drives
        self.other_count: int | None = None

    def take(self, message: Any, received: float) -> None:
        if len(message.wheels) != len(self._drives):
            self.other_count = len(message.wheels)
            self.malformed += 1
            return
        number = self._number(message, received)
        for drive, data in zip(self._drives, message.wheels, strict=True):
            first, second = (data.encoder_1, data.velocity_1), (data.encoder_2, data.velocity_2)
            left, right = (first, second) if drive.swap_motors else (second, first)
            self.rows[drive.pivot_joint].extend((number, data.encoder_pivot, data.velocity_pivot))
            self.rows[drive.left_wheel_joint].extend((number, *left))
            self.rows[drive.right_wheel_joint].extend((number, -right[0], -right[1]))
