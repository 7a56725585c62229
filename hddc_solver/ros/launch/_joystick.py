"""The processes of ``joystick:=true``, which stand between ``cmd_vel`` and ``hddc_node``.

joy -> teleop_twist_joy -> cmd_vel_joy -> twist_mux -> cmd_vel_out -> hddc_node
                           cmd_vel ----->
"""

import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ament_index_python import get_package_share_directory

from ...errors import HddcError, ParameterError
from ._agreement import agreed
from ._arguments import Arguments, is_on
from ._overriding import over_all_sections
from ._packages import require_packages
from ._signals import TiedNode

PACKAGES = ("joy", "teleop_twist_joy", "twist_mux")
"""Each runs one node, which has the package's name."""

_STAMPED = "enable_stamped_cmd_vel"
_LAST_PLAIN_MUX = (4, 3)  # Up to this version, twist_mux ignores use_stamped.
_TRUE, _FALSE = ("true", "yes", "on", "y"), ("false", "no", "off", "n")  # as ROS reads YAML


def solver_remappings(given: Arguments) -> list[tuple[str, str]]:
    """What makes ``hddc_node`` listen to the multiplexer, if there is one."""
    return [("cmd_vel", "cmd_vel_out")] if is_on(given, "joystick") else []


def solver_parameters(given: Arguments) -> dict[str, bool]:
    """What ``hddc_node`` must share with the joystick's nodes, whichever section sets it."""
    if not is_on(given, "joystick"):
        return {}
    return {_STAMPED: False} | _switch(given, _STAMPED) | _switch(given, "use_sim_time")


def joystick(given: Arguments) -> list[Any]:
    """The nodes, with the multiplexer last; none without the argument.

    The type of twist is always stated, because the packages' defaults differ from each other and
    between distributions.
    """
    if not is_on(given, "joystick"):
        return []
    require_packages(PACKAGES)
    clock = solver_parameters(given)
    stamped = clock.pop(_STAMPED)
    if stamped and _version("twist_mux") <= _LAST_PLAIN_MUX:
        raise HddcError(
            f"{_STAMPED} is true, but this twist_mux passes only plain twists. "
            "Set it to false, in Nav2 too, or install twist_mux 4.4 or later."
        )
    teleop = {"publish_stamped_twist": stamped, **clock}
    return [
        _node(given, "joy", "joy_node", clock),
        _node(given, "teleop_twist_joy", "teleop_node", teleop, ("cmd_vel", "cmd_vel_joy")),
        _node(given, "twist_mux", "twist_mux", {"use_stamped": stamped, **clock}),
    ]


def _node(
    given: Arguments, name: str, executable: str, fixed: dict[str, bool], *remaps: tuple[str, str]
) -> Any:
    """``params_file`` overrides our defaults, and what is ``fixed`` overrides both."""
    defaults = Path(get_package_share_directory("hddc_solver"), "config", "params", "joystick.yaml")
    return TiedNode(
        package=name,
        executable=executable,
        name=name,
        namespace=given["namespace"],
        parameters=[str(defaults), given["params_file"], *over_all_sections(fixed)],
        remappings=list(remaps),
    )


def _switch(given: Arguments, name: str) -> dict[str, bool]:
    """The value of the launch argument, or else of the file, or nothing."""
    argument = given.get(name, "") if name == "use_sim_time" else ""
    text = argument or agreed(name, "", given["params_file"]).get(name)
    if text is None:
        return {}
    if text.lower() not in _TRUE + _FALSE:
        raise ParameterError(f"{given['params_file']}: {name} is '{text}', not true or false.")
    return {name: text.lower() in _TRUE}


def _version(package: str) -> tuple[int, ...]:
    """Major and minor."""
    manifest = ElementTree.parse(Path(get_package_share_directory(package), "package.xml"))
    return tuple(map(int, re.findall(r"\d+", manifest.findtext("version", ""))[:2]))
