"""Forces as arrows for RViz."""

import math
from typing import Any

from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from ...control import ControlOutput, ControlStatus
from ...description import Platform

_FULL_FORCE = 0.5  # m of arrow for the largest rolling force of one drive
_COLOURS = {
    "pivot_forces": (1.0, 0.6, 0.0),
    "force": (0.9, 0.1, 0.1),
    "moment": (0.1, 0.4, 0.9),
    "external_force": (0.1, 0.7, 0.3),
    "external_moment": (0.6, 0.2, 0.8),
}


class Arrows:
    """One arrow at each pivot, then the force and moment of the wrench and of the external one.

    All share one scale, on which 1 N m is as long as the force that makes it at the outermost
    pivot.
    """

    def __init__(self, platform: Platform, frame: str) -> None:
        drives = platform.drives
        self._per_newton = _FULL_FORCE / max(
            4 * drive.max_torque / sum(drive.wheel_diameter) for drive in drives
        )
        self._lever = max(max(math.hypot(d.x, d.y), d.track_width) for d in drives)
        height = 2.5 * max(max(drive.wheel_diameter) for drive in drives)
        feet = [("pivot_forces", index, d.x, d.y) for index, d in enumerate(drives)]
        feet += [(kind, 0, 0.0, 0.0) for kind in list(_COLOURS)[1:]]
        self._message = MarkerArray(
            markers=[_arrow(frame, kind, i, Point(x=x, y=y, z=height)) for kind, i, x, y in feet]
        )

    def build(self, result: ControlOutput, status: ControlStatus) -> Any:
        """The MarkerArray for a cycle's result."""
        vectors = []
        angles, forces = result.pivot_angles.tolist(), result.pivot_forces.tolist()
        for angle, (along, across) in zip(angles, forces, strict=True):
            cos, sin = (math.cos(angle), math.sin(angle)) if math.isfinite(angle) else (0.0, 0.0)
            vectors.append((cos * along - sin * across, sin * along + cos * across, 0.0))
        for fx, fy, moment in (result.wrench.tolist(), status.external_wrench.tolist()):
            vectors += [(fx, fy, 0.0), (0.0, 0.0, moment / self._lever)]
        for marker, vector in zip(self._message.markers, vectors, strict=True):
            tip = marker.points[1]
            tip.x, tip.y, tip.z = (self._per_newton * value for value in vector)
        return self._message


def _arrow(frame: str, kind: str, index: int, foot: Any) -> Any:
    red, green, blue = _COLOURS[kind]
    marker = Marker(
        header=Header(frame_id=frame),
        ns=kind,
        id=index,
        type=Marker.ARROW,
        points=[Point(), Point()],
        scale=Vector3(x=0.012, y=0.03),
        color=ColorRGBA(r=red, g=green, b=blue, a=1.0),
        lifetime=Duration(sec=1),
        frame_locked=True,
    )
    marker.pose.position = foot
    return marker
