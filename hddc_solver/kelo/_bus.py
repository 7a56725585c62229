"""The EtherCAT master: start-up, one frame a cycle, and bringing slaves back.

What this relies on, as read in pysoem 1.1.13 and the SOEM inside it:

- A lost frame raises nothing. The working counter is then -1, and the old inputs stay in place,
  as do those of a slave that a frame has missed. So only a drive's own clock shows fresh inputs.
- An answer overwrites the outputs too, and ``slave.output`` copies without checking the length.
- The process image has 4096 bytes, and mapping does not check that they suffice.
- Time-outs are in µs, and those inside SOEM are global. Each wait may overrun by a kernel tick.
- Calls hold the GIL, and most cannot release it. So one thread does all, and no wait is long.
- A failed ``open`` leaves its socket open, and a second ``close`` would close someone else's.
"""

import math
import sys
import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from typing import Any

from ..errors import HddcError
from ._interface import claimed, unprivileged
from ._slaves import Slave
from ._states import INIT, OP, SAFE_OP, StateMachine, request

_IMAGE_SIZE = 4096
_START_TIMEOUT = 5.0  # s for a change of state
_START_FRAME_TIMEOUT = 0.1  # s; nothing moves yet
_POLL_PERIOD = 0.05  # s


class Bus:
    """The slaves on an interface, mapped and with zero outputs. Close it after use.

    ``frame_timeout`` is the wait for a frame, in s.
    """

    def __init__(self, interface: str, frame_timeout: float) -> None:
        self._soem, self.interface, self._frame_timeout = _pysoem(), interface, frame_timeout
        self.lost_frames = self.short_frames = 0
        self._counter, self._next_poll = 0, -math.inf
        with ExitStack() as undo:
            undo.enter_context(claimed(interface))
            self._master = self._soem.Master()
            undo.callback(self._master.close)
            try:
                self._master.open(interface)
            except ConnectionError:
                raise unprivileged(interface) from None
            undo.callback(request, self._master, INIT)
            self.slaves = self._enumerate()
            self._known = {s.number: self._machine(s) for s in self.slaves if not s.doubt}
            self._undo = undo.pop_all()
        self._receivers = [
            (slave.number, port, bytes(slave.sizes[1]))
            for slave, port in zip(self.slaves, self._ports, strict=True)
            if slave.sizes[1]
        ]
        self._wait, self._full_counter = _microseconds(frame_timeout), self._master.expected_wkc

    def close(self) -> None:
        """Put the slaves in INIT, where they act on no outputs, and free the interface."""
        self._undo.close()

    def start(self) -> None:
        """Take the known slaves to OP, with zero outputs. The others stay below it."""
        deadline = time.monotonic() + _START_TIMEOUT
        while waiting := [number for number in self._known if self.problem(number)]:
            if time.monotonic() > deadline:
                raise HddcError(
                    "; ".join(f"{self.slaves[n - 1]} {self.problem(n)}" for n in waiting)
                    + ". Check the cables, and switch the base off and on."
                )
            self.exchange({})
            self.tend(time.monotonic())
            time.sleep(0.002)
        self._set_timeouts(max(self._frame_timeout, 0.002), _START_TIMEOUT)
        self.lost_frames = self.short_frames = 0
        self.retry()

    def exchange(self, outputs: Mapping[int, bytes]) -> None:
        """Send these outputs, by bus number, and zeros to all other slaves. Wait for the inputs."""
        for number, port, zeros in self._receivers:
            data = outputs.get(number, zeros)
            if len(data) != len(zeros):
                raise ValueError(f"slave {number} takes {len(zeros)} bytes, not {len(data)}")
            port.output = data
        self._master.send_processdata()
        counter = self._master.receive_processdata(self._wait)
        self.answered = counter > 0
        if counter < 0:
            self.lost_frames += 1
            return
        self.short_frames += counter != self._full_counter
        if counter != self._counter:
            self._counter, self._next_poll = counter, -math.inf

    def inputs(self, number: int) -> bytes:
        """The last inputs that came from a slave, however long ago."""
        inputs: bytes = self._ports[number - 1].input
        return inputs

    def problem(self, number: int) -> str:
        """Empty if a known slave was in OP when it last told its state, and else what it is in."""
        if self._known[number].state == OP:
            return ""
        code = self._ports[number - 1].al_status
        cause = f": {self._soem.al_status_code_to_string(code)}" if code else ""
        return f"is in EtherCAT state {self._known[number].state:#04x}, not in OP{cause}"

    def tend(self, now: float) -> dict[int, bool] | None:
        """Now and then, read the states and move each slave a step towards OP, without waiting.

        Returns the slaves that have got a step further, each with whether it has just restarted;
        or None if it was not yet time.
        """
        if now < self._next_poll or not self.answered:
            return None
        self._next_poll = now + _POLL_PERIOD
        self._master.read_state()
        risen = {}
        for number, slave in self._known.items():
            state = slave.port.state  # 0 if the slave is away, but also if the question was lost
            if not state and not self._is_back(slave.port):
                continue
            if slave.observe(state or slave.port.state):
                risen[number] = slave.state == INIT
            with suppress(self._soem.WkcError):  # the next poll tries again
                slave.advance(now, self._wait)
        return risen

    def retry(self) -> None:
        """Treat each slave as if it had only just dropped out."""
        for slave in self._known.values():
            slave.retry()

    def _machine(self, slave: Slave) -> StateMachine:
        timeout = _microseconds(max(self._frame_timeout, _START_FRAME_TIMEOUT))
        try:
            return StateMachine(self._ports[slave.number - 1], timeout)
        except self._soem.WkcError:
            raise HddcError(f"{slave} has stopped answering. Check the cables.") from None

    def _is_back(self, port: Any) -> bool:
        """Whether a slave that does not answer has restarted, and now has its address again.

        SOEM finds it by position, and cannot tell two drives apart. Positions shift while any
        slave is away, so first the last position must be filled.
        """
        if self._ports[-1].recover(self._wait) <= 0 or port.recover(self._wait) <= 0:
            return False
        return 0 < int(port.state_check(INIT, 0)) < SAFE_OP

    def _enumerate(self) -> list[Slave]:
        self._set_timeouts(max(self._frame_timeout, _START_FRAME_TIMEOUT), _START_TIMEOUT)
        if self._master.config_init() <= 0:
            raise HddcError(
                f"No EtherCAT slave answers on {self.interface}. Check that the base is on, and "
                "that this port leads straight to the bus's input, with no switch between."
            )
        self._ports: list[Any] = self._master.slaves
        self.answered = False
        with suppress(self._soem.ConfigMapError):  # raised once all is mapped; sizes are checked
            self._master.config_map()
        slaves = [_identify(number, port) for number, port in enumerate(self._ports, 1)]
        if (size := sum(sum(slave.sizes) for slave in slaves)) > _IMAGE_SIZE:
            raise HddcError(
                f"The slaves on {self.interface} have {size} bytes of process data, but pysoem "
                f"holds {_IMAGE_SIZE}, which is 19 drives. Take slaves off the bus."
            )
        return slaves

    def _set_timeouts(self, frame: float, state: float) -> None:
        timeouts = self._soem.settings.timeouts
        timeouts.ret, timeouts.state = _microseconds(frame), _microseconds(state)
        timeouts.safe = timeouts.eeprom = _microseconds(max(3 * frame, 0.02))


def _identify(number: int, port: Any) -> Slave:
    try:
        name = port.name if port.name.isprintable() else "?"
    except UnicodeDecodeError:
        name = "?"
    return Slave(number, name, port.man, port.id, (len(port.input), len(port.output)))


def _microseconds(seconds: float) -> int:
    return round(seconds * 1e6)


def _pysoem() -> Any:
    try:
        import pysoem
    except ImportError:
        raise HddcError(
            f"EtherCAT needs pysoem. Run: {sys.executable} -m pip install 'pysoem>=1.1.13'"
        ) from None
    return pysoem
