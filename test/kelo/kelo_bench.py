"""The base that the tests drive, and a Base on a clock that follows its frames."""

import numpy as np

from hddc_solver.kelo._base import Base
from hddc_solver.kelo._parameters import PARAMETERS

PORT = "ecat"
PERIOD = 0.002
KINDS = ["battery", "hub", "drive", "hub", "drive", "hub", "drive", "hub", "old drive"]
NUMBERS = [7, 3, 9, 5]
ROBOT = f"""\
name: cart
mass: 74.0
interface: {PORT}
drives:
  - {{name: a, x: 0.233, y: 0.1165, pivot_offset: -2.8, ethercat_number: 7}}
  - {{name: b, x: -0.233, y: 0.1165, pivot_offset: 2.96, ethercat_number: 3}}
  - {{name: c, x: -0.233, y: -0.1165, pivot_offset: 0.6, ethercat_number: 9}}
  - {{name: d, x: 0.233, y: -0.1165, pivot_offset: 2.08, ethercat_number: 5}}
"""
DEFAULTS = {each.name: each.default for each in PARAMETERS}


def speed(truth):
    return float(np.abs(truth["twist"]).max())


def doing(truth):
    """What each drive is being told, in the platform's order: off, torque, speed or brake."""
    return [truth["history"][number][-1][0] for number in NUMBERS]


def told(truth, number):
    return [kind for kind, _ in truth["history"][number]]


class Bench:
    """A frame that is not lost on purpose may take as long as the machine needs."""

    def __init__(self, emulator, platform, settings):
        self.emulator, self.log, self.now = emulator, [], 0.0
        settings = {**DEFAULTS, "frame_timeout": 5.0, **settings}
        self.base = Base(platform, PORT, settings, self.log.append)

    def run(self, seconds, commands=None, period=PERIOD):
        """Cycle, and return for each cycle which drives were usable."""
        usable = []
        for _ in range(round(seconds / period)):
            self.now += period
            if commands is not None:
                self.base.command(self.now, commands)
            self.base.cycle(self.now)
            usable.append([self.base.is_usable(unit) for unit in self.base.units])
        return np.array(usable)

    def control(self, controllers, twist):
        """One cycle in which the first Controller drives, and only it gets the gyros."""
        base, first = self.base, controllers[0]
        readings = [(unit.drive, unit.health.reading) for unit in base.units]
        angles = [reading.pivot_angle - drive.pivot_offset for drive, reading in readings]
        if base.yaw_rate:
            first.measure_yaw_rate(self.now, *base.yaw_rate)
        first.command_twist(self.now, twist)
        speeds = [reading.speeds for _, reading in readings]
        outputs = [each.step(self.now, angles, speeds) for each in controllers]
        self.run(PERIOD, outputs[0].wheel_commands.ravel().tolist())
        return outputs

    def run_until(self, condition, commands=None):
        for _ in range(5000):
            if condition():
                return
            self.run(PERIOD, commands)
        raise AssertionError(f"Not within 5000 cycles: {self.states}, {self.log}")

    def enable(self):
        self.base.enable(self.now)
        self.run_until(lambda: self.base.ready)
        return self

    def recover(self, commands=None):
        self.run_until(lambda: self.states == ["healthy"] * 4, commands)

    @property
    def states(self):
        return [unit.health.state.value for unit in self.base.units]

    @property
    def truth(self):
        return self.emulator.truth()
