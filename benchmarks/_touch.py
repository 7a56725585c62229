"""Trials of the force estimate, the force limit and guidance, on the simulated plant."""

import cmath
import math
from dataclasses import replace

import numpy as np
from _trials import REST

from hddc_solver.sim import WORLDS, drive_course

LIMIT = {"max_force": 100.0}
HAND_SPEED = 0.2  # m/s


class Felt:
    """A loop whose base meets ``force(plant)``, in N along the world's axes, as a complex number.

    ``true`` and ``estimated`` get that force and its estimate for each cycle.
    """

    def __init__(self, setup, world="flat", force=lambda plant: 0j, guided=False, **options):
        self.loop, self.force, self.guided = setup.start(world, **options), force, guided
        self.loop.motors, self.loop.measured = self._act, setup.mode == "velocity"
        self.plant, self.law, self.true, self.estimated = self.loop.plant, self.loop.law, [], []

    def _act(self, commands):
        force = self.force(self.plant) * cmath.exp(-1j * self.plant.pose[2])
        self.plant.push((force.real, force.imag, 0.0))
        self.true.append(force)
        self.estimated.append(complex(*self.law.status().external_wrench[:2]))
        if self.guided:
            self.law.command_guidance(self.plant.time)
        return commands

    def run(self, seconds, *commands, **options):
        """As the loop's. The forces are then those of this run alone."""
        self.true, self.estimated = [], []
        trace = self.loop.run(seconds, *commands, **options)
        self.true, self.estimated = np.array(self.true), np.array(self.estimated)
        return trace


def place(plant):
    return complex(*plant.pose[:2])


def rms(values):
    return math.sqrt(np.mean(np.abs(values) ** 2))


def spring(stiffness, gap, heading=0.0):
    """An undamped obstacle at this distance from the start."""
    way = cmath.exp(1j * heading)
    return lambda plant: -way * stiffness * max((place(plant) / way).real - gap, 0.0)


def estimate_error(setup, world="flat"):
    """The estimate's RMS error under a wandering force, in N: in motion, and at rest."""
    felt = Felt(
        setup, world, lambda plant: 40 * math.sin(plant.time) * cmath.exp(0.7j * plant.time)
    )
    errors = []
    for twist in ((0.4, 0, 0), (0, 0.4, 0.3), (-0.3, -0.2, -0.5), REST, REST):
        felt.run(2.0, twist)
        errors.append(rms(felt.estimated - felt.true))
    return rms(errors[:3]), errors[-1]


def pressed(setup, stiffness, speed, world="flat", parameters=LIMIT, wrench=None):
    """The lasting force on a spring, and the peak beyond v √(k m), in N; and the run."""
    heading = np.random.default_rng([setup.seed, 7]).uniform(-np.pi, np.pi)
    felt = Felt(setup, world, spring(stiffness, 0.35, heading), parameters=parameters)
    way = np.array([math.cos(heading), math.sin(heading), 0.0])
    commands = (speed * way,) if wrench is None else (None, wrench * way)
    trace = felt.run(10.0, *commands, until=lambda: felt.true[-1] != 0)
    impact = np.hypot(*trace.twists[-1, :2]) * math.sqrt(stiffness * setup.platform.mass)
    felt.run(3.0, *commands)
    forces = np.abs(felt.true)
    return forces[len(forces) // 2 :].max(), forces.max() - impact, felt


def limited_course(setup, world="flat"):
    """The course's RMS error under the limit, over that without."""
    errors = []
    for parameters in (LIMIT, {}):
        loop = setup.start(world, parameters=parameters)
        errors.append(drive_course(loop.plant, loop.law, rate=setup.rate).rms_error)
    return errors[0] / errors[1]


def led(setup, stiffness, world="flat"):
    """A hand leads through a bend and lets go: its RMS force in N, and the way after that in m."""
    heading = np.random.default_rng([setup.seed, 7]).uniform(-np.pi, np.pi)
    felt = Felt(setup, world, guided=True)
    felt.run(1.0)
    hand = [place(felt.plant)]

    def pull(plant):
        turned = heading + np.clip(plant.time - 3.0, 0.0, 2.0) * math.pi / 4
        hand[0] += HAND_SPEED * felt.loop.period * cmath.exp(1j * turned)
        return stiffness * (hand[0] - place(plant))

    felt.force = pull
    felt.run(6.0)
    force, start = rms(felt.true), place(felt.plant)
    felt.force = lambda plant: 0j
    poses = felt.run(2.0).poses
    return force, np.abs(poses[:, 0] + 1j * poses[:, 1] - start).max()


def starting_force(setup, world="flat"):
    """The force, rising by 10 N/s, that moves a guided base by 5 mm."""
    way = cmath.exp(1j * np.random.default_rng([setup.seed, 7]).uniform(-np.pi, np.pi))
    felt = Felt(setup, world, guided=True)
    felt.run(1.0)
    start, felt.force = place(felt.plant), lambda plant: 10 * (plant.time - 1.0) * way
    felt.run(8.0, until=lambda: abs(place(felt.plant) - start) > 0.005)
    return abs(felt.true[-1])


def gripped(setup, stiffness, world="flat"):
    """A stiff grip moves by 30 mm and holds still: the base's top speed 2 to 5 s later, in m/s."""
    way = cmath.exp(1j * np.random.default_rng([setup.seed, 7]).uniform(-np.pi, np.pi))
    felt = Felt(setup, world, guided=True)
    felt.run(1.0)
    start = place(felt.plant)
    felt.force = lambda plant: (
        stiffness * (start + way * min(0.1 * (plant.time - 1.0), 0.03) - place(plant))
    )
    felt.run(2.3)
    return np.hypot(*felt.run(3.0).twists[:, :2].T).max()


def onto_slope(setup, world="flat", force=40.0):
    """A guided base meets a steady pull: its way in the next 4 s, and in the 3 s after, in m."""
    way = cmath.exp(1j * np.random.default_rng([setup.seed, 7]).uniform(-np.pi, np.pi))
    felt = Felt(setup, world, guided=True)
    felt.run(1.0)
    felt.force = lambda plant: force * way
    felt.run(4.0)
    return abs(place(felt.plant)), np.ptp(felt.run(3.0).poses[:, :2], axis=0).max()


def unattended(setup, degrees, world="flat"):
    """How far a guided base moves on a slope in 5 s with no hand, in m."""
    uphill = np.random.default_rng([setup.seed, 7]).uniform(-np.pi, np.pi)
    world = replace(WORLDS[world], slope=math.radians(degrees), uphill=uphill)
    return np.hypot(*Felt(setup, world, guided=True).run(5.0).poses[:, :2].T).max()
