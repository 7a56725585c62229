"""Real builds, and what the package says when they fail. The kernel is one small module."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import Cython
import pytest

from hddc_solver._kernel_source import NATIVE
from hddc_solver.kinematics import COMPILED

ROOT = Path(__file__).parents[1]
SUFFIX = sysconfig.get_config_var("EXT_SUFFIX")
MODULE = "hddc_solver/control/_cycle.py"
SOUND = "def twice(x: float) -> object:\n    return 2 * x\n"
WRONG_POINTER = """
cdef extern from *:
    "static double first(int* numbers) { double* same = numbers; return *same; }"
"""
needs_compiler = pytest.mark.skipif(not COMPILED, reason="this machine has not built the kernel")


class Project:
    """A copy of the package, to be built in place or installed as colcon does it."""

    def __init__(self, folder: Path) -> None:
        self.source, self.installed = folder / "source", folder / "installed"
        self.built = self.source / "build/lib"
        unwanted = shutil.ignore_patterns("*.so", "_build_failure.*", "__pycache__")
        for name in ("hddc_solver", "config", "resource"):
            shutil.copytree(ROOT / name, self.source / name, ignore=unwanted)
        for name in ("setup.py", "package.xml"):
            shutil.copy(ROOT / name, self.source)
        shutil.rmtree(self.source / "hddc_solver/control/behaviours")
        self.write(MODULE, SOUND)
        self.write(f"hddc_solver/{NATIVE}", "")

    def write(self, name: str, text: str) -> None:
        (self.source / name).write_text(text)

    def setup(self, *words: str, **env: str) -> "subprocess.CompletedProcess[str]":
        env = {**os.environ, "HDDC_REQUIRE_ALL": "", "CFLAGS": "-O0", **env}
        command = [sys.executable, "setup.py", *words]
        return subprocess.run(command, cwd=self.source, env=env, capture_output=True, text=True)

    def build(self, *, in_place: bool = True, **env: str) -> Path:
        """Returns the folder from which the package is then imported."""
        install = ["install", f"--root={self.installed}", "--install-lib=/", "--no-compile"]
        words = (
            ["build_ext", "--inplace"]
            if in_place
            else ["build", f"--build-lib={self.built}", *install]
        )
        done = self.setup(*words, **env)
        assert done.returncode == 0, done.stderr
        return self.source if in_place else self.installed


@pytest.fixture
def project(tmp_path: Path) -> Project:
    return Project(tmp_path)


def imported(folder: Path, code: str = "") -> "subprocess.CompletedProcess[str]":
    command = [sys.executable, "-c", f"import sys, hddc_solver._compiled\n{code}"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def warning(folder: Path) -> str:
    said = imported(folder).stderr
    assert said.count("is not compiled") == 1
    return said


def kernel_gives(folder: Path) -> str:
    """What the kernel makes of 2, if it stands in for its module."""
    code = "if kernel := sys.modules.get('hddc_solver.control._cycle'): print(kernel.twice(2))"
    return imported(folder, code).stdout.strip()


@needs_compiler
@pytest.mark.parametrize("in_place", [True, False], ids=["in place", "installed"])
def test_each_build_replaces_what_the_one_before_has_left(project, in_place):
    project.write(f"hddc_solver/{NATIVE}", WRONG_POINTER)
    folder = project.build(in_place=in_place)
    assert "The C compiler failed" in (said := warning(folder))
    assert "incompatible-pointer-types" in said
    project.write(f"hddc_solver/{NATIVE}", "")
    project.build(in_place=in_place)
    assert kernel_gives(folder) == "4.0"
    assert not list(folder.rglob("_build_failure.*"))
    project.build(in_place=in_place, CC="no-such-compiler")
    assert "no C compiler: no-such-compiler was not found" in warning(folder)
    assert not list(folder.rglob("*.so"))


@needs_compiler
def test_an_outdated_kernel_is_named_and_not_used(project):
    folder = project.build()
    (folder / MODULE).touch()
    assert kernel_gives(folder) == "4.0"
    (folder / "hddc_solver/control/behaviours").mkdir()
    project.write("hddc_solver/control/behaviours/_new.py", "SPEED = 1.0\n")
    assert "sources have changed" in warning(folder)
    shutil.rmtree(folder / "hddc_solver/control/behaviours")
    project.write(MODULE, SOUND.replace("2 *", "3 *"))
    assert "sources have changed" in warning(folder)
    assert not kernel_gives(folder)
    assert kernel_gives(project.build()) == "6.0"


@pytest.mark.parametrize("env", [{}, {"CC": "no-such-compiler"}], ids=["sound", "failing"])
@pytest.mark.parametrize("in_place", [True, False], ids=["in place", "installed"])
def test_the_compiled_modules_of_0_2_do_not_outlast_a_build(project, in_place, env):
    """An install has them in its build folder too, from where they would be copied again."""
    for root in [project.source] if in_place else [project.installed, project.built]:
        for name in (f"kinematics/_geometry{SUFFIX}", "control/laws/_brake.cpython-39.so"):
            (root / "hddc_solver" / name).parent.mkdir(parents=True, exist_ok=True)
            (root / "hddc_solver" / name).touch()
    folder = project.build(in_place=in_place, **env)
    assert {path.name for path in (folder / "hddc_solver").rglob("*.so")} <= {f"_kernel{SUFFIX}"}
    imported(folder, "import hddc_solver.kinematics._geometry")


@needs_compiler
def test_the_error_of_cython_names_the_definition_in_our_own_file(project):
    project.write(MODULE, f"{SOUND}\n\ndef wrong(x: float) -> float:\n    return misspelt(x)\n")
    said = warning(project.build())
    assert f"Cython failed: {MODULE}:5: undeclared name not builtin: misspelt" in said


@needs_compiler
def test_two_definitions_of_one_name_are_refused(project):
    project.write("hddc_solver/control/_other.py", f"def once() -> None: ...\n{SOUND}")
    project.write(MODULE, f"from ._other import once\n{SOUND}")
    assert f"{MODULE}:2: _other.py has a twice too" in warning(project.build())


@needs_compiler
def test_missing_python_headers_are_named(project, tmp_path):
    compiler = tmp_path / "compiler"  # the real one, without the folders of Python's headers
    compiler.write_text(
        '#!/bin/sh\nfor word; do shift; case $word in -I*) ;; *) set -- "$@" "$word";; esac; done\n'
        f'exec {sysconfig.get_config_var("CC")} "$@"\n'
    )
    compiler.chmod(0o755)
    assert "The Python headers were missing" in warning(project.build(CC=str(compiler)))


@needs_compiler
def test_where_all_parts_are_required_the_build_fails_and_shows_the_compilers_output(project):
    project.write(f"hddc_solver/{NATIVE}", WRONG_POINTER)
    done = project.setup("build_ext", HDDC_REQUIRE_ALL="1")
    assert done.returncode == 1
    assert "HDDC_REQUIRE_ALL=1" in done.stderr
    assert "double* same = numbers" in done.stderr


@pytest.mark.skipif(not Cython.__version__.startswith("0."), reason="it needs Cython 0.29")
def test_with_an_old_cython_it_installs_uncompiled_and_says_how_to_get_a_new_one(project):
    said = warning(project.build(in_place=False))
    assert f"Cython {Cython.__version__} is too old" in said
    assert f"{sys.executable} -m pip install 'Cython>=3'" in said
    assert not list(project.installed.rglob("*.so"))


def test_a_copy_that_was_never_built_is_told_from_one_built_for_another_python(project):
    assert "No build for this Python" in warning(project.source)
    (project.source / "hddc_solver/_kernel.cpython-39-x86_64-linux-gnu.so").touch()
    said = warning(project.source)
    assert "another Python (cpython-39-x86_64-linux-gnu)" in said
    assert sysconfig.get_config_var("SOABI") in said
