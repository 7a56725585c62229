"""The parameters and conventions that several nodes have in common."""

from typing import Any

from ..._declaration import Parameter
from ...errors import ParameterError
from ._settings import Settings

START_PARAMETERS = (
    Parameter("autostart", True, "Configure and activate at start-up.", live=False),
    Parameter(
        "exit_on_failure",
        False,
        "Exit if autostart cannot configure, instead of waiting. The launch files set it.",
        live=False,
    ),
)
"""Of every managed node."""

FRAME_PARAMETERS = (
    Parameter("base_frame_id", "base_link", "The frame of the base.", live=False),
    Parameter("tf_frame_prefix", "", "Put before each frame, with one slash between.", live=False),
)


def frame_id(settings: Settings, name: str) -> str:
    """The prefixed frame, with single slashes between its parts and none at its ends."""
    frame = settings[name]
    if not frame.strip("/"):
        raise ParameterError(f"{name} is {frame!r}, but must name a frame")
    return "/".join(filter(None, f"{settings['tf_frame_prefix']}/{frame}".split("/")))


def wrong_label(message: Any, mode: str) -> str:
    """Why a receiver in this mode must refuse the commands, if they are labelled with the other."""
    other = "velocity" if mode == "effort" else "effort"
    labelled = any(each.label == other for each in message.layout.dim)
    return f"it is labelled {other}, but mode is {mode}" if labelled else ""
