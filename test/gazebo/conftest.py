"""Gazebo's parser and physics engine, from the packages of Debian 12 that .ci/run installs."""

import os
import shutil
import subprocess
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from gazebo_plant import GazeboPlant

from hddc_solver import load_platform
from hddc_solver.description._model_files import model_files

LIBRARIES = ["ignition-physics5", "ignition-plugin1-loader", "sdformat12"]
ENGINE = "ignition-physics5-dartsim-plugin"


def require(found, packages):
    """Skip without these packages, but not in CI on the one release that has them."""
    if not found:
        release = Path("/etc/os-release")
        required = os.environ.get("HDDC_REQUIRE_ALL") == "1" and "bookworm" in release.read_text()
        (pytest.fail if required else pytest.skip)(f"needs Debian 12's {packages}")


def output(*command):
    return subprocess.check_output(command, text=True)


def has_libraries(*names):
    return shutil.which("pkg-config") and not subprocess.call(["pkg-config", "--exists", *names])


@pytest.fixture(scope="session")
def parsers():
    found = shutil.which("check_urdf") and shutil.which("ign") and has_libraries("sdformat12")
    require(found, "liburdfdom-tools, ignition-tools and libsdformat-dev")


@pytest.fixture(scope="session")
def stepper(tmp_path_factory):
    """The start of the command line of stepper.cc, compiled."""
    found = shutil.which("g++") and has_libraries(*LIBRARIES, ENGINE)
    require(found, "g++, pkg-config, libsdformat-dev and libignition-physics-dev")
    program = tmp_path_factory.mktemp("stepper") / "stepper"
    flags = output("pkg-config", "--cflags", "--libs", *LIBRARIES).split()
    output("g++", Path(__file__).with_name("stepper.cc"), "-o", program, *flags)
    return program, Path(
        output("pkg-config", "--variable=libdir", ENGINE).strip(), f"lib{ENGINE}.so"
    )


@pytest.fixture
def generate(tmp_path):
    """Writes the files of a platform, and returns their folder."""

    def write(platform, **options):
        for name, text in model_files(load_platform(platform), tmp_path, **options).items():
            (tmp_path / name).write_text(text)
        return tmp_path

    return write


@pytest.fixture
def plant(stepper, generate):
    """Makes a :class:`GazeboPlant` from a platform, and closes it."""
    with ExitStack() as plants:

        def make(platform):
            world = generate(platform, gazebo="fortress") / "world.sdf"
            made = GazeboPlant(stepper, world, load_platform(platform))
            return plants.enter_context(closing(made))

        yield make
