"""MuJoCo, or an error that says how to get it."""

from ..errors import HddcError


class MissingExtraError(HddcError, ImportError):
    """An optional dependency is not installed."""


try:
    import mujoco  # type: ignore[import-untyped, unused-ignore]
except ImportError as error:
    raise MissingExtraError(
        f"the simulation needs MuJoCo ({error}). "
        "Install the sim extra: pip install 'hddc_solver[sim]'"
    ) from error

__all__ = ["MissingExtraError", "mujoco"]
