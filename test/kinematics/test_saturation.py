import numpy as np
import pytest
from bases import axle_matrix, base_at, random_base, random_weight, torque_limits, torque_matrix
from numpy.testing import assert_allclose
from scipy.linalg import null_space
from scipy.optimize import linprog, lsq_linear, nnls

from hddc_solver import Solver, load_platform


def poses(count=120):
    """Random, aligned, square and nearly aligned castors, on regular and degenerate bases."""
    random = np.random.default_rng(4)
    bases = [
        load_platform("robile4"),
        load_platform("robile6"),
        load_platform("robile2"),
        base_at([(-0.3, 0), (0, 0), (0.3, 0)]),
    ]
    for index in range(count):
        platform = (
            bases[index % 5] if index % 5 < 4 else random_base(random, random.integers(2, 12))
        )
        size = len(platform.drives)
        angles = [
            random.uniform(-4, 4, size),
            np.full(size, random.choice([0.0, np.pi / 2, np.pi, 0.7])),
            random.integers(4, size=size) * np.pi / 2,
            random.normal(0, 1e-3, size),
        ][index % 4]
        wrench = random.normal(size=3) * (300 * size, 300 * size, 100 * size)
        if index % 3 == 0:
            wrench *= np.roll((2, 0, 0), random.integers(3))
        yield platform, angles, wrench, random


def bounds(platform, extra=()):
    return [(-limit, limit) for limit in torque_limits(platform)] + list(extra)


@pytest.mark.parametrize("rule", ["scale", "direction", "closest", "priority"])
def test_no_torque_passes_its_limit_and_the_result_is_consistent(rule):
    for platform, angles, wrench, random in poses():
        enabled = random.random(len(angles)) < 0.8
        reference = random.normal(0, 200, (len(angles), 2))
        wrench = wrench * random.choice([0.0, 0.1, 1.0, 1e9])
        result = Solver(platform, saturation=rule).distribute(wrench, angles, reference, enabled)
        torques = result.wheel_torques.ravel()
        assert (np.abs(torques) <= torque_limits(platform) * enabled.repeat(2)).all()
        assert_allclose(result.wrench, torque_matrix(platform, angles) @ torques, atol=1e-8)


def test_scale_shrinks_all_torques_by_one_factor():
    asked = (900, -400, 100), (0.1, 1.0, 2.0, -2.5)
    free = Solver("robile4", saturation="none").distribute(*asked)
    scaled = Solver("robile4", saturation="scale").distribute(*asked)
    assert (free.saturated, scaled.saturated) == (False, True)
    assert_allclose(scaled.wheel_torques, 2.9 * free.wheel_torques / abs(free.wheel_torques).max())


def test_direction_agrees_with_a_linear_program():
    for platform, angles, wrench, _ in poses():
        matrix = torque_matrix(platform, angles)
        best = linprog(
            np.append(np.zeros(matrix.shape[1]), -1),
            A_eq=np.column_stack([matrix, -wrench]),
            b_eq=np.zeros(3),
            method="highs",
            bounds=bounds(platform, [(0, 1)]),
        )
        achieved = Solver(platform).distribute(wrench, angles).wrench
        assert_allclose(achieved, best.x[-1] * wrench, rtol=0, atol=1e-6)


def test_closest_agrees_with_bounded_least_squares():
    for platform, angles, wrench, random in poses():
        weight = random_weight(random, 3)
        root, matrix = np.linalg.cholesky(weight).T, torque_matrix(platform, angles)
        limits = torque_limits(platform)
        best = lsq_linear(root @ matrix, root @ wrench, (-limits, limits), "bvls", 1e-14)
        solver = Solver(platform, saturation="closest", wrench_weight=weight)
        assert_allclose(
            solver.distribute(wrench, angles).wrench, matrix @ best.x, rtol=0, atol=1e-6
        )


def test_priority_agrees_with_a_chain_of_linear_programs():
    for platform, angles, wrench, random in poses(60):
        order, matrix = random.permutation(3), torque_matrix(platform, angles)
        priority = [("x", "y", "yaw")[axis] for axis in order]
        solver = Solver(platform, saturation="priority", priority=priority)
        achieved = solver.distribute(wrench, angles).wrench
        for rank, axis in enumerate(order):
            kept = {"A_eq": matrix[order[:rank]], "b_eq": achieved[order[:rank]]} if rank else {}
            low, high = (
                sign * linprog(sign * matrix[axis], bounds=bounds(platform), **kept).fun
                for sign in (1, -1)
            )
            assert achieved[axis] == pytest.approx(np.clip(wrench[axis], low, high), abs=1e-3)


@pytest.mark.parametrize("rule", ["direction", "closest", "priority"])
def test_among_equal_wrenches_the_forces_are_nearest_to_the_reference(rule):
    """The optimality conditions: within the null space, only bounds hold the gradient back."""
    for platform, angles, wrench, random in poses():
        reference = random.normal(0, 150, (len(angles), 2))
        wrench = wrench * random.choice([0.2, 1.0])
        result = Solver(platform, saturation=rule).distribute(wrench, angles, reference)
        torques = result.wheel_torques.ravel()
        free = null_space(torque_matrix(platform, angles))
        gradient = axle_matrix(platform).T @ (result.pivot_forces - reference).ravel()
        held = np.diag(np.sign(torques) * (np.abs(torques) > torque_limits(platform) - 1e-9))
        _, unexplained = nnls(free.T @ held, -free.T @ gradient, maxiter=1000)
        assert unexplained < 1e-6 * np.linalg.norm(gradient)


@pytest.mark.parametrize("force", [10, 1000])
def test_priority_also_ranks_what_a_lone_drive_cannot_give(force):
    solver = Solver(base_at([(0.3, 0.2)]), saturation="priority", priority=["x", "y", "yaw"])
    fx = min(force, 2 * 2.9 / 0.0525)
    assert_allclose(solver.distribute((force, 0, 0), [0]).wrench, (fx, 0, -0.2 * fx), atol=1e-9)
