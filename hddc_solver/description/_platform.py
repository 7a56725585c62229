"""What a base is made of. Both types check and normalise their values when they are built."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ._values import FieldError, Quantity, check_flag, check_text, shown, suggestion

MAX_DRIVES = 64
JOINTS = ("pivot_joint", "left_wheel_joint", "right_wheel_joint")
SIZES = ("wheel_diameter", "track_width", "castor_offset")

# Stored files rely on these values: only a guess may change, and the ranges below only widen.
GUESSES = {
    "KD108": ("max_torque", "max_speed", "torque_constant"),
    "KD165": ("torque_constant",),  # its rated torque over its 22 A
}
MODELS = {
    name: dict(zip((*SIZES, "max_torque", "max_speed", "torque_constant"), row, strict=True))
    for name, row in {
        "KELOD105": (0.105, 0.080, 0.010, 2.9, 35.0, 0.29),
        "KD108": (0.107, 0.110, 0.010, 2.9, 35.0, 0.29),
        "KD165": (0.165, 0.184, 0.015, 15.0, 24.0, 0.68),
    }.items()
}

_MILLI = (1e-3,)
_MILLI_OR_CENTI = (1e-3, 1e-2)
_INCH = 0.0254  # m. Wheels are sold by the inch.
_DEGREES = (math.pi / 180,)
_DIAMETER = Quantity(0.005, 2.0, "metres", (*_MILLI_OR_CENTI, _INCH), typical=0.12)
_SIGN = Quantity(-1, 1, whole=True)
DRIVE_NUMBERS = {
    "x": Quantity(-20.0, 20.0, "metres", _MILLI_OR_CENTI, typical=0.25),
    "y": Quantity(-20.0, 20.0, "metres", _MILLI_OR_CENTI, typical=0.25),
    "track_width": Quantity(0.005, 3.0, "metres", _MILLI_OR_CENTI, typical=0.1),
    "castor_offset": Quantity(0.0001, 0.5, "metres", _MILLI_OR_CENTI, typical=0.015),
    "max_torque": Quantity(1e-6, 1e12, "N m"),
    "max_speed": Quantity(1e-6, 1e12, "rad/s"),
    "pivot_offset": Quantity(-9.5, 9.5, "radians", _DEGREES),  # one and a half turns
    "ethercat_number": Quantity(1, 65535, whole=True),
    "torque_constant": Quantity(0.001, 100.0, "N m/A", _MILLI),
}
_PLATFORM_NUMBERS = {
    "mass": Quantity(0.01, 50_000.0, "kg", _MILLI),
    "yaw_inertia": Quantity(1e-6, 1e7, "kg m^2"),
}
LIMITS = {
    "max_linear_velocity": Quantity(0.001, 20.0, "m/s", _MILLI_OR_CENTI, typical=0.5),
    "max_angular_velocity": Quantity(0.001, 20.0, "rad/s", _DEGREES),
    "max_reverse_velocity": Quantity(0.001, 20.0, "m/s", _MILLI_OR_CENTI, typical=0.5),
    "max_lateral_velocity": Quantity(0.001, 20.0, "m/s", _MILLI_OR_CENTI, typical=0.5),
    "max_linear_acceleration": Quantity(0.001, 100.0, "m/s^2", _MILLI_OR_CENTI, typical=0.5),
    "max_angular_acceleration": Quantity(0.001, 100.0, "rad/s^2", _DEGREES),
    "max_linear_deceleration": Quantity(0.001, 100.0, "m/s^2", _MILLI_OR_CENTI, typical=0.5),
    "max_angular_deceleration": Quantity(0.001, 100.0, "rad/s^2", _DEGREES),
    "max_linear_jerk": Quantity(0.001, 1e4, "m/s^3"),
    "max_angular_jerk": Quantity(0.001, 1e4, "rad/s^3"),
    "max_pivot_rate": Quantity(0.001, 200.0, "rad/s", _DEGREES),
}
"""Every limit on motion. A platform file may state each, and each is a parameter of control."""

_COMMAND = Quantity(0, 0xFFFFFFFF, whole=True)

_FROM_MODEL: Any = None


@dataclass(frozen=True)
class Drive:
    """Two hub-motor wheels on one axle that trails a free pivot.

    Sizes and ratings that are left out come from ``model``.

    Attributes:
        name: unique within the platform.
        x: the pivot's position in the base frame, forward, in m.
        y: the pivot's position in the base frame, to the left, in m.
        wheel_diameter: in m. Give one number or (left, right); it is stored as (left, right).
        track_width: the full distance between the two wheels, in m.
        castor_offset: how far the axle trails the pivot, in m.
        max_torque: the limit of each wheel, in N m.
        max_speed: the limit of each wheel, in rad/s.
        pivot_offset: the pivot encoder's reading when the drive rolls along +x, in rad.
        ethercat_number: the drive's position on the bus, counted from 1.
        model: ``KELOD105``, ``KD108`` or ``KD165``.
        torque_constant: in N m/A.
        left_sign: -1 if the left joint counts down as its wheel rolls forward, otherwise 1.
        right_sign: the same for the right joint.
        pivot_joint: its name in ``joint_states``; by default ``<name>_pivot_joint``.
        left_wheel_joint: the same; by default ``<name>_left_wheel_joint``.
        right_wheel_joint: the same; by default ``<name>_right_wheel_joint``.
        swap_motors: tells the EtherCAT driver that motor 1 is the left wheel, not the right.
    """

    name: str
    x: float
    y: float
    wheel_diameter: tuple[float, float] = _FROM_MODEL
    track_width: float = _FROM_MODEL
    castor_offset: float = _FROM_MODEL
    max_torque: float = _FROM_MODEL
    max_speed: float = _FROM_MODEL
    pivot_offset: float = 0.0
    ethercat_number: int | None = None
    model: str = "KELOD105"
    torque_constant: float = _FROM_MODEL
    left_sign: int = 1
    right_sign: int = 1
    pivot_joint: str = ""
    left_wheel_joint: str = ""
    right_wheel_joint: str = ""
    swap_motors: bool = False

    def __post_init__(self) -> None:
        values = vars(self)
        values["name"] = check_text(("name",), self.name)
        values["model"] = _model(self.model)
        for key, nominal in MODELS[self.model].items():
            values[key] = nominal if values[key] is _FROM_MODEL else values[key]
        values["wheel_diameter"] = _diameters(self.wheel_diameter)
        for key, quantity in DRIVE_NUMBERS.items():
            if key != "ethercat_number" or values[key] is not None:
                values[key] = quantity.check((key,), values[key])
        for key in ("left_sign", "right_sign"):
            values[key] = _sign(key, values[key])
        values["swap_motors"] = check_flag(("swap_motors",), self.swap_motors)
        for key in JOINTS:
            values[key] = check_text((key,), values[key] or f"{self.name}_{key}")


@dataclass(frozen=True)
class Platform:
    """A mobile base. Its base frame has x forward and y left.

    Attributes:
        name: used in messages and robot models.
        drives: 1 to 64 drives. Every per-drive array follows their order.
        mass: of the whole robot, in kg; estimated if None.
        yaw_inertia: of the whole robot about the base origin, in kg m²; estimated if None.
        interface: the network interface of the EtherCAT bus.
        limits: defaults for the Controller's limits on velocity and acceleration, by name.
        notes: what the file's reader assumed or did not use. Comparisons ignore it.
        board_commands: the 32-bit command for each power board, by its bus number.
        center_of_mass: (x, y) of the whole robot in the base frame, in m.
    """

    name: str
    drives: tuple[Drive, ...]
    mass: float | None = None
    yaw_inertia: float | None = None
    interface: str | None = None
    limits: Mapping[str, float] = field(default_factory=dict, hash=False)
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)
    board_commands: Mapping[int, int] = field(default_factory=dict, hash=False)
    center_of_mass: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        values = vars(self)
        values["name"] = check_text(("name",), self.name)
        values["drives"] = _drives(self.drives)
        for key, quantity in _PLATFORM_NUMBERS.items():
            if values[key] is not None:
                values[key] = quantity.check((key,), values[key])
        if self.interface is not None:
            values["interface"] = check_text(("interface",), self.interface)
        values["limits"] = _limits(self.limits)
        values["board_commands"] = _board_commands(self.board_commands, self.drives)
        values["center_of_mass"] = _center_of_mass(self.center_of_mass)
        if self.yaw_inertia and any(self.center_of_mass):
            _check_parallel_axes(self.mass, self.yaw_inertia, self.center_of_mass)


def _model(value: Any) -> str:
    name = check_text(("model",), value)
    if name.upper() not in MODELS:
        raise FieldError(
            ("model",), f"is {shown(name)}, an unknown one. {suggestion(name, MODELS)}"
        )
    return name.upper()


def _diameters(value: Any) -> tuple[float, ...]:
    path = ("wheel_diameter",)
    value = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(value, list | tuple):
        return (_DIAMETER.check(path, value),) * 2
    if len(value) != 2:
        advice = "Give one number or [left, right], with decimal points."
        raise FieldError(path, f"is a list of {len(value)}. {advice}")
    return tuple(_DIAMETER.check((*path, side), item) for side, item in enumerate(value))


def _center_of_mass(value: Any) -> tuple[float, ...]:
    path = ("center_of_mass",)
    value = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise FieldError(path, f"is {shown(value)}, but must be [x, y], with decimal points.")
    return tuple(DRIVE_NUMBERS["x"].check((*path, axis), item) for axis, item in enumerate(value))


def _check_parallel_axes(mass: float | None, inertia: float, center: tuple[float, float]) -> None:
    """What is left of the inertia about the centre of mass must be positive."""
    path, square = ("yaw_inertia",), math.hypot(*center) ** 2
    if mass is None:
        raise FieldError(path, "is about the origin, so with center_of_mass it needs a mass too.")
    if inertia <= mass * square:
        raise FieldError(
            path,
            f"is {inertia:g}, but is taken about the origin, where the mass at center_of_mass "
            f"alone has {mass * square:.4g} kg m^2. Add that to the inertia about the centre.",
        )


def _sign(key: str, value: Any) -> float:
    try:
        if sign := _SIGN.check((key,), value):
            return sign
    except FieldError:
        pass
    raise FieldError((key,), f"is {shown(value)}, but must be 1 or -1.")


def _drives(value: Any) -> tuple[Drive, ...]:
    drives = tuple(value) if isinstance(value, Iterable) else (None,)
    if not all(isinstance(drive, Drive) for drive in drives):
        raise FieldError(("drives",), f"is {shown(value)}, but must be a list of Drive.")
    if not 1 <= len(drives) <= MAX_DRIVES:
        raise FieldError(("drives",), f"lists {len(drives)}, but a base has 1 to {MAX_DRIVES}.")
    for keys in (("name",), ("ethercat_number",), JOINTS):
        _refuse_repeats(drives, keys)
    return drives


def _refuse_repeats(drives: tuple[Drive, ...], keys: tuple[str, ...]) -> None:
    owners: dict[object, str] = {}
    for index, drive in enumerate(drives):
        for key in keys:
            value = getattr(drive, key)
            if value is not None and value in owners:
                problem = f"is {shown(value)}, and so is {owners[value]}. Give each its own."
                raise FieldError(("drives", index, key), problem)
            owners[value] = f"the {key} of drive {index}"


def _limits(value: Any) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise FieldError(("limits",), f"is {shown(value)}, but must map names to numbers.")
    for key in value:
        if key not in LIMITS:
            raise FieldError(("limits", str(key)), f"is no limit. {suggestion(str(key), LIMITS)}")
    return {key: LIMITS[key].check(("limits", key), value[key]) for key in LIMITS if key in value}


def _board_commands(value: Any, drives: tuple[Drive, ...]) -> dict[int, int]:
    if not isinstance(value, Mapping):
        problem = f"is {shown(value)}, but must map bus numbers to commands, as in {{1: 0x20}}."
        raise FieldError(("board_commands",), problem)
    owners = {drive.ethercat_number: f"the drive {drive.name}" for drive in drives}
    commands = {}
    for key, command in value.items():
        path = ("board_commands", str(key))
        number = int(DRIVE_NUMBERS["ethercat_number"].check(path, key))
        if number in owners:
            raise FieldError(path, f"has the bus number of {owners[number]}. Give the board's own.")
        owners[number], commands[number] = "another entry", int(_COMMAND.check(path, command))
    return commands
