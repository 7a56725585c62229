"""The base that the tests drive, and a Base on a clock that follows its frames."""

from contextlib import ExitStack

import numpy as np

from hddc_solver.robot._backend import open_backend
from hddc_solver.robot.drives._base import Base
from hddc_solver.robot.drives._parameters import PARAMETERS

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
        self.backend = open_backend(
            "ethercat", platform, {**settings, "interface": PORT}, self.log.append
        )
        with ExitStack() as undo:
            undo.callback(self.backend.close)
            self.base = Base(platform, self.backend, settings, self.log.append)
            undo.pop_all()
        self.drives, self.sample = platform.drives, None

    def run(self, seconds, commands=None, period=PERIOD):
        """Cycle, and return for each cycle which drives were usable."""
        usable = []
        for _ in range(round(seconds / period)):
            self.now += period
            if commands is not None:
                self.base.command(self.now, commands)
            self.sample = self.base.cycle(self.now)
            usable.append(np.isfinite(self.joints("positions")[:, 0]))
        return np.array(usable)

    def joints(self, field):
        """A row for each drive, from the last cycle."""
        if self.sample is None:
            return np.full((len(self.drives), 3), np.nan)
        return np.reshape(getattr(self.sample, field), (-1, 3))

    @property
    def yaw_rate(self):
        return self.sample and self.sample.yaw_rate

    def control(self, controllers, twist):
        """One cycle in which the first Controller drives, and only it gets the gyros."""
        first = controllers[0]
        angles = self.joints("positions")[:, 0] - [drive.pivot_offset for drive in self.drives]
        if self.yaw_rate:
            first.measure_yaw_rate(self.now, *self.yaw_rate)
        first.command_twist(self.now, twist)
        speeds = self.joints("velocities")[:, 1:]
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

    def park(self, hold, commands=None):
        self.base.park(self.now, hold)
        self.run_until(lambda: not self.base.parking, commands)

    def recover(self, commands=None):
        self.run_until(lambda: self.states == ["healthy"] * 4, commands)

    @property
    def states(self):
        return [drive.state for drive in self.base.health().drives]

    @property
    def truth(self):
        return self.emulator.truth()
