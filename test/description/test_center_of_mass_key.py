from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from hddc_solver import PlatformError, load_platform
from hddc_solver.description import dump_platform
from hddc_solver.description.writers._urdf import robot_element

DRIVES = "drives: [{x: 1.3, y: 0.2}, {x: 0.8, y: 0.4}, {x: 0.8, y: -0.1}]\n"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "base.yaml").write_text(text, "utf-8")
        return load_platform(tmp_path / "base.yaml")

    return read


@pytest.mark.parametrize("line", ["", "center_of_mass:\n", "center_of_mass: [0, 0]\n"])
def test_it_is_the_origin_by_default_and_is_then_not_written(read, line):
    platform = read(line + DRIVES)
    assert platform.center_of_mass == (0, 0)
    assert "center_of_mass" not in dump_platform(platform)


@pytest.mark.parametrize("centre", [(0.9, 0.1), (0.5, 0.5), (1e-5, 0.0)])
def test_it_is_read_and_written(read, centre):
    platform = read(f"center_of_mass: {list(centre)}\n{DRIVES}")
    assert platform.center_of_mass == centre
    assert read(dump_platform(platform)) == platform


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("center_of_mass: 0.9", r":1: center_of_mass is '0.9', but must be \[x, y\]"),
        ("center_of_mass: [0.9, 0.1, 0.3]", r"must be \[x, y\]"),
        ("center_of_mass: [900, 0]", r"center_of_mass\[0\] is 900.*Did you mean 0.9"),
        ("center_of_mass: [0, .nan]", r"center_of_mass\[1\]"),
        ("centre_of_mass: [0.9, 0]", "Did you mean center_of_mass"),
        ("center_of_mass: [1, 0]\nmass: 50\nyaw_inertia: 3", r":3: yaw_inertia.*alone has 50 kg"),
        ("center_of_mass: [1, 0]\nyaw_inertia: 53", "needs a mass too"),
    ],
)
def test_a_senseless_one_is_refused_with_its_cause(read, text, message):
    with pytest.raises(PlatformError, match=message):
        read(f"{text}\n{DRIVES}")


def point_masses(robot):
    """Mass, x, y and own yaw inertia of each link, with all joints at zero."""
    places, rows = {"base_link": np.zeros(2)}, []

    def shift(element):
        origin = element.find("origin")
        return np.array([0, 0] if origin is None else origin.get("xyz").split()[:2], dtype=float)

    for joint in robot.iter("joint"):
        parent, child = (joint.find(key).get("link") for key in ("parent", "child"))
        places[child] = places[parent] + shift(joint)
    for link in robot.iter("link"):
        if (body := link.find("inertial")) is not None:
            mass, inertia = body.find("mass").get("value"), body.find("inertia").get("izz")
            rows.append((float(mass), *places[link.get("name")] + shift(body), float(inertia)))
    return np.array(rows).T


@pytest.mark.parametrize(("mass", "central"), [(60, 4.0), (60, 0.3), (8, 0.5)])
def test_the_generated_model_has_the_stated_mass_centre_and_inertia(read, mass, central):
    centre = np.array([0.9, 0.1])
    inertia = central + mass * centre @ centre
    platform = replace(read(DRIVES), mass=mass, yaw_inertia=inertia, center_of_mass=centre)
    text = ElementTree.tostring(robot_element(platform))
    masses, x, y, own = point_masses(ElementTree.fromstring(text))
    assert masses.sum() == pytest.approx(mass, rel=1e-5)
    assert (masses @ x / mass, masses @ y / mass) == pytest.approx(centre, abs=0.005)
    assert own.sum() + masses @ ((x - 0.9) ** 2 + (y - 0.1) ** 2) == pytest.approx(
        central, rel=0.02
    )
    assert own.min() > 0
