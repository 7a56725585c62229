"""The Controller and the generated model, in closed loop on Gazebo's physics engine."""

import numpy as np
import pytest

from hddc_solver import Controller, load_platform
from hddc_solver.description import Drive, Platform, preset_names

pytestmark = pytest.mark.slow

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


@pytest.mark.parametrize("platform", ["robile4", "robile2", ASKEW], ids=["4", "2", "askew"])
def test_the_base_follows_twists_and_knows_where_it_is(plant, platform):
    pytest.importorskip("mujoco")
    from hddc_solver.sim import drive_course

    twists = FORWARDS, BACKWARDS, SIDEWAYS, SPIN
    log = drive_course(plant(platform), Controller(platform), course=[(LEG, v) for v in twists])
    for leg, twist in enumerate(twists, start=1):
        settled = (log.times > leg * LEG - 0.2) & (log.times < leg * LEG)
        assert np.abs(log.true_twists[settled] - twist).max() < 0.02
    assert log.rms_error < 0.02
    assert log.distance > 1.2
    assert log.odometry_drift < 0.01
    assert log.estimated_poses[-1, 2] == pytest.approx(log.true_poses[-1, 2], abs=0.02)


@pytest.mark.parametrize("name", preset_names())
def test_every_preset_stands_level_and_accelerates_by_its_mass(plant, name):
    platform, base = load_platform(name), plant(name)
    count, radius = len(platform.drives), 0.0525
    base.step(np.full((count, 2), 1.0), 0.2)
    force = 2 * count * 1.0 / radius
    ideal = force / platform.mass * 0.2
    assert 0.8 * ideal < base.twist[0] < ideal  # the wheels have inertia and friction too
    assert base.wheel_speeds * radius == pytest.approx(base.twist[0], rel=0.01)
    assert max(abs(base.height), base.tilt) < 1e-3


def test_a_sideways_wrench_turns_the_castors_and_pushes_the_base(plant):
    base, controller = plant("robile4"), Controller("robile4")
    speeds = []
    for _ in range(750):
        controller.command_wrench(base.time, (0, 50, 0))
        output = controller.step(base.time, base.pivot_angles, base.wheel_speeds)
        base.step(output.wheel_commands, 0.002)
        speeds.append(base.twist[1])
    assert 0.7 * 50 / 74 < (speeds[-1] - speeds[-101]) / 0.2 < 50 / 74  # friction takes the rest
    assert base.twist[[0, 2]] == pytest.approx(0, abs=0.15)
    assert np.sin(base.pivot_angles) == pytest.approx(1, abs=0.05)
