import numpy as np
import pytest
from ideal_rig import Rig
from numpy.testing import assert_allclose

from hddc_solver import InputError


def rolling():
    rig = Rig(mode="velocity")
    rig.run(1.0, twist=(0.2, 0, 0))
    return rig


@pytest.mark.parametrize("turns", [0, -3])
def test_odometry_goes_on_from_a_given_pose_and_the_base_does_not_notice(turns):
    rig, other = rolling(), rolling()
    rig.controller.reset_odometry([3, -2, np.pi / 2 + 2 * np.pi * turns])
    assert not rig.status.pose_covariance.any()
    moved, unmoved = (each.run(1.0, twist=(0.2, 0, 0))[-1] for each in (rig, other))
    assert_allclose(moved.pose, (3, -1.8, np.pi / 2), atol=1e-4)
    assert np.array_equal(moved.wheel_commands, unmoved.wheel_commands)


@pytest.mark.parametrize("bad", [(np.nan, 0, 0), (0, 0, np.inf), (1, 2), np.eye(3), "abc", 0])
def test_a_bad_pose_is_named_and_changes_nothing(bad):
    rig, other = rolling(), rolling()
    with pytest.raises(InputError, match="pose"):
        rig.controller.reset_odometry(bad)
    assert np.array_equal(rig.status.pose_covariance, other.status.pose_covariance)
    assert np.array_equal(rig.run(0)[-1].pose, other.run(0)[-1].pose)
