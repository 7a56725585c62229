"""The ROS packages that only some launches need."""

from collections.abc import Iterable

from ament_index_python import get_packages_with_prefixes

from ...errors import HddcError


def require_packages(needed: Iterable[str]) -> None:
    """Raise :class:`HddcError`, with the command that installs them, if any are missing."""
    installed = get_packages_with_prefixes()
    if missing := [name for name in needed if name not in installed]:
        debs = " ".join(f"ros-$ROS_DISTRO-{name.replace('_', '-')}" for name in missing)
        raise HddcError(f"Missing ROS packages: {', '.join(missing)}. Try: sudo apt install {debs}")
