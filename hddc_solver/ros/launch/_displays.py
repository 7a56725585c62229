"""robot_state_publisher and RViz, where they are wanted."""

import atexit
import os
import tempfile
from pathlib import Path
from typing import Any

from ament_index_python import get_package_share_directory, get_packages_with_prefixes
from launch.actions import LogInfo
from launch_ros.parameter_descriptions import ParameterValue

from ...description import load_platform
from ...description.readers._urdf_tree import Tree
from ...description.readers._xml_parse import parse_xml
from ...description.writers._model_files import MODEL, model_files
from ...description.writers._owner import urdf_text
from ...errors import HddcError, ParameterError
from ._agreement import agreed
from ._arguments import Arguments, is_on
from ._packages import require_packages
from ._signals import TiedNode

_PUBLISHER = "robot_state_publisher"


def displays(given: Arguments, model: str | None = None, prefix: str = "") -> list[Any]:
    """For this ``model``, or the owner's, or the platform's. The file's prefix comes first."""
    prefix = agreed("tf_frame_prefix", "", given["params_file"]).get("tf_frame_prefix", prefix)
    prefix = "".join(f"{part}/" for part in prefix.split("/") if part)
    actions: list[Any] = []
    if is_on(given, "state_publisher") and _PUBLISHER not in get_packages_with_prefixes():
        actions.append(LogInfo(msg=f"{_PUBLISHER} is not installed, so there is no robot model."))
    elif is_on(given, "state_publisher") and (model := model or _model(given, actions)):
        values = {"robot_description": model, "frame_prefix": prefix}
        texts = {name: ParameterValue(value, value_type=str) for name, value in values.items()}
        actions.append(_node(given, _PUBLISHER, parameters=[texts]))
    if is_on(given, "rviz"):
        require_packages(["rviz2"])
        actions.append(_node(given, "rviz2", arguments=["-d", _view(prefix)]))
    return actions


def _model(given: Arguments, notes: list[Any]) -> str | None:
    source = given["urdf"] or given["platform"]
    if not (text := urdf_text(source)):
        if given["urdf"]:
            raise ParameterError(f"urdf is '{source}', but that is no URDF file.")
        try:
            return model_files(load_platform(source), Path())[MODEL]
        except HddcError:  # the node will say why
            return None
    root = next(iter(Tree(parse_xml(text, source)).poses))
    if root != agreed("base_frame_id", "", given["params_file"]).get("base_frame_id", "base_link"):
        notes.append(
            LogInfo(msg=f"The URDF's root is {root}. Set base_frame_id to it, to join its frames.")
        )
    return text


def _view(prefix: str) -> str:
    """Our RViz file, or a copy of it for these frames, which lasts as long as the launch."""
    path = Path(get_package_share_directory("hddc_solver"), "config", "rviz", "hddc.rviz")
    if not prefix:
        return str(path)
    text = path.read_text("utf-8").replace(" Frame: ", f" Frame: {prefix}")
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".rviz", delete=False) as copy:
        copy.write(text.replace('TF Prefix: ""', f"TF Prefix: {prefix[:-1]}"))
    atexit.register(os.unlink, copy.name)
    return copy.name


def _node(given: Arguments, name: str, **options: Any) -> Any:
    return TiedNode(package=name, executable=name, namespace=given["namespace"], **options)
