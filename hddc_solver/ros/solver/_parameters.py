"""The parameters of ``hddc_node``. Run as a module, it prints their page of the manual."""

import json
from collections.abc import Iterable

from ...control import PARAMETERS, Parameter
from ..runtime._shared import FRAME_PARAMETERS, START_PARAMETERS

NODE_PARAMETERS = (
    Parameter(
        "platform",
        "",
        "A preset's name, a platform file, a kelo_tulip configuration or a URDF. Required.",
        live=False,
    ),
    *START_PARAMETERS,
    Parameter(
        "open_loop",
        False,
        "Run at 100 Hz on ideal castors, without joint states. For a desk test, never a robot.",
        live=False,
    ),
    Parameter(
        "publish_rate",
        50.0,
        "Rate of every output but wheel_commands; 0 is every cycle.",
        "Hz",
        minimum=0.0,
    ),
    Parameter(
        "max_control_rate",
        0.0,
        "Highest cycle rate; each cycle takes the newest joint state. 0 is no limit. "
        "Two cycles per joint_state_timeout are always allowed.",
        "Hz",
        minimum=0.0,
        live=False,
    ),
    Parameter(
        "brake_on_resume",
        False,
        "Without hold_position: still brake when joint states resume or time jumps.",
        live=False,
    ),
    Parameter(
        "enable_wheel_topics",
        False,
        "Also publish each wheel's command as a Float64, for Gazebo's bridge.",
        live=False,
    ),
    Parameter(
        "enable_stamped_cmd_vel", False, "cmd_vel is a TwistStamped, not a Twist.", live=False
    ),
    Parameter(
        "enable_stamped_cmd_wrench",
        False,
        "cmd_wrench is a WrenchStamped, not a Wrench.",
        live=False,
    ),
    Parameter(
        "enable_imu",
        False,
        "Measure the yaw rate with the gyro on imu too. Its z axis must point up.",
        live=False,
    ),
    Parameter("odom_frame_id", "odom", "The frame in which the pose is given.", live=False),
    *FRAME_PARAMETERS,
    Parameter("enable_odom_tf", True, "Publish the pose on /tf."),
)

_PAGE = """\
# Parameters of `hddc_node`

<!-- Generated: python -m hddc_solver.ros.solver._parameters > docs/parameters.md -->

Set them in a [parameter file](../config/params/solver.yaml), with `-p NAME:=VALUE`, or with
`ros2 param set /hddc_solver NAME VALUE`. A *live* parameter may change while the base drives; the
others only while the node is unconfigured. A bad value is refused with its reason and changes
nothing.

Whole numbers and numbers in quotes count as real numbers. ROS itself refuses a list that mixes
`1` with `0.5`: write `[1.0, 0.5]`, or quote the whole list. It also reads a bare `y` as true, so
write `priority: "x, y, yaw"`.

## Node

{node}

## Controller

These are also the keywords of `Controller`. Limits in the platform file replace the defaults.

{controller}
"""


def manual_page() -> str:
    """The text of docs/parameters.md."""
    return _PAGE.format(node=_table(NODE_PARAMETERS), controller=_table(PARAMETERS))


def _table(declarations: Iterable[Parameter]) -> str:
    rows = ["| Name | Default | Unit | Allowed | Live | Meaning |", "|---|---|---|---|---|---|"]
    for each in declarations:
        default, live = json.dumps(each.default), "yes" if each.live else "no"
        cells = f"`{each.name}`", f"`{default}`", each.unit, each.allowed, live, each.meaning
        rows.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(rows)


if __name__ == "__main__":
    print(manual_page(), end="")
