"""Build hddc_solver, for colcon and for pip, with its kernel compiled wherever that is possible."""

import os
import re
import runpy
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.command.install_lib import install_lib
from setuptools.errors import BaseError, CCompilerError

NAME = "hddc_solver"
KERNEL = f"{NAME}._kernel"
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "auto_pickle": False,
    "cpow": True,
    "binding": False,
}
# Warnings that recent compilers take for errors. This way an older one finds the same faults.
STRICT_FLAGS = [
    "-Werror=implicit-function-declaration",
    "-Werror=implicit-int",
    "-Werror=incompatible-pointer-types",
    "-Werror=int-conversion",
    "-Werror=return-type",
]
# Read by _compiled.py. Like the kernel, each Python version has its own.
FAILURE_RECORD = Path(NAME, f"_build_failure.{sys.implementation.cache_tag}.txt")
C_ERROR = r"\berror:|\bld(\.\w+)?: (?!warning)"
CYTHON_ERROR = r"^(?!warning|performance hint|note).*\.pyx:(\d+):\d+: "
MISSING_HEADERS = r"\b(Python|pyconfig)\.h'?:? (No such file|file not found)"


class KernelError(BaseError):
    """The kernel cannot be built. The message is a sentence for the warning at import."""


@contextmanager
def recorded_errors(lines: list[str]) -> Iterator[None]:
    """Collect the standard error of this process and its children, and pass it on at the end."""
    sys.stderr.flush()
    original = os.dup(2)
    with tempfile.TemporaryFile("a+", encoding="utf-8", errors="replace") as log:
        os.dup2(log.fileno(), 2)
        try:
            yield
        finally:
            sys.stderr.flush()
            os.dup2(original, 2)
            os.close(original)
            log.seek(0)
            lines += log
            sys.stderr.writelines(lines)


def first_match(pattern: str, lines: list[str], error: Exception) -> str:
    """The first line that matches, or else what the exception says."""
    return next((line.strip() for line in lines if re.search(pattern, line)), str(error))


def placed(error: str, source: str) -> str:
    """Cython's error, at the definition in our own modules that it is about."""
    found = re.search(CYTHON_ERROR, error)
    before = "\n".join(source.splitlines()[: int(found[1])]) if found else ""
    places = re.findall(r"# (\S+\.py:\d+)$", before, re.MULTILINE)
    return f"{places[-1]}: {error[found.end() :]}" if places else error


class BuildKernel(build_ext):
    """Join the kernel's modules into one Cython source, and compile that.

    After a failure the package gets a record of the cause. HDDC_REQUIRE_ALL=1 fails instead.
    """

    def run(self) -> None:
        folders = [self.build_lib, "."] if self.inplace else [self.build_lib]
        for folder in folders:
            self.remove_leftovers(folder)
        try:
            super().run()
        except (BaseError, CCompilerError) as error:
            for folder in folders:
                self.remove_kernel(folder)
                Path(folder, FAILURE_RECORD).parent.mkdir(parents=True, exist_ok=True)
                Path(folder, FAILURE_RECORD).write_text(f"{error}\n", "utf-8")
            if os.environ.get("HDDC_REQUIRE_ALL") == "1":
                raise KernelError(f"HDDC_REQUIRE_ALL=1, but there is no kernel. {error}") from None
            self.warn(f"the kernel stays uncompiled, and so much slower. {error}")
            self.extensions = []

    def remove_leftovers(self, folder: str) -> None:
        """0.2 compiled each module by itself, and Python prefers such a file to the source."""
        Path(folder, FAILURE_RECORD).unlink(missing_ok=True)
        for old in Path(folder, NAME).glob("*/**/*.so"):
            old.unlink(missing_ok=True)

    def remove_kernel(self, folder: str) -> None:
        """Remove what any build for this Python has left in a copy of the package."""
        self.remove_leftovers(folder)
        Path(folder, self.get_ext_filename(KERNEL)).unlink(missing_ok=True)

    def build_extensions(self) -> None:
        compiler = getattr(self.compiler, "compiler_so", None)
        if compiler and not shutil.which(compiler[0]):
            raise KernelError(f"There was no C compiler: {compiler[0]} was not found. Install one.")
        self.translate()
        os.environ["LANGUAGE"] = "en"  # a translated compiler has another word for error
        lines: list[str] = []
        try:
            with recorded_errors(lines):
                super().build_extensions()
        except (BaseError, CCompilerError) as error:
            line = first_match(C_ERROR, lines, error)
            if re.search(MISSING_HEADERS, line):
                raise KernelError(
                    f"The Python headers were missing ({line}). Install them, as python3-dev does."
                ) from None
            raise KernelError(f"The C compiler failed: {line}") from None

    def translate(self) -> None:
        """Generate the C, apart for each Python version so that builds can run side by side."""
        try:
            import Cython
            import numpy
            from Cython.Build import cythonize
        except ImportError as error:
            raise KernelError(f"The build needs Cython and NumPy: {error}.") from None
        if int(Cython.__version__.split(".")[0]) < 3:
            raise KernelError(
                f"Cython {Cython.__version__} is too old to compile it. Cython 3 gives the fast "
                f"kernel: get it with `{sys.executable} -m pip install 'Cython>=3'`."
            )

        try:
            text = runpy.run_path(f"{NAME}/_kernel_source.py")["joined"]()
        except SyntaxError as error:
            raise KernelError(f"The sources cannot be joined: {error}") from None
        source = Path(self.build_temp, "_kernel.pyx")
        source.parent.mkdir(parents=True, exist_ok=True)
        if not source.exists() or source.read_text("utf-8") != text:
            source.write_text(text, "utf-8")
        lines: list[str] = []
        try:
            with recorded_errors(lines):
                joined = Extension(KERNEL, [str(source)])
                [translated] = cythonize([joined], compiler_directives=DIRECTIVES, quiet=True)
        except Exception as error:  # Cython's errors share no other base
            said = first_match(CYTHON_ERROR, lines, error)
            raise KernelError(f"Cython failed: {placed(said, text)}") from None
        self.extensions[0].sources = translated.sources
        self.extensions[0].include_dirs.append(numpy.get_include())


