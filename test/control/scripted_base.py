"""An ideal rig whose base moves as scripted whatever it is told, so one term shows at a time."""

import numpy as np
from bases import axle_matrix
from ideal_rig import Rig

MASS, YAW_INERTIA, OFFSET, MAX_TORQUE = 74.0, 3.3, 0.01, 2.9  # of robile4, in SI units
ACCELERATION, CYCLE, REST = 0.8, 0.002, (0.0, 0.0, 0.0)
NO_FEEDBACK = {"twist_gain": 0, "integral_gain": 0, "wheel_gain": 0}
TOE_OUT = np.outer([1, 1, -1, -1], [0, 1])
STRETCH = np.outer([1, -1, -1, 1], [1, 0])
"""Pivot velocities, along and across, that add up to no twist while all castors point ahead."""


def only(*gains):
    """Parameters that switch off all feedback but these gains."""
    return NO_FEEDBACK | dict.fromkeys(gains, 1)


def as_twist(motion):
    """A number stands for a speed along x."""
    return np.array([motion, 0.0, 0.0] if np.isscalar(motion) else motion, dtype=float)


class Scripted(Rig):
    """Starts in steady motion under that same command, or with ``None`` at rest under none."""

    def __init__(self, command=None, angles=0.0, **parameters):
        super().__init__(held=True, **parameters)
        self.angles += angles
        self.command, self.tremble = command, 1e-9  # in rad/s; a live encoder never repeats
        self._to_wheels = axle_matrix(self.platform).T
        self.move(0.0 if command is None else command, 2 * self.period)

    def move(self, motion, seconds=0.0, slip=0.0, wrench=None):
        """The last output of at least one cycle. ``slip`` adds to what the wheels say, in m/s."""
        self.twist = as_twist(motion)
        extra = (self._to_wheels @ (slip * np.ones((len(self.angles), 2))).ravel()).reshape(-1, 2)

        def sensors(angles, speeds):
            self.tremble = -self.tremble
            return angles, speeds + extra + self.tremble

        command = None if self.command is None else as_twist(self.command)
        return self.run(seconds, command, wrench, sensors)[-1]

    def start(self, command):
        """What the pivots are told in the first cycle of a command, by a base that moves so."""
        self.command = command
        return self.pivots(command)

    def force(self, *script, **options):
        """The force along x at the end of :meth:`move`, in N."""
        return self.move(*script, **options).wrench[0]

    def pivots(self, *script, **options):
        """In velocity mode, what each pivot is then told along and across, in m/s."""
        speeds = self.move(*script, **options).wheel_commands
        return np.linalg.solve(self._to_wheels, speeds.ravel()).reshape(-1, 2)

    def speed(self, *script, **options):
        """The mean of those speeds along."""
        return self.pivots(*script, **options)[:, 0].mean()

    def trail(self, twist):
        """The castor angles that stay as they are under this twist."""
        places = np.array([complex(drive.x, drive.y) for drive in self.platform.drives])
        velocities = complex(*twist[:2]) + 1j * twist[2] * places
        return np.angle(velocities) - np.arcsin(OFFSET * twist[2] / abs(velocities))
