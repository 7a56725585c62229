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
    "other drive": ("SWMC", 0x500, 0x17010091, 172, 36),
    "other battery": ("KELO_ROBILE", 0x4C4F43, 0x02100100, 68, 12),
    "hub": ("KELORH53", 0x4C4F43, 0x45485542, 0, 0),
    "eddie's board": ("KELO_ECAT_FRD2_PMU1.0", 0x1234, 0x90001001, 30, 6),
    "stranger": ("Gr\xf6\xdfer", 0x500, 0x0BADC0DE, 172, 36),
    "long drive": ("KELOD105", 0x500, 0x02001001, 180, 36),
}


class Firmware:
    """A drive. Motor 1 is the right wheel unless ``swapped``; the right one counts backwards."""

    def __init__(self, slave, old, swapped, random):
        self.slave, self.old, self.swapped, self._random = slave, old, swapped, random
        # As measured on a ROPOD and on a KELOD105: up times the scale; bias and noise in rad/s.
        self.gyro_axis = np.array([0.0, 0.5, 0.0] if old else [0.0, 0.0, 1.0])
        self.gyro_bias, self.gyro_noise = random.uniform(-0.003, 0.003, 3), 0.037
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
            speed1, speed2 = self._motors(left, right)
            self.currents = (
                self._servo(0, set1 - speed1, low1, high1, dt),
                self._servo(1, set2 - speed2, low2, high2, dt),
            )
        else:
            self.currents = (set1, set2) if word == 0x3 and not self.status else (0.0, 0.0)
            self.integrals = [0.0, 0.0]
        of_left, of_right = self.currents if self.swapped else self.currents[::-1]
        return of_left * TORQUE_CONSTANT, -of_right * TORQUE_CONSTANT

    def _motors(self, left, right):
        return (left, -right) if self.swapped else (-right, left)

    def _servo(self, motor, error, low, high, dt):
        self.integrals[motor] = min(max(self.integrals[motor] + 35 * error * dt, low), high)
        return min(max(2.5 * error + self.integrals[motor], low), high)

    def measure(self, positions, velocities, turning):
        """Joints are pivot, left, right. ``turning`` is the castor's true rate in the world."""
        if self.frozen:
            return
        self.clock += 2_000_000
        status = self.status or ((self.command[0] & 3) + (0 if self.old else 60), 2051)
        (pivot, left, right), (pivot_rate, left_rate, right_rate) = positions, velocities
        angles, speeds = self._motors(left, right), self._motors(left_rate, right_rate)
        motor1, motor2 = (
            (angles[m] % math.tau, speeds[m], 9.0, self.currents[m], *[9.0] * 8) for m in (0, 1)
        )
        gyro = self.gyro_axis * turning + self._random.normal(self.gyro_bias, self.gyro_noise)
        rest = (pivot % math.tau, pivot_rate, 25.5, self.clock, *[9.0] * 3, *gyro, *[9.0] * 3)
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

    def build(self, platform, kinds, pivot_angles=None, world=None, seed=0):
        """``platform`` is the truth. With a ``world``, the joints are read by its sensors."""
        platform, random = load_platform(platform), np.random.default_rng(seed)
        self.plant = Plant(platform, pivot_angles=pivot_angles, world=world or "flat", seed=seed)
        self._noisy, self.hand = bool(world), None
        self.slaves = [Slave(*PRODUCTS[kind]) for kind in kinds]
        self.drives = {}
        for drive in platform.drives:
            n = drive.ethercat_number
            old = kinds[n - 1] == "old drive"
            self.drives[n] = Firmware(self.slaves[n - 1], old, drive.swap_motors, random)
        self.battery = {"errors": 0, "current": 2.5, "voltage": 26.5, "percent": 80}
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
        for slave in self.slaves:
            slave.tick(PERIOD)
            if slave.input_size == 68:
                slave.set_inputs(self._battery_inputs(**self.battery))
        if self.hand is not None:  # it keeps the base at this twist
            self.plant.push((self.hand - self.plant.twist) * (1500, 1500, 300))
        for _ in range(2):
            speeds = self.plant.joint_velocities.reshape(-1, 3)[:, 1:].tolist()
            pairs = zip(self.drives.values(), speeds, strict=True)
            torques = [drive.torques(*pair, PERIOD / 2) for drive, pair in pairs]
            self.plant.step_joints(np.ravel(torques), PERIOD / 2)
        joints = self.plant.joint_positions, self.plant.joint_velocities
        turning = joints[1][::3] + self.plant.twist[2]
        joints = [each.tolist() for each in (self.plant.read_joints() if self._noisy else joints)]
        for index, (number, drive) in enumerate(self.drives.items()):
            drive.measure(*(each[3 * index : 3 * index + 3] for each in joints), turning[index])
            if drive.slave.output_size == 36:
                self._record(self.history[number], drive.command)

    def _battery_inputs(self, errors, current, voltage, percent):
        board = (round(1e3 * self.plant.time), 0, errors, 0, current, *[9.0] * 4, 9)
        return struct.pack("<Q3H5fI2H3fH2If", *board, 9, 9, voltage, 9.0, 9.0, percent, 9, 9, 9.0)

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
