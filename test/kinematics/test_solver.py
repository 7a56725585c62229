import json
import pickle

import numpy as np
import pytest
from bases import axle_matrix, base_at, force_matrix, random_base, random_weight, rolling_speeds
from numpy.testing import assert_allclose
from scipy.linalg import block_diag
from scipy.stats import chi2

from hddc_solver import HddcError, InputError, ParameterError, Solver, load_platform, lstsq


@pytest.fixture(params=[1, 2, 3, 4, 5, 8, 17, 40, 64])
def case(request):
    """A random base of that many drives, its pivot angles, and more random numbers."""
    random = np.random.default_rng(request.param)
    return random_base(random, request.param), random.uniform(-7, 7, request.param), random


def random_weights(random, count):
    return random_weight(random, 3), np.array([random_weight(random, 2) for _ in range(count)])


def test_results_match_hddc2b(reference_data):
    cases = json.loads((reference_data / "hddc2b_cases.json").read_text())
    assert len(cases) == 24
    for each in cases:
        weights = {key: each[key] for key in ("force_weight", "velocity_weight")}
        solver = Solver(base_at(each["positions"]), saturation="none", **weights)
        shared = solver.distribute(each["wrench"], each["pivot_angles"], each["reference"])
        twist = solver.compose(each["wheel_speeds"], each["pivot_angles"]).twist
        assert_allclose(shared.pivot_forces, each["pivot_forces"], rtol=0, atol=1e-9)
        assert_allclose(shared.wheel_torques, each["wheel_torques"], rtol=0, atol=1e-9)
        assert_allclose(twist, each["twist"], rtol=0, atol=1e-9)


def test_one_drive_gives_the_least_squares_force_and_the_least_twist():
    solver = Solver(base_at([(0.3, 0.2)]))
    force = solver.distribute((0, 0, 1), [0.4]).pivot_forces[0]
    twist = solver.compose(solver.velocities_to_speeds([[1, 0.5]]), [0.4]).twist
    assert_allclose(force, (-0.05963424, 0.31345307), atol=1e-8)
    assert_allclose(twist, (0.74577028, 0.82082115, 0.09709229), atol=1e-8)


def test_the_wrench_is_reproduced(case):
    platform, angles, random = case
    matrix = force_matrix(platform, angles)
    wrench = matrix @ random.normal(size=matrix.shape[1])
    result = Solver(platform, saturation="none").distribute(wrench, angles)
    assert_allclose(result.wrench, wrench, atol=1e-10)
    assert_allclose(matrix @ result.pivot_forces.ravel(), wrench, atol=1e-10)
    forces = axle_matrix(platform) @ result.wheel_torques.ravel()
    assert_allclose(forces, result.pivot_forces.ravel(), atol=1e-10)
    assert result.rank == min(3, matrix.shape[1])


def test_power_is_equal_at_wheels_pivots_and_platform(case):
    platform, angles, random = case
    solver, twist = Solver(platform), random.normal(size=3)
    torques = random.normal(size=(len(angles), 2))
    forces, velocities = (
        solver.torques_to_forces(torques),
        solver.twist_to_velocities(twist, angles),
    )
    speeds = solver.velocities_to_speeds(velocities)
    power = solver.forces_to_wrench(forces, angles) @ twist
    assert np.vdot(forces, velocities) == pytest.approx(power)
    assert np.vdot(torques, speeds) == pytest.approx(power)
    assert_allclose(solver.forces_to_torques(forces), torques)
    assert_allclose(solver.speeds_to_velocities(speeds), velocities)
    assert_allclose(speeds, rolling_speeds(platform, angles, twist))
    assert_allclose(solver.matrix(angles), force_matrix(platform, angles), atol=1e-14)


def test_a_reference_changes_only_the_null_space(case):
    platform, angles, random = case
    outer, inner = random_weights(random, len(angles))
    solver = Solver(platform, wrench_weight=outer, force_weight=inner, saturation="none")
    wrench, reference = random.normal(size=3), random.normal(size=(len(angles), 2))
    plain, steered = solver.distribute(wrench, angles), solver.distribute(wrench, angles, reference)
    assert_allclose(steered.wrench, plain.wrench, atol=1e-10)
    assert np.allclose(steered.pivot_forces, plain.pivot_forces) == (len(angles) == 1)


@pytest.mark.parametrize("damping", [0.0, 0.3])
def test_the_kernel_equals_lstsq(case, damping):
    platform, angles, random = case
    count = len(angles)
    outer, inner = random_weights(random, count)
    enabled = (np.arange(count) == 0) | (random.random(count) < 0.8)
    used = enabled.repeat(2)
    matrix, blocks = force_matrix(platform, angles)[:, used], block_diag(*inner[enabled])
    inverse = {"inverse": "damped", "damping": damping, "damping_threshold": 1e9} if damping else {}
    solver = Solver(
        platform,
        wrench_weight=outer,
        twist_weight=outer,
        force_weight=inner,
        velocity_weight=inner,
        saturation="none",
        **inverse,
    )
    triple, pairs = random.normal(size=3), random.normal(size=(count, 2))

    forces = solver.distribute(triple, angles, pairs, enabled).pivot_forces.ravel()
    options = {"weight": outer, "metric": blocks, "reference": pairs.ravel()[used]}
    expected = lstsq.solve(matrix, triple, damping=damping, **options).x
    assert_allclose(forces[used], expected, atol=1e-9)
    assert not forces[~used].any()

    twist = solver.compose(solver.velocities_to_speeds(pairs), angles, triple, enabled).twist
    options = {"weight": blocks, "metric": outer, "reference": triple}
    expected = lstsq.solve(matrix.T, pairs.ravel()[used], damping=damping, **options).x
    assert_allclose(twist, expected, atol=1e-9)


