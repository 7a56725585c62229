"""A platform's drives, boards and battery on an EtherCAT bus, as a ``Backend``."""

import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import Any

from ..description import Platform
from ..errors import HddcError
from ..robot._backend import Reading, Report, Setpoint
from ._battery import RobileBattery
from ._bus import Bus
from ._frames import decode, encode
from ._slaves import mismatches, remarks


class EthercatBackend:
    """Opens the bus, checks it against the platform, and takes its slaves to OP."""

    clock = staticmethod(time.monotonic)

    def __init__(self, platform: Platform, settings: Mapping[str, Any], report: Report) -> None:
        self.name: str = settings["interface"] or platform.interface or ""
        self.bus = bus = Bus(self.name, settings["frame_timeout"])
        with ExitStack() as undo:
            undo.callback(bus.close)
            if problems := list(mismatches(platform, bus.slaves)):
                raise HddcError(" ".join(["No motor was enabled.", *problems]))
            bus.start()
            undo.pop_all()
        for remark in remarks(platform, bus.slaves):
            report(f"Note: {remark}")
        self.numbers = [drive.ethercat_number or 0 for drive in platform.drives]
        self._swapped = [drive.swap_motors for drive in platform.drives]
        commands = {} if settings["passive"] else platform.board_commands
        self._outputs = {n: bus.slaves[n - 1].outputs(each) for n, each in commands.items()}
        batteries = [slave.number for slave in bus.slaves if slave.role == "battery"]
        self.battery = next((RobileBattery(bus, n, commands.get(n, 0)) for n in batteries), None)
        """The first Robile battery on the bus, which is the master of any others."""
        self.readings = self._read()
        self.link_problems = [""] * len(self.numbers)

    def exchange(self, now: float, setpoints: Sequence[Setpoint]) -> Mapping[int, bool]:
        bus, outputs = self.bus, self._outputs
        for index, number in enumerate(self.numbers):
            outputs[number] = encode(setpoints[index], self._swapped[index])
        if self.battery:
            outputs[self.battery.number] = self.battery.outputs(now)
        bus.exchange(outputs)
        self.readings = self._read()
        if (risen := bus.tend(now)) is None:
            return {}
        self.link_problems = [bus.problem(number) for number in self.numbers]
        return {index: risen[n] for index, n in enumerate(self.numbers) if n in risen}

    def retry(self) -> None:
        self.bus.retry()

    def frame_losses(self) -> tuple[int, int]:
        return self.bus.lost_frames, self.bus.short_frames

    def close(self) -> None:
        self.bus.close()

    def _read(self) -> list[Reading]:
        readings, bus = [], self.bus
        for index, number in enumerate(self.numbers):
            readings.append(decode(bus.inputs(number), self._swapped[index]))
        return readings
