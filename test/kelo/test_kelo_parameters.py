"""The driver's parameters: agreed with the node's, and listed in the manual."""

import json

import pytest
from kelo_remote import ROOT

from hddc_solver import ParameterError
from hddc_solver.ros.launch._agreement import agreed


def section(name, mode):
    return f"{name}:\n  ros__parameters:\n    mode: {mode}\n"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "params.yaml").write_text(text)
        return str(tmp_path / "params.yaml")

    return write


def test_a_mode_that_is_given_anywhere_is_the_mode_of_both(file):
    assert agreed("mode", "", str(ROOT / "config/params/robot.yaml")) == {}
    assert agreed("mode", "velocity", file("")) == {"mode": "velocity"}
    nested = "robot:\n  hddc_solver:\n    ros__parameters: {mode: velocity}\n"
    assert agreed("mode", "", file(nested)) == {"mode": "velocity"}


@pytest.mark.parametrize(
    ("argument", "text"),
    [
        ("effort", section("/**", "velocity")),
        ("", section("/**", "effort") + section("hddc_driver", "velocity")),
        ("", section("/**", "effort") + section("/**", "velocity")),
    ],
)
def test_two_modes_are_refused_with_their_places(file, argument, text):
    with pytest.raises(ParameterError, match=r"effort in .*, but velocity in .*params.yaml:[36]"):
        agreed("mode", argument, file(text))


def test_a_file_that_cannot_be_read_is_refused(file, tmp_path):
    for path in (file("a: ["), str(tmp_path / "absent.yaml")):
        with pytest.raises(ParameterError, match="cannot be read"):
            agreed("mode", "", path)


def test_the_manual_lists_every_parameter_with_its_default():
    pytest.importorskip("rclpy")
    from hddc_solver.ros.driver._node import PARAMETERS

    page = (ROOT / "docs/hardware.md").read_text("utf-8")
    for each in PARAMETERS:
        assert f"| `{each.name}` | `{json.dumps(each.default)}` |" in page
