"""A wrong file gets its line, its key and a way out; no file gets any other exception."""

import random
import re
from pathlib import Path

import pytest

from hddc_solver import Drive, Platform, PlatformError
from hddc_solver.description import dump_platform

GOOD = """\
name: cart
drive_defaults:
  track_width: 0.08
drives:
  - name: front
    x: 0.233
    y: 0.1165
    ethercat_number: 3
  - {name: rear, x: -0.233, y: 0.0, ethercat_number: 5}
"""
MISTAKES = [  # old text, new text, the start of the message, the way out
    ("track_width", "track_widht", "3: drive_defaults.track_widht", "Did you mean track_width?"),
    ("drives:", "drivs:", "4: drivs", "Did you mean drives?"),
    ("y: 0.1165", "x: 0.1165", "7: drives[0].x is repeated from line 6", "Keep one"),
    ("rear", "front", "9: drives[1].name is 'front'", "Give each its own"),
    ("number: 5", "number: 3", "9: drives[1].ethercat_number is 3", "Give each its own"),
    ("number: 5", "number: 0", "9: drives[1].ethercat_number is 0", "from 1 to"),
    ("number: 5", "number: 5.5", "9: drives[1].ethercat_number is 5.5", "whole number"),
    ("y: 0.0", "y: 0, pivot_joint: front_pivot_joint", "9: drives[1].pivot_joint", "its own"),
    ("0.1165", ".nan", "7: drives[0].y is '.nan'", "finite number of metres"),
    ("0.1165", "inf", "7: drives[0].y is 'inf'", "finite number of metres"),
    ("0.1165", "true", "7: drives[0].y is 'true'", "finite number of metres"),
    ("0.1165", "116 mm", "7: drives[0].y is '116 mm'", "with no unit"),
    ("0.1165", "", "7: drives[0].y is empty", "Give it a value"),
    ("    y: 0.1165\n", "", "5: drives[0] has no y", "position in metres"),
    ("0.08", "0", "3: drive_defaults.track_width is 0", "from 0.005 to 3 metres"),
    ("0.08", "80", "3: drive_defaults.track_width is 80", "Did you mean 0.08?"),
    ("x: 0.233", "x: 233", "6: drives[0].x is 233", "Did you mean 0.233?"),
    ("y: 0.0", "y: 0, wheel_diameter: 105", "9: drives[1].wheel_diameter", "Did you mean 0.105?"),
    ("y: 0.0", "y: 0, wheel_diameter: 10.4", "9: drives[1].wheel_diameter", "mean 0.104?"),
    ("y: 0.0", "y: 0, wheel_diameter: 6.5", "9: drives[1].wheel_diameter", "mean 0.1651?"),
    ("y: 0.0", "y: 0, castor_offset: 1", "9: drives[1].castor_offset", "mean 0.01?"),
    ("y: 0.0", "y: 0, castor_offset: 10", "9: drives[1].castor_offset", "mean 0.01?"),
    ("0.08", "7.75", "3: drive_defaults.track_width is 7.75", "Did you mean 0.0775?"),
    ("x: 0.233", "x: -23.3", "6: drives[0].x is -23.3", "Did you mean -0.233?"),
    ("name: cart", "limits: {max_linear_velocity: 50}", "1: limits.max_l", "mean 0.5?"),
    ("name: cart", "limits: {max_linear_velocity: 300}", "1: limits.max_l", "mean 0.3?"),
    ("y: 0.0", "y: 0, pivot_offset: 90", "9: drives[1].pivot_offset", "Did you mean 1.5708?"),
    ("y: 0.0", "y: 0, left_sign: 0", "9: drives[1].left_sign", "1 or -1"),
    ("y: 0.0", "y: 0, model: KD156", "9: drives[1].model", "Did you mean KD165?"),
    ("0.1165", "0,1165", "7: drives[0].y is '0,1165'", "Did you mean 0.1165?"),
    ("-0.233", "-0,233", "9: drives[1].x is -0,233", "Did you mean -0.233?"),
    ("y: 0.0", "y:0.0", "9: drives[1].y:0.0", "space after the colon"),
    ("    x: 0.233", "\tx: 0.233", "6: a tab", "Indent with spaces"),
    ("    y: 0.1165", "     y: 0.1165", "7: not valid YAML", "Check the indentation"),
    ("  track_width", "track_width", "3: track_width belongs to a drive", "Indent it"),
    ("front", "“front”", "5: drives[0].name", "Use straight ones"),
    ("cart", "!!python/name:os.getcwd", "1: name has the tag", "Write the value itself"),
    ("cart", "*gone", "1: name refers to 'gone'", "Define that anchor"),
    ("cart", "cart\n---", "3: the file holds a second document", "Remove the '---'"),
    ("name: cart", "limits: {max_linear_velocty: 1}", "1: limits.max_l", "max_linear_velocity?"),
    ("name: cart", "limits: {max_angular_velocity: 45}", "1: limits.max_a", "mean 0.7854?"),
    ("name: cart", "max_linear_velocity: 1", "1: max_linear_velocity", "under 'limits:'"),
    ("name: cart", "wrench_weight: [1, 1, -1]", "1: wrench_weight", "parameters of the node"),
]


