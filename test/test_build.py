"""Real builds that fail, and what the package then says. The kernel is one small module."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import Cython
import pytest

from hddc_solver.kinematics import COMPILED

ROOT = Path(__file__).parents[1]
MODULE = "hddc_solver/nested/deeper/_small"
SOUND = "cdef double twice(double x)\n"
WRONG_POINTER = f"""{SOUND}
cdef extern from *:
    "static double first(int* numbers) {{ double* same = numbers; return *same; }}"
"""
needs_compiler = pytest.mark.skipif(not COMPILED, reason="this machine has not built the kernel")


class Project:
    """A copy of the package, to be built in place or installed as colcon does it."""

    def __init__(self, folder: Path) -> None:
        self.source, self.installed = folder / "source", folder / "installed"
        unwanted = shutil.ignore_patterns("*.so", "*.pxd", "_build_failure.*", "__pycache__")
        for name in ("hddc_solver", "config", "resource"):
            shutil.copytree(ROOT / name, self.source / name, ignore=unwanted)
        for name in ("setup.py", "package.xml"):
            shutil.copy(ROOT / name, self.source)
        module = self.source / f"{MODULE}.py"
        module.parent.mkdir(parents=True)
        module.write_text("def twice(x):\n    return 2 * x\n")
        for package in module.parents[:2]:
            (package / "__init__.py").touch()

    def setup(self, pxd: str, *words: str, **env: str) -> "subprocess.CompletedProcess[str]":
        (self.source / f"{MODULE}.pxd").write_text(pxd)
        env = {**os.environ, "HDDC_REQUIRE_ALL": "", "CFLAGS": "-O0", **env}
        command = [sys.executable, "setup.py", *words]
        return subprocess.run(command, cwd=self.source, env=env, capture_output=True, text=True)

    def build(self, pxd: str, *, in_place: bool = True, **env: str) -> Path:
        """Returns the folder from which the package is then imported."""
        install = ["install", f"--root={self.installed}", "--install-lib=/", "--no-compile"]
        done = self.setup(pxd, *(["build_ext", "--inplace"] if in_place else install), **env)
        assert done.returncode == 0, done.stderr
        return self.source if in_place else self.installed


@pytest.fixture
def project(tmp_path: Path) -> Project:
    return Project(tmp_path)


def warning(folder: Path) -> str:
    command = [sys.executable, "-c", "import hddc_solver.kinematics"]
    said = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stderr
    assert said.count("is not compiled") == 1
    return said


@needs_compiler
@pytest.mark.parametrize("in_place", [True, False], ids=["in place", "installed"])
def test_each_build_replaces_what_the_one_before_has_left(project, in_place):
    folder = project.build(WRONG_POINTER, in_place=in_place)
    assert "The C compiler failed" in (said := warning(folder))
    assert "incompatible-pointer-types" in said
    project.build(SOUND, in_place=in_place)
    assert list(folder.glob(f"{MODULE}.*.so"))
    assert not list(folder.rglob("_build_failure.*"))
    project.build(SOUND, in_place=in_place, CC="no-such-compiler")
    assert "no C compiler: no-such-compiler was not found" in warning(folder)
    assert not list(folder.rglob("*.so"))


@needs_compiler
def test_the_error_of_cython_is_given_with_its_place(project):
    said = warning(project.build("cdef duoble twice(double x)\n"))
    assert "Cython failed" in said
    assert "_small.pxd:1:5: 'duoble' is not a type identifier" in said


@needs_compiler
def test_missing_python_headers_are_named(project, tmp_path):
    compiler = tmp_path / "compiler"  # the real one, without the folders of Python's headers
    compiler.write_text(
        '#!/bin/sh\nfor word; do shift; case $word in -I*) ;; *) set -- "$@" "$word";; esac; done\n'
        f'exec {sysconfig.get_config_var("CC")} "$@"\n'
    )
    compiler.chmod(0o755)
    assert "The Python headers were missing" in warning(project.build(SOUND, CC=str(compiler)))


@needs_compiler
def test_where_all_parts_are_required_the_build_fails_and_shows_the_compilers_output(project):
    done = project.setup(WRONG_POINTER, "build_ext", HDDC_REQUIRE_ALL="1")
    assert done.returncode == 1
    assert "HDDC_REQUIRE_ALL=1" in done.stderr
    assert "double* same = numbers" in done.stderr


@pytest.mark.skipif(not Cython.__version__.startswith("0."), reason="it needs Cython 0.29")
def test_with_an_old_cython_it_installs_uncompiled_and_says_how_to_get_a_new_one(project):
    said = warning(project.build(SOUND, in_place=False))
    assert f"Cython {Cython.__version__} is too old" in said
    assert f"{sys.executable} -m pip install 'Cython>=3'" in said
    assert not list(project.installed.rglob("*.so"))


def test_a_copy_that_was_never_built_is_told_from_one_built_for_another_python(project):
    assert "No build for this Python" in warning(project.source)
    (project.source / "hddc_solver/kinematics/_arrays.cpython-39-x86_64-linux-gnu.so").touch()
    said = warning(project.source)
    assert "another Python (cpython-39-x86_64-linux-gnu)" in said
    assert sysconfig.get_config_var("SOABI") in said
