"""Trials on the simulated plant. The benchmark prints their figures, and the tests bound them."""

import math
from collections import deque
from dataclasses import dataclass, field, replace

import numpy as np

from hddc_solver import Controller, Drive, Platform, load_platform
from hddc_solver.sim import WORLDS, Encoders, Gyro, Load, PivotP, Plant, Sill, World, drive_course

ROBILE = load_platform("robile4")
REST = (0.0, 0.0, 0.0)


def base(name, points, mass, **keys):
    drives = tuple(Drive(f"drive{i}", x, y, **keys) for i, (x, y) in enumerate(points))
    return Platform(name, drives, mass=mass)


THREE = base("3-drives", [(0.3, 0), (-0.15, 0.26), (-0.15, -0.26)], 45)
FIVE = base("5-drives", [(0.4, 0.25), (0.4, -0.25), (-0.35, 0.3), (-0.35, -0.3), (0.05, 0)], 130)
SIX = base("6-drives", [(x, y) for x in (0.5, 0, -0.5) for y in (0.3, -0.3)], 200)
SILLS = [(h, a, v) for h in (0.005, 0.008, 0.012) for a in (15, 40) for v in (0.15, 0.4)]
"""Height in m, skew in degrees, and speed in m/s."""


class Watched(Controller):
    """Remembers the first fault that was reported."""

    blamed = ""
    _cycles = 0

    def step(self, *sample, **torques):
        output = super().step(*sample, **torques)
        self._cycles += 1
        if self._cycles % 10 == 0:  # a blame lasts far longer
            self.blamed = self.blamed or max(self.status().faults)
        return output


@dataclass(frozen=True)
class Setup:
    """A base, a law and a start. The mode None stands for the pivot-P law."""

    mode: str | None = "effort"
    platform: Platform = ROBILE
    seed: int = 0
    rate: float = 500.0
    parameters: dict = field(default_factory=dict)
    engine: str = "mujoco"

    def start(self, world="flat", angles=None, parameters=None, **plant_options):
        """The closed loop at rest, from random castor angles unless they are given."""
        count = len(self.platform.drives)
        if angles is None:
            angles = np.random.default_rng(self.seed).uniform(-np.pi, np.pi, count)
        options = {"world": world, "seed": self.seed, "engine": self.engine, **plant_options}
        angles = np.broadcast_to(angles, count)
        plant = Plant(self.platform, mode=self.mode or "velocity", pivot_angles=angles, **options)
        if not self.mode:
            return Loop(plant, PivotP(self.platform), self.rate)
        chosen = {**self.parameters, **(parameters or {})}
        return Loop(plant, Watched(self.platform, mode=self.mode, **chosen), self.rate)


@dataclass
class Trace:
    """One row a cycle: the plant's truth, and the controller's commands."""

    poses: np.ndarray
    twists: np.ndarray
    commands: np.ndarray
    efforts: np.ndarray


class Loop:
    """A plant and a law, with one cycle of delay. ``sensors`` may falsify the readings."""

    def __init__(self, plant, law, rate):
        self.plant, self.law, self.period = plant, law, 1 / rate
        self.sensors = lambda angles, speeds: (angles, speeds)
        self.motors = lambda commands: commands
        self.measured = False
        """Whether the law gets the motors' torques."""
        self._pending = deque([np.zeros_like(plant.wheel_speeds)])

    @property
    def blamed(self):
        return getattr(self.law, "blamed", "")

    def run(self, seconds, twist=None, wrench=None, until=lambda: False):
        """Repeat these commands, or none, for this long."""
        plant, law, rows = self.plant, self.law, []
        for _ in range(max(1, round(seconds / self.period))):
            if twist is not None:
                law.command_twist(plant.time, twist)
            if wrench is not None:
                law.command_wrench(plant.time, wrench)
            if (yaw_rate := plant.read_gyro()) is not None:
                law.measure_yaw_rate(plant.time, yaw_rate)
            torques = {"wheel_torques": plant.wheel_torques} if self.measured else {}
            self.output = law.step(plant.time, *self.sensors(*plant.read_drives()), **torques)
            self._pending.append(self.output.wheel_commands)
            plant.step(self.motors(self._pending.popleft()), self.period)
            rows.append((plant.pose, plant.twist, self._pending[-1], plant.joint_efforts))
            if until():
                break
        return Trace(*map(np.array, zip(*rows, strict=True)))


def distances(poses, origin=REST):
    return np.hypot(poses[:, 0] - origin[0], poses[:, 1] - origin[1])


def slope(setup, degrees=5.0, load=0.0):
    """A world whose uphill direction follows the seed."""
    uphill = np.random.default_rng([setup.seed, 7]).uniform(-np.pi, np.pi)
    return World(slope=math.radians(degrees), uphill=uphill, load=Load(load, z=0.15))


def parked(setup, twist=None, seconds=7.0, **world):
    """How far a base on a slope has moved at the end, and at most, in m."""
    moved = distances(setup.start(slope(setup, **world)).run(seconds, twist).poses)
    return moved[-1], moved.max()


def abandoned(setup, seconds=7.0):
    """How far a base on a slope moves once its commands have ended and it has braked, in m."""
    loop = setup.start(slope(setup))
    loop.run(1.0, (0.3, 0.0, 0.0))
    stop = loop.run(0.5 + 0.3 / 0.8).poses[-1]
    return distances(loop.run(seconds).poses, stop).max()


