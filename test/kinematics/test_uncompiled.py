import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hddc_solver.kinematics import COMPILED

ROOT = Path(__file__).parents[2]
SUITES = ["test/kinematics/test_solver.py", "test/kinematics/test_saturation.py", "test/control"]


@pytest.mark.slow
@pytest.mark.skipif(not COMPILED, reason="the kernel is uncompiled, so the other tests cover this")
def test_the_same_tests_pass_uncompiled_with_one_warning(tmp_path):
    for folder in ("hddc_solver", "config", "test"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.so"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)

    def python(*arguments):
        command = ["env", "-u", "HDDC_REQUIRE_ALL", sys.executable, *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    imported = python("-W", "always", "-c", "from hddc_solver import Controller, Solver")
    assert imported.stderr.count("is not compiled") == 1
    tested = python("-m", "pytest", "-q", "-m", "not slow", "-k", "not covariance", *SUITES)
    assert tested.returncode == 0, tested.stdout
