"""The kernel's speed beside NumPy and DAQP, through the public API, with changing angles.

Rivals take turns in short rounds, and each figure is the median over the rounds.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import time
from itertools import count

import daqp
import numpy as np
from _table import report

from hddc_solver import Controller, Drive, Platform, Solver, load_platform

ROUNDS, CALLS = 40, 250
WRENCH = np.array([40.0, -20.0, 5.0])
random = np.random.default_rng(0)


def samples(platform):
    """A base that drives a curve with its castors a little askew, and noisy encoders."""
    solver, twist = Solver(platform), (0.5, 0.2, 0.4)
    headings = np.array([np.arctan2(0.2 + 0.4 * d.x, 0.5 - 0.4 * d.y) for d in platform.drives])
    for _ in range(CALLS):
        angles = random.normal(headings, 0.1)
        speeds = solver.velocities_to_speeds(solver.twist_to_velocities(twist, angles))
        yield angles, random.normal(speeds, 0.01)


def numpy_cycle(platform):
    """The same two results, written as one would with numpy.linalg.pinv."""
    x, y = np.array([(drive.x, drive.y) for drive in platform.drives]).T
    to_torques = Solver(platform).forces_to_torques([[1, 0], [0, 1]] * (len(x) // 2))[:2]
    matrix = np.empty((3, len(x), 2))

    def cycle(angles, speeds):
        cos, sin = np.cos(angles), np.sin(angles)
        matrix[:, :, 0] = cos, sin, x * sin - y * cos
        matrix[:, :, 1] = -sin, cos, x * cos + y * sin
        inverse = np.linalg.pinv(matrix.reshape(3, -1))
        torques = (inverse @ WRENCH).reshape(-1, 2) @ to_torques
        return torques, (speeds @ to_torques.T).ravel() @ inverse

    return cycle


def solver_cycle(platform):
    solver = Solver(platform)
    return lambda angles, speeds: (
        solver.distribute(WRENCH, angles),
        solver.compose(speeds, angles),
    )


def controller_cycle(platform):
    controller, times, twist = Controller(platform), count(0.0, 0.001), np.array([0.5, 0.2, 0.4])

    def cycle(angles, speeds):
        t = next(times)
        controller.command_twist(t, twist)
        return controller.step(t, angles, speeds)

    return cycle


def saturated_rivals(platform):
    """``closest`` from a wrench and angles, and DAQP on the ready-made quadratic program."""
    solver, size = Solver(platform, saturation="closest"), 2 * len(platform.drives)
    forces = np.array([solver.torques_to_forces(u.reshape(-1, 2)).ravel() for u in np.eye(size)]).T
    ours, theirs = [], []
    while len(ours) < CALLS:
        wrench, angles = random.normal(size=3) * (700, 700, 200), random.uniform(-3, 3, size // 2)
        result = solver.distribute(wrench, angles)
        if result.saturated:
            matrix, limit = solver.matrix(angles) @ forces, np.full(size, 2.9)
            hessian = matrix.T @ matrix + 1e-6 * forces.T @ forces
            ours.append((wrench, angles))
            theirs.append((hessian, -matrix.T @ wrench, np.empty((0, size)), limit, -limit))
            np.testing.assert_allclose(matrix @ daqp.solve(*theirs[-1])[0], result.wrench, atol=0.1)
    return (solver.distribute, ours), (daqp.solve, theirs)


def mean_times(rivals):
    """Seconds a call, for each (function, list of arguments)."""
    rounds = np.empty((ROUNDS, len(rivals)))
    for row in rounds:
        for column, (function, calls) in enumerate(rivals):
            start = time.perf_counter()
            for arguments in calls:
                function(*arguments)
            row[column] = (time.perf_counter() - start) / len(calls)
    return np.median(rounds, axis=0)


def single_times(function, calls):
    times = []
    for arguments in calls * 200:
        start = time.perf_counter()
        function(*arguments)
        times.append(time.perf_counter() - start)
    return np.percentile(times, [50, 99.9])


def main():
    four = load_platform("robile4")
    forty = Platform("forty", tuple(Drive(f"d{i}", i // 5 - 3.5, i % 5 - 2.0) for i in range(40)))
    calls = list(samples(four))
    shared, composed = solver_cycle(four)(*calls[0])
    torques, twist = numpy_cycle(four)(*calls[0])
    np.testing.assert_allclose(
        [*shared.wheel_torques.flat, *composed.twist], [*torques.flat, *twist]
    )
    rivals = [(make(four), calls) for make in (numpy_cycle, solver_cycle, controller_cycle)]
    rivals += [(solver_cycle(forty), list(samples(forty))), *saturated_rivals(four)]
    plain, solver, step, large, closest, qp = 1e6 * mean_times(rivals)
    median, tail = 1e6 * single_times(*rivals[2])
    print(f"NumPy cycle {plain:.1f} µs, distribute + compose {solver:.2f} µs, on 40 {large:.1f} µs")
    print(f"closest {closest:.1f} µs, daqp.solve {qp:.1f} µs")
    print(
        f"command_twist + step {step:.1f} µs; singly, median {median:.1f} and p99.9 {tail:.1f} µs"
    )
    return report(
        [
            ("NumPy cycle / (distribute + compose)", plain / solver, ">=", 15),
            ("NumPy cycle / (command_twist + step)", plain / step, ">=", 6),
            ("daqp.solve / saturated closest", qp / closest, ">=", 1),
            ("40 drives / 4 drives", large / solver, "<=", 10),
        ]
    )


if __name__ == "__main__":
    raise SystemExit(main())
