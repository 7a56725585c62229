"""The releases of Gazebo that models are written for."""

import re
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element

from ._xml import add, add_values


@dataclass(frozen=True)
class Release:
    """How a release of Gazebo spells its names."""

    library: str
    namespace: str
    messages: str
    gui: str
    control_hardware: str
    control_library: str
    control_plugin: str

    def add_system(self, parent: Element, name: str, **values: Any) -> None:
        """Append the ``<plugin>`` of one of Gazebo's own systems, by the name of its class."""
        filename = f"{self.library}{re.sub('(?=[A-Z])', '-', name).lower()}-system"
        plugin = add(parent, "plugin", filename=filename, name=f"{self.namespace}::systems::{name}")
        add_values(plugin, **values)


RELEASES = {
    "harmonic": Release(
        "gz-sim",
        "gz::sim",
        "gz.msgs",
        "gz-gui",
        "gz_ros2_control/GazeboSimSystem",
        "gz_ros2_control-system",
        "gz_ros2_control::GazeboSimROS2ControlPlugin",
    ),
    "fortress": Release(
        "ignition-gazebo",
        "ignition::gazebo",
        "ignition.msgs",
        "ignition-gui",
        "ign_ros2_control/IgnitionSystem",
        "ign_ros2_control-system",
        "ign_ros2_control::IgnitionROS2ControlPlugin",
    ),
}
