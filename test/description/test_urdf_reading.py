"""A URDF as a platform: our own models read back, and a foreign one against sums done on paper."""

import math
import random
import re
from dataclasses import asdict, replace
from pathlib import Path

import pytest

from hddc_solver import Drive, Platform, PlatformError, load_platform
from hddc_solver.description import dump_platform, preset_names
from hddc_solver.description._bodies import mass_matrix
from hddc_solver.description.writers._model_files import MODEL, model_files
from hddc_solver.description.writers._releases import RELEASES

SAMPLE = Path(__file__).with_name("turned_frames.urdf").read_text("utf-8")
NOT_IN_A_URDF = ("name", "ethercat_number", "model", "torque_constant", "swap_motors")


def generated(platform, **options):
    return model_files(platform, Path(), **options)[MODEL]


def assert_same(read, platform):
    for got, drive in zip(read.drives, platform.drives, strict=True):
        for key, value in asdict(drive).items():
            assert key in NOT_IN_A_URDF or getattr(got, key) == pytest.approx(value, abs=1e-9), key
    assert read.center_of_mass == pytest.approx(platform.center_of_mass, abs=1e-9)
    assert mass_matrix(read) == pytest.approx(mass_matrix(platform), abs=1e-7)


@pytest.mark.parametrize("gazebo", [None, *RELEASES])
@pytest.mark.parametrize("ros2_control", [False, True])
@pytest.mark.parametrize("preset", preset_names())
def test_a_presets_model_reads_back(load, preset, gazebo, ros2_control):
    platform = load_platform(preset)
    read = load(generated(platform, gazebo=gazebo, ros2_control=ros2_control))
    assert_same(read, platform)
    assert read.name == platform.name


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5, 6, 7, 64])
def test_an_odd_platforms_model_reads_back(load, count):
    chance = random.Random(count)
    drives = [
        Drive(
            f"unit {index}",
            chance.uniform(-1, 1),
            chance.uniform(-1, 1),
            wheel_diameter=(chance.uniform(0.1, 0.2), chance.uniform(0.1, 0.2)),
            track_width=chance.uniform(0.01, 0.2),
            castor_offset=chance.choice((0.0001, 0.02, 0.5)),
            max_torque=chance.uniform(1, 20),
            pivot_offset=chance.uniform(-9.5, 9.5),
            left_sign=chance.choice((1, -1)),
            right_sign=chance.choice((1, -1)),
        )
        for index in range(count)
    ]
    platform = Platform("odd", drives)
    for each in (platform, replace(platform, mass=90, yaw_inertia=20, center_of_mass=(0.1, -0.2))):
        read = load(generated(each, gazebo=next(iter(RELEASES))))
        assert_same(read, each)
        assert [drive.name for drive in read.drives] == [drive.name for drive in drives]


def test_a_model_is_known_by_its_sizes(load):
    platform = Platform("big", [Drive("a", 0, 0, model="KD165")])
    assert load(generated(platform)).drives == platform.drives


def test_a_drive_is_found_through_fixed_joints_and_turned_frames(load):
    platform = load(SAMPLE)
    (drive,) = platform.drives
    assert (platform.name, drive.name, drive.x, drive.y) == ("wägelchen", "front", 0.2, 0.13)
    assert drive.pivot_offset == pytest.approx(math.pi / 2)  # at zero, it rolls along -y
    assert (drive.left_wheel_joint, drive.right_wheel_joint) == ("hub_b", "hub_a")
    assert (drive.left_sign, drive.right_sign) == (1, -1)
    assert (drive.track_width, drive.castor_offset) == (0.08, 0.01)
    assert (drive.wheel_diameter, drive.max_torque, drive.max_speed) == ((0.105, 0.1), 2, 30)
    assert (platform.mass, platform.center_of_mass) == (10, (0.04, 0.106))
    assert platform.yaw_inertia == pytest.approx(2 + 8 * 0.1**2 + 2 * (0.2**2 + 0.13**2 + 0.01**2))
    notes = "\n".join(platform.notes)
    assert "hub_b: no cylinder or sphere, so a diameter of 0.105 m is assumed" in notes
    assert "passive_swivel, passive_roller: not part of a drive" in notes


