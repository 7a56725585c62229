"""The keys of a kelo_tulip configuration, and ours that they stand for."""

import difflib
import re
from collections.abc import Collection

from .._platform import LIMITS
from ._build import DRIVE_KEYS, PLATFORM_KEYS
from ._entry import Entry

Block = dict[str, Entry]

LIMIT_KEYS = {
    "vlin_max": "max_linear_velocity",
    "va_max": "max_angular_velocity",
    "vlin_acc_max": "max_linear_acceleration",
    "va_acc_max": "max_angular_acceleration",
    "vlin_dec_max": "max_linear_deceleration",
    "va_dec_max": "max_angular_deceleration",
    "platform_max_lin_vel": "max_linear_velocity",
    "platform_max_ang_vel": "max_angular_velocity",
}
WHEEL_KEYS = {
    "identifier": "name",
    "x": "x",
    "y": "y",
    "a": "pivot_offset",
    "ethercat_number": "ethercat_number",
    "diameter": "wheel_diameter",
    "wheel_distance": "track_width",
}
MODEL_KEYS = {
    "diameter": "wheel_diameter",
    "wheeldistance": "track_width",
    "casteroffset": "castor_offset",
}
EVERY_WHEEL_KEYS = {"wheel_diameter": "wheel_diameter", "wheel_distance": "track_width"}
MODEL_FLAGS = ("active", "can_pivot", "canPivot")
OWN_KEYS = ("num_wheels", "num_masters", "wheels", "wheel_models", "current_drive", *LIMIT_KEYS)

SETTINGS = frozenset(
    (*OWN_KEYS, *WHEEL_KEYS, *MODEL_KEYS, *EVERY_WHEEL_KEYS, *PLATFORM_KEYS, *DRIVE_KEYS, *LIMITS)
) | {"device", "ethercat_device", "reverse_velocity", "velocitylimit", "currentlimit"}
"""Keys that mean something at some place of some platform file."""

_DRIVER_NODE = re.compile(r"(.*/)?(kelo_)?(tulip|(tulip_)?platform_driver|tulip_driver)(_node)?")


def kelo_tulip_settings(node: str, block: Block) -> Block:
    """The keys under a node's heading that are kelo_tulip's.

    A joystick or a lidar has a ``device`` too, so that counts only for the driver. It is known by
    its name, by its wheels or bus, or by a network interface beside its other keys.
    """
    device = block["device"].value if "device" in block else None
    is_interface = isinstance(device, str) and re.fullmatch(r"[a-zA-Z][\w.-]*", device)
    if (
        _DRIVER_NODE.fullmatch(node)
        or any(key in ("num_wheels", "wheels", "master0") or is_wheel(key) for key in block)
        or (is_interface and any(key in block for key in (*EVERY_WHEEL_KEYS, *OWN_KEYS)))
    ):
        return block
    shares_settings = any(key in OWN_KEYS for key in block)
    return {key: entry for key, entry in block.items() if shares_settings and key != "device"}


def refuse_typos(block: Block, known: Collection[str]) -> None:
    for key, entry in block.items():
        if key in known or is_wheel(key):
            continue
        alike = [word for word in known if abs(len(word) - len(key)) <= 2]
        if meant := difflib.get_close_matches(key.lower(), alike, n=1, cutoff=0.8):
            raise entry.error(f"is not a known key. Did you mean {meant[0]}?")
        if key in LIMIT_KEYS or key == "current_drive":
            raise entry.error("is indented too far to apply. Put it level with num_wheels.")


def is_wheel(key: str) -> bool:
    return re.fullmatch(r"wheel\d+", key) is not None