class InstallOverOldKernel(install_lib):
    """colcon installs over the last install, whose kernel or record would otherwise stay."""

    def install(self) -> list[str]:
        self.get_finalized_command("build_ext").remove_kernel(self.install_dir)
        return super().install()


class BuildWithPresets(build_py):
    """Put config/ inside the package too, where it is found without an ament index."""

    def run(self):
        super().run()
        target = Path(self.build_lib, NAME, "config")
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree("config", target)


def shared(folder, pattern):
    """The data_files entries that copy a folder, with its subfolders, to share/."""
    files = sorted(path for path in Path(folder).rglob(pattern) if path.is_file())
    return [(f"share/{NAME}/{path.parent.as_posix()}", [path.as_posix()]) for path in files]


setup(
    name=NAME,
    version=re.search(r'__version__ = "(.+)"', Path(NAME, "__init__.py").read_text("utf-8"))[1],
    description="Force distribution, velocity composition and motion control for KELO mobile bases",
    maintainer="Hddcsolver maintainers",
    maintainer_email="maintainers@users.noreply.hddcsolver.example",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={NAME: ["py.typed", "kinematics/*.pxi"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        *shared("config", "*"),
        *shared("launch", "*.py"),
    ],
    ext_modules=[
        Extension(
            KERNEL,
            [],
            define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
            extra_compile_args=["-O2", "-g0", "-fno-math-errno", *STRICT_FLAGS],
        )
    ],
    cmdclass={
        "build_ext": BuildKernel,
        "build_py": BuildWithPresets,
        "install_lib": InstallOverOldKernel,
    },
    zip_safe=False,
    # The first three are those of Ubuntu 22.04.
    install_requires=["numpy>=1.21.5", "scipy>=1.8", "PyYAML>=5.4.1", "mcap>=1.2"],
    extras_require={
        "sim": ["mujoco>=3.2", "matplotlib>=3.6"],
        "kelo": ["pysoem>=1.1.13"],
        "calibrate": ["rosbags>=0.11"],
        "dask": ["dask[array]>=2024.1"],
        "test": ["pytest"],
    },
    entry_points={
        "console_scripts": [
            "hddc = hddc_solver.cli:main",
            "hddc_driver = hddc_solver.ros.driver._node:main",
            "hddc_node = hddc_solver.ros.solver._node:main",
            "hddc_robot = hddc_solver.ros.robot._main:main",
            "hddc_sim = hddc_solver.ros.sim._node:main",
        ]
    },
)
