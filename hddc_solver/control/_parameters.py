"""The Controller's parameters. The node declares the same ones."""

import math

from .._declaration import Parameter
from ..description._platform import LIMITS
from ..kinematics._assembly import AXES, INVERSES, SATURATIONS

LEAST_LIMIT = 0.001  # in SI units. A smaller limit is a typo, and would never let the base stop.
USUAL_MAXIMUM = 10.0  # in SI units. A larger limit or timeout may be in mm, degrees or ms.

_LIMITS = {
    "max_linear_velocity": (1.0, "Limit on the length of (vx, vy)."),
    "max_angular_velocity": (1.0, "Limit on the yaw rate."),
    "max_reverse_velocity": (0.0, "Limit on -vx; 0 adds no limit."),
    "max_lateral_velocity": (0.0, "Limit on vy, to either side; 0 adds no limit."),
    "max_linear_acceleration": (0.8, "Limit on speeding up and on turning."),
    "max_angular_acceleration": (1.5, "Limit on speeding up in yaw."),
    "max_linear_deceleration": (0.0, "Limit on slowing; 0 uses max_linear_acceleration."),
    "max_angular_deceleration": (0.0, "The same in yaw; 0 uses max_angular_acceleration."),
    "max_linear_jerk": (0.0, "Limit on the change of acceleration; 0 turns it off."),
    "max_angular_jerk": (0.0, "The same in yaw; 0 turns it off."),
    "max_pivot_rate": (35.0, "The twist slows so that no castor turns faster."),
}
"""The default and the meaning of each of a platform's LIMITS."""


def _timeout(name: str, default: float, meaning: str) -> Parameter:
    return Parameter(name, default, meaning, "s", 0.001, 3600.0, usual_maximum=USUAL_MAXIMUM)


def _limit(name: str) -> Parameter:
    default, meaning = _LIMITS[name]
    unit = LIMITS[name].unit.replace("^2", "²").replace("^3", "³")
    usual = math.inf if name.endswith(("_rate", "_jerk")) else USUAL_MAXIMUM
    least = LEAST_LIMIT if default else 0.0
    return Parameter(name, default, meaning, unit, least, 1e9, usual_maximum=usual)


def _gain(name: str, meaning: str) -> Parameter:
    return Parameter(name, 1.0, meaning, "× the derived gain", 0.0, 10.0)


_PLATFORM_WEIGHT = "3 diagonal entries for x, y and yaw, or all 9."
_DRIVE_WEIGHT = "(along, across) for all drives, or 2 diagonal or all 4 entries for each."

PARAMETERS = (
    Parameter(
        "mode",
        "effort",
        "Whether wheel commands are torques or speeds.",
        choices=("effort", "velocity"),
        live=False,
    ),
    _timeout("cmd_vel_timeout", 0.5, "A twist command expires after this time."),
    _timeout("cmd_wrench_timeout", 0.5, "A wrench command expires after this time."),
    _timeout("joint_state_timeout", 0.1, "The longest allowed gap between measurements."),
    Parameter(
        "hold_position", True, "With no command, hold a base that starts to roll; false coasts."
    ),
    *map(_limit, LIMITS),
    Parameter(
        "max_force", 0.0, "How hard the base may press on something; 0 is no limit.", "N", 0.0, 1e9
    ),
    Parameter("stop_on_contact", False, "Latch a stop once the base presses with max_force."),
    Parameter(
        "max_goal_distance", 3.0, "A pose that is farther away is refused.", "m", LEAST_LIMIT, 1e9
    ),
    _gain("twist_gain", "Feedback on the errors of twist and position."),
    _gain("integral_gain", "Feedback on the twist error's integral, in effort mode."),
    _gain("wheel_gain", "Pull of each wheel towards its rolling speed, in effort mode."),
    _gain("swing_gain", "How fast a castor that points backwards is turned at the start."),
    _gain("alignment_gain", "How hard castors are turned towards a wrench, in effort mode."),
    _gain("assist_gain", "The most that is added to a wrench while castors turn, in effort mode."),
    Parameter(
        "command_delay",
        1.0,
        "From a measurement until its command acts, at least; a longer delay is found by itself.",
        "cycles",
        0.0,
        10.0,
    ),
    Parameter(
        "slip_threshold",
        0.03,
        "A drive that disagrees by more, plus 15 % of the speed, is left out; 0 never does so.",
        "m/s",
        0.0,
        100.0,
    ),
    Parameter("disabled_drives", ("",), "Names of drives to switch off."),
    Parameter(
        "imu_noise", 0.01, "Noise of a gyro whose readings state no variance.", "rad/s", 1e-9, 1e9
    ),
    Parameter("imu_bias", 0.02, "The gyro's likely bias, until it is learnt.", "rad/s", 1e-9, 10.0),
    Parameter(
        "wheel_speed_noise",
        0.01,
        "Lower bound on the estimated noise of a wheel speed.",
        "rad/s",
        0.0,
        1e9,
    ),
    Parameter(
        "geometry_error",
        0.0,
        "For the pose covariance: error of the pivot offsets, or relative error of wheel sizes.",
        "rad",
        0.0,
        1.0,
    ),
    Parameter(
        "learn_geometry",
        True,
        "Learn pivot offsets and wheel sizes while driving; false keeps them as they are.",
    ),
    Parameter("wrench_weight", (1.0, 1.0, 1.0), f"Cost of a wrench error: {_PLATFORM_WEIGHT}"),
    Parameter("force_weight", (1.0, 1.0), f"Cost of pivot forces: {_DRIVE_WEIGHT}"),
    Parameter(
        "twist_weight",
        (1.0, 1.0, 1.0),
        f"Cost of a twist that the wheels cannot measure: {_PLATFORM_WEIGHT}",
    ),
    Parameter("velocity_weight", (1.0, 1.0), f"Trust in pivot velocities: {_DRIVE_WEIGHT}"),
    Parameter("inverse", "pseudo", "How the weighted matrix is inverted.", choices=INVERSES),
    Parameter("damping", 0.05, "λ of the damped and iterated inverses.", "", 1e-9, 1e9),
    Parameter(
        "damping_threshold", 0.1, "Singular value below which damping fades in.", "", 1e-9, 1e9
    ),
    Parameter("iterations", 10, "Steps of the iterated inverse.", "", 1, 1000),
    Parameter(
        "saturation", "direction", "What gives way at the torque limits.", choices=SATURATIONS
    ),
    Parameter("priority", AXES[::-1], "Order of the axes for `priority`.", choices=AXES),
)
"""The declarations of the Controller's keywords, which are also parameters of the node."""
BY_NAME = {each.name: each for each in PARAMETERS}
OPTIONAL_LIMITS = [name for name in LIMITS if not BY_NAME[name].default]
DEFAULTS = {each.name: each.default for each in PARAMETERS}
