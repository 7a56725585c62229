"""From a platform and parameters to the kernel's Body and Settings."""

import math
from collections.abc import Mapping
from typing import Any

from ..description import Drive, Platform
from ..description._bodies import GRAVITY, JOINT_FRICTION, DriveBodies, bodies_of
from ..errors import InputError, ParameterError
from ..kinematics._arrays import padded
from ..kinematics._assembly import make_composer, make_distributor, make_svd
from ..kinematics._geometry import Geometry
from ._parameters import BY_NAME, LEAST_LIMIT, OPTIONAL_LIMITS
from ._state import Body, Settings


def body_of(platform: Platform) -> Body:
    """What the platform does not state is guessed from the size of its drives."""
    body, bodies = Body(), bodies_of(platform)
    drives = list(zip(platform.drives, bodies.drives, strict=True))
    points = [complex(drive.x, drive.y) for drive in platform.drives]
    middle = sum(points) / len(points)
    spread = math.sqrt(sum(abs(point - middle) ** 2 for point in points) / len(points))
    body.geometry, body.mass, body.yaw = Geometry(platform), bodies.mass, bodies.yaw_inertia
    body.centre, body.middle = (*platform.center_of_mass, 0.0), (middle.real, middle.imag, 0.0)
    body.arm, body.reach = max(spread, platform.drives[0].track_width), max(map(abs, points))
    body.load = GRAVITY * bodies.mass / (len(drives) + len(bodies.passive_castors))
    body.radius = list(body.geometry.radius)
    body.spin = padded([wheel.inertia[1] for parts in bodies.drives for wheel in parts.wheels])
    body.wheels = padded([mass for each in drives for mass in _free_wheels(*each)])
    body.castors = padded([_turning(*each) for each in drives])
    body.friction = JOINT_FRICTION
    body.drag = padded(
        [x for each in bodies.drives for x in (each.wheel_damping, each.pivot_damping)]
    )
    body.strength = sum([4 * drive.max_torque / sum(drive.wheel_diameter) for drive, _ in drives])
    return body


def checked(platform: Platform, values: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of Settings. This is the whole check, so a refused change changes nothing."""
    names = [drive.name for drive in platform.drives]
    for name in values["disabled_drives"]:
        if name and name not in names:
            raise ParameterError(
                f"disabled_drives names {name!r}, but the drives are {', '.join(names)}"
            )
    if values["stop_on_contact"] and not values["max_force"]:
        raise ParameterError("stop_on_contact is true, but max_force is 0. Set that force, in N.")
    fields = {name: values[name] for name in BY_NAME if name in _FIELDS}
    for name in OPTIONAL_LIMITS:
        if 0.0 < values[name] < LEAST_LIMIT:
            raise ParameterError(
                f"{name} is {values[name]}, but must be 0 or at least {LEAST_LIMIT}"
            )
        instead = name.replace("deceleration", "acceleration")
        fields[name] = values[name] or values[instead] or math.inf
    fields["slip_threshold"] = values["slip_threshold"] or math.inf
    fields["max_force"] = values["max_force"] or math.inf
    fields["effort"] = values["mode"] == "effort"
    fields["switched_off"] = padded([name in values["disabled_drives"] for name in names])
    return fields | _solvers(platform, values)


_FIELDS = {*vars(Settings), *getattr(Settings, "__annotations__", ())}  # compiled, or not


def _solvers(platform: Platform, values: Mapping[str, Any]) -> dict[str, Any]:
    def pick(*names: str) -> list[Any]:
        return [values[name] for name in names]

    inversion = pick("inverse", "damping", "damping_threshold", "iterations")
    composing = pick("twist_weight", "velocity_weight", "wheel_speed_noise")
    distributing = pick("wrench_weight", "force_weight", "saturation", "priority")
    try:
        return {
            "composer": make_composer(platform, make_svd(*inversion), *composing),
            "distributor": make_distributor(platform, make_svd(*inversion), *distributing),
        }
    except InputError as error:
        raise ParameterError(str(error)) from None


def _free_wheels(drive: Drive, parts: DriveBodies) -> tuple[float, float]:
    wheels = zip(parts.wheels, drive.wheel_diameter, strict=True)
    along = sum([wheel.inertia[1] / (diameter / 2) ** 2 for wheel, diameter in wheels])
    return along, along * (drive.track_width / 2 / drive.castor_offset) ** 2


def _turning(drive: Drive, parts: DriveBodies) -> float:
    arm = drive.track_width / 2
    wheels = sum([wheel.inertia[2] + wheel.mass * arm**2 for wheel in parts.wheels])
    about_axle = parts.castor.inertia[2] + wheels
    return about_axle / drive.castor_offset**2 + _free_wheels(drive, parts)[1]
