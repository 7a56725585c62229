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
def test_the_same_tests_pass_uncompiled(tmp_path):
    for folder in ("hddc_solver", "benchmarks", "config", "docs", "test"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.so"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    pytest_command = ["env", "-u", "HDDC_REQUIRE_ALL", sys.executable, "-m", "pytest", "-q"]
    command = [*pytest_command, "-m", "not slow", "-k", "not covariance", *SUITES]
    tested = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert tested.returncode == 0, tested.stdout
    assert "is not compiled" in tested.stdout
