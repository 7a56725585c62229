"""Each term of holding, of the wheels' own brake, and of the guards against runaway and stall."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scripted_base import MASS, MAX_TORQUE, NO_FEEDBACK, REST, STRETCH, Scripted, only


def torque(base, *script):
    """Of the first drive's left wheel, in N m."""
    return base.move(*script).wheel_commands[0, 0]


def blind():
    """A base with one drive left, which can only brake its own wheels."""
    return Scripted(disabled_drives=["rear_left", "rear_right", "front_right"])


def pushed(base, distance, speed=0.05):
    base.move(speed, distance / speed)
    return base


def test_a_parked_base_is_taken_hold_of_once_it_has_rolled_half_a_millimetre():
    base = Scripted()
    assert torque(base, 0.002, 0.2) == 0
    assert torque(base, 0.002, 0.2) < 0


def test_a_parked_base_that_starts_fast_is_caught_before_it_has_rolled_that_far():
    assert torque(Scripted(), 0.05) < 0  # after 0.1 mm


def test_a_slight_bias_of_the_encoders_never_wakes_a_parked_base():
    base = Scripted(period=0.05)
    assert not any(torque(base, 0.00009) for _ in range(200))  # 0.9 mm in all


def test_a_base_that_stays_where_it_was_pushed_is_let_go_once_the_load_has_faded():
    base = pushed(Scripted(), 0.0015, speed=0.005)
    assert torque(base, 0.0, 0.7) < 0
    assert torque(base, 0.0, 2.0) == 0
    assert base.status.state == "idle"


def test_a_base_that_is_pushed_again_while_it_settles_takes_the_new_place_too():
    base = pushed(Scripted(), 0.0015, speed=0.005)
    assert torque(base, 0.0, 0.4) < 0
    assert torque(pushed(base, 0.004), 0.0, 5.0) == 0


def test_a_base_that_arrives_without_load_is_let_go_at_once():
    base = Scripted(0.05, **NO_FEEDBACK | {"wheel_gain": 1})
    base.command = REST
    for speed in np.arange(0.05, 0, -0.8 * base.period)[1:]:
        base.move(speed)
    assert not base.move(0.0, 0.02).wheel_commands.any()


def test_the_brake_opposes_a_wheels_speed_in_proportion():
    def damper(speed):
        base = pushed(blind(), 0.002)
        return torque(base, speed) - torque(base, 0.0)

    assert damper(0.02) < -0.05
    assert damper(0.04) == approx(2 * damper(0.02), rel=1e-3)


def test_the_brake_is_a_spring_beyond_half_a_millimetre_of_slack():
    assert torque(blind(), 0.05, 0.008) == 0  # 0.4 mm
    near, far = (torque(pushed(blind(), 0.0005 + stretch), 0.0) for stretch in (0.001, 0.003))
    assert near < -0.02
    assert far == approx(3 * near, rel=1e-3)


def test_the_brakes_spring_alone_can_use_the_whole_torque():
    assert torque(pushed(blind(), 0.1), 0.0) == approx(-MAX_TORQUE)


def test_the_brakes_spring_slips_at_the_torque_limit():
    base = pushed(blind(), 0.1, speed=0.2)
    base.move(-0.2, 0.25)  # half of the way back
    assert torque(base, 0.0) > 0


def test_the_brake_lets_go_of_standing_wheels_once_and_holds_if_they_roll_again():
    base = pushed(blind(), 0.002)
    assert torque(base, 0.0, 0.4) < 0
    assert torque(base, 0.0, 0.2) == approx(0, abs=1e-6)
    assert torque(pushed(base, 0.002), 0.0, 1.0) < 0


def test_the_brake_gives_exact_zeros_once_the_wheels_have_stood_for_a_while():
    base = pushed(blind(), 0.002)
    base.move(0.0, 1.2)
    assert torque(base, 0.01) == 0


def test_the_brake_keeps_its_spring_while_the_wheels_creep():
    base = blind()
    torques = [torque(base, 0.005, 0.2) for _ in range(5)]
    assert (np.diff(torques) < 0).all()


def test_the_brake_gives_up_on_a_wheel_whose_reading_has_frozen():
    base = blind()
    base.tremble = 0.0
    assert torque(base, 0.05, 0.25) < 0
    assert torque(base, 0.05, 0.1) == 0


def failing():
    """A rolling base whose feedback does nothing, so that any torque is the brake's."""
    base = Scripted(**NO_FEEDBACK)
    assert torque(base, 0.02, 0.2) == approx(0, abs=1e-6)
    return base


def test_a_base_that_feedback_has_not_stopped_within_a_second_is_braked():
    base = failing()
    assert torque(base, 0.02, 0.7) == approx(0, abs=1e-6)
    assert torque(base, 0.02, 0.3) < -0.05


def test_brief_motions_with_rests_between_them_do_not_add_up_to_a_runaway():
    base = Scripted(REST, **NO_FEEDBACK)
    for _ in range(4):
        base.move(0.0, 0.4)
        assert torque(base, 0.02, 0.4) == approx(0, abs=1e-6)


