from dataclasses import replace

import numpy as np
import pytest
from ideal_rig import Rig, series
from numpy.testing import assert_allclose

from hddc_solver import Controller, ParameterError, load_platform
from hddc_solver.control import PARAMETERS

VELOCITY = {"mode": "velocity"}
CHANGES = {  # the new value, and the other settings that it needs to matter
    "mode": ("velocity", {}),
    "cmd_vel_timeout": (0.1, {}),
    "cmd_wrench_timeout": (0.1, {}),
    "joint_state_timeout": (0.005, {}),
    "hold_position": (False, {}),
    "geometry_error": (0.1, {}),
    "max_linear_velocity": (0.1, VELOCITY),
    "max_angular_velocity": (0.1, VELOCITY),
    "max_linear_acceleration": (0.1, VELOCITY),
    "max_angular_acceleration": (0.1, VELOCITY),
    "max_linear_deceleration": (0.1, VELOCITY),
    "max_angular_deceleration": (0.1, VELOCITY),
    "max_reverse_velocity": (0.1, VELOCITY),
    "max_lateral_velocity": (0.02, VELOCITY),
    "max_linear_jerk": (1.0, VELOCITY),
    "max_angular_jerk": (1.0, VELOCITY),
    "max_pivot_rate": (2.0, VELOCITY),
    "max_force": (20.0, {}),
    "twist_gain": (0.5, {}),
    "integral_gain": (0.5, {}),
    "wheel_gain": (0.5, {}),
    "swing_gain": (0.0, VELOCITY),
    "alignment_gain": (0.0, {}),
    "assist_gain": (0.0, {}),
    "command_delay": (3.0, VELOCITY),
    "slip_threshold": (0.0, {}),
    "disabled_drives": (["rear_left"], {}),
    "imu_bias": (1.0, {}),
    "imu_noise": (1e-4, {}),
    "wheel_speed_noise": (1.0, {}),
    "wrench_weight": ([1, 1, 100], {"saturation": "closest"}),
    "force_weight": ([1, 100], {}),
    "twist_weight": ([1, 1, 100], {"inverse": "iterated", "damping": 1.0}),
    "velocity_weight": ([1, 100], {"slip_threshold": 0.0}),
    "inverse": ("iterated", {"damping": 1.0}),
    "damping": (1.0, {"inverse": "iterated"}),
    "damping_threshold": (5.0, {"inverse": "damped", "damping": 0.5}),
    "iterations": (1, {"inverse": "iterated", "damping": 0.5}),
    "saturation": ("scale", {}),
    "priority": (["x", "y", "yaw"], {"saturation": "priority"}),
}


def behaviour(rig):
    """Outputs over a story that has a reversal, timeouts, saturation, a bad wheel and a push."""
    outputs = rig.run(0.6, twist=(-0.4, 0.1, 0.5)) + rig.run(0.8)
    outputs += rig.run(0.05, wrench=(3000, 1000, 900)) + rig.run(0.05, wrench=(30, 0, 0))
    rig.controller.measure_yaw_rate(rig.t, 0.3)
    outputs += rig.run(0.3, sensors=lambda angles, speeds: (angles, speeds + 9 * np.eye(4, 2, 1)))
    rig.controller.stop()
    rig.twist = np.array([0.1, 0.0, 0.0])
    outputs += rig.run(0.1)
    spread = np.sqrt(rig.status.pose_covariance.diagonal())
    return np.hstack(
        [*(series(outputs, each).ravel() for each in ("wheel_commands", "twist")), spread]
    )


NOT_IN_THE_STORY = ("learn_geometry", "stop_on_contact", "max_goal_distance")
IN_THE_STORY = [x for x in PARAMETERS if x.name not in NOT_IN_THE_STORY]


@pytest.mark.parametrize("parameter", IN_THE_STORY, ids=lambda parameter: parameter.name)
def test_every_parameter_has_an_effect_whether_given_or_set(parameter):
    value, context = CHANGES[parameter.name]
    change = {parameter.name: value}

    def rig(**more):
        return Rig(angles=[0.1, 0.5, -0.3, 1.0], period=0.01, **{**context, **more})

    changed = behaviour(rig(**change))
    assert np.abs(changed - behaviour(rig())).max() > 1e-3
    if parameter.live:
        later = rig()
        later.controller.set_parameters(**change)
        assert_allclose(behaviour(later), changed)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"max_linear_velocty": 1}, "Did you mean max_linear_velocity"),
        ({"max_linear_velocity": -1}, "must be 0.001 to"),
        ({"max_linear_deceleration": 1e-9}, "0 or at least"),
        ({"max_linear_jerk": 1e-9}, "0 or at least"),
        ({"max_reverse_velocity": -0.3}, "max_reverse_velocity"),
        ({"cmd_vel_timeout": float("nan")}, "finite"),
        ({"wrench_weight": [1, -1, 1]}, "positive definite"),
        ({"force_weight": [[1, 2], [3]]}, "force_weight"),
        ({"force_weight": [1, 1, 1]}, "shape"),
        ({"disabled_drives": ["nose"]}, "the drives are front_left"),
        ({"disabled_drives": 3}, "disabled_drives"),
        ({"mode": "velocity"}, "mode cannot change"),
    ],
)
def test_a_refused_change_gives_its_reason_and_changes_nothing(change, reason):
    controller = Controller("robile4")
    before = dict(controller.parameters)
    for attempt in (controller.check_parameters, controller.set_parameters):
        with pytest.raises(ParameterError, match=reason):
            attempt(twist_gain=2, **change)
    assert controller.parameters == before


def test_numbers_may_be_whole_or_text_and_weights_may_be_matrices():
    given = {"max_linear_velocity": 2, "damping": "1e-6", "force_weight": [np.eye(2)] * 4}
    values = Controller("robile4", **given).parameters
    assert (values["max_linear_velocity"], values["damping"]) == (2.0, 1e-6)


def test_the_platforms_limits_apply_unless_overridden():
    limits = {"max_linear_velocity": 0.3, "max_angular_velocity": 0.4}
    platform = replace(load_platform("robile4"), limits=limits)
    values = Controller(platform, max_angular_velocity=0.9).parameters
    assert [values[name] for name in limits] == [0.3, 0.9]


def test_a_change_under_a_pushing_base_causes_no_bump():
    rig = Rig()
    before = rig.run(0.5, twist=(0.01, 0, 0))[-1].wrench
    rig.controller.set_parameters(max_linear_velocity=0.5)
    assert_allclose(rig.run(0, twist=(0.01, 0, 0))[-1].wrench, before, atol=2)
