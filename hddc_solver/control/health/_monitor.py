"""From the Estimate to the Health: which drives take part."""

from math import inf

from .._records import SOUND, STUCK, Records
from .._state import State
from ._frozen import FrozenEncoders
from ._suspects import Suspects
from ._traction import Traction

PRESS_TIME = 0.2  # s at ``max_force`` that latch a stop. The blow of a sill is over sooner.


class Monitor(State):
    """Leaves a drive out when it is switched off, sends bad numbers, or keeps disagreeing."""

    frozen: FrozenEncoders
    traction: Traction
    suspects: Suspects
    pressed_for: float

    def update(self, records: Records, acting: bool) -> None:
        resting = records.commands.are_zero()
        self.frozen.update(records, acting and (resting or not records.health.drivable))
        self.traction.update(records)
        if self.settings.slip_threshold < inf:
            self.suspects.update(records, resting)
        else:
            self.suspects.reset()
        self.conclude(records)
        self.pressed_for = self.pressed_for + records.clock.dt if records.output.pressing else 0.0
        touched: bool = records.health.touched or (self.pressed_for > PRESS_TIME and not resting)
        records.health.touched = touched and self.settings.stop_on_contact

    def conclude(self, records: Records) -> None:
        """If no drive is trusted, all that are seen and switched on may brake."""
        health, count = records.health, self.geometry.count
        trusted, blamed = 0.0, False
        for i in range(count):
            health.causes[i], health.sides[i] = self.suspects.causes[i], self.suspects.sides[i]
            for side in range(2):
                if self.frozen.is_stuck(2 * i + side) and self.suspects.causes[i] == SOUND:
                    health.causes[i], health.sides[i] = STUCK, side
            sound: bool = health.causes[i] == SOUND
            health.trusted[i] = 1.0 if sound and self._is_heard(records, i) else 0.0
            trusted, blamed = trusted + health.trusted[i], blamed or not sound
        health.stale = False
        for j in range(2 * count):
            brakes: bool = (
                health.trusted[j // 2] != 0.0 if trusted else self._is_heard(records, j // 2)
            )
            health.braking[j] = 1.0 if brakes and not self.frozen.is_stale(j) else 0.0
            health.stale = health.stale or (
                health.trusted[j // 2] != 0.0 and self.frozen.is_stale(j)
            )
        health.enough, health.contradiction = (
            trusted >= min(2, count),
            self.suspects.contradiction >= 1,
        )
        health.drivable = health.enough and not health.contradiction
        health.disagreeing = health.contradiction or (blamed and not health.enough)

    def _is_heard(self, records: Records, i: int) -> bool:
        return records.readings.is_seen(i) and not self.settings.switched_off[i]
