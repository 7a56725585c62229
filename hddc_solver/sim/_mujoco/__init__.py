"""The plant's default engine. Importing it says how to get MuJoCo where that is missing."""

from .._engine import MissingExtraError

try:
    from ._engine import MujocoEngine
except ImportError as error:
    raise MissingExtraError(
        f"the simulation needs MuJoCo ({error}). "
        "Install the sim extra: pip install 'hddc_solver[sim]'"
    ) from error

__all__ = ["MujocoEngine"]
