"""Why a drive or the gyro is left out, in words."""

from collections.abc import Sequence

from .._records import (
    DISAGREES,
    FROZEN,
    MISSCALED,
    ONE_WHEEL,
    REVERSED,
    SOUND,
    STUCK,
    SWAPPED,
    Records,
)

_DEAD = "is stuck at one reading: a dead encoder, or no contact"
_CAUSES = {
    SOUND: "",
    STUCK: f"the {{side}} wheel {_DEAD}",
    FROZEN: f"each wheel {_DEAD}",
    ONE_WHEEL: "the {side} wheel slips, is off the ground, or has the wrong sign",
    DISAGREES: "disagrees with the other drives: it slips, or its pivot offset or signs are wrong",
    SWAPPED: "two drives seem swapped; check the joints of {swapped}",
}
GYRO_FAULTS = {
    SOUND: "",
    FROZEN: "is stuck at one reading",
    REVERSED: "turns against the wheels: it is upside down, or has the wrong sign",
    MISSCALED: "turns more or less than the wheels: check its scale, and the wheels' size",
    DISAGREES: "disagrees with the wheels: check its axis, its unit and its bias",
}
_CONTRADICTION = (
    "the drives disagree, so the base is stopped: check offsets, signs, joint names and grip"
)


def faults(records: Records, names: Sequence[str]) -> tuple[str, ...]:
    """One for each drive; empty for one in use."""
    health, off, credit = records.health, records.settings.switched_off, records.readings.credit
    causes = health.causes[: len(names)]
    swapped = ", ".join(name for name, x in zip(names, causes, strict=True) if x == SWAPPED)

    def fault(i: int) -> str:
        if off[i] or credit[i] < 0:
            return "switched off" if off[i] else "sends no usable joint values"
        if causes[i] == SOUND:
            return _CONTRADICTION if health.contradiction else ""
        side = "right" if health.sides[i] else "left"
        return _CAUSES[int(causes[i])].format(side=side, swapped=swapped)

    return tuple(map(fault, range(len(names))))
