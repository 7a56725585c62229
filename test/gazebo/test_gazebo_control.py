"""The Controller on Gazebo's server, an engine that its laws were not tuned on."""

import _pushes as pushes
import _trials as trials
import numpy as np
import pytest
from _bounds import BOUNDS

from hddc_solver import Controller
from hddc_solver.description import Drive, Platform
from hddc_solver.sim import drive_course

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("gazebo")]
both_modes = pytest.mark.parametrize("mode", ["effort", "velocity"])

LEG = 1.5
FORWARDS, BACKWARDS, SIDEWAYS, SPIN = (0.4, 0, 0), (-0.3, 0, 0), (0, 0.4, 0), (0, 0, 0.8)
ASKEW = Platform(
    "askew",
    (
        Drive("a", 0.3, 0.05, pivot_offset=1.0, right_sign=-1),
        Drive("b", -0.2, 0.25, pivot_offset=-2.5, left_sign=-1, wheel_diameter=(0.1, 0.11)),
        Drive("c", -0.25, -0.2, pivot_offset=4.0, left_sign=-1, right_sign=-1, model="KD108"),
    ),
)


@both_modes
def test_the_course_is_tracked_within_5_mm_per_s(mode):
    rms, blamed = trials.course(trials.Setup(mode, engine="gazebo"))
    assert rms < 0.005
    assert not blamed


@both_modes
@pytest.mark.parametrize("name", ["parked", "arm", "late", "wall"])
def test_a_rough_world_is_within_its_bounds(name, mode):
    assert not BOUNDS[name].misses(trials.Setup(mode, seed=21, engine="gazebo"))


@both_modes
def test_a_slanted_sill_is_crossed(mode):
    assert trials.sill(trials.Setup(mode, engine="gazebo"), 0.008, 15, 0.4) == (True, False)


def test_a_wrench_moves_a_free_base_its_way_and_does_not_shove_a_held_one():
    setup = trials.Setup(seed=21, engine="gazebo")
    assert not BOUNDS["pushed"].misses(setup)
    assert 0 < pushes.held(setup)[1] < 100


@pytest.mark.parametrize("platform", ["robile2", ASKEW], ids=["2", "askew"])
def test_another_base_follows_twists_and_knows_where_it_is(plant, platform):
    twists = FORWARDS, BACKWARDS, SIDEWAYS, SPIN
    log = drive_course(plant(platform), Controller(platform), course=[(LEG, v) for v in twists])
    for leg, twist in enumerate(twists, start=1):
        settled = (log.times > leg * LEG - 0.2) & (log.times < leg * LEG)
        assert np.abs(log.true_twists[settled] - twist).max() < 0.02
    assert log.rms_error < 0.02
    assert log.distance > 1.2
    assert log.odometry_drift < 0.01
    assert log.estimated_poses[-1, 2] == pytest.approx(log.true_poses[-1, 2], abs=0.02)