@pytest.mark.parametrize(("old", "new", "place", "way_out"), MISTAKES)
def test_a_mistake_gets_its_place_and_a_way_out(refusal, old, new, place, way_out):
    message = refusal(GOOD.replace(old, new, 1))
    assert message.startswith(f"robot.yaml:{place}")
    assert way_out in message


def test_a_name_in_a_legacy_code_page_is_not_guessed(refusal):
    message = refusal(GOOD.replace("front", "vörn").encode("cp1252"))
    assert re.match(r"robot.yaml:5: drives\[0\].name .* Save the file as UTF-8", message)


def drives(count):
    return "drives:\n" + "".join(f"- {{x: {i / 10}, y: 0}}\n" for i in range(count))


DOUBLING = "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(25))
BEYOND_LIMITS = {
    "limit of 1 MiB. Is it": GOOD + "#" * 2**20,
    "limit of 32 levels": "[" * 100_000,
    "limit of 20000 values": "a0: &a0 []\n" + DOUBLING,
    "aliases expand past": f"a0: &a0 {'x' * 100_000}\n{DOUBLING}",
    "Define that anchor above, in full": "drives: &loop [*loop]",
    "lists 65, but a base has 1 to 64": drives(65),
    "lists 0, but a base has 1 to 64": "drives: []",
    "is empty": "# nothing\n",
    "is not text": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
}


@pytest.mark.parametrize("message", BEYOND_LIMITS)
def test_a_file_beyond_a_limit_is_refused(refusal, message):
    assert message in refusal(BEYOND_LIMITS[message])


def test_a_file_at_the_limits_loads(load):
    assert len(load(drives(64).ljust(2**20, "#")).drives) == 64


@pytest.mark.parametrize(
    "make",
    [
        lambda: Drive("a", float("nan"), 0),
        lambda: Drive("a", 0, 0, wheel_diameter=[0.1] * 3),
        lambda: Drive("a\nb", 0, 0),
        lambda: Platform("p", []),
        lambda: Platform("p", [{"x": 0, "y": 0}]),
        lambda: Platform("p", [Drive("a", 0, 0)], limits={"speed": 1}),
    ],
)
def test_the_constructors_refuse_what_a_file_may_not_hold(make):
    with pytest.raises(PlatformError):
        make()


SEEDS = [
    GOOD,
    Path(__file__).with_name("every_key.yaml").read_text("utf-8"),
    Path(__file__).with_name("kelo_tulip.yaml").read_text("utf-8"),
]
WORDS = (
    "~ [] {} [[]] [1,2] {a:} &a *a <<: - ? : , ' \" | > # % --- ... !!str !!map ! 0 -1 1e999 nan "
    '0x 0b1 1,5 "\\ud800" "\\UFFFFFFFF" "\\0" drives wheel0 wheel0.x wheels wheel_models model '
    "KD165 ros__parameters /** limits drive_defaults master0 name num_wheels current_drive"
)
TOKENS = [word.encode() for word in WORDS.split()] + [b"\n", b"\t", b" ", b"\xff", b"9" * 5000]


def mutated(data, chance):
    """With one line, word or byte dropped, copied or replaced."""
    parts = re.findall(chance.choice([rb".*\n?", rb"[\w.-]+|\W", rb"[\w.-]+|\W", rb"(?s)."]), data)
    at = chance.randrange(len(parts))
    token, other = chance.choice(TOKENS), chance.choice(parts)
    parts[at] = chance.choice([b"", token, token, other, other + parts[at], chance.randbytes(1)])
    return b"".join(parts)


def mutants(seed, count):
    chance = random.Random(seed)
    for _ in range(count):
        data = chance.choice(SEEDS).encode()
        for _ in range(chance.randint(1, 3)):
            data = mutated(data, chance)
        yield data


def test_a_mutated_file_is_refused_in_one_line_or_survives_a_round_trip(load):
    platforms, messages = [], []
    for data in mutants(seed=0, count=1000):
        try:
            platforms.append(load(data))
        except PlatformError as error:
            messages.append(str(error))
    assert min(len(platforms), len(messages)) > 50
    for message in messages:
        assert re.fullmatch(r"robot\.yaml:.{10,500}", message)
        assert message.isprintable()
    for platform in set(platforms):
        assert load(dump_platform(platform)) == platform
