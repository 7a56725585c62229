"""The layout of Gazebo's window. A world that places the camera must list every panel too."""

import math
from xml.etree.ElementTree import Element

from .._bodies import bodies_of
from .._platform import Platform
from ._releases import Release
from ._xml import add, add_values

_EYE = (1.5, -1.8, 0.9)  # chassis diagonals from the base: ahead, to the right, and low
_UNSEEN = ("GzSceneManager", "InteractiveViewControl", "MarkerManager")
_UNSEEN_EDITORS = ("SelectEntities", "EntityContextMenuPlugin", "Spawn")
_DOCKED_EDITORS = ("EntityTree", "ComponentInspector")
_VIEW = "3D View"


def add_window(world: Element, release: Release, platform: Platform, *, editable: bool) -> None:
    """The camera starts on the base. Only an ``editable`` world can be paused and changed."""
    gui = add(world, "gui")
    x, y, z = (share * math.hypot(*bodies_of(platform).chassis.size) for share in _EYE)
    centre_x, centre_y = platform.center_of_mass
    camera = (centre_x + x, centre_y + y, z, 0, math.atan2(z, math.hypot(x, y)), math.atan2(-y, -x))
    add_values(
        _add_panel(gui, release, "MinimalScene", _VIEW, state="docked", showTitleBar=False),
        engine="ogre2",
        scene="scene",
        ambient_light=(0.6, 0.6, 0.6),
        background_color=(0.8, 0.85, 0.9),
        camera_pose=camera,
    )
    small = {"state": "floating", "showTitleBar": False, "width": 5, "height": 5}
    for name in ("CameraTracking", *_UNSEEN, *(_UNSEEN_EDITORS if editable else ())):
        _add_panel(gui, release, name, name, **small)
    if editable:
        for name in _DOCKED_EDITORS:
            _add_panel(gui, release, name, name, state="docked")
        control = _add_corner(gui, release, "WorldControl", "left", 175, 72)
        add_values(control, play_pause="true", step="true", use_event="true")
    clock = _add_corner(gui, release, "WorldStats", "right", 290, 110)
    add_values(clock, sim_time="true", real_time_factor="true")


def _add_corner(
    gui: Element, release: Release, plugin: str, side: str, width: int, height: int
) -> Element:
    """A panel of this many pixels, in a lower corner of the view."""
    size = {"width": width, "height": height, "z": 1}
    panel = _add_panel(gui, release, plugin, plugin, state="floating", showTitleBar=False, **size)
    anchors = add(panel[0], "anchors", target=_VIEW)
    for edge in (side, "bottom"):
        add(anchors, "line", own=edge, target=edge)
    return panel


def _add_panel(gui: Element, release: Release, plugin: str, name: str, **looks: object) -> Element:
    panel = add(gui, "plugin", filename=plugin, name=name)
    frame = add(panel, release.gui)
    add(frame, "title", name)
    for key, value in looks.items():
        kind = {bool: "bool", int: "double", str: "string"}[type(value)]
        add(frame, "property", str(value).lower(), key=key, type=kind)
    return panel
