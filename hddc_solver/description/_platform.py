"""What a base is made of."""

from collections.abc import Mapping
from dataclasses import dataclass, field

MAX_DRIVES = 64


@dataclass(frozen=True)
class Drive:
    """Two hub-motor wheels on one axle that trails a free pivot. SI units, base frame."""

    name: str
    x: float
    y: float
    wheel_diameter: tuple[float, float] = (0.105, 0.105)
    track_width: float = 0.080
    castor_offset: float = 0.010
    max_torque: float = 2.9
    max_speed: float = 35.0
    pivot_offset: float = 0.0
    ethercat_number: int | None = None
    model: str = "KELOD105"
    torque_constant: float = 0.29
    left_sign: int = 1
    right_sign: int = 1
    pivot_joint: str = ""
    left_wheel_joint: str = ""
    right_wheel_joint: str = ""

    def __post_init__(self) -> None:
        for joint in ("pivot_joint", "left_wheel_joint", "right_wheel_joint"):
            if not getattr(self, joint):
                object.__setattr__(self, joint, f"{self.name}_{joint}")


@dataclass(frozen=True)
class Platform:
    """A base of 1 to 64 drives. ``limits`` holds defaults for the Controller's ``max_*``."""

    name: str
    drives: tuple[Drive, ...]
    mass: float | None = None
    yaw_inertia: float | None = None
    interface: str | None = None
    limits: Mapping[str, float] = field(default_factory=dict)
