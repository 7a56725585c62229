"""Generated models, as urdfdom and Gazebo's parser read them."""

import subprocess
from xml.etree import ElementTree

import pytest
import yaml

from hddc_solver import load_platform
from hddc_solver.description import Drive, Platform, preset_names

pytestmark = pytest.mark.slow

ODD_NAMES = Platform(
    "<my> robot & co",
    (
        Drive("vorne (größer)", 0.2, 0.0),
        Drive("a", -0.2, 0.1, pivot_joint="chassis_link", left_wheel_joint="1e3"),
        Drive("b", -0.2, -0.1, pivot_joint="b", left_wheel_joint="b_joint"),
    ),
)


@pytest.fixture
def run(gazebo):
    def run(*command):
        result = subprocess.run(command, capture_output=True, text=True, env=gazebo.environment())
        assert result.returncode == 0, result.stderr
        assert "Error" not in result.stderr
        assert "Warning" not in result.stderr
        return result.stdout

    return run


def converted(run, folder):
    return ElementTree.fromstring(run("gz", "sdf", "-p", folder / "model.urdf")).find("model")


def check(run, folder, name):
    assert "root Link: base_link" in run("check_urdf", folder / "model.urdf")
    assert run("gz", "sdf", "-k", folder / name) == "Valid.\n"


@pytest.mark.parametrize("platform", [*preset_names(), ODD_NAMES])
def test_every_preset_is_valid(run, generate, platform):
    check(run, generate(platform, gazebo="harmonic"), "model.urdf")


@pytest.mark.parametrize("ros2_control", [False, True])
@pytest.mark.parametrize("release", [None, "harmonic", "fortress"])
def test_every_kind_of_model_and_world_is_valid(run, generate, release, ros2_control):
    folder = generate("robile2", gazebo=release, ros2_control=ros2_control)
    check(run, folder, "world.sdf" if release else "model.urdf")


def test_friction_and_mass_survive_the_conversion(run, generate):
    model = converted(run, generate("robile2", gazebo="fortress"))
    friction = [
        (link.get("name").endswith("wheel_link"), *(float(ode.findtext(m)) for m in ("mu", "mu2")))
        for link in model.findall("link")
        for ode in link.findall("collision/surface/friction/ode")
    ]
    assert sorted(friction) == [(False, 0.01, 0.01)] * 3 + [(True, 0.9, 0.9)] * 4
    mass = sum(float(each.text) for each in model.findall("link/inertial/mass"))
    assert mass == pytest.approx(load_platform("robile2").mass)


def test_the_bridge_sends_torques_where_the_systems_listen(run, generate):
    folder = generate(ODD_NAMES, gazebo="fortress")
    model = converted(run, folder)
    joints = [each.text for each in model.findall("plugin/joint_name")]
    assert joints[:3] == [
        "vorne (größer)_left_wheel_joint",
        "vorne (größer)_right_wheel_joint",
        "1e3",
    ]
    assert set(joints) < {joint.get("name") for joint in model.findall("joint")}
    bridge = yaml.safe_load((folder / "bridge.yaml").read_text())
    assert [each["gz_topic_name"] for each in bridge if each["direction"] == "ROS_TO_GZ"] == [
        f"/model/{model.get('name')}/joint/{joint}/cmd_force".replace(" ", "_") for joint in joints
    ]
