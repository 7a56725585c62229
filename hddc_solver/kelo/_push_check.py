"""A drive's wiring, signs and pivot offset, from the way that it trails a base that is pushed.

A castor that trails rolls forward, which gives each motor's sign. As it swings counter-clockwise,
its right wheel outruns the left, which tells the motors apart. The push gives its direction.
"""

import cmath
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..description import Drive
from ..robot._backend import Pair, Reading

LEG = 0.25  # m that a castor must roll straight. After 25 offsets, none still points backwards.
_STRAIGHT = math.radians(10)  # by which its pivot may sway meanwhile
_NEW_WAY = math.radians(45)  # from the first push, at which the second begins
_SQUARE = math.radians(30)  # by which the two pushes may miss a right angle
_OFFSET_TOLERANCE = math.radians(10)  # a push by hand is no straighter
_HALF_TURN = math.radians(150)  # a larger error is an offset read from the castor's wrong end
_EQUAL_WHEELS = 0.5  # the least share of its partner's travel that a working wheel shows
_LONGEST_STEP = 0.1  # s. A longer gap between readings counts for no more.


class Leg(NamedTuple):
    """A straight run: the pivot encoder's mean, and each wheel's turn as usually wired, in rad."""

    angle: float
    turns: Pair


class PushCheck:
    """Follows one drive while the base is pushed forwards, and then to its left."""

    def __init__(self, drive: Drive) -> None:
        self.drive = drive
        self.legs: list[Leg] = []
        self.corrections: dict[str, Any] = {}
        """The keys that :meth:`findings` has found wrong, with their right values."""
        self._last: Reading | None = None
        self._swing = [0.0, 0.0]  # each wheel's turn, times the pivot's rate
        self._begin(0.0)

    def take(self, reading: Reading, wanted_legs: int) -> None:
        """Take a reading that was decoded for the usual wiring, until that many legs are known."""
        last, self._last = self._last or reading, reading
        dt = min(max((reading.time - last.time) * 1e-9, 0.0), _LONGEST_STEP)
        motion = sum(reading.speeds) + reading.pivot_angle + reading.pivot_speed
        if len(self.legs) >= wanted_legs or not math.isfinite(motion):
            return
        if abs(_wrapped(reading.pivot_angle - self._anchor)) > _STRAIGHT:
            self._begin(reading.pivot_angle)
        for side, speed in enumerate(reading.speeds):
            self._turns[side] += speed * dt
            self._swing[side] += speed * reading.pivot_speed * dt
        self._heading += cmath.rect(max(map(abs, reading.speeds)) * dt, reading.pivot_angle)
        leg = Leg(cmath.phase(self._heading), (self._turns[0], self._turns[1]))
        rolled = max(map(abs, leg.turns)) * self.drive.wheel_diameter[0] / 2
        if rolled >= LEG and all(abs(_wrapped(leg.angle - x.angle)) > _NEW_WAY for x in self.legs):
            self.legs.append(leg)

    def findings(self) -> Iterator[str]:
        """After both legs: each thing that is wrong, and what to do about it."""
        forwards, left = self.legs
        turned = _wrapped(left.angle - forwards.angle)
        signs = [tuple(1 if turn > 0 else -1 for turn in leg.turns) for leg in self.legs]
        if any(min(map(abs, x.turns)) < _EQUAL_WHEELS * max(map(abs, x.turns)) for x in self.legs):
            yield "one wheel hardly turned. Check that it touches the floor, and its encoder."
        elif abs(turned + math.pi / 2) < _SQUARE:
            yield (
                "its pivot turned clockwise. Push to the base's left the second time. If you did, "
                "the pivot's encoder counts backwards, and this driver cannot run the drive."
            )
        elif abs(turned - math.pi / 2) > _SQUARE or signs[0] != signs[1]:
            yield (
                f"its pivot turned by {math.degrees(turned):.0f}°, not 90°, or it did not trail. "
                "Run the check again, and keep the base from turning."
            )
        else:
            yield from self._wrong_wiring(*signs[0])
            yield from self._wrong_offset(forwards.angle + (turned - math.pi / 2) / 2)

    def _wrong_wiring(self, first: int, second: int) -> Iterator[str]:
        """``first`` and ``second`` are the signs of the usual left and right wheel, rolling on."""
        swapped = second * self._swing[1] < first * self._swing[0]
        signs = (-second, -first) if swapped else (first, second)
        right = {"swap_motors": swapped, "left_sign": signs[0], "right_sign": signs[1]}
        for key, value in right.items():
            if getattr(self.drive, key) != value:
                self.corrections[key] = value
                yield f"set {key}: {str(value).lower()}"

    def _wrong_offset(self, offset: float) -> Iterator[str]:
        error = abs(_wrapped(offset - self.drive.pivot_offset))
        if error > _OFFSET_TOLERANCE:
            size = "half a turn" if error > _HALF_TURN else f"{math.degrees(error):.0f}°"
            self.corrections["pivot_offset"] = round(_wrapped(offset), 2)
            yield f"set pivot_offset: {_wrapped(offset):.2f} (it is {size} off)"

    def _begin(self, angle: float) -> None:
        self._anchor, self._heading, self._turns = angle, 0j, [0.0, 0.0]


def _wrapped(angle: float) -> float:
    return math.remainder(angle, math.tau)
