"""An owner's links and sensors in the generated model, and the model as MJCF."""

from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from hddc_solver import load_platform
from hddc_solver.cli import main
from hddc_solver.description.readers._urdf_tree import Tree
from hddc_solver.description.readers._xml_parse import parse_xml

EXTRAS = """
<link name="mast"><visual><geometry><mesh filename="mast.stl"/></geometry></visual></link>
<joint name="pan" type="continuous"><parent link="base_link"/><child link="mast"/>
  <origin xyz="0.2 0 0.1" rpy="0 0 0.5"/><axis xyz="0 0 1"/></joint>
<link name="laser"/>
<joint name="laser_joint" type="fixed"><parent link="mast"/><child link="laser"/>
  <origin xyz="0 0 0.3"/></joint>
<gazebo reference="laser"><sensor name="front" type="ray"><update_rate>10</update_rate>
  <ray><scan><horizontal><samples>9</samples><min_angle>-1</min_angle><max_angle>1</max_angle>
  </horizontal></scan><range><min>0.1</min><max>10</max></range></ray>
  <plugin name="old" filename="libgazebo_ros_ray_sensor.so"/></sensor></gazebo>
<gazebo><plugin name="drive" filename="libtheirs.so"/></gazebo>
"""
FOOTPRINT = """<link name="base_footprint"/><joint name="up" type="fixed">
<parent link="base_footprint"/><child link="base_link"/><origin xyz="0.05 0 0"/></joint>"""


@pytest.fixture
def owned(tmp_path):
    def make(extras=EXTRAS):
        main(["urdf", "robile4", "--output", str(path := tmp_path / "mine.urdf"), "--force"])
        path.write_text(path.read_text().replace("</robot>", f"{extras}</robot>"))
        return path

    return make


def written(path, *words):
    assert main(["urdf", str(path), "--folder", str(path.parent / "out"), "--force", *words]) == 0
    return path.parent / "out" / "model.urdf"


@pytest.mark.parametrize("words", [(), ("--gazebo", "harmonic"), ("--ros2-control",)])
@pytest.mark.parametrize("footprint", [False, True])
def test_the_lidar_keeps_its_place_and_the_base_its_drives_and_mass(owned, words, footprint):
    path = owned(EXTRAS + FOOTPRINT * footprint)
    model = written(path, *words)
    pose = Tree(parse_xml(model.read_text(), "model")).poses["laser"]
    assert pose[:3, 3] == pytest.approx((0.2 + 0.05 * footprint, 0, 0.4))
    assert np.arctan2(pose[1, 0], pose[0, 0]) == pytest.approx(0.5)
    before, after = load_platform(path), load_platform(model)
    assert (after.drives, after.mass) == (before.drives, pytest.approx(before.mass))
    assert f"file://{path.parent}/mast.stl" in model.read_text()


def test_in_gazebo_it_is_rendered_and_bridged_and_the_rest_is_named(owned, capsys):
    model = written(owned(), "--gazebo", "harmonic")
    (sensor,) = ElementTree.parse(model).findall("gazebo/sensor")
    assert (sensor.get("type"), sensor.findtext("gz_frame_id")) == ("gpu_lidar", "laser")
    assert "systems::Sensors" in model.with_name("world.sdf").read_text()
    bridged = {
        x["ros_topic_name"]: x["ros_type_name"]
        for x in yaml.safe_load(model.with_name("bridge.yaml").read_text())
    }
    assert bridged["scan"] == "sensor_msgs/msg/LaserScan"
    said = capsys.readouterr().err
    assert ("joint pan is fixed" in said, "a plugin is left out" in said) == (True, True)


def test_a_generated_model_stays_as_it_is(owned):
    path = owned("")
    links = [
        [x.get("name") for x in ElementTree.parse(each).iter("link")]
        for each in (path, written(path))
    ]
    assert links[0] == links[1]


@pytest.mark.parametrize(("mode", "command"), [("effort", 0.5), ("velocity", 4.0)])
def test_the_mjcf_drives_forwards_under_its_named_actuators(tmp_path, mode, command):
    mujoco = pytest.importorskip("mujoco", reason="the sim extra is not installed")
    path, drives = tmp_path / "base.xml", load_platform("eddie_gazebo").drives
    assert main(["urdf", "eddie_gazebo", "--mjcf", "--mode", mode, "--output", str(path)]) == 0
    model = mujoco.MjModel.from_xml_path(str(path))
    data = mujoco.MjData(model)
    for drive in drives:
        data.actuator(drive.left_wheel_joint).ctrl = drive.left_sign * command
        data.actuator(drive.right_wheel_joint).ctrl = drive.right_sign * command
    mujoco.mj_step(model, data, 2000)
    assert model.nu == 8
    assert data.qpos[0] > 0.1 > 5 * abs(data.qpos[1])
