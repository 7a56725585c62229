"""What the encoders say of the base's motion, and what a rigid base allows.

Plane vectors are complex numbers. With rim speeds uL and uR, a castor turns in the world at
Ω = (uR − uL)/d. A base with the velocity v and the yaw rate w then has, at each drive z,

    exp(i (p − offset)) (u + i c Ω + i k u ṗ) = v + i w z        Ω − ṗ = w

with u = (uL + uR)/2. The small time k stands for a pivot encoder that is read late, and for tyres
that creep sideways while the castor swivels.

That makes three measurements a drive for three unknowns in all. What no (v, w) explains is the
residual, and the parameters are chosen to make it small.
"""

from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..description import Platform
from ..lstsq._arrays import Array

Mask = NDArray[np.bool_]

QUANTITIES = ("pivot_offset", "left_diameter", "right_diameter", "track_width")
# After four parameters a drive come those that are fitted only so that they do not bias the others:
# the logs of the scale of the chassis and of the castor offsets within it, the time k, and the
# outside sensor's yaw, x and y on the base.
EXTRAS = 6
SPREAD, TRAIL, LAG, MOUNT_YAW, MOUNT_X, MOUNT_Y = range(-EXTRAS, 0)


class Model:
    """Parameters x are, for each drive, its offset and the logs of its sizes over the file's."""

    def __init__(self, platform: Platform) -> None:
        drives = platform.drives
        self.count = len(drives)
        self.given = np.array([(d.pivot_offset, *d.wheel_diameter, d.track_width) for d in drives])
        self.places = np.array([complex(drive.x, drive.y) for drive in drives])
        self._trails = np.array([drive.castor_offset for drive in drives])
        self.offsets = np.arange(0, 4 * self.count, 4)
        self.start = np.zeros(4 * self.count + EXTRAS)
        self.start[self.offsets] = self.given[:, 0]

    @property
    def each_drive(self) -> Mask:
        """Rows that each select one drive."""
        return np.eye(self.count, dtype=bool)

    def mirrored(self, drives: Mask) -> "Model":
        """The model in which the axles of these drives lead their pivots."""
        model = copy(self)
        model._trails = np.where(drives, -self._trails, self._trails)
        return model

    def values(self, x: Array) -> Array:
        """(drives, 4) of QUANTITIES, in rad and m."""
        own = x[:-EXTRAS].reshape(-1, 4)
        return np.column_stack([own[:, 0], self.given[:, 1:] * np.exp(own[:, 1:])])

    def motion(self, x: Array, rates: Array) -> tuple[NDArray[Any], Array]:
        """The pivot's velocity in the base frame, and the yaw rate, as each drive measures them."""
        offset, left, right, track = self.values(x).T
        rims = np.column_stack([left, right]) / 2
        spin = rims * [-1, 1] / track[:, None]
        trails = self._trails[:, None] * np.exp(x[SPREAD] + x[TRAIL])
        rolling = rims / 2 + 1j * trails * spin
        lag = 1j * x[LAG] * rims.mean(axis=1, keepdims=True) / 2
        gains = np.exp(-1j * offset)[:, None] * np.hstack([rolling, 1j * rolling, lag, 1j * lag])
        velocities = np.einsum("kds,ds->kd", rates[:, :, 3:], gains)
        return velocities, np.einsum("kds,ds->kd", rates[:, :, :2], spin) - rates[:, :, 2]

    def explain(self, x: Array, rates: Array, outside: Array, noise: Array) -> tuple[Array, Array]:
        """The twist of each window, and the residuals over their ``noise``.

        Residuals come in the order of :meth:`kinds`. ``outside`` is (windows, 3 or 0).
        Velocities are taken relative to the wheels' mean size, or smaller wheels would fit better.
        """
        velocities, yaw_rates = self.motion(x, rates)
        measured = np.hstack([velocities.real, velocities.imag, yaw_rates, outside])
        places = self.places * np.exp(x[SPREAD])
        pivots = np.column_stack([np.ones(self.count), np.full(self.count, 1j), 1j * places])
        sensor = np.exp(-1j * x[MOUNT_YAW]) * np.array([1, 1j, 1j * x[MOUNT_X] - x[MOUNT_Y]])
        yaw = np.tile([0.0, 0.0, 1.0], (self.count, 1))
        rigid = np.vstack([pivots.real, pivots.imag, yaw, sensor.real, sensor.imag, yaw[0]])
        size = np.exp(x[:-EXTRAS].reshape(-1, 4)[:, 1:3].mean())
        scale = (noise * [size, 1, 1, 1])[self.kinds(outside)]
        rigid, measured = rigid[: len(scale)] / scale[:, None], measured / scale
        twists = measured @ np.linalg.pinv(rigid).T
        return twists, measured - twists @ rigid.T

    def kinds(self, outside: Array) -> NDArray[np.intp]:
        """For each residual: 0 a pivot's velocity, 1 a drive's yaw rate, 2 and 3 the outside's."""
        seen = outside.shape[1] // 3
        return np.repeat(np.arange(4), [2 * self.count, self.count, 2 * seen, seen])

    def disagreement(self, x: Array, rates: Array) -> Array:
        """(windows, drives): each drive's distance from a rigid motion, as a speed in m/s.

        An error of its yaw rate counts as the speed that it gives the wheels.
        """
        lever = self.given[:, 3].mean() / 2
        _, errors = self.explain(
            x, rates, np.empty((len(rates), 0)), np.array([1, 1 / lever, 1, 1])
        )
        return np.asarray(np.linalg.norm(errors.reshape(len(rates), 3, -1), axis=1))
