"""Every key of a parameter file is used or named."""

import random
import re

import pytest

from hddc_solver import ParameterError
from hddc_solver.ros.runtime._params_file import read_settings

LIMITS = {"max_linear_velocity": 0.2, "max_angular_velocity": 0.3, "cmd_vel_timeout": 0.4}


@pytest.fixture
def start(rig, tmp_path):
    def start(text, encoding="utf-8"):
        (tmp_path / "params.yaml").write_text(text, encoding)
        return rig(mode=None, arguments=["--params-file", tmp_path / "params.yaml"])

    return start


@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n")])
def test_a_tab_before_a_comment_loses_nothing(start, encoding, end):
    lines = ["hddc_solver:", "  ros__parameters:", "    max_linear_velocity: 0.2\t# slow"]
    base = start(end.join([*lines, "    mode:\tvelocity", ""]), encoding)
    kept = base.node.loop.controller.parameters
    assert (kept["max_linear_velocity"], kept["mode"]) == (0.2, "velocity")


@pytest.mark.parametrize("section", ["hddc_solver", "/**/hddc_solver", "/**"])
@pytest.mark.parametrize(
    "line",
    [
        "vlin_max: 0.2",
        "Max_Linear_Velocity: 0.2",
        "max_linear_speed: 0.2",
        "limits: {max_linear_velocity: 0.2}",
    ],
)
def test_another_word_for_a_limit_is_named_with_the_right_one(start, section, line):
    log = start(f"{section}:\n  ros__parameters:\n    {line}\n").log
    key = line.partition(":")[0]
    assert re.search(rf"WARN.*{key}.*params.yaml:3.*Did you mean max_linear_velocity\?", log)


@pytest.mark.parametrize(
    ("name", "value", "unit"),
    [
        ("max_linear_velocity", 300, "m/s"),
        ("cmd_vel_timeout", 500, "s"),
        ("joint_state_timeout", 100, "s"),
    ],
)
def test_a_value_in_another_unit_is_taken_with_a_warning(rig, name, value, unit):
    base = rig(**{name: value})
    assert base.node.loop.controller.parameters[name] == value
    assert f"{name} is {value}, which is taken as {value} {unit}" in base.log
    assert base.set(max_angular_velocity=45.0).successful
    assert "taken as 45 rad/s" in base.log


def spoiled(chance, key):
    """A file with one of its keys moved, misspelt or indented anew."""
    at = chance.randrange(len(key))
    heading = chance.choice(["/**", "hddc_solver", "hddc_node", "/**/hddc_solver"])
    line = f"{key}: {LIMITS[key]}"
    elsewhere = chance.choice(["hddc_solvr", "/other/hddc_solver", "hddc_driver", "amcl"])
    changed = chance.choice(
        [
            f"    {key[:at]}{key[at + 1 :]}: 0.2",
            f"    {key[:at]}x{key[at:]}: 0.2",
            f"    {key.upper()}: 0.2",
            f"    limits:\n      {line}",
            f"  {line}",
            line,
            f"{elsewhere}:\n  ros__parameters:\n    {line}",
            f"{heading}:\n  ros_parameters:\n    {line}",
        ]
    )
    others = "".join(f"    {name}: {value}\n" for name, value in LIMITS.items() if name != key)
    return f"{heading}:\n  ros__parameters:\n{others}{changed}\n", elsewhere.strip("/")


@pytest.mark.parametrize("seed", range(24))
def test_a_key_that_is_moved_or_misspelt_still_applies_or_the_log_says_so(start, seed):
    chance = random.Random(seed)
    key = chance.choice(list(LIMITS))
    text, elsewhere = spoiled(chance, key)
    try:
        base = start(text)
    except RuntimeError as refusal:  # by ROS itself
        assert "params.yaml" in str(refusal)  # noqa: PT017
        return
    kept = base.node.loop.controller.parameters
    assert all(kept[name] == LIMITS[name] for name in LIMITS if name != key)
    line = text.count("\n")
    named = f"params.yaml:{line})" in base.log or f"other nodes: {elsewhere}" in base.log
    assert kept[key] == LIMITS[key] or named


def test_a_file_that_cannot_be_parsed_is_an_error(tmp_path):
    (tmp_path / "params.yaml").write_text("a: [")
    with pytest.raises(ParameterError, match="cannot be read"):
        read_settings(str(tmp_path / "params.yaml"))
