"""Swapped wheels and drives are refused with advice that works, or are said to be hidden."""

import re
from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("mujoco")
pytest.importorskip("rosbags")

from pushing import errors, joint_states, odometry, push, record

from hddc_solver import InputError, load_platform
from hddc_solver.calibration import calibrate

EXCHANGED = [0, 2, 1, 3, 5, 4]


def rewired(run, columns=slice(None), signs=1):
    lists = {key: getattr(run, key)[:, columns] * signs for key in ("positions", "velocities")}
    return replace(run, **lists)


def refusal(platform, bag, **options):
    with pytest.raises(InputError) as caught:
        calibrate(platform, bag, **options)
    return str(caught.value)


def advised(platform, message):
    """The platform after doing what the message says about joint names and signs."""
    message = re.sub(r"If the bag is from hddc_driver.*?record again\.", "", message)
    swapped = "".join(re.findall(r"wheels of (.*) are swapped", message)).split(", ")
    drives = []
    for drive in platform.drives:
        change = {k: int(v) for k, v in re.findall(rf"(\w+_sign): (-?1) for {drive.name}", message)}
        if drive.name in swapped:
            change["left_wheel_joint"] = drive.right_wheel_joint
            change["right_wheel_joint"] = drive.left_wheel_joint
        drives.append(replace(drive, **change))
    return replace(platform, drives=drives)


@pytest.mark.parametrize(
    ("name", "columns", "signs", "file_sign"),
    [
        ("robile2", EXCHANGED, 1, 1),
        ("robile2", EXCHANGED, 1, -1),
        ("robile2", EXCHANGED, [1, -1, -1] * 2, 1),
        ("robile2", EXCHANGED, [1, -1, 1] * 2, 1),
        ("robile2", [0, 1, 2, 3, 5, 4], 1, 1),
        ("robile2", [0, 2, 1, 3, 4, 5], 1, -1),
        ("robile2", slice(None), [1, -1, -1] * 2, 1),
        ("robile4", [0, 2, 1, 3, 4, 5, 6, 8, 7, 9, 10, 11], 1, 1),
        ("robile1", [0, 2, 1], 1, 1),
        ("robile1", [0, 2, 1], 1, -1),
    ],
)
def test_following_the_advice_once_gives_the_true_offsets(
    tmp_path, name, columns, signs, file_sign
):
    run = push(name, 20 if name == "robile2" else 15, rate=50)
    bag = record(tmp_path / "bag", joint_states(rewired(run, columns, signs)), odometry(run))
    options = {"odometry": "odom"} if name == "robile1" else {}
    given = load_platform(name)
    drives = [replace(d, left_sign=file_sign, right_sign=file_sign) for d in given.drives]
    given = replace(given, drives=drives)
    message = refusal(given, bag, **options)
    assert ("are swapped" in message) == ("swap_motors" in message) == isinstance(columns, list)
    result = calibrate(advised(given, message), bag, **options)
    assert errors(result.platform, run.platform)[0] < 0.2
    rests_on_trailing = any("castors trailing" in note for note in result.notes)
    assert rests_on_trailing == (name == "robile1")  # the odometry is too noisy to decide


def test_the_castor_offset_shows_a_mirror_image_whose_castors_seem_to_trail(tmp_path):
    """Played backwards, the castors lead, as those of a wrongly wired base do under power."""
    run = push("robile2", 20, rate=50)
    run = replace(run, positions=run.positions[::-1], velocities=-run.velocities[::-1])
    bag = record(tmp_path / "bag", joint_states(rewired(run, EXCHANGED, [1, -1, -1] * 2)))
    assert "the mirrored fit is clearly better" in refusal("robile2", bag)


def test_symmetry_hides_swapped_drives_until_an_odometry_shows_them(tmp_path):
    run = push("robile2", 20, rate=50)
    swapped = rewired(run, [3, 4, 5, 0, 1, 2])
    bag = record(tmp_path / "swapped", joint_states(swapped), odometry(run))
    assert "swap of drives (front_left with front_right)" in calibrate("robile2", bag).notes[-1]
    assert "swapped: front_left with front_right" in refusal("robile2", bag, odometry="odom")
    bag = record(tmp_path / "right", joint_states(run), odometry(run))
    assert not any("swap" in note for note in calibrate("robile2", bag, odometry="odom").notes)


def test_an_odometry_shows_a_base_that_is_seen_in_a_mirror(tmp_path):
    run = push("robile2", 20, rate=50)
    mirrored = rewired(run, EXCHANGED, [-1, 1, 1] * 2)
    bag = record(tmp_path / "bag", joint_states(mirrored), odometry(run))
    assert "counter-clockwise" in calibrate("robile2", bag).notes[-1]
    assert "turns the other way" in refusal("robile2", bag, odometry="odom")


def test_a_straight_push_says_which_swaps_it_hides(tmp_path):
    run = push("robile2", 10, rate=50, reach=(0.6, 0, 0))
    run = run.part(run.times > 5.5)
    notes = " ".join(calibrate("robile2", record(tmp_path / "bag", joint_states(run))).notes)
    assert "swap of left and right wheels" in notes
    assert "swap of drives" in notes


@pytest.mark.parametrize("seed", [0, 2, 5])
def test_pushing_forwards_only_claims_no_more_than_it_knows(tmp_path, seed):
    run = push("robile2", 20, seed, rate=50, reach=(0.6, 0, 0))
    result = calibrate("robile2", record(tmp_path / "bag", joint_states(run)))
    for value, true in zip(result.values[::4], run.platform.drives, strict=True):
        error = abs(np.angle(np.exp(1j * (value.after - true.pivot_offset))))
        assert value.uncertainty is None or error < 2 * value.uncertainty


def test_an_offset_is_kept_if_neither_the_fit_nor_trailing_rules_out_its_mirror_image(tmp_path):
    """Rolling to and fro without swivelling, a castor leads as much as it trails."""
    run = push("robile2", 20, rate=50)
    travel, speed = 0.4 * np.sin(run.times), 0.4 * np.cos(run.times)
    wheels = np.ravel([(0, *(2 / np.array(d.wheel_diameter))) for d in run.platform.drives])
    run = replace(
        run,
        positions=1.0 + np.outer(travel, wheels),
        velocities=np.outer(speed, wheels),
        twists=np.outer(speed, [1, 0, 0]),
    )
    bag = record(tmp_path / "bag", joint_states(run), odometry(run))
    result = calibrate("robile2", bag, odometry="odom")
    assert [value.uncertainty for value in result.values[::4]] == [None, None]