def test_a_long_braking_ramp_is_no_runaway():
    base = Scripted(0.5, max_linear_acceleration=0.1, **NO_FEEDBACK)
    base.command = REST
    assert base.force(0.5, 1.2) == approx(-MASS * 0.1)


def test_a_base_that_gathers_speed_is_braked_then_released_and_then_braked_again():
    base = failing()
    assert torque(base, 0.25, 0.05) == approx(0, abs=1e-6)
    assert torque(base, 0.4, 0.15) < -1
    assert torque(base, 0.8, 0.15) == 0
    assert torque(base, 1.2, 0.15) < -1


def test_speed_that_is_gained_just_after_the_brake_takes_over_is_not_blamed_on_it():
    base = failing()
    base.move(0.4, 0.05)
    assert torque(base, 0.8, 0.15) < -1


def test_a_gain_of_speed_counts_from_the_slowest_that_the_base_has_been():
    base = failing()
    base.move(0.4, 0.15)
    base.move(0.05, 0.05)
    assert torque(base, 0.4, 0.05) == 0


def test_the_brake_is_softer_on_blocks_but_still_damps_a_free_wheel():
    dampers = []
    for slip in (0.0, 0.25):
        base = blind()
        for cycle in range(40):
            base.move(0.0, slip=(-1) ** cycle * slip * STRETCH)
        pushed(base, 0.002)
        dampers.append(torque(base, 0.0) - torque(base, 0.02))
    assert 0.2 < dampers[1] / dampers[0] < 0.95


def test_the_brake_leaves_drives_alone_that_are_switched_off():
    assert not pushed(blind(), 0.002).move(0.05).wheel_commands[1:].any()


def test_the_brakes_spring_starts_slack_each_time_that_it_takes_over():
    base = pushed(blind(), 0.004)
    switched_off = base.controller.parameters["disabled_drives"]
    base.controller.set_parameters(disabled_drives=None)
    base.move(0.0, 0.01, wrench=(1, 0, 0))
    base.controller.set_parameters(disabled_drives=switched_off)
    assert torque(base, 0.0, 0.01) == 0


def test_a_base_that_leans_on_a_load_is_not_let_go_though_it_is_in_its_place():
    base = Scripted(0.05, **only("integral_gain"))
    base.move(0.045, 0.05)
    base.command = REST
    for speed in np.arange(0.05, 0, -0.8 * base.period)[1:]:
        base.move(speed)
    assert base.force(0.0, 0.02) > 1


def test_a_base_that_still_rolls_as_its_reference_arrives_is_not_let_go():
    base = Scripted(0.004, **only("wheel_gain"))
    base.command = REST
    assert base.force(0.004, 0.02) < -0.1


def test_in_velocity_mode_a_base_that_arrives_gets_zeros_at_once():
    base = Scripted(0.004, mode="velocity")
    base.command = REST
    assert not base.move(0.004, 0.02).wheel_commands.any()


def test_a_base_gives_way_to_what_it_leans_on_until_the_push_has_faded():
    base = Scripted(0.05, **only("twist_gain", "integral_gain"))
    base.move(0.045, 0.05)
    base.command = REST
    for speed in np.arange(0.05, 0, -0.8 * base.period)[1:]:
        base.move(speed)
    assert base.force(0.0) > 1
    assert base.force(0.0, 2.0) == 0


def stalls(base, *script):
    base.move(*script)
    return base.status.stalled


def test_a_stall_is_reported_after_half_a_second_and_cleared_after_as_long():
    base = Scripted(0.05, **NO_FEEDBACK)
    script = [(0.0, 0.45), (0.0, 0.3), (0.05, 0.45), (0.05, 0.1)]
    base.tremble = 0.0
    assert [stalls(base, *step) for step in script] == [False, True, True, False]


@pytest.mark.parametrize(
    ("command", "speed", "slip", "stalled"),
    [(0.05, 0.01, 0, True), (0.05, 0.02, 0, False), (0.05, 0.02, 0.005, True), (1e-3, 0, 0, False)],
    ids=["a fifth", "two fifths", "spinning wheels", "lost in noise"],
)
def test_a_stall_is_less_than_a_quarter_of_the_reference_beyond_slip(command, speed, slip, stalled):
    assert stalls(Scripted(command, **NO_FEEDBACK), speed, 0.6, slip * STRETCH) == stalled


def test_one_blocked_drive_is_a_stall_though_the_others_turn():
    slip = np.outer([1, 0, 0, 0], [-0.1, 0])
    assert stalls(Scripted(0.1, slip_threshold=0, **NO_FEEDBACK), 0.1, 0.8, slip)


def test_the_push_against_an_obstacle_ends_with_the_command():
    base = Scripted(0.005, **only("integral_gain"))
    base.tremble = 0.0
    assert base.force(0.0, 0.6) > 50
    base.command = REST
    assert base.force(0.0, 0.02) < 0.1
