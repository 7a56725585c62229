"""Puts the compiled kernel in the place of the modules that it was made from, or says why not."""

import sys
import warnings
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES

from ._kernel_source import NATIVE, PACKAGE, digest

_FAILURE_RECORD = PACKAGE / f"_build_failure.{sys.implementation.cache_tag}.txt"  # by setup.py


def _load() -> str:
    """The cause and the remedy, if the sources must run as they are."""
    if not any((PACKAGE / f"_kernel{suffix}").exists() for suffix in EXTENSION_SUFFIXES):
        return _why_absent()
    kernel = import_module("._kernel", __package__)
    if digest([*kernel.FILES, NATIVE]) != kernel.DIGEST:
        return "Its sources have changed since the build. Install the package again."
    for file in kernel.FILES:
        sys.modules[f"{__package__}.{file.removesuffix('.py').replace('/', '.')}"] = kernel
    return ""


def _why_absent() -> str:
    try:
        cause = _FAILURE_RECORD.read_text("utf-8", "replace").strip()
    except OSError:
        cause = ""
    if cause:
        return f"{cause.rstrip('.')}. Once that is mended, install the package again."
    if others := sorted(path.suffixes[0][1:] for path in PACKAGE.glob("_kernel.*.so")):
        return (
            f"It was built for another Python ({', '.join(others)}), but {sys.executable} needs "
            f"{EXTENSION_SUFFIXES[0].split('.')[1]}. Install the package again with this Python."
        )
    return (
        f"No build for this Python has run on the copy in {PACKAGE}. "
        "Install the package with pip or colcon, and import the installed copy."
    )


_cause = _load()
COMPILED = not _cause
if _cause:
    warnings.warn(
        f"The kernel of hddc_solver is not compiled, so it runs many times slower. {_cause}",
        RuntimeWarning,
        stacklevel=2,
    )
