"""The translation of annotated Python into Cython, and that it keeps the meaning."""

import pickle
import shutil
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import numpy as np
import pytest

from hddc_solver import _kernel_source
from hddc_solver.kinematics import COMPILED

ROOT = Path(__file__).parents[1]
PLAY = """
import pickle, sys
sys.path += sys.argv[1:]
from test_state import MODES, events
from hddc_solver import Controller
from hddc_solver.kinematics import COMPILED

numbers, states = [], []
for mode in MODES:
    for seed, disabled in enumerate([0, 2]):  # of two drives, the loss of one halts the base
        controller = Controller("robile4", mode=mode, max_linear_jerk=4.0 * seed)
        names = [drive.name for drive in controller.platform.drives]
        controller.set_parameters(disabled_drives=names[1 : 1 + disabled])
        for name, arguments in events(controller.platform, seed):
            if output := getattr(controller, name)(*arguments):
                numbers.append([x for name in output.__slots__ for x in getattr(output, name).flat])
                states.append(controller.state)
pickle.dump((COMPILED, numbers, states), sys.stdout.buffer)
"""


@pytest.fixture
def translate(tmp_path, monkeypatch):
    """Gives the lines of a kernel that has these modules in control/, without their indents."""
    package = tmp_path / "hddc_solver"
    for folder in ("kinematics", "control"):
        (package / folder).mkdir(parents=True)
    (package / _kernel_source.NATIVE).touch()
    monkeypatch.setattr(_kernel_source, "PACKAGE", package)

    def lines(cycle, **others):
        for name, text in {"_cycle": cycle, **others}.items():
            (package / f"control/{name}.py").write_text(dedent(text))
        return [line.strip() for line in _kernel_source.joined().splitlines()]

    return lines


def test_only_a_function_of_c_types_that_is_not_exported_is_hidden_from_python(translate):
    lines = translate("""
        def hidden(x: float, row: list[float], n: int) -> bool: ...
        @exported
        def shown(x: Vector) -> float: ...
        def raising(name: str) -> None: ...
    """)
    assert "cdef bint hidden(double x, double* row, int n) noexcept:" in lines
    assert "cpdef double shown(Vector x):" in lines
    assert "cpdef object raising(object name):" in lines


def test_each_module_gets_the_values_of_its_own_and_its_imported_constants(translate):
    lines = translate(
        "from ._other import SHARED\nGAIN = 2.0\ndef f() -> float: return GAIN + SHARED",
        _other="GAIN = 3.0\nSHARED = GAIN / 2\ndef g() -> float: return GAIN",
    )
    assert [x for x in lines if x.startswith("return")] == ["return 3.0", "return 2.0 + 1.5"]


def test_a_module_that_nothing_imports_is_left_out(translate):
    lines = translate("from ._used import A", _used="A = 1", _unused="B = 2")
    assert "FILES = ['control/_used.py', 'control/_cycle.py']" in lines


def test_every_field_of_a_state_is_declared_and_reset(translate):
    lines = translate("""
        Row = Annotated[list[float], 4]
        class State: ...
        class Part(State):
            gain: float = 0.5
        class Whole(State):
            row: Row
            part: Part
    """)
    assert {"cdef public double[4] row", "cdef public Part part"} <= set(lines)
    resets = {"self.gain = 0.5", "memset(&self.row[0], 0, sizeof(self.row))", "self.part.reset()"}
    assert resets <= set(lines)


@pytest.mark.skipif(not COMPILED, reason="there is no kernel to compare with")
def test_the_compiled_and_the_plain_controller_agree_to_rounding(tmp_path):
    package = Path(_kernel_source.__file__).parent
    shutil.copytree(package, tmp_path / package.name, ignore=shutil.ignore_patterns("*.so"))
    shutil.copytree(ROOT / "config", tmp_path / package.name / "config", dirs_exist_ok=True)
    command = [sys.executable, "-Wignore", "-c", PLAY, ROOT / "test", ROOT / "test/control"]
    compiled, plain = (
        pickle.loads(subprocess.check_output(command, cwd=folder))
        for folder in (package.parent, tmp_path)
    )
    assert (compiled[0], plain[0]) == (True, False)
    assert compiled[2] == plain[2]
    assert {"twist", "wrench", "braking", "no_feedback"} <= set(plain[2])
    np.testing.assert_allclose(compiled[1], plain[1], rtol=1e-4, atol=1e-6)
