"""hddc urdf."""

from pathlib import Path
from xml.etree import ElementTree

import pytest


def test_it_prints_only_the_model(hddc):
    result = hddc("urdf", "robile4", "--gazebo", "fortress")
    assert (result.status, result.err) == (0, "")
    plugins = [each.get("name") for each in ElementTree.fromstring(result.out).iter("plugin")]
    assert plugins.count("ignition::gazebo::systems::ApplyJointForce") == 8


def test_the_output_file_holds_what_would_be_printed(hddc):
    assert hddc("urdf", "freddy", "--output", "a.urdf").out == ""
    assert Path("a.urdf").read_text() == hddc("urdf", "freddy").out


def test_the_files_of_a_folder_find_each_other(hddc):
    hddc("urdf", "robile2", "--gazebo", "harmonic", "--ros2-control", "--folder", "new/sim")
    model = ElementTree.parse("new/sim/world.sdf").findtext("world/include/uri")
    controllers = Path(ElementTree.parse(model).findtext("gazebo/plugin/parameters"))
    assert controllers.is_absolute()
    assert "interface_name: effort" in controllers.read_text()


def test_one_existing_file_stops_the_whole_folder(hddc):
    Path("bridge.yaml").write_text("mine")
    words = "urdf", "robile4", "--gazebo", "harmonic", "--folder", "."
    result = hddc(*words)
    assert result.status == 1
    assert "--force" in result.err
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]
    assert hddc(*words, "--force").status == 0
    assert len(list(Path().iterdir())) == 3


@pytest.mark.parametrize("words", ["--gazebo classic", "--folder a --output b"])
def test_wrong_usage_writes_nothing(hddc, words):
    assert hddc("urdf", "robile4", *words.split()).status == 2
    assert not list(Path().iterdir())
