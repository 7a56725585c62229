"""The two ends of the bus: the emulator, which times the frames, and a bare pysoem loop."""

import fcntl
import os
import struct
import time
from collections import deque
from contextlib import suppress
from itertools import pairwise

from ethercat_slaves import is_process_data
from kelo_bench import NUMBERS, PERIOD, PORT
from kelo_emulator import DRIVE_FIELDS, Emulator

from hddc_solver.kelo._bus import Bus
from hddc_solver.robot._process import PRIORITY

SIOCGSTAMPNS = 0x8907  # asks for the time at which the kernel got a socket's last packet
JOLT = 2.0  # rad/s that are added to a wheel's speed; 0.1 m/s, which no controller may ignore
JOLT_FRAMES = 5  # for which it lasts. No answer within them counts as this many.
CALM_FRAMES = 45  # between two jolts, for the base to settle
USUAL_FRAMES = 10  # before a jolt, which show how much the command changes by itself
CLEARLY = 5.0  # times that change make an answer
FRAME_TIMEOUT = 0.1  # s that the bare loop waits for a frame; none is lost


class Wire(Emulator):
    """Real slaves never wait for a core, so it asks for more priority than the loop has."""

    def __init__(self, interface):
        super().__init__(interface)
        with suppress(PermissionError):
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(PRIORITY + 1))
        self._arrivals, self._delays, self._trials = [], [], 0
        self._currents = deque(maxlen=CALM_FRAMES + JOLT_FRAMES)

    def pin(self, cores):
        os.sched_setaffinity(0, cores)

    def take_arrivals(self):
        """When each frame of process data came since the last call, in s of the system's clock."""
        arrivals, self._arrivals = self._arrivals, []
        return arrivals

    def jolt(self, trials):
        """Change a reading this often."""
        self._trials, self._delays = trials, []
        self._currents.clear()

    def delays(self):
        """For each jolt so far, the frames from the one that bore it to the changed command."""
        return self._delays

    def _answer(self, frame):
        super()._answer(frame)
        if is_process_data(frame):
            stamp = fcntl.ioctl(self.socket, SIOCGSTAMPNS, bytes(struct.calcsize("ll")))
            seconds, nanoseconds = struct.unpack("ll", stamp)
            self._arrivals.append(seconds + 1e-9 * nanoseconds)
            if len(self._delays) < self._trials:
                self._go_on_jolting()

    def _go_on_jolting(self):
        """The inputs that are set here leave with the next frame, whose own command is older."""
        drive, currents = self.drives[NUMBERS[0]], self._currents
        currents.append(drive.command[2])
        if len(currents) == currents.maxlen:
            steps = [abs(b - a) for a, b in pairwise(currents)]
            usual = max(steps[-JOLT_FRAMES - USUAL_FRAMES : -JOLT_FRAMES])
            answered = [step > CLEARLY * usual for step in steps[-JOLT_FRAMES:]]
            self._delays.append([*answered, True].index(True))
            currents.clear()
        elif len(currents) >= CALM_FRAMES:
            before = "".join(list(DRIVE_FIELDS.values())[: list(DRIVE_FIELDS).index("speed1")])
            speed = -self.plant.joint_velocities[2]  # motor 1 is the right wheel, backwards
            drive.slave.set_inputs(struct.pack("<f", speed + JOLT), struct.calcsize(f"<{before}"))


def bare_loop(seconds):
    """Only exchange frames. Gives the CPU time of one, in s."""
    bus = Bus(PORT, FRAME_TIMEOUT)
    try:
        bus.start()
        master, frames, timeout = bus._master, round(seconds / PERIOD), round(1e6 * FRAME_TIMEOUT)
        before, due = time.thread_time(), time.monotonic()
        for _ in range(frames):
            master.send_processdata()
            master.receive_processdata(timeout)
            now = time.monotonic()
            due = max(due + PERIOD, now)
            time.sleep(due - now)
        return (time.thread_time() - before) / frames
    finally:
        bus.close()
