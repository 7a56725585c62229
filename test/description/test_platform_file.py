"""Platform files: what they mean, as people save them, and written out again."""

import json
import re
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np
import pytest
import yaml

from hddc_solver import Drive, Platform, PlatformError, load_platform
from hddc_solver.description import dump_platform, preset_names

ROOT = Path(__file__).parents[2]
CLEAN = Path(__file__).with_name("every_key.yaml").read_text("utf-8")
COMMENTED = "# Größe, 90° – m²\n" + CLEAN.replace("74.5", "74.5  # früher 70")
INDENTED = "".join(f"    {line}\n" for line in CLEAN.splitlines())


def joints(name):
    return (f"{name}_pivot_joint", f"{name}_left_wheel_joint", f"{name}_right_wheel_joint")


def test_a_file_of_the_first_release_keeps_its_meaning(load):
    platform = load(CLEAN)
    assert astuple(platform)[2:5] == (74.5, 3.3, "eno1")
    assert list(platform.limits.values()) == [1.2, 1.1, 0.4, 0.5, 0.9, 1.0]
    assert [astuple(drive)[:10] for drive in platform.drives] == [
        ("front", 0.233, 0.1165, (0.104, 0.106), 0.0775, 0.012, 5.8, 30.0, -2.5, 3),
        ("rear", -0.233, -0.1165, (0.105, 0.105), 0.08, 0.01, 2.9, 35.0, 0.0, 5),
        ("drive2", 0.0, 0.5, (0.107, 0.107), 0.11, 0.01, 2.9, 35.0, 0.0, None),
        ("drive3", 0.0, -0.5, (0.165, 0.165), 0.184, 0.01, 15.0, 24.0, 0.0, None),
    ]
    assert [astuple(drive)[10:17] for drive in platform.drives] == [
        ("KELOD105", 0.3, -1, 1, "p", "l", "r"),
        ("KELOD105", 0.29, 1, 1, *joints("rear")),
        ("KD108", 0.29, 1, 1, *joints("drive2")),
        ("KD165", 0.68, 1, 1, *joints("drive3")),
    ]


