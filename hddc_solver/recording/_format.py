"""What a recording holds. Stored files depend on this: see docs/recordings.md before a change."""

from struct import Struct

FORMAT_VERSION = 1
METADATA = "hddc_solver"

CYCLE, CMD_VEL, CMD_WRENCH, YAW_RATE = "/cycle", "/cmd_vel", "/cmd_wrench", "/yaw_rate"
CALL, STATE, EVENT, DRIVES = "/call", "/state", "/event", "/drive_status"
STEP, OBSERVE, OPEN_LOOP = 0.0, 1.0, 2.0

INPUT = Struct("<4d")
INPUTS = {
    CMD_VEL: ("Twist", "t vx vy wz"),
    CMD_WRENCH: ("Wrench", "t fx fy mz"),
    YAW_RATE: ("YawRate", "t rate variance unused"),
}
CALLS = (
    "command_guidance",
    "command_pose",
    "reset",
    "reset_odometry",
    "resume",
    "set_parameters",
    "stop",
    "_follow",
)
"""The Controller's other methods that change it. A replay calls no others."""


def cycle_fields(drives: int) -> dict[str, int]:
    """The numbers of a cycle: each field's name and length."""
    joints = dict.fromkeys(("position", "velocity", "effort"), 3 * drives)
    return {
        "t": 1,
        "kind": 1,
        "has_effort": 1,
        **joints,
        "command": 2 * drives,
        "twist": 3,
        "pose": 3,
    }
