"""Build hddc_solver, for colcon and for pip, with its kernel compiled wherever that is possible."""

import re
import shutil
from itertools import product
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.errors import BaseError, CCompilerError

NAME = "hddc_solver"
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "auto_pickle": False,
}


def kernel_modules():
    """One extension for each Python file that has a .pxd beside it."""
    sources = sorted(pxd.with_suffix(".py") for pxd in Path(NAME).rglob("*.pxd"))
    return [
        Extension(
            ".".join(source.with_suffix("").parts),
            [str(source)],
            define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
            extra_compile_args=["-g0", "-fno-math-errno"],
        )
        for source in sources
        if source.exists()
    ]


class BuildKernel(build_ext):
    """Compile all of the kernel or none of it: its modules call each other at the C level."""

    def run(self):
        self.parallel = self.parallel or True
        folders = [self.build_lib, "."] if self.inplace else [self.build_lib]
        try:
            self.translate()
            super().run()
        except (ImportError, BaseError, CCompilerError) as error:
            self.warn(f"the kernel stays uncompiled, and so much slower: {error}")
            for folder, extension in product(folders, self.extensions):
                Path(folder, self.get_ext_filename(extension.name)).unlink(missing_ok=True)
            self.extensions = []

    def translate(self):
        """Generate the C, apart for each Python version so that builds can run side by side."""
        import numpy
        from Cython.Build import cythonize

        for extension in self.extensions:
            (translated,) = cythonize(
                [extension], build_dir=self.build_temp, compiler_directives=DIRECTIVES
            )
            extension.sources = translated.sources
            extension.include_dirs.append(numpy.get_include())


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
    package_data={NAME: ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        *shared("config", "*"),
        *shared("launch", "*.py"),
    ],
    ext_modules=kernel_modules(),
    cmdclass={"build_ext": BuildKernel, "build_py": BuildWithPresets},
    zip_safe=False,
    install_requires=["numpy>=1.26", "scipy>=1.11", "PyYAML>=6.0", "Cython>=3.0"],
    extras_require={
        "sim": ["mujoco>=3.2", "matplotlib>=3.6"],
        "kelo": ["pysoem>=1.1.13"],
        "calibrate": ["rosbags>=0.10"],
        "test": ["pytest"],
    },
    entry_points={
        "console_scripts": [
            "hddc = hddc_solver.cli:main",
            "hddc_driver = hddc_solver.ros._driver:main",
            "hddc_node = hddc_solver.ros._node:main",
            "hddc_sim = hddc_solver.ros._sim_node:main",
        ]
    },
)
