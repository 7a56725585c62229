"""The shape of the package: its layers, what it loads, and what its manifest promises."""

import ast
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec, resolve_name
from pathlib import Path
from xml.etree import ElementTree

import pytest

import hddc_solver

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "hddc_solver"
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
MANIFEST = ElementTree.parse(ROOT / "package.xml").getroot()
# A subpackage imports only those before it.
LAYERS = [
    "errors",
    "lstsq",
    "description",
    "kinematics",
    "control",
    "recording",
    "robot",
    "calibration",
    "sim",
    "kelo",
    "ros",
    "cli",
]
EXTRAS = {"dask", "gz", "matplotlib", "mcap", "mujoco", "pysoem", "rosbags"}
ROSDEP_KEYS = {
    "numpy": "python3-numpy",
    "scipy": "python3-scipy",
    "yaml": "python3-yaml",
}


def imports(path):
    """The absolute names of all that a file imports, inside functions too."""
    package = ".".join(path.parent.relative_to(ROOT).parts)
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def imports_of(folder):
    return {name for path in folder.rglob("*.py") for name in imports(path)}


def third_party(folder):
    tops = {name.split(".")[0] for name in imports_of(folder)}
    return tops - sys.stdlib_module_names - {"hddc_solver"}


def loaded_by(code):
    """The top-level modules in a new interpreter that has run the code."""
    command = [sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)"]
    names = subprocess.check_output(command, cwd=ROOT, text=True).split()
    return {name.split(".")[0] for name in names}


def examples(page):
    """Without MuJoCo, a block that drives a simulated Robot is left out, and the others run."""
    blocks = re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S)
    return "\n".join(x for x in blocks if 'backend="mujoco"' not in x or find_spec("mujoco"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


SUBPACKAGES = sorted(path.parent.name for path in PACKAGE.glob("*/__init__.py"))


@pytest.mark.parametrize("name", SUBPACKAGES)
def test_a_subpackage_imports_only_the_layers_below_it(name):
    above = tuple(f"hddc_solver.{layer}." for layer in LAYERS[LAYERS.index(name) + 1 :])
    assert not [used for used in imports_of(PACKAGE / name) if f"{used}.".startswith(above)]


@pytest.mark.parametrize("name", [name for name in SUBPACKAGES if name != "ros"])
def test_only_the_ros_subpackage_imports_ros(name):
    assert third_party(PACKAGE / name) <= EXTRAS | ROSDEP_KEYS.keys()


def test_only_the_runtime_touches_private_parts_of_rclpy():
    private = re.compile(r"rclpy\.impl|\.handle\b(?!\()|_state_machine|_parameter_overrides")
    users = {
        p.name for p in (PACKAGE / "ros").rglob("*.py") if private.search(p.read_text("utf-8"))
    }
    assert users == {"_rclpy.py", "_executor.py"}


def test_lstsq_needs_only_numpy_and_scipy():
    assert third_party(PACKAGE / "lstsq") <= {"numpy", "scipy"}
    solves = "lstsq.solve([[1]], [1]); lstsq.solve_constrained([[1]], [1], [[1]], [1])"
    assert "dask" not in loaded_by(f"from hddc_solver import lstsq; {solves}")


def test_the_manifest_names_every_required_import():
    declared = {entry.text for entry in MANIFEST if entry.tag in ("depend", "exec_depend")}
    used = (third_party(PACKAGE) | third_party(ROOT / "launch")) - EXTRAS
    assert {ROSDEP_KEYS.get(name, name) for name in used} <= declared


def test_the_manifest_has_the_version_of_the_package():
    assert MANIFEST.findtext("version") == hddc_solver.__version__


def test_the_public_names_load_no_extra_and_no_ros():
    loaded = loaded_by("from hddc_solver import *")
    assert "numpy" in loaded
    assert not loaded & (EXTRAS | {"rclpy"})


def test_the_node_loads_no_extra():
    pytest.importorskip("rclpy")
    loaded = loaded_by("import hddc_solver.ros.solver._node")
    assert "rclpy" in loaded
    assert not loaded & EXTRAS


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda p: p.name)
def test_the_python_examples_run(page, capsys):
    code = examples(page)
    for sign, extra in (("hddc_solver.sim", "mujoco"), ("rosbags", "rosbags")):
        if sign in code:
            pytest.importorskip(extra)
    exec(code, {})
    printed = capsys.readouterr().out
    assert printed or "assert " in code
    assert "nan" not in printed


def test_the_links_of_the_manual_lead_to_files_and_headings():
    link = re.compile(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)")
    for page in PAGES:
        for path, anchor in link.findall(page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name} links to {path}"
            assert not anchor or anchor in anchors(target), f"{page.name} links to {path}#{anchor}"


def test_without_the_compiled_kernel_it_warns_once_and_gets_the_same_results(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / PACKAGE.name, ignore=shutil.ignore_patterns("*.so"))
    shutil.copytree(ROOT / "config", tmp_path / PACKAGE.name / "config")
    code = examples(ROOT / "README.md")
    command, processes = [sys.executable, "-c", code], 1 + code.count("Robot(")  # each has a loop
    plain = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert plain.returncode == 0, plain.stderr
    assert plain.stderr.count("is not compiled") == processes
    assert plain.stdout == subprocess.check_output(command, cwd=ROOT, text=True)