SAVED_AS = {
    "utf-8 mark": COMMENTED.encode("utf-8-sig"),
    "utf-16": COMMENTED.encode("utf-16"),
    "utf-16 big-endian": ("\ufeff" + COMMENTED).encode("utf-16-be"),
    "utf-16 without a mark": COMMENTED.encode("utf-16-le"),
    "utf-32": COMMENTED.encode("utf-32"),
    "windows-1252": COMMENTED.encode("cp1252"),
    "shift-jis": ("# 台車の表\n" + CLEAN).encode("shift_jis"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "document markers": f"%YAML 1.1\n---\n{CLEAN}...\n",
    "markdown fence": f"```yaml\n{CLEAN}```\n",
    "no-break spaces": CLEAN.replace(" ", "\u00a0"),
    "tabs after colons": CLEAN.replace(": ", ":\t"),
    "true minus": CLEAN.replace("-0.", "−0."),
    "exponent": CLEAN.replace("0.01\n", "1e-2\n"),
    "quoted numbers": re.sub(r": (-?[\d.]+)", r': "\1"', CLEAN),
    "whole numbers": CLEAN.replace(".0\n", "\n").replace("0.0,", "0,"),
    "bus number with a point": CLEAN.replace("number: 3", "number: 3.0"),
    "anchor": CLEAN.replace("x: 0.0, y: 0.5", "x: &x 0, y: 0.5").replace("x: 0.0", "x: *x"),
    "merge": "big: &big {x: 9, model: KD165}\n" + CLEAN.replace("5, model: KD165", "5, <<: *big"),
    "json": json.dumps(yaml.safe_load(CLEAN)),
    "wildcard wrapper": f"/**:\n  ros__parameters:\n{INDENTED}",
    "among other nodes": f"a:\n  ros__parameters: {{b: 1}}\nc:\n  ros__parameters:\n{INDENTED}",
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_file_as_people_save_it_equals_the_clean_one(load, way):
    assert SAVED_AS[way] != CLEAN
    assert load(SAVED_AS[way]) == load(CLEAN)


@pytest.mark.parametrize("name", ["no", "010", "1e3", "1:30", "2024-01-02"])
def test_an_unquoted_name_stays_text(load, name):
    assert load(f"drives:\n- name: {name}\n  x: 0\n  y: 0").drives[0].name == name


NAMES = [
    "null",
    "~",
    "true",
    "1.5",
    "a: b",
    "# c",
    "- d",
    "*e",
    "!!f",
    "'\"\\",
    "“g”",
    "Ö👨\u200d🎨",
]


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_in_a_dump(load, name):
    platform = Platform(name, [Drive(name, 0, 0)], interface=name)
    assert load(dump_platform(platform)) == platform
    assert yaml.safe_load(dump_platform(platform))["drives"][0]["name"] == name


def test_a_dump_keeps_every_bit_of_every_number(load):
    random = np.random.default_rng(0)
    drives = [
        Drive(f"d{i}", *random.normal(size=2) * 10.0 ** -(i % 20), random.uniform(0.1, 0.2, 2))
        for i in range(63)
    ]
    platform = replace(load(CLEAN), drives=[*drives, Drive("tiny", 1e-5, 0, max_torque=1e12)])
    text = dump_platform(platform)
    assert load(text) == platform
    assert [(d["x"], d["pivot_offset"]) for d in yaml.safe_load(text)["drives"]] == [
        (drive.x, 0.0) for drive in platform.drives
    ]


@pytest.mark.parametrize(
    ("drives", "note"),
    [
        ("{x: 17.5, y: 16}", "drives[0] is 23.7 m from the origin. Are x and y in metres?"),
        ("{x: 1, y: 1}, {x: 1, y: 1}", "drives[1] overlaps 'drive0'. Check the signs"),
        ("{x: 0, y: 0, model: KD165, max_speed: 9}", "guesses for torque_constant"),
    ],
)
def test_a_doubtful_value_is_read_with_a_note(load, drives, note):
    (found,) = load(f"drives: [{drives}]").notes
    assert found.startswith("robot.yaml:1: ")
    assert note in found


def test_the_presets_have_their_drives_and_admit_their_guesses():
    counts = {"robile1": 1, "robile2": 2, "robile6": 6}
    others = {"robile4", "kelo500", "freddy", "eddie", "eddie_gazebo", "ropod"}
    assert set(preset_names()) == {*counts, *others}
    for name in preset_names():
        platform = load_platform(name)
        assert (platform.name, len(platform.drives)) == (name, counts.get(name, 4))
        assert not platform.notes
        text = (ROOT / "config" / f"{name}.yaml").read_text("utf-8")
        assert re.findall(r"(\w+):.*a guess", text) == ["mass", "yaw_inertia"]


def test_a_file_named_like_a_preset_is_reached_by_its_path(load):
    platform = load(CLEAN)
    Path("robot.yaml").rename("eddie")
    assert load_platform("eddie").name == "eddie"
    assert load_platform("./eddie") == load_platform(Path("eddie")) == platform
    assert load_platform(platform) is platform


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("robile_4", "no such file, and no preset. Did you mean robile4?"),
        ("", "Give a file or one of eddie"),
        (None, "Give a file or one of eddie"),
        (".", "Is a directory"),
        ("a\0b", "not a possible file name"),
    ],
)
def test_a_source_that_is_no_platform_is_refused(source, message):
    with pytest.raises(PlatformError, match=re.escape(message)):
        load_platform(source)


def test_the_examples_of_the_manual_load(load):
    examples = re.findall(
        r"```yaml\n(.*?)```", (ROOT / "docs/platform.md").read_text("utf-8"), re.S
    )
    assert [len(load(example).drives) for example in examples] == [4, 2, 2]