def test_wheels_whose_names_contradict_their_sides_get_a_note(load):
    platform = load(
        SAMPLE.replace("hub_a", "right_drive_left").replace("hub_b", "right_drive_right")
    )
    assert "right_drive_right: taken as the left wheel" in " ".join(platform.notes)


def test_twin_wheels_without_an_actuator_are_a_passive_castor(load):
    text = generated(load_platform("robile2"), ros2_control=True)
    platform = load(re.sub("<command_interface [^>]*>", "", text, count=4))
    assert len(platform.drives) == 1
    assert "taken as passive" in " ".join(platform.notes)


SAVED_AS = {
    "utf-8 mark": SAMPLE.encode("utf-8-sig"),
    "utf-16 declared as utf-8": SAMPLE.encode("utf-16"),
    "utf-16 without a mark": SAMPLE.replace("UTF-8", "UTF-16").encode("utf-16-be"),
    "utf-8 declared as utf-16": SAMPLE.replace("UTF-8", "UTF-16"),
    "windows-1252": SAMPLE.replace("UTF-8", "windows-1252").encode("cp1252"),
    "utf-8 declared as latin-1": SAMPLE.replace("UTF-8", "ISO-8859-1"),
    "crlf": SAMPLE.replace("\n", "\r\n"),
    "tabs": SAMPLE.replace("  ", "\t"),
    "blank first line": "\n" + SAMPLE,
    "no declaration": SAMPLE.split("\n", 2)[2],
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_urdf_as_people_save_it_equals_the_clean_one(load, way):
    assert load(SAVED_AS[way]) == load(SAMPLE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('<link name="fork"/>', "<xacro:fork/>", r":12: is a xacro.* xacro robot.yaml -o \w+.urdf"),
        ("0.03 0 -0.05", "${reach} 0 0", r":24: is a xacro"),
        ("<robot", '<!DOCTYPE robot [<!ENTITY e SYSTEM "e.txt">]><robot', r":3: has a DOCTYPE"),
        ("wheel.stl", "&e;", r":15: not valid XML: undefined entity"),
        ("</robot>", "<a>" * 40, r"limit of 32 levels"),
        ("</robot>", "<a/>" * 20_000, r"limit of 20000 elements"),
        ("</robot>", " " * 2**20, r"limit of 1 MiB"),
        ("robot", "sdf", r":3: .*is not a URDF"),
        ("continuous", "fixed", r":3: .*has no drive.*movable_joints:=true"),
        ("0.01 0 -0.05", "0 0 -0.05", r":22: .*right above its axle"),
        ('-0.05"/><axis xyz="0 0 1"', '-0.05"/><axis xyz="0 0 -1"', r":22: .*points down"),
        ("0.2 0.1 0.15", "0,2 0,1 0,15", r":20: .*decimal points"),
        ("0.2 0.1 0.15", "200 100 150", r":22: front.x is 200, .*Did you mean 0.2\?"),
        ('<parent link="fork"', '<parent link="frok"', r":26: .*no link has that name"),
        ('<parent link="bracket"', '<parent link="axle"', r"is not joined to 'base_footprint'"),
    ],
    ids=lambda text: text[:20],
)
def test_a_wrong_urdf_gets_its_line_and_a_way_out(refusal, old, new, message):
    assert re.search(message, refusal(SAMPLE.replace(old, new)))


def test_a_mutated_urdf_is_refused_in_one_line_or_survives_a_round_trip(load):
    chance, parts = random.Random(0), re.split(r'("[^"]*")', SAMPLE)
    odd = ['""', '"0 0 0"', '"1e308 1e308 0"', '"1e308"', '"nan"', '"-1"', '"&#10;"', '"0 1 0"']
    platforms, messages = set(), []
    for _ in range(400):
        mutant = list(parts)
        mutant[chance.randrange(1, len(parts), 2)] = chance.choice(
            chance.choice((odd, parts[1::2]))
        )
        try:
            platforms.add(load("".join(mutant)))
        except PlatformError as error:
            messages.append(str(error))
    assert all(re.fullmatch(r"robot\.yaml:\d+: .{10,500}", message) for message in messages)
    assert all(load(dump_platform(platform)) == platform for platform in platforms)
