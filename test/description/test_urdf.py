"""The robot model and its files. Those that need Gazebo's packages are in test/gazebo."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from hddc_solver import load_platform
from hddc_solver.description import Drive, Platform
from hddc_solver.description.writers._model_files import model_files
from hddc_solver.errors import InputError, PlatformError


def files(platform, **options):
    return model_files(load_platform(platform), Path("/models"), **options)


def robot(platform, **options):
    return ElementTree.fromstring(files(platform, **options)["model.urdf"])


def with_joints(*names, name="robot"):
    drives = (Drive(f"d{i}", i, 0, left_wheel_joint=joint) for i, joint in enumerate(names))
    return Platform(name, tuple(drives))


def test_another_reader_finds_the_wheels_where_the_encoders_say():
    mujoco = pytest.importorskip("mujoco")
    drive = Drive("a", 0.3, -0.2, wheel_diameter=(0.1, 0.12), pivot_offset=0.7, right_sign=-1)
    model = mujoco.MjModel.from_xml_string(files(Platform("one", (drive,)))["model.urdf"])
    data = mujoco.MjData(model)
    data.joint("a_pivot_joint").qpos = 0.7 + np.pi / 2  # it rolls along +y
    mujoco.mj_kinematics(model, data)
    left, right = data.joint("a_left_wheel_joint"), data.joint("a_right_wheel_joint")
    assert left.xanchor == pytest.approx([0.26, -0.21, 0.05])
    assert right.xanchor == pytest.approx([0.34, -0.21, 0.06])
    assert [*left.xaxis, *right.xaxis] == pytest.approx([-1, 0, 0, 1, 0, 0], abs=1e-9)


def test_a_plain_model_has_no_extensions():
    assert {each.tag for each in robot("robile4")} == {"material", "link", "joint"}


def test_names_stay_text():
    names = ['<a b="c">&amp;', "yes", "y", "1e3", "0x10", "inf", "a: #b", "größe", "$(find x)"]
    platform = with_joints(*names, name="--></robot>")
    model = robot(platform, ros2_control=True)
    assert model.get("name") == platform.name
    assert [each.get("name") for each in model.findall("ros2_control/joint")][1::3] == names
    text = files(platform, ros2_control=True)["controllers.yaml"]
    assert yaml.safe_load(text)["/**/wheel_controller"]["ros__parameters"]["joints"][::2] == names
    assert all(f'- "{name}"\n' in text for name in names[1:6])  # ROS reads these bare as values


@pytest.mark.parametrize("name", ["a@b", "a/b", "a::b", "a&b", "~a", "world", "__root__"])
def test_a_joint_name_that_gazebo_would_garble_is_refused(name):
    with pytest.raises(PlatformError, match=f"cannot have a joint called .{name}.*Rename"):
        files(with_joints(name), gazebo="harmonic")


def test_joints_that_would_share_a_topic_are_refused():
    with pytest.raises(PlatformError, match="share a topic"):
        files(with_joints("a b", "a_b"), gazebo="harmonic")


@pytest.mark.parametrize(("name", "model"), [("My robot #2", "My_robot_2"), ("机器", "platform")])
def test_any_platform_name_gives_valid_topics(name, model):
    platform = with_joints("a", name=name)
    assert robot(platform, gazebo="harmonic").get("name") == model
    assert f"/model/{model}/joint/a/cmd_force" in files(platform, gazebo="harmonic")["bridge.yaml"]


def test_the_bridge_runs_one_way_and_leaves_odom_alone():
    bridge = yaml.safe_load(files("robile1", gazebo="harmonic")["bridge.yaml"])
    assert {each["ros_topic_name"]: each["direction"] for each in bridge} == {
        "/clock": "GZ_TO_ROS",
        "ground_truth": "GZ_TO_ROS",
        "joint_states": "GZ_TO_ROS",
        "wheel_commands/drive0/left": "ROS_TO_GZ",
        "wheel_commands/drive0/right": "ROS_TO_GZ",
    }
    model = robot("robile1", gazebo="harmonic")
    published = {model.findtext(f"gazebo/plugin/{tag}") for tag in ("topic", "odom_topic")}
    assert published < {each["gz_topic_name"] for each in bridge}


def test_ros2_control_replaces_the_systems_for_the_joints():
    options = {"gazebo": "harmonic", "ros2_control": True, "mode": "velocity", "namespace": "one"}
    model, written = robot("robile2", **options), files("robile2", **options)
    assert [each.get("filename") for each in model.findall("gazebo/plugin")] == [
        "gz-sim-odometry-publisher-system",
        "gz_ros2_control-system",
    ]
    assert model.findtext("gazebo/plugin/parameters") == "/models/controllers.yaml"
    assert model.findtext("gazebo/plugin/ros/namespace") == "one"
    assert "joint" not in written["bridge.yaml"]
    wheels = [f"front_{d}_{w}_wheel_joint" for d in ("left", "right") for w in ("left", "right")]
    assert yaml.safe_load(written["controllers.yaml"])["/**/wheel_controller"] == {
        "ros__parameters": {"joints": wheels, "interface_name": "velocity"}
    }
    commanded = model.findall("ros2_control/joint[command_interface]")
    assert [joint.get("name") for joint in commanded] == wheels


def test_speeds_are_never_sent_as_torques():
    with pytest.raises(InputError, match="takes torques"):
        files("robile4", gazebo="fortress", mode="velocity")
