"""Takes one slave to OP, one request at a time. It never blocks, so other frames continue.

pysoem's own ``reconfig`` blocks until the slave has changed state twice. So the registers that it
would write are read once at the start, and written back after a loss of power.
"""

import math
from typing import Any

INIT, PRE_OP, SAFE_OP, OP = 0x01, 0x02, 0x04, 0x08
_ERROR = _ACKNOWLEDGE = 0x10

_EEPROM_OWNER, _SLAVE_OWNS = 0x500, b"\x01"
# Of the sync managers and the FMMUs: first register, bytes of each, and where its length stands.
_UNITS = ((0x800, 8, 2), (0x600, 16, 4))
_UNIT_COUNT = 4  # of each; two for the mailbox and two for process data
_FIRST_RETRY = 0.2  # s until a request is repeated, since a slave that boots ignores it
_BACKOFF = 1.5  # times longer each time, so that a slow change is left in peace
_LONGEST_RETRY = 5.0  # s; the longest that a change of state is given at the start
_MOST_SETUPS = 3  # of one slave for one drop-out. More are made, but count as no progress.


def request(target: Any, state: int) -> None:
    """Ask a slave, or through the master all slaves, for a state."""
    target.state = state
    target.write_state()


class StateMachine:
    """``port`` is pysoem's slave, just mapped. ``timeout`` is the wait for each frame, in µs."""

    def __init__(self, port: Any, timeout: int) -> None:
        self.port, self.state = port, INIT
        self.setups = 0
        """Since it was last in OP."""
        self._due, self._wait = -math.inf, _FIRST_RETRY
        self._registers = {_EEPROM_OWNER: _SLAVE_OWNS}
        for start, size, length_at in _UNITS:
            block = port._fprd(start, _UNIT_COUNT * size, timeout)
            for at in range(0, len(block), size):
                if any(block[at + length_at : at + length_at + 2]):
                    self._registers[start + at] = block[at : at + size]

    def observe(self, state: int) -> bool:
        """Take the state that it reports. True if that is a new step towards OP."""
        if state == self.state:
            return False
        self.state, self._due, self._wait = state, -math.inf, _FIRST_RETRY
        self.setups = 0 if state == OP else self.setups + (state in (INIT, INIT | _ERROR))
        return state in (INIT, PRE_OP, SAFE_OP) and self.setups <= _MOST_SETUPS

    def advance(self, now: float, timeout: int) -> None:
        """Ask for the next state, if that is due. A lost frame raises pysoem's WkcError."""
        if self.state == OP or now < self._due:
            return
        if self.state == INIT:
            for address, data in self._registers.items():
                self.port._fpwr(address, data, timeout)
        following = {INIT: PRE_OP, PRE_OP: SAFE_OP, SAFE_OP: OP}.get(self.state, INIT)
        request(self.port, self.state | _ACKNOWLEDGE if self.state & _ERROR else following)
        self._due, self._wait = now + self._wait, min(self._wait * _BACKOFF, _LONGEST_RETRY)

    def retry(self) -> None:
        """Begin again, however often it has failed."""
        self.setups, self._due, self._wait = 0, -math.inf, _FIRST_RETRY
