import numpy as np
import pytest
from bases import base_at, random_base, torque_limits, torque_matrix
from ideal_rig import Rig
from numpy.testing import assert_allclose

from hddc_solver import Solver


def pushed(platform, angles, wrench, **parameters):
    return Rig(platform, angles, **parameters).run(0, wrench=wrench)[-1]


@pytest.mark.parametrize("inverse", ["pseudo", "damped"])
@pytest.mark.parametrize("rule", ["scale", "direction", "closest", "priority"])
def test_alignment_never_changes_the_wrench(rule, inverse):
    random, options = np.random.default_rng(5), {"saturation": rule, "inverse": inverse}
    for count in (1, 2, 3, 4, 4, 6) * 3:
        platform, angles = random_base(random, count), random.uniform(-4, 4, count)
        wrench = random.normal(size=3) * random.choice([20, 200, 2000])
        torques = pushed(platform, angles, wrench, **options).wheel_commands.ravel()
        plain = Solver(platform, **options).distribute(wrench, angles)
        assert_allclose(torque_matrix(platform, angles) @ torques, plain.wrench, atol=1e-7)
        assert (np.abs(torques) <= torque_limits(platform)).all()


@pytest.mark.parametrize("moment", [-5, 5])
def test_alignment_is_continuous_and_restoring_at_the_wanted_heading(moment):
    points = [(0.3, 0.2), (-0.3, 0.2), (-0.3, -0.2), (0.3, -0.2)]
    wanted = np.angle([1j * moment * complex(*point) for point in points])
    errors = np.linspace(-0.05, 0.05, 11)
    forces = [
        pushed(base_at(points), wanted + np.eye(4)[0] * error, (0, 0, moment)).pivot_forces[0, 1]
        for error in errors
    ]
    assert_allclose(forces, forces[0] * errors / errors[0], atol=0.1)
    assert forces[0] > 10


def test_a_drive_at_the_origin_gets_a_finite_force():
    output = pushed(base_at([(0, 0), (0.3, 0), (-0.3, 0.2)]), (1, 2, 3), (0, 0, 5))
    assert_allclose(output.wrench, (0, 0, 5), atol=1e-9)


def test_alignment_eases_off_a_castor_that_does_not_yield():
    outputs = Rig(angles=[1.5, 0, 0, 0]).run(0.6, wrench=(20, 0, 0))
    assert (
        np.abs(outputs[0].wheel_commands).max() > 1 > 2 * np.abs(outputs[-1].wheel_commands).max()
    )
