"""The records, as a caller reads them."""

from collections.abc import Sequence

import numpy as np

from ..description import Platform
from ._cycle import Cycle
from ._results import ControlStatus
from .health._diagnosis import GYRO_FAULTS, faults

GOAL_STATES = ("none", "active", "reached", "aborted")
GOAL_CAUSES = (
    "",
    "another command came",
    "the base was stopped",
    "the readings or the clock were interrupted",
    "the drives follow no commands",
    "the base has stalled",
    "the odometry was reset",
)
_WHEEL_BRAKE = ("halted", "runaway", "released")


def state_of(cycle: Cycle, names: Sequence[str]) -> str:
    """Its words are fewer than the table's, and name a fresh command even if it is zero."""
    stages, name = cycle.stages, names[cycle.machine.state]
    commands = stages.records.commands
    if not stages.records.health.drivable:
        return "no_feedback"
    if name not in ("braking", "holding", "idle", *_WHEEL_BRAKE):
        return name
    if commands.twist.fresh or commands.wrench.fresh:
        return "twist" if commands.twist.fresh else "wrench"
    if name in _WHEEL_BRAKE:
        return "holding" if stages.laws.brake.active else "idle"
    return "braking" if name == "holding" and not stages.settings.hold_position else name


def status_of(cycle: Cycle, names: Sequence[str], platform: Platform) -> ControlStatus:
    records, state = cycle.stages.records, state_of(cycle, names)
    estimate, output = records.estimate, records.output
    residuals = estimate.residual[: 2 * len(platform.drives)]
    matrices = [estimate.covariance, estimate.pose_covariance, estimate.pose_sensitivity]
    twist_covariance, from_noise, sensitivity = np.reshape(matrices, (3, 3, 3))
    return ControlStatus(
        state,
        records.clock.period,
        output.saturated or output.slowing < 1.0,
        estimate.smallest_singular_value,
        records.readings.skipped,
        np.hypot(residuals[::2], residuals[1::2]),
        faults(records, [drive.name for drive in platform.drives]),
        twist_covariance,
        from_noise + sensitivity @ sensitivity.T,
        records.health.stalled and state == "twist",
        estimate.delay,
        names[cycle.machine.state] == "released",
        GYRO_FAULTS[estimate.gyro_fault],
        np.array(estimate.external),
        estimate.contact,
        estimate.feels,
        estimate.payload,
        GOAL_STATES[records.commands.goal.status],
        GOAL_CAUSES[records.commands.goal.cause],
    )
