"""Every key of a file is used, named in a note, or refused, wherever it stands."""

import random
import re
import textwrap
from pathlib import Path

import pytest

from hddc_solver import PlatformError

PLATFORM = Path(__file__).with_name("every_key.yaml").read_text("utf-8").partition("\n")[2]
TULIP = """\
platform_driver:
  ros__parameters:
    num_wheels: 2
    vlin_max: 0.2
    vlin_acc_max: 0.3
    va_acc_max: 0.4
    current_drive: 6
    master0:
      device: eth3
    modules:
      power:
        type: power_management_unit
        ethercat_number: 1
    wheel_models:
      wide:
        diameter: 0.12
        velocitylimit: 20.0
    wheels:
      wheel0:
        ethercat_number: 4
        x: 0.3
        y: 0.2
        a: 1.25
        reverse_velocity: 0
    wheel1:
      x: -0.3
      y: -0.2
      a: -0.5
      model: wide
"""
AIRO = """\
ethercat_device: eno1
wheels:
  - x: 0.233
    y: 0.1165
    a: 1.57
    ethercat_number: 3
  - {ethercat_number: 5, x: 0.233, y: -0.1165, a: -1.57}
"""
OTHER_NODE = "camera:\n  ros__parameters:\n    rate: 30\n"
WRAPPED = f"base:\n  ros__parameters:\n{textwrap.indent(PLATFORM, '    ')}"
GOOD = {
    "platform": PLATFORM,
    "wrapped platform": WRAPPED + OTHER_NODE,
    "kelo_tulip": TULIP + OTHER_NODE,
    "airo-tulip": AIRO,
}
KEY = re.compile(r"( *)(\w+):(.*)")


def edits(lines, chance):
    """For each key, its line and the file with it misspelt, re-indented and moved."""
    for at, found in enumerate(map(KEY.fullmatch, lines)):
        if not found:
            continue
        indent, key, value = found.groups()
        rest, cut = lines[:at] + lines[at + 1 :], chance.randrange(len(key))
        typos = (f"{key[:cut]}q{key[cut + 1 :]}", key.upper(), f"my_own_{key}")
        placed = [(at, len(indent), typo) for typo in chance.sample(typos, 2)]
        placed += [(at, max(0, len(indent) + step), key) for step in (-4, -2, 2)]
        for to in chance.sample(range(len(rest)), 4):  # level with a line, or one level out
            depth = len(rest[to]) - len(rest[to].lstrip())
            placed.append((to + 1, max(0, depth - chance.choice((0, 2))), key))
        for to, depth, word in placed:
            edited = [*rest[:to], f"{' ' * depth}{word}:{value}", *rest[to:]]
            yield word, bool(value), "\n".join(edited), "\n".join(rest)


@pytest.mark.parametrize("form", GOOD)
def test_a_moved_misspelt_or_reindented_key_has_its_effect_or_is_named(load, form):
    def outcome(text):
        try:
            return load(text)
        except PlatformError:
            return None

    def unlined(platform):
        return {re.sub(r":\d+:|\(line \d+\)", "", note) for note in platform.notes}

    good = load(GOOD[form])
    for key, has_value, edited, without in edits(GOOD[form].splitlines(), random.Random(0)):
        platform = outcome(edited)
        if platform is None or platform == good:
            continue
        news = " ".join(unlined(platform) - unlined(good))
        if has_value:  # it is named, or it means something at its new place
            assert re.search(rf"\b{key}\b", news) or platform != outcome(without), edited
        else:
            assert news, edited


@pytest.mark.parametrize("text", [TULIP, AIRO, WRAPPED])
def test_a_good_file_has_no_unused_key(load, text):
    assert not [note for note in load(text).notes if "not used" in note]


def test_a_limit_beside_the_wrapper_is_named_with_its_line(load):
    platform = load(
        "platform_driver:\n  ros__parameters:\n    num_wheels: 2\n"
        "    wheel0: {x: 0.21, y: 0.14, a: 0.8}\n    wheel1: {x: 0.21, y: -0.14, a: -2.2}\n"
        "  vlin_max: 0.2\n"
    )
    assert platform.notes[-1] == (
        "robot.yaml:6: platform_driver.vlin_max is not used. "
        "It stands beside ros__parameters; indent it under that."
    )


ONE_DRIVE = "drives: [{x: 0, y: 0}]\n"
ONE_WHEEL = "num_wheels: 1\nwheel0: {x: 0, y: 0, a: 0}\n"
CROWD = "".join(f"k{i}: 1, " for i in range(50))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (
            f"n:\n  ros__parameters:\n    {ONE_DRIVE}  limits: {{max_linear_velocity: 1}}",
            ":4: n.lim",
        ),
        (ONE_DRIVE + "n: {ros__parameters: {max_linear_velocity: 1}}", "velocity (line 2)"),
        (ONE_DRIVE + f"n: {{ros__parameters: {{{CROWD}vlin_max: 1}}}}", "max (line 2) and 30 more"),
        ("t: {a: &a 0, max_speed: 3}\ndrives: [{x: *a, y: 0}]", ":1: t.max_speed is not used"),
        ("drive_defaults: {x: 1}\n" + ONE_DRIVE, "x (line 1)"),
        (ONE_WHEEL + "wheel_models: {spare: {diameter: 0.2}}", "diameter (line 3)"),
        (ONE_WHEEL + "master0: {device: a, vlin_max: 1}", ":3: master0.vlin_max is not used"),
        (ONE_WHEEL + "device: a\nmaster0: {device: b}", ":3: device is not used"),
        (ONE_WHEEL + "wheels: {vlin_max: 1}", "vlin_max (line 3)"),
        (ONE_WHEEL + "modules: {m: {type: battery}}", "type (line 3)"),
        (ONE_WHEEL + "max_linear_velocity: 1", ":3: max_linear_velocity is not used"),
        (ONE_WHEEL + "n: {vlin_max: &v 1}\nva_max: *v", ":3: n.vlin_max is not used"),
        ("num_wheels: 1\nwheel0: &w {x: 0, y: 0, a: 0}\nspare: *w", ":3: spare is not used"),
    ],
)
def test_a_key_that_has_no_effect_is_named_with_its_line(load, text, note):
    assert note in "\n".join(load(text).notes)


@pytest.mark.parametrize(
    "text",
    [
        "t: &t {y: 0}\ndrives: [{x: 0, <<: *t}]",
        f"{ONE_DRIVE}/**:\n  ros__parameters:\n    {ONE_DRIVE}",
        ONE_DRIVE + "limits.max_linear_velocity: 1\nlimits.max_angular_velocity: 1\nmass:",
        f"<robot>:\n  ros__parameters:\n    {ONE_DRIVE}",
    ],
)
def test_templates_repeats_and_dotted_keys_need_no_note(load, text):
    assert load(text).notes == ()
