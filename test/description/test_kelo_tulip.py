"""kelo_tulip configurations, held against a plain search of the same YAML."""

import re
from pathlib import Path

import pytest
import yaml

from hddc_solver import load_platform
from hddc_solver.description import dump_platform

SAMPLE = Path(__file__).with_name("kelo_tulip.yaml").read_text("utf-8")
LIMITS = {
    "max_linear_velocity": ("vlin_max", "platform_max_lin_vel"),
    "max_angular_velocity": ("va_max", "platform_max_ang_vel"),
    "max_linear_acceleration": ("vlin_acc_max",),
    "max_angular_acceleration": ("va_acc_max",),
    "max_linear_deceleration": ("vlin_dec_max",),
    "max_angular_deceleration": ("va_dec_max",),
}


def every_key(block):
    for key, value in block.items():
        yield key, value
        if isinstance(value, dict):
            yield from every_key(value)


def with_setting(line):
    return SAMPLE.replace("    device", f"    {line}\n    device")


@pytest.mark.parametrize("number", range(1, 13))
def test_a_published_configuration_is_read_in_full(reference_data, load, number):
    (path,) = (reference_data / "kelo_tulip").glob(f"{number:02}_*.yaml")
    found = dict(every_key(yaml.safe_load(path.read_text("utf-8"))))
    platform = load_platform(path)
    assert len(platform.drives) == found["num_wheels"]
    assert platform.interface == found.get("device")
    assert platform.limits == {
        ours: found[key] for ours, keys in LIMITS.items() for key in keys if key in found
    }
    for index, drive in enumerate(platform.drives):
        wheel = found[f"wheel{index}"]
        assert drive.name == wheel.get("identifier", f"wheel{index}")
        assert (drive.x, drive.y, drive.pivot_offset) == (wheel["x"], wheel["y"], wheel["a"])
        assert drive.ethercat_number == wheel.get("ethercat_number")
        assert (drive.left_sign, drive.right_sign) == (1, 1)
        assert drive.model == wheel.get("model", "KELOD105")
        assert drive.wheel_diameter == (found.get("diameter", 0.105),) * 2
        assert drive.track_width == found.get("wheeldistance", 0.08)
        assert drive.castor_offset == found.get("casteroffset", 0.01)
    assert platform.board_commands == ({1: 0x20} if number == 8 else {})
    assert any("indented too far" in note for note in platform.notes) == (number == 12)
    assert load(dump_platform(platform)) == platform


def test_settings_are_gathered_from_the_wildcard_and_the_node(load):
    platform = load(SAMPLE)
    assert platform.limits == {"max_linear_velocity": 0.7, "max_angular_deceleration": 0.6}
    wide = platform.drives[1]
    assert (wide.wheel_diameter[0], wide.track_width, wide.castor_offset) == (0.12, 0.1, 0.02)
    assert wide.max_speed == 20


def test_a_wheel_overrides_its_model_and_a_model_the_top_level(load):
    text = with_setting("wheel_diameter: 0.115\n    wheel_distance: 0.0775")
    plain, wide = load(text.replace("model: wide", "model: wide\n      diameter: 0.13")).drives
    assert (plain.wheel_diameter[0], plain.track_width) == (0.115, 0.0775)
    assert (wide.wheel_diameter[0], wide.track_width) == (0.13, 0.1)


@pytest.mark.parametrize(("amperes", "torque"), [(5, 1.45), (20, 2.9)])
def test_the_drive_current_only_lowers_the_torque(load, amperes, torque):
    drive = load(with_setting(f"current_drive: {amperes}")).drives[0]
    assert drive.max_torque == pytest.approx(torque)


@pytest.mark.parametrize(("value", "swapped"), [("1", False), ("0", True), ("false", True)])
def test_reverse_velocity_says_which_motor_is_which(load, value, swapped):
    platform = load(SAMPLE.replace("velocity: 1", f"velocity: {value}"))
    assert [drive.swap_motors for drive in platform.drives] == [swapped, False]
    assert load(dump_platform(platform)) == platform


@pytest.mark.parametrize(
    ("model", "limit", "more", "torque"),
    [
        ("KELOD105", 3, "", 3 * 0.29),
        ("KELOD105", 1, "", 0.29),
        ("KELOD105", 20, "", 2.9),
        ("KELOD105", 3, "current_drive: 5", 3 * 0.29),
        ("KELOD105", 5, "current_drive: 3", 3 * 0.29),
        ("KD165", 0.5, "", 7.5),
        ("KD165", 11, "", 11 * 0.68),
    ],
)
def test_a_models_current_limit_lowers_the_torque(load, model, limit, more, torque):
    wheel = f"wheel0: {{x: 0, y: 0, a: 0, model: {model}}}"
    text = f"num_wheels: 1\n{wheel}\nwheel_models: {{{model}: {{currentlimit: {limit}}}}}\n{more}"
    assert load(text).drives[0].max_torque == pytest.approx(torque)


