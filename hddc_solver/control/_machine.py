"""Runs the table of transitions, and the behaviour that it selects."""

from typing import Annotated, Any

from ..kinematics._arrays import Buffer, exported, padded
from ._behaviour import BLIND, BRAKE_FIRST, GOING_ON, LET_GO, STOP, UNWANTED, WANTED, Behaviour
from ._records import Records

MOST_ROWS = 256  # of the table, with a row for each state that is left
MOST_CHANGES = 8  # of state in one cycle; the longest chain has five

Table = Annotated[list[list[float]], 3, MOST_ROWS]


class Machine:
    """States are indices. ``table`` has three columns: the state left, event, state entered."""

    behaviours: Any
    phases: Buffer
    table: Table
    rows: int
    state: int
    active: Behaviour
    entered: bool
    """Whether the behaviour has been told of the state."""

    def __init__(self, states: Any, rows: Any, first: int) -> None:
        self.behaviours, self.rows = [each[0] for each in states], len(rows)
        self.phases = padded([each[1] for each in states])
        self.table = [
            [*column, *[0] * (MOST_ROWS - len(rows))] for column in zip(*rows, strict=True)
        ]
        self.state, self.active, self.entered = first, self.behaviours[first], False

    def update(self, records: Records) -> None:
        reference = records.reference
        reference.restarted = reference.settled = reference.led = False
        reference.ramp.slow(records.output.slowing, records.clock.dt)
        self.entered = self.entered and not records.clock.broken
        self._select(records)
        for _ in range(MOST_CHANGES):
            if not self.entered:
                self.active.enter(int(self.phases[self.state]), records)
                self.entered = True
            event = self.active.update(records)
            if event == GOING_ON:
                return
            self._fire(event)

    def stop(self, records: Records, brake: bool) -> None:
        """A base that is already being held goes on as it is."""
        records.reference.ramp.urgent = True
        if not (brake or records.settings.hold_position):
            self.let_go(records)
        elif brake:
            self._fire(BRAKE_FIRST)
        elif self._fire(STOP):
            records.reference.reset()

    def let_go(self, records: Records) -> None:
        self._fire(LET_GO)
        self.active.reset()
        records.reference.reset()

    def _fire(self, event: int) -> bool:
        """Take the first row for this event, if the state has one."""
        for row in range(self.rows):
            if self.table[0][row] == self.state and self.table[1][row] == event:
                self.go(int(self.table[2][row]))
                return True
        return False

    @exported
    def go(self, state: int) -> None:
        target: Behaviour = self.behaviours[state]
        if target is not self.active:
            self.active.reset()
        self.state, self.active, self.entered = state, target, False

    def _select(self, records: Records) -> None:
        """Take the first row whose condition holds."""
        health = records.health
        for row in range(self.rows):
            if self.table[0][row] != self.state:
                continue
            event, state = self.table[1][row], int(self.table[2][row])
            target: Behaviour = self.behaviours[state]
            if (
                (event == WANTED and health.drivable and target.is_wanted(records))
                or (event == BLIND and (health.stale or not health.drivable))
                or (event == UNWANTED and not self.active.is_wanted(records))
            ):
                if target is not self.active or event != WANTED:
                    self.go(state)
                return
