"""A KELO base behind a network interface, with the MuJoCo plant for a body.

It has its own layout of the frames. The plant moves one period for each frame of process data, so a
busy machine slows it down and changes nothing else.
"""

import math
import socket
import struct
import subprocess
from contextlib import suppress

import numpy as np
from ethercat_slaves import Slave, answer, is_process_data
from kelo_bench import PERIOD

from hddc_solver import load_platform
from hddc_solver.sim import Plant

TORQUE_CONSTANT = 0.29
PRODUCTS = {
    "drive": ("KELOD105", 0x500, 0x02001001, 172, 36),
    "old drive": ("SWMC", 0x500, 0x01705011, 172, 36),
    "battery": ("KELO_ROBILE", 0x4C4F43, 0x02100101, 68, 12),
    "hub": ("KELORH53", 0x4C4F43, 0x45485542, 0, 0),
    "eddie's board": ("KELO_ECAT_FRD2_PMU1.0", 0x1234, 0x90001001, 30, 6),
    "stranger": ("Gr\xf6\xdfer", 0x500, 0x0BADC0DE, 172, 36),
    "long drive": ("KELOD105", 0x500, 0x02001001, 180, 36),
}


class Firmware:
    """A drive. Motor 1 is the right wheel, and turns backwards as that joint counts up."""

    def __init__(self, slave, old):
        self.slave, self.old = slave, old
        self.status = None  # forced, as (status1, status2)
        self.latched = False  # whether a disable clears the forced status
        self.frozen = False
        self.clock = 702048169169022583
        self.currents, self.integrals = (0.0, 0.0), [0.0, 0.0]

    @property
    def command(self):
        return struct.unpack("<2H6fQ", self.slave.outputs)

    def torques(self, left, right, dt):
        """(left, right) in N m at these joint speeds. Torque mode ignores its speed limits."""
        word, _, set1, set2, high1, low1, high2, low2, _ = self.command
        if self.latched and not word & 3:
            self.status, self.latched = None, False
        if word == 0xB and not self.status:
            self.currents = (
                self._servo(0, set1 + right, low1, high1, dt),
                self._servo(1, set2 - left, low2, high2, dt),
            )
        else:
            self.currents = (set1, set2) if word == 0x3 and not self.status else (0.0, 0.0)
            self.integrals = [0.0, 0.0]
        return self.currents[1] * TORQUE_CONSTANT, -self.currents[0] * TORQUE_CONSTANT

    def _servo(self, motor, error, low, high, dt):
        self.integrals[motor] = min(max(self.integrals[motor] + 35 * error * dt, low), high)
        return min(max(2.5 * error + self.integrals[motor], low), high)

    def measure(self, positions, velocities):
        """Joints are pivot, left, right."""
        if self.frozen:
            return
        self.clock += 2_000_000
        status = self.status or ((self.command[0] & 3) + (0 if self.old else 60), 2051)
        (pivot, left, right), (pivot_rate, left_rate, right_rate) = positions, velocities
        motor1 = (-right % math.tau, -right_rate, 9.0, self.currents[0], *[9.0] * 8)
        motor2 = (left % math.tau, left_rate, 9.0, self.currents[1], *[9.0] * 8)
        rest = (pivot % math.tau, pivot_rate, 25.5, self.clock, *[9.0] * 9)
        self.slave.set_inputs(
            struct.pack("<2H2Q27fQ9f", *status, self.clock, 0, *motor1, *motor2, *rest)
        )


class Emulator:
    """``kinds`` lists the slaves in bus order. Slaves are addressed by bus number."""

    def __init__(self, interface):
        self.interface = interface
        self.socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
        self.socket.bind((interface, 0x88A4))
        self.waits_for = [self.socket]
        self.slaves = []

    def build(self, platform, kinds, pivot_angles=None):
        platform = load_platform(platform)
        self.plant = Plant(platform, pivot_angles=pivot_angles)
        self.slaves = [Slave(*PRODUCTS[kind]) for kind in kinds]
        self.drives = {
            n: Firmware(self.slaves[n - 1], kinds[n - 1] == "old drive")
            for n in (drive.ethercat_number for drive in platform.drives)
        }
        self.lose_every = self.frames = 0
        self.mute = False
        self.history = {number: [] for number in self.drives}
        self._advance()

    def serve(self):
        with suppress(OSError):  # nothing there, or the link went down
            frame = self.socket.recv(2000, socket.MSG_DONTWAIT)
            if self.slaves:
                self._answer(frame)

    def _answer(self, frame):
        cyclic = is_process_data(frame)
        self.frames += 1
        lost = self.lose_every and self.frames % self.lose_every == 0
        if not lost:
            frame = answer(frame, [slave for slave in self.slaves if slave.present])
        if not (lost or self.mute):
            self.socket.send(frame)
        if cyclic:
            self._advance()

    def _advance(self):
        for _ in range(2):
            speeds = self.plant.joint_velocities.reshape(-1, 3)[:, 1:].tolist()
            pairs = zip(self.drives.values(), speeds, strict=True)
            torques = [drive.torques(*pair, PERIOD / 2) for drive, pair in pairs]
            self.plant.step_joints(np.ravel(torques), PERIOD / 2)
        joints = self.plant.joint_positions.tolist(), self.plant.joint_velocities.tolist()
        for index, (number, drive) in enumerate(self.drives.items()):
            drive.measure(*(each[3 * index : 3 * index + 3] for each in joints))
            if drive.slave.output_size == 36:
                self._record(self.history[number], drive.command)

    def _record(self, history, command):
        word = command[0]
        kind = {0: "off", 0x3: "torque", 0xB: "speed" if any(command[2:4]) else "brake"}[word]
        if not history or history[-1][0] != kind:
            history.append((kind, float(np.abs(self.plant.twist[:2]).max())))

    def truth(self):
        """``history`` holds each change of a drive's command, with the base's speed then."""
        return {
            "time": self.plant.time,
            "pose": self.plant.pose,
            "twist": self.plant.twist,
            "positions": self.plant.joint_positions,
            "velocities": self.plant.joint_velocities,
            "efforts": self.plant.joint_efforts,
            "commands": {number: drive.command for number, drive in self.drives.items()},
            "history": self.history,
            "states": [slave.state for slave in self.slaves],
            "highest states": [slave.highest_state for slave in self.slaves],
            "outputs": [slave.outputs for slave in self.slaves],
        }

    def set(self, **values):
        vars(self).update(values)

    def set_drive(self, number, **values):
        vars(self.drives[number]).update(values)

    def set_slave(self, number, **values):
        vars(self.slaves[number - 1]).update(values)

    def unplug(self, number, *, power):
        """Take a slave off the bus. It restarts if it lost power, and else its watchdog trips."""
        slave = self.slaves[number - 1]
        slave.present = False
        slave.restart() if power else slave.trip_watchdog()

    def link(self, up):
        subprocess.run(["ip", "link", "set", self.interface, "up" if up else "down"], check=True)
        if not up:
            for slave in self.slaves:
                slave.trip_watchdog()

    def lift_wheels(self, drive):
        for side in (0, 1):
            self.plant.lift_wheel(drive, side)

    def push(self, speed):
        """Set the base rolling along x, as a hand would."""
        self.plant._engine.data.qvel[0] = speed

    def send_as_master(self):
        self.socket.send(b"\xff" * 6 + b"\x03" + b"\x01" * 5 + b"\x88\xa4" + bytes(46))