@pytest.mark.parametrize(
    ("listed", "commands"), [("", {1: 0x20}), ("list: [p], ", {1: 0x20}), ("list: [q], ", {})]
)
def test_the_power_module_keeps_its_board_switched_on(load, listed, commands):
    module = "p: {type: power_management_unit, ethercat_number: 1}"
    platform = load(with_setting(f"modules: {{{listed}{module}}}"))
    assert platform.board_commands == commands
    assert any("modules.list" in note for note in platform.notes) == (not commands)


def test_dotted_keys_stand_for_blocks(load):
    (drive,) = load("num_wheels: 1\nwheel0.x: 1\nwheel0.y: 2\nwheel0.a: 3").drives
    assert (drive.x, drive.y, drive.pivot_offset) == (1, 2, 3)


@pytest.mark.parametrize(
    "key", ["joy_vlin_max", "joy_va_max", "angle_acc_max", "current_stop", "current_max"]
)
def test_another_setting_of_the_driver_is_noted_and_changes_nothing(load, key):
    platform = load(with_setting(f"{key}: 0.1"))
    assert platform == load(SAMPLE)
    assert f"robot.yaml: not used: {key}." in platform.notes


def test_a_wheel_beyond_the_count_is_left_out_with_a_note(load):
    platform = load(SAMPLE.replace("num_wheels: 2", "num_wheels: 1"))
    assert len(platform.drives) == 1
    assert re.search(r":14: .*wheel1 is beyond num_wheels", platform.notes[0])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("num_wheels: 2", "num_wheels: 3", r":3: .*num_wheels is 3, but wheel2 is missing"),
        ("num_wheels: 2", "num_wheels: 65", r":3: .*from 1 to 64"),
        ("num_wheels: 2", "", r"has no num_wheels"),
        ("vlin_max", "vlin_mx", r":5: .*Did you mean vlin_max\?"),
        ("va_dec_max: 0.6", "vlin_max: 2", r":22: .*another value on line 5"),
        ("device: eth3", "num_masters: 2", r":4: .*one EtherCAT bus"),
        ("a: 1.25", "a: 72", r":12: .*wheel0.a is 72, .*Did you mean 1.2566\?"),
        ("a: 1.25", "", r":8: .*wheel0 has no a"),
        ("number: 2", "number: 4", r":15: .*wheel1.ethercat_number is 4"),
        ("velocity: 1", "velocity: 2", r":13: .*must be true or false"),
        ("reverse_velocity: 1", "va_max: 1", r":13: .*indented too far to apply"),
        ("model: wide", "model: wid", r":19: .*Did you mean wide\?"),
        ("diameter: 0.12", "diameter: 120", r":7: .*wide.diameter is 120, .*mean 0.12\?"),
        ("diameter: 0.12", "can_pivot: false", r":7: .*pivot freely"),
    ],
)
def test_a_mistake_is_named_by_the_files_own_key(refusal, old, new, message):
    assert re.search(message, refusal(SAMPLE.replace(old, new)))


def test_missing_accelerations_get_a_note_with_kelo_tulips_defaults(load):
    assert "kelo_tulip then uses 0.5 m/s^2 and 0.8 rad/s^2," in " ".join(load(SAMPLE).notes)
    assert "then uses 0.8 rad/s^2," in " ".join(load(with_setting("vlin_acc_max: 1")).notes)
    both = load(with_setting("vlin_acc_max: 1\n    va_acc_max: 1"))
    assert "then uses" not in " ".join(both.notes)


def test_a_simulations_bus_number_zero_is_left_out_with_a_note(load):
    platform = load(re.sub(r"number: \d", "number: 0", SAMPLE))
    assert [drive.ethercat_number for drive in platform.drives] == [None, None]
    assert re.search(r":9: .*wheel0.ethercat_number is 0, as in a simulation", platform.notes[0])


AIRO = """\
ethercat_device: eno1
wheels:
  - { ethercat_number: 3, x: 0.2, y: 0.1, a: 1.57 }
  - { ethercat_number: 5, x: 0.2, y: -0.1, a: -1.5 }
watchdog_timeout: 0.3
"""


def test_an_airo_tulip_file_is_read(load):
    platform = load(AIRO)
    assert platform.interface == "eno1"
    assert [(d.ethercat_number, d.x, d.y, d.pivot_offset) for d in platform.drives] == [
        (3, 0.2, 0.1, 1.57),
        (5, 0.2, -0.1, -1.5),
    ]
    assert "robot.yaml: not used: watchdog_timeout." in platform.notes


def test_a_mistake_in_an_airo_tulip_file_is_named_by_its_own_key(refusal):
    assert refusal(AIRO.replace("-1.5", "90")).startswith("robot.yaml:4: wheels[1].a is 90")
