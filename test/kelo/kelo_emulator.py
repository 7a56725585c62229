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

MOTOR = ("angle", "speed", "d", "q", "u", "v", "w", "voltage", "vu", "vv", "vw", "temperature")
DRIVE_FIELDS = {
    **{"status1": "H", "status2": "H", "time": "Q", "setpoint time": "Q"},
    **{f"{name}{motor}": "f" for motor in (1, 2) for name in MOTOR},
    **{"pivot angle": "f", "pivot speed": "f", "bus voltage": "f", "imu time": "Q"},
    **{f"{name} {axis}": "f" for name in ("acceleration", "gyro") for axis in "xyz"},
    **dict.fromkeys(("imu temperature", "pressure", "input current"), "f"),
}
BATTERY_FIELDS = {
    **{"time": "Q", "status": "H", "errors": "H", "warnings": "H"},
    **dict.fromkeys(("current", "output voltage", "power", "aux current", "data1"), "f"),
    **{"data2": "I", "device": "H", "cell status": "H"},
    **dict.fromkeys(("voltage", "cell current", "temperature"), "f"),
    **{"percent": "H", "serial": "I", "cell data1": "I", "cell data2": "f"},
}
BATTERY = {
    **{"errors": 0, "current": 2.5, "voltage": 26.5, "percent": 80},
    **{"cell current": -2.5, "temperature": 24.0},
}
ODD_FLOATS = (math.nan, math.inf, -math.inf, 1e30, -1e30, 3e38, 1e-40, 0.0)


def fields_of(kind):
    """The name and the struct code of each input field of a kind of slave, in their order."""
    size = PRODUCTS[kind][3]
    words = {f"word {n}": "H" for n in range(size // 2)}
    return {172: DRIVE_FIELDS, 68: BATTERY_FIELDS}.get(size, words)


def random_value(code, random):
    """For a field: any bits; and for a float as often an odd one, or one of a likely size."""
    way = random.integers(3) if code == "f" else 0
    if way == 0:
        return struct.unpack(f"<{code}", random.bytes(struct.calcsize(f"<{code}")))[0]
    if way == 1:
        return ODD_FLOATS[random.integers(len(ODD_FLOATS))]
    return random.choice((-1, 1)) * 10 ** random.uniform(-1, 3)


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
        self.voltage, self.temperatures = 25.5, (0.0, 0.0)  # of motors 1 and 2; 0 is unknown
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
            (
                angles[m] % math.tau,
                speeds[m],
                9.0,
                self.currents[m],
                *[9.0] * 7,
                self.temperatures[m],
            )
            for m in (0, 1)
        )
        gyro = self.gyro_axis * turning + self._random.normal(self.gyro_bias, self.gyro_noise)
        rest = (
            pivot % math.tau,
            pivot_rate,
            self.voltage,
            self.clock,
            *[9.0] * 3,
            *gyro,
            *[9.0] * 3,
        )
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
        self.battery = {}  # fields that differ from BATTERY
        self._kinds, self._random, self._corruptions = kinds, random, []
        self.worst_tilt = 0.0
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
                slave.set_inputs(self._battery_inputs())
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
        self.worst_tilt = max(self.worst_tilt, self._tilt())
        self._corrupt()

    def _battery_inputs(self):
        values = {"time": round(1e3 * self.plant.time), **BATTERY, **self.battery}
        layout = "<" + "".join(BATTERY_FIELDS.values())
        return struct.pack(layout, *(values.get(name, 9) for name in BATTERY_FIELDS))

    def _tilt(self):
        _, i, j, _ = self.plant._engine.data.qpos[3:7].tolist()
        return 2 * math.asin(min(math.hypot(i, j), 1.0))

    def corrupt(self, number, field, value=None, frames=1):
        """Overwrite one of ``fields_of`` a slave in the next frames, after any earlier such call.

        Without a value, each frame gets another random one.
        """
        self._corruptions += [(number, field, value)] * frames

    def corrupt_all(self, frames=1, pause=0, but=()):
        """Each field of each slave in turn, in a random order, with good frames between them."""
        fields = [
            (number, field)
            for number, kind in enumerate(self._kinds, 1)
            for field in fields_of(kind)
            if field not in but
        ]
        for index in self._random.permutation(len(fields)):
            self.corrupt(*fields[index], frames=frames)
            self._corruptions += [None] * pause

    def _corrupt(self):
        if not (self._corruptions and (corruption := self._corruptions.pop(0))):
            return
        number, field, value = corruption
        fields = fields_of(self._kinds[number - 1])
        before = "".join(list(fields.values())[: list(fields).index(field)])
        value = random_value(fields[field], self._random) if value is None else value
        data = struct.pack(f"<{fields[field]}", value)
        self.slaves[number - 1].set_inputs(data, at=struct.calcsize(f"<{before}"))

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
            "tilt": self._tilt(),
            "worst tilt": self.worst_tilt,
            "corruptions left": len(self._corruptions),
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

    def trip_watchdog(self, number):
        self.slaves[number - 1].trip_watchdog()

    def push_with(self, wrench):
        self.plant.push(wrench)

    def place_wall(self, gap):
        self.plant.place_wall(gap)

    def push(self, speed):
        """Set the base rolling along x, as a hand would."""
        self.plant._engine.data.qvel[0] = speed

    def send_as_master(self):
        self.socket.send(b"\xff" * 6 + b"\x03" + b"\x01" * 5 + b"\x88\xa4" + bytes(46))
