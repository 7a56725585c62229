"""Trials of a base under a wrench, free or held. They are set up as those in _trials."""

import math

import numpy as np

from hddc_solver.description._bodies import bodies_of, mass_matrix

FREE_TIME, HELD_TIME = 1.5, 2.5  # s
STIFFNESS = 20e3  # N/m of what holds the base


def some_force(setup):
    """20 to 40 N in any direction, as a complex number."""
    random = np.random.default_rng([setup.seed, 12])
    return random.uniform(20, 40) * np.exp(1j * random.uniform(-np.pi, np.pi))


def through_centre(setup, force):
    """The wrench of a complex force that acts at the centre of mass."""
    x, y = setup.platform.center_of_mass
    return force.real, force.imag, x * force.imag - y * force.real


def follow(loop, seconds, wrench_at):
    """The poses under a wrench that is a function of the time since this call."""
    times = np.arange(0.0, seconds - loop.period / 2, loop.period)
    return np.array([loop.run(0, wrench=wrench_at(t)).poses[0] for t in times])


def _beside_rigid(setup, loop, impulse, before=(0.0, 0.0, 0.0)):
    """The change of speed as a share of a rigid body's, its angle off, and the yaw, in rad."""
    change = loop.plant.twist - before
    ratio = complex(*change[:2]) * bodies_of(setup.platform).mass / impulse
    return abs(ratio), abs(np.angle(ratio)), abs(loop.plant.pose[2])


def pushed(setup):
    """A force from rest."""
    loop, force = setup.start(), some_force(setup)
    loop.run(FREE_TIME, wrench=through_centre(setup, force))
    return _beside_rigid(setup, loop, force * FREE_TIME)


def reversed_push(setup):
    """With the castors trailing, a force for 0.5 s, and then its opposite."""
    force = some_force(setup)
    loop = setup.start(angles=np.angle(force))
    before = loop.run(0.5, wrench=through_centre(setup, force)).twists[-1]
    loop.run(2.0, wrench=through_centre(setup, -force))
    return _beside_rigid(setup, loop, -2.0 * force, before)


def smooth_push(setup):
    """A force that rises and falls in 2 s, while it turns by a right angle.

    The speed limit is lifted, because a light base would reach it and the force would fade.
    """
    loop, force = setup.start(parameters={"max_linear_velocity": 3.0}), 1.5 * some_force(setup)

    def force_at(t):
        return force * np.sin(np.pi * t / 2) * np.exp(0.25j * np.pi * t)

    follow(loop, 2.0, lambda t: through_centre(setup, force_at(t)))
    return _beside_rigid(setup, loop, 2.0 * force_at(np.linspace(0, 2, 1001)).mean())


def twisted(setup):
    """A moment from rest: the yaw rate as a share of a rigid body's, and the drift in m."""
    loop = setup.start(parameters={"max_angular_velocity": 10.0})
    bodies, centre = bodies_of(setup.platform), complex(*setup.platform.center_of_mass)
    force = some_force(setup)
    moment = math.copysign(abs(force), force.real) * math.sqrt(bodies.yaw_inertia / bodies.mass)
    x, y, yaw = loop.run(FREE_TIME, wrench=(0.0, 0.0, moment)).poses[-1]
    share = loop.plant.twist[2] * bodies.yaw_inertia / (moment * FREE_TIME)
    return share, abs(complex(x, y) + centre * np.exp(1j * yaw) - centre)


def holding_forces(setup, force_at, seconds, stiffness=STIFFNESS, damping_ratio=0.1):
    """The complex force on a damped spring that holds the base in all three axes, by cycle."""
    loop, masses = setup.start(), mass_matrix(setup.platform)
    rate, felt = math.sqrt(stiffness / masses[0, 0]), []
    for t in np.arange(0.0, seconds, loop.period):
        held = masses @ (rate**2 * loop.plant.pose + 2 * damping_ratio * rate * loop.plant.twist)
        loop.plant.push(-held)
        loop.run(0, wrench=through_centre(setup, force_at(t)))
        felt.append(complex(*held[:2]))
    return np.array(felt)


def held(setup, seconds=HELD_TIME, **spring):
    """Under a steady force: its error at the end, and the most that it is exceeded by, in N."""
    force = some_force(setup)
    felt = holding_forces(setup, lambda t: force, seconds, **spring)
    return abs(felt[-1] - force), np.abs(felt).max() - abs(force)


def held_smooth(setup):
    """The largest error from 2.5 s on, in N, of a force that turns once in 4 s."""
    force = some_force(setup)

    def force_at(t):
        return force * np.exp(0.5j * np.pi * t)

    felt = holding_forces(setup, force_at, 6.0)
    times = np.arange(len(felt)) / setup.rate
    return np.abs(felt - force_at(times))[times > HELD_TIME].max()


def hand_force(setup, rise=10.0):
    """Under a zero wrench: the force in N, rising by ``rise`` N/s, when the base is 5 mm on."""
    loop, way = setup.start(), some_force(setup)
    while np.hypot(*loop.plant.pose[:2]) < 0.005:
        loop.plant.push(through_centre(setup, rise * loop.plant.time * way / abs(way)))
        loop.run(0.01, wrench=(0.0, 0.0, 0.0))
    return rise * loop.plant.time
