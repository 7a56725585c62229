"""A checked set of parameters, with the solvers that it describes."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from .._declaration import coerced
from ..description import Platform
from ..errors import InputError, ParameterError
from ..kinematics._assembly import make_composer, make_distributor, make_svd
from ._parameters import BY_NAME, LEAST_LIMIT, OPTIONAL_LIMITS


class Settings:
    """Building one is the whole check, so a refused change leaves the old one untouched."""

    def __init__(self, platform: Platform, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
        self.values = values = MappingProxyType({**old, **coerced(BY_NAME, new, "the Controller")})
        self.effort: bool = values["mode"] == "effort"
        """Whether wheel commands are torques."""
        _check_drives(platform, values["disabled_drives"])
        for name in OPTIONAL_LIMITS:
            if 0.0 < values[name] < LEAST_LIMIT:
                raise ParameterError(
                    f"{name} is {values[name]}, but must be 0 or at least {LEAST_LIMIT}"
                )
        inversion = self._pick("inverse", "damping", "damping_threshold", "iterations")
        try:
            self.composer, self.travel_composer = (
                make_composer(
                    platform,
                    make_svd(*inversion),
                    *self._pick("twist_weight", "velocity_weight", "wheel_speed_noise"),
                )
                for _ in range(2)
            )
            self.distributor = make_distributor(
                platform,
                make_svd(*inversion),
                *self._pick("wrench_weight", "force_weight", "saturation", "priority"),
            )
        except InputError as error:
            raise ParameterError(str(error)) from None

    def _pick(self, *names: str) -> list[Any]:
        return [self.values[name] for name in names]


def _check_drives(platform: Platform, chosen: Any) -> None:
    names = [drive.name for drive in platform.drives]
    for name in chosen:
        if name and name not in names:
            raise ParameterError(
                f"disabled_drives names {name!r}, but the drives are {', '.join(names)}"
            )
