"""Generated files, and plants on the real Gazebo Harmonic."""

from contextlib import ExitStack

import pytest

from hddc_solver import load_platform
from hddc_solver.description.writers._model_files import model_files
from hddc_solver.sim import Plant


@pytest.fixture
def generate(tmp_path):
    """Writes the files of a platform, and returns their folder."""

    def write(platform, **options):
        for name, text in model_files(load_platform(platform), tmp_path, **options).items():
            (tmp_path / name).write_text(text)
        return tmp_path

    return write


@pytest.fixture
def plant(gazebo):
    """Makes a Plant on Gazebo, and closes it."""
    with ExitStack() as plants:
        yield lambda platform="robile4", **options: plants.enter_context(
            Plant(load_platform(platform), engine="gazebo", **options)
        )
