"""A plant behind drives like KELO's, as a ``Backend``."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..description import Platform
from ..description._bodies import bodies_of
from ..robot._backend import OFF, Battery, Reading, Report, Setpoint, Status
from ._engine import Array, servo_gains
from ._plant import Plant

_SERVO_PERIOD = 0.001  # s. At twice that, the servo would overshoot on a wheel off the ground.
_VOLTAGE = 25.5  # V, as on a charged base
_USUAL_CURRENT = 10.0  # A, a KELOD105's. Only for bigger drives is a lower limit a surprise.
_GYRO_NOISE = 0.037  # rad/s, as measured on a KELOD105
_ENABLED, _DISABLED = Status("enabled", "enabled"), Status("disabled", "disabled")


class SimulatedBackend:
    """Each exchange advances ``plant`` by one period, at once. ``options`` are the Plant's."""

    battery: Battery | None = None

    def __init__(
        self, platform: Platform, settings: Mapping[str, Any], report: Report, **options: Any
    ) -> None:
        drives = platform.drives
        self.name: str = options.get("engine", "mujoco")
        self.numbers, self.link_problems = [None] * len(drives), [""] * len(drives)
        self._period, self._due = 1 / settings["rate"], 0.0
        self._constants: Array = np.array([[drive.torque_constant] for drive in drives])
        gains = [list(map(servo_gains, parts.wheels)) for parts in bodies_of(platform).drives]
        self._p, self._i = (
            np.array(gains).transpose(2, 0, 1) / self._constants
        )  # in A s/rad and A/rad
        self._integrals: Array = np.zeros((len(drives), 2))
        self._currents: Array = np.zeros((len(drives), 2))
        self._random = np.random.default_rng(0)
        rated = max(round(drive.max_torque / drive.torque_constant) for drive in drives)
        if rated > max(settings["max_current"], _USUAL_CURRENT):
            report(
                f"Note: max_torque takes {rated} A, but max_current is {settings['max_current']:g}."
                " Raise that, or the drives' torque_constant."
            )
        self.plant = Plant(platform, mode="effort", **options)
        self.readings = self._read([OFF] * len(drives))

    def clock(self) -> float:
        return self.plant.time

    def exchange(self, now: float, setpoints: Sequence[Setpoint]) -> Mapping[int, bool]:
        plant = self.plant
        rows = np.array([(kind == "speeds", *rest) for kind, *rest in setpoints], dtype=float)
        servoed, targets, limits = rows[:, :1] > 0, rows[:, 1:3], rows[:, 3:]
        longest = max(1, round(_SERVO_PERIOD / plant.time_step)) if servoed.any() else math.inf
        self._due += self._period
        while (steps := round((self._due - plant.time) / plant.time_step)) > 0:
            dt = min(steps, longest) * plant.time_step
            self._currents = np.where(servoed, self._servo(targets, limits * servoed, dt), targets)
            plant.step_joints((self._currents * self._constants).ravel(), dt)
        self.readings = self._read(setpoints)
        return {}

    def retry(self) -> None:
        """No link can fail."""

    def frame_losses(self) -> tuple[int, int]:
        return 0, 0

    def close(self) -> None:
        self.plant.close()

    def _servo(self, speeds: Array, limits: Array, dt: float) -> Array:
        """The currents of PI servos, which do not wind up beyond their limits."""
        errors = speeds - self.plant.joint_velocities.reshape(-1, 3)[:, 1:]
        self._integrals = _within(self._integrals + self._i * errors * dt, limits)
        return _within(self._p * errors + self._integrals, limits)

    def _read(self, setpoints: Sequence[Setpoint]) -> list[Reading]:
        plant = self.plant
        positions, velocities = plant.read_joints()
        gyros = self._random.normal(0.0, _GYRO_NOISE, (len(setpoints), 3))
        gyros[:, 2] += plant.joint_velocities[::3] + plant.twist[2]
        angles = (positions % math.tau).reshape(-1, 3)
        rows = np.hstack([angles, velocities.reshape(-1, 3), self._currents, gyros]).tolist()
        return [
            Reading(
                status=_DISABLED if kind == "off" else _ENABLED,
                time=round(plant.time * 1e9),
                angles=(row[1], row[2]),
                speeds=(row[4], row[5]),
                currents=(row[6], row[7]),
                pivot_angle=row[0],
                pivot_speed=row[3],
                voltage=_VOLTAGE,
                gyro=(row[8], row[9], row[10]),
                temperatures=(0.0, 0.0),
            )
            for (kind, *_), row in zip(setpoints, rows, strict=True)
        ]


def _within(values: Array, limits: Array) -> Array:
    return np.minimum(np.maximum(values, -limits), limits)
