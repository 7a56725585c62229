"""Commands that meet a spin, a dock, thin air, a slope or a flood of stops, on the plant."""

import numpy as np
import pytest

pytest.importorskip("mujoco", reason="the sim extra is not installed")
from _trials import REST, Setup, distances, slope

from hddc_solver.sim import World

pytestmark = pytest.mark.slow
both_modes = pytest.mark.parametrize("mode", ["effort", "velocity"])


@both_modes
def test_a_spinning_base_drives_a_straight_line(mode):
    loop = Setup(mode).start(angles=0.0)
    for _ in range(3000):
        yaw = loop.plant.pose[2]
        loop.run(0, (0.9 * np.cos(yaw), -0.9 * np.sin(yaw), 1.0))
    assert loop.plant.pose[0] > 4.5
    assert abs(loop.plant.pose[1]) < 0.1


@both_modes
def test_zero_twists_end_the_push_into_a_dock(mode):
    loop, forces = Setup(mode).start(angles=0.0), [0.0]

    def dock(commands):
        depth = loop.plant.pose[0] - 0.02
        forces.append(max(2e5 * depth + 500 * loop.plant.twist[0], 0) if depth > 0 else 0)
        loop.plant.push((-forces[-1], 0, 0))
        return commands

    loop.motors = dock
    loop.run(3.0, (0.02, 0, 0), until=lambda: forces[-1] > 0)
    loop.run(0.1, (0.02, 0, 0))
    assert max(forces) > 100
    loop.run(1.0, REST)
    assert forces[-1] < 30


@pytest.mark.parametrize("rate", [100, 500, 1000])
def test_a_small_wrench_does_not_shake_wheels_in_the_air(rate):
    loop = Setup(rate=rate).start()
    loop.plant._engine.model.opt.gravity[:] = 0
    for drive, side in np.ndindex(4, 2):
        loop.plant.lift_wheel(drive, side)
    loop.run(1.0, wrench=(10, 0, 0))
    assert np.sqrt((loop.run(1.0, wrench=(10, 0, 0)).commands ** 2).mean()) < 0.2


@pytest.mark.parametrize("force", [0, 30])
@pytest.mark.parametrize("delay", [0.0, 0.028])
def test_the_speed_limit_holds_under_a_wrench_down_a_slope(force, delay):
    world = World(slope=np.radians(5), uphill=3.0, delay=delay)
    loop = Setup(parameters={"max_linear_velocity": 0.3}).start(world)
    speeds = np.hypot(*loop.run(4.2, wrench=(force, 0, 0)).twists[:, :2].T)
    assert speeds.max() < 1.15 * 0.3
    assert speeds[-1] == pytest.approx(0.3, abs=0.01)


@both_modes
@pytest.mark.parametrize("brake", [False, True])
def test_a_base_on_a_slope_is_held_through_a_flood_of_stops(mode, brake):
    setup = Setup(mode)
    loop, poses = setup.start(slope(setup)), []
    for _ in range(80):
        loop.law.stop(brake=brake)
        poses.append(loop.run(0.05).poses[-1])
    assert distances(np.array(poses[20:]), poses[20]).max() < 0.002
