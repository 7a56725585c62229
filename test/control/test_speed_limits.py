"""The limits on reverse and sideways speed."""

import numpy as np
import pytest
from ideal_rig import Rig, assert_faded, series
from numpy.testing import assert_allclose

LIMITS = {"max_reverse_velocity": 0.2, "max_lateral_velocity": 0.3}


@pytest.mark.parametrize(
    ("twist", "factor"),
    [((-0.8, 0.2, 0.4), 0.25), ((0.4, -0.6, 0.4), 0.5), ((-0.3, 0.9, 0), 1 / 3), ((0.9, 0, 0), 1)],
)
def test_the_twist_shrinks_by_one_factor(twist, factor):
    rig = Rig(mode="velocity", period=0.01, **LIMITS)
    assert_allclose(rig.run(3, twist=twist)[-1].twist, factor * np.array(twist), atol=2e-3)


@pytest.mark.parametrize(
    ("twist", "wrench", "left"),
    [
        ((-0.18, 0, 0), (-50, 0, 0), (-25, 0, 0)),
        ((-0.2, 0, 0), (-50, 20, 0), (0, 20, 0)),
        ((0.5, 0, 0), (50, 0, 0), (50, 0, 0)),
        ((0, -0.27, 0), (0, -50, 0), (0, -25, 0)),
        ((0, 0.3, 0), (20, 50, 0), (20, 0, 0)),
        ((0, 0.4, 0), (20, 50, 5), (0, 0, 0)),
        ((-0.3, 0, 0), (50, 20, 5), (50, 0, 0)),
        ((0.6, 0.4, 0), (50, -20, 0), (0, -20, 0)),
    ],
)
def test_a_wrench_fades_at_these_limits_but_can_always_brake(twist, wrench, left):
    rig = Rig(**LIMITS)
    rig.twist = np.array(twist, dtype=float)
    over = twist[0] < -0.2 or abs(twist[1]) > 0.3
    assert_faded(rig.run(0.01, wrench=wrench)[-1].wrench, left, twist, over)


def test_a_wrench_beyond_the_motors_fades_from_what_they_can_give():
    rig = Rig(**LIMITS)
    most = rig.run(0.004, wrench=(-5000, 0, 0))[-1].wrench[0]
    rig = Rig(**LIMITS)
    rig.twist[0] = -0.18
    assert rig.run(0.004, wrench=(-5000, 0, 0))[-1].wrench[0] == pytest.approx(most / 2)


@pytest.mark.parametrize("jerk", [0, 1])
@pytest.mark.parametrize(("axis", "limit"), [(0, 0.2), (1, 0.3)])
def test_the_virtual_body_keeps_them_too(axis, limit, jerk):
    rig = Rig(mode="velocity", twist_gain=0, period=0.01, max_linear_jerk=jerk, **LIMITS)
    twists = series(rig.run(3, wrench=-50 * np.eye(3)[axis]), "twist")
    assert -twists[:, axis].min() == pytest.approx(limit, abs=2e-3)
