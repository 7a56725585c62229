"""A stop that is itself interrupted must not drive the base."""

import numpy as np
import pytest
from ideal_rig import Rig, series
from scripted_base import Scripted

both_modes = pytest.mark.parametrize("mode", ["effort", "velocity"])


def braking(mode):
    base = Scripted(0.8, mode=mode)
    base.command = None
    base.move(0.8, 0.55)
    assert base.status.state == "braking"
    return base


@both_modes
@pytest.mark.parametrize("brake", [False, True])
def test_a_base_that_stands_after_a_stop_and_a_gap_is_not_driven_off(mode, brake):
    base = braking(mode)
    base.controller.stop(brake=brake)
    base.t += 0.15
    assert all(base.move(0.0).wheel_commands.max() < 0.01 for _ in range(100))


@both_modes
def test_a_time_that_is_no_number_ends_the_braking_ramp(mode):
    base = braking(mode)
    for _ in range(50):
        output = base.controller.step(np.nan, base.angles, np.full((4, 2), 5.0))
    assert output.wheel_commands.max() <= 0.0


def test_the_brake_relaxes_at_rest_though_one_wheel_is_frozen():
    rig, random = Rig("robile2"), np.random.default_rng(0)

    def frozen(angles, speeds):
        speeds = speeds + random.normal(0, 1e-4, speeds.shape)
        speeds[0, 0] = 1.0
        return angles, speeds

    rig.run(0.5, sensors=frozen)
    rig.twist[0] = 0.02
    assert series(rig.run(0.3, sensors=frozen), "wheel_commands").min() < -0.1
    rig.twist[0] = 0.0
    assert not rig.run(3.0, sensors=frozen)[-1].wheel_commands.any()
