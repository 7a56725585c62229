"""Force distribution, velocity composition and motion control for KELO mobile bases.

Names load on first use, so that an executable can limit BLAS threads before NumPy starts.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import HddcError, InputError, ParameterError, PlatformError

if TYPE_CHECKING:
    from . import lstsq
    from .control import Controller
    from .description import Drive, Platform, load_platform
    from .kinematics import Solver
    from .robot import Robot

__version__ = "0.3.0"
__all__ = [
    "Controller",
    "Drive",
    "HddcError",
    "InputError",
    "ParameterError",
    "Platform",
    "PlatformError",
    "Robot",
    "Solver",
    "load_platform",
    "lstsq",
]

_HOMES = {
    "Controller": ".control",
    "Drive": ".description",
    "Platform": ".description",
    "Robot": ".robot",
    "Solver": ".kinematics",
    "load_platform": ".description",
}


def __getattr__(name: str) -> Any:
    if name == "lstsq":
        return import_module(".lstsq", __name__)
    if name in _HOMES:
        return getattr(import_module(_HOMES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
