"""Trials of poses and trajectories, on the simulated plant."""

import math

import numpy as np

MOVES = {"5 mm": (0.005, 0.0), "50 mm": (0.05, 0.0), "1 m": (1.0, math.pi / 2)}
LIMITS = (1.0, 0.8), (1.0, 1.5)  # the default speed and acceleration, linear and angular


def least_time(distance, angle):
    """What the default limits allow, with both motions in step."""
    speed, acceleration = (
        min(
            limits[k] / size for limits, size in zip(LIMITS, (distance, angle), strict=True) if size
        )
        for k in (0, 1)
    )
    if speed**2 >= acceleration:
        return 2 / math.sqrt(acceleration)
    return 1 / speed + speed / acceleration


def odometry(loop, seconds, each=lambda: None):
    """Rows of the time and the estimated pose. ``each`` is called before every cycle."""
    rows = []
    for _ in range(round(seconds / loop.period)):
        each()
        t = loop.plant.time
        loop.run(0)
        rows.append((t, *loop.output.pose))
    return np.array(rows)


def moved(setup, distance, angle, world="flat"):
    """The time beyond the least, until it stays within 1 mm and 0.2°; overshoot; the true miss."""
    way = np.exp(1j * np.random.default_rng([setup.seed, 7]).uniform(-np.pi, np.pi))
    loop, goal = setup.start(world), distance * way
    loop.run(0.5)
    start, least = loop.plant.time, least_time(distance, angle)
    loop.law.command_pose(start, (goal.real, goal.imag, angle))
    t, x, y, yaw = odometry(loop, least + 1.5).T
    off = (abs(x + 1j * y - goal) > 0.001) | (abs(yaw - angle) > math.radians(0.2))
    overshoot = ((x + 1j * y) / way).real.max() - distance
    return t[off].max() - start - least, overshoot, abs(complex(*loop.plant.pose[:2]) - goal)


def figure(shape, share, seconds=10.0):
    """Poses on a ``circle`` or an ``eight`` while turning, from rest to rest."""
    phase = 2 * np.pi * (share - np.sin(2 * np.pi * share) / (2 * np.pi))
    y = 0.3 * (1 - np.cos(phase)) if shape == "circle" else 0.1 * np.sin(2 * phase)
    return np.stack([0.3 * np.sin(phase), y, 0.8 * np.sin(phase / 2) ** 2], axis=-1)


def followed(setup, shape, world="flat", seconds=10.0):
    """The largest distance from a timed figure, in m."""
    loop, shares = setup.start(world), np.linspace(0, 1, 101)
    loop.run(0.5)
    start = loop.plant.time
    loop.law.command_trajectory(start, start + seconds * shares, figure(shape, shares))
    rows = odometry(loop, seconds + 0.5)
    wanted = figure(shape, np.minimum((rows[:, 0] - start) / seconds, 1))
    return np.hypot(*(rows[:, 1:3] - wanted[:, :2]).T).max()


def streamed(setup, world="flat", seconds=10.0):
    """Behind poses that come at 10 Hz: the lag that fits best in s, and the distance then in m."""
    loop = setup.start(world)
    loop.run(0.5)
    start, sent = loop.plant.time, [0]

    def send():
        if (t := loop.plant.time - start) >= 0.1 * sent[0] - 1e-9:
            sent[0] += 1
            loop.law.command_pose(start + t, figure("circle", min(t / seconds, 1.0)))

    rows, lags = odometry(loop, seconds + 0.5, send), np.arange(0.0, 0.4, 0.002)
    wanted = figure("circle", np.clip((rows[:, 0] - start - lags[:, None]) / seconds, 0, 1))
    errors = np.linalg.norm(wanted[..., :2] - rows[:, 1:3], axis=-1).max(axis=1)
    return lags[errors.argmin()], errors.min()