def test_damping_acts_only_near_a_singularity():
    def largest_force(gap, inverse):
        solver = Solver(base_at([(0, gap), (0, -gap)]), inverse=inverse, saturation="none")
        return np.abs(solver.distribute((0, 0, 1), (0, 0)).pivot_forces).max()

    assert largest_force(0.3, "damped") == largest_force(0.3, "pseudo")
    assert largest_force(1e-4, "pseudo") == pytest.approx(5000)
    assert largest_force(1e-4, "damped") < 1


def test_with_every_drive_off_nothing_is_sent_and_the_reference_stands():
    solver, off = Solver("robile4"), [False] * 4
    assert not solver.distribute((9, 9, 9), [0] * 4, np.ones((4, 2)), off).wheel_torques.any()
    result = solver.compose(np.ones((4, 2)), [0] * 4, (1, 2, 3), off)
    assert (result.twist.tolist(), result.rank) == ([1, 2, 3], 0)
    assert np.linalg.eigvalsh(result.covariance).min() > 100


@pytest.mark.parametrize("noise", [0.01, 0.03, 0.5])
@pytest.mark.parametrize("preset", ["robile4", "robile6"])
def test_the_covariance_of_one_sample_holds_the_truth(preset, noise):
    platform, random = load_platform(preset), np.random.default_rng(1)
    solver, inside = Solver(platform), []
    for _ in range(1000):
        angles, twist = random.uniform(-3, 3, len(platform.drives)), random.normal(size=3)
        speeds = solver.velocities_to_speeds(solver.twist_to_velocities(twist, angles))
        result = solver.compose(random.normal(speeds, noise), angles)
        error = result.twist - twist
        inside.append(error @ np.linalg.solve(result.covariance, error) < chi2.ppf(0.95, 3))
    assert 0.90 <= np.mean(inside) <= 0.99


def test_any_array_like_serves_and_results_outlive_later_calls():
    solver = Solver("robile4")
    first = solver.distribute(np.array([10.0, 5.0, 2.0]), np.arange(4.0))
    kept = first.wheel_torques.copy()
    for wrench, angles in [
        ([10, 5, 2], (0, 1, 2, 3)),
        (np.float32([10, 5, 2]), range(4)),
        (np.array([10, 5, 2], dtype=">f8"), np.arange(0, 4, 0.5)[::2]),
    ]:
        assert (solver.distribute(wrench, angles).wheel_torques == kept).all()
    solver.distribute((0, 0, 0), [0] * 4)
    assert (first.wheel_torques == kept).all()


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (((1, 2), [0] * 4), "wrench has shape"),
        (((1.0, 2.0, np.nan), [0] * 4), "wrench holds nan"),
        (((1, 2, 3), [0.0] * 5), "pivot_angles has shape"),
        (((1, 2, 3), np.full(4, np.inf)), "pivot_angles holds inf"),
        (((1, 2, 3), "1234"), "pivot_angles must be an array"),
        (((1, 2, 3j), [0] * 4), "wrench must be an array"),
        (((1, 2, 3), [0] * 4, np.ones((2, 4))), "reference has shape"),
        (((1, 2, 3), [0] * 4, [[1.0, 2.0]] * 3 + [[1.0]]), "reference must be an array"),
        (((1, 2, 3), [0] * 4, None, [True] * 3), "enabled has shape"),
    ],
)
def test_bad_arguments_are_named(arguments, named):
    with pytest.raises(InputError, match=named):
        Solver("robile4").distribute(*arguments)


@pytest.mark.parametrize(
    "setting",
    [
        {"wrench_weight": [1, 0, 1]},
        {"wrench_weight": [[1, 2, 0], [0, 1, 0], [0, 0, 1]]},
        {"twist_weight": [[1, 2, 0], [2, 1, 0], [0, 0, 1]]},
        {"force_weight": np.ones((3, 2))},
        {"velocity_weight": [1, np.nan]},
        {"inverse": "exact"},
        {"saturation": None},
        {"priority": ("x", "x", "y")},
        {"damping": -1},
    ],
)
def test_bad_settings_are_named(setting):
    with pytest.raises(ParameterError, match=next(iter(setting))) as raised:
        Solver("robile4", **setting)
    assert isinstance(raised.value, HddcError)


def test_a_solver_can_be_pickled():
    solver, asked = Solver("robile4", force_weight=(1, 9)), ((30, 20, 5), (0, 1, 2, 3))
    twin = pickle.loads(pickle.dumps(solver))
    assert (twin.distribute(*asked).pivot_forces == solver.distribute(*asked).pivot_forces).all()