def bump(setup):
    """How far a base falls back from a padded obstacle on a 4° ramp, in m."""
    loop = setup.start(World(slope=math.radians(4)), floor_friction=0.6)
    loop.plant.place_wall(0.3, padded=True)
    poses = np.vstack([loop.run(5.0, (0.3, 0.0, 0.0)).poses, loop.run(4.0).poses])
    return poses[:, 0].max() - poses[-1, 0]


def power_cut(setup):
    """The top speed within 0.25 s after the motors' power returns under a command, in m/s."""
    loop = setup.start(angles=0.0)
    loop.plant.powered = False
    loop.run(3.0, (0.7, 0.0, 0.0))
    loop.plant.powered = True
    return loop.run(0.25, (0.7, 0.0, 0.0)).twists[:, 0].max()


def stop_into_spin(setup):
    """The braking distance from 0.8 m/s, where a slow spin is asked for next, in m."""
    limits = {
        "max_linear_deceleration": 2.0,
        "max_angular_deceleration": 4.0,
        "max_angular_acceleration": 0.5,
    }
    loop = setup.start(angles=0.0, parameters=limits)
    origin = loop.run(1.5, (0.8, 0.0, 0.0)).poses[-1]
    return distances(loop.run(2.0, (0.0, 0.0, 0.8)).poses, origin).max()


def held_back(setup, speed=0.3, seconds=2.0):
    """Against a wall: the share of the motors' torque in use, and whether a stall is reported."""
    loop = setup.start(angles=0.0, floor_friction=1.5)
    loop.plant.place_wall(0.01)
    efforts = loop.run(seconds, (speed, 0.0, 0.0)).efforts[-10:]
    most = sum(2 * drive.max_torque for drive in setup.platform.drives)
    return efforts.sum(axis=1).mean() / most, getattr(loop.law.status(), "stalled", False)


def released(setup, speed=0.3):
    """The top speed of a base whose wall is taken away, as a share of the commanded one."""
    loop = setup.start(angles=0.0)
    loop.plant.place_wall(0.02)
    loop.run(2.0, (speed, 0.0, 0.0))
    loop.plant.place_wall(None)
    return loop.run(1.0, (speed, 0.0, 0.0)).twists[:, 0].max() / speed


def sill(setup, height, skew, speed, world="flat"):
    """Whether every drive passes a sill in 1.5 times the nominal time plus 1.5 s, and any blame."""
    points = np.array([complex(drive.x, drive.y) for drive in setup.platform.drives])
    skew = math.radians(skew) * (-1) ** setup.seed
    normal, clear = complex(math.cos(skew), -math.sin(skew)), 0.08
    run_up = 0.25 + np.random.default_rng(setup.seed).uniform(0, 0.05)
    middle = (points * normal).real.max() / normal.real + run_up
    length = middle + (clear - (points * normal).real.min()) / normal.real
    loop = setup.start(replace(WORLDS[world], sills=(Sill(height, middle, skew),)), angles=0.0)

    def crossed():
        x, y, yaw = loop.plant.pose
        return ((complex(x - middle, y) + points * np.exp(1j * yaw)) * normal).real.min() > clear

    loop.run(1.5 * length / speed + 1.5, (speed, 0.0, 0.0), until=crossed)
    return crossed(), bool(loop.blamed)


def course(setup, world="flat", **options):
    """The RMS error on the course in m/s, and whether a drive was blamed."""
    loop = setup.start(world)
    log = drive_course(loop.plant, loop.law, rate=setup.rate, seed=setup.seed, **options)
    return log.rms_error, bool(loop.blamed)


def small_move(setup, heading=None, angles=None):
    """The travel along, the miss in m and the turn in rad of a move of 10 mm at 10 mm/s."""
    if heading is None:
        heading = np.random.default_rng([setup.seed, 7]).uniform(-np.pi, np.pi)
    world = World(encoders=Encoders(speed_noise=0.05))
    loop, way = setup.start(world, angles, joint_friction=0.1), np.exp(1j * heading)
    loop.run(1.0, (0.01 * way.real, 0.01 * way.imag, 0.0))
    x, y, yaw = loop.run(1.0, REST).poses[-1]
    return (complex(x, y) / way).real, abs(complex(x, y) - 0.01 * way), abs(yaw)


def gyro_course(setup, world):
    """Odometry's heading error in rad and its drift, with a gyro, after 2 s at rest."""
    loop = setup.start(replace(WORLDS[world], gyro=Gyro(0.01, 0.005)))
    loop.run(2.0)
    log = drive_course(loop.plant, loop.law, rate=setup.rate)
    turn = math.remainder(log.estimated_poses[-1, 2] - log.true_poses[-1, 2], math.tau)
    return abs(turn), log.odometry_drift


def lifted_drive(setup, twist=(0.3, 0.5, 0.0)):
    """With one drive in the air: the share of the speed that is reached, and if it is named."""
    drive = setup.seed % len(setup.platform.drives)
    corner = setup.platform.drives[drive]
    counterweight = Load(setup.platform.mass / 2, -0.8 * corner.x, -0.8 * corner.y, 0.15)
    loop = setup.start(World(load=counterweight))
    for side in (0, 1):
        loop.plant.lift_wheel(drive, side)
    speed = np.hypot(*loop.run(3.0, twist).twists[-50:, :2].mean(axis=0))
    return speed / math.hypot(*twist[:2]), bool(loop.law.status().faults[drive])
