"""A Controller on a base that moves exactly as a test says, or as its wheels are told."""

import numpy as np
from bases import rolling_speeds, torque_matrix

from hddc_solver import Controller, load_platform


class Rig:
    """``twist`` is the true motion. In velocity mode it follows the commands, unless ``held``."""

    def __init__(self, platform="robile4", angles=None, period=0.002, held=False, **parameters):
        self.platform = load_platform(platform)
        self.controller = Controller(self.platform, **parameters)
        self.angles = np.zeros(len(self.platform.drives)) if angles is None else np.array(angles)
        self.follows = parameters.get("mode") == "velocity" and not held
        self.t, self.period, self.twist = 0.0, period, np.zeros(3)

    def run(self, seconds, twist=None, wrench=None, sensors=lambda *sample: sample):
        """Repeat the commands for this long. Returns every output."""
        outputs = []
        for _ in range(max(1, round(seconds / self.period))):
            self.t += self.period
            if twist is not None:
                self.controller.command_twist(self.t, twist)
            if wrench is not None:
                self.controller.command_wrench(self.t, wrench)
            speeds = rolling_speeds(self.platform, self.angles, self.twist)
            outputs.append(self.controller.step(self.t, *sensors(self.angles.copy(), speeds)))
            if self.follows:
                self._follow(outputs[-1].wheel_commands)
        return outputs

    def _follow(self, speeds):
        matrix = torque_matrix(self.platform, self.angles).T
        self.twist = np.linalg.lstsq(matrix, speeds.ravel(), rcond=None)[0]
        arms = [drive.wheel_diameter[0] / 2 / drive.track_width for drive in self.platform.drives]
        self.angles = self.angles + self.period * (np.diff(speeds)[:, 0] * arms - self.twist[2])

    @property
    def status(self):
        return self.controller.status()


def series(outputs, name):
    return np.array([getattr(output, name) for output in outputs])


def assert_faded(wrench, left, twist, over):
    """``left`` of a command is applied. ``over`` a speed limit, a brake adds to it."""
    added = wrench - np.array(left)
    assert (np.abs(added[np.equal(twist, 0)]) < 1e-5).all()
    assert added @ twist < -1 if over else np.abs(added).max() < 1e-5
