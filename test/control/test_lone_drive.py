"""A base with one drive can steer that pivot, and nothing else."""

import numpy as np
import pytest
from bases import base_at
from scripted_base import NO_FEEDBACK, Scripted, only


@pytest.mark.parametrize("heading", [0.0, np.pi / 2])
def test_a_lone_drive_pushes_the_same_wherever_the_origin_is(heading):
    way, forces = np.array([np.cos(heading), np.sin(heading), 0]), []
    for place in ((0, 0), (0.5, -0.4)):
        base = Scripted(0.3 * way, heading, platform=base_at([place], mass=30), **NO_FEEDBACK)
        base.command = 0.8 * way
        forces.append(base.move(0.3 * way).pivot_forces[0])
    np.testing.assert_allclose(forces, [(30 * 0.8, 0)] * 2, atol=1e-3)


def test_a_lone_drive_does_not_answer_a_turn_of_the_base_about_its_pivot():
    base = Scripted(0.1, platform=base_at([(0.5, -0.4)], mass=30), **only("twist_gain"))
    for _ in range(100):
        base.angles -= 0.05 * base.period  # the castor keeps its heading while the base turns
        force = base.move(0.1).pivot_forces
    assert base.move(0.1).twist[2] > 0.03
    np.testing.assert_allclose(force, 0, atol=1)
