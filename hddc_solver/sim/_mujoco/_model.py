"""The MuJoCo model of a platform.

A wheel touches the floor as a sphere: one contact point, so the track is exactly the stated one.
"""

from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import mujoco
import numpy as np
from numpy.typing import NDArray

from ...description import Drive, Platform
from ...description._bodies import GRAVITY, PASSIVE_FRICTION, Bodies, Body, DriveBodies, bodies_of
from .._engine import FINEST_STEP, LOAD_SIZE, SILL_LENGTH, WALL_AWAY, WALL_SIZE, Scene, servo_gains
from .._world import Load, Suspension, World

TIME_STEP = FINEST_STEP

_SPRING_SAG = 3e-4  # m that a spring would give under an even share of the weight
_TYRE_SAG = 2e-4  # m; soft enough that both wheels of a drive stay loaded while the chassis rolls
_TYRE_TIME = 0.02
_COLOURS = {"chassis": "0.95 0.45 0.1 1", "wheel": "0.12 0.12 0.13 1", "wall": "0.5 0.5 0.5 0"}
_ON_FLOOR = {"contype": 0, "conaffinity": 1, "priority": 1}


def build_model(scene: Scene, shown: bool = False) -> Any:
    """Compile the scene. Each wheel has one actuator; in ``velocity`` mode, two (P, then I)."""
    platform, mode, world = scene.platform, scene.mode, scene.world
    bodies = bodies_of(platform)
    loads = _static_loads(platform, bodies)
    stiffness = loads.mean() / _SPRING_SAG
    root, floor, actuators = _surroundings(scene.joint_friction, scene.floor_friction, world)
    chassis = _add_chassis(floor, bodies)
    if world.load is not None and world.load.mass:
        _add_load(chassis, world.load)
    for index, (drive, parts) in enumerate(zip(platform.drives, bodies.drives, strict=True)):
        castor = _add_castor(
            chassis, index, drive, parts, stiffness, loads[index], world.suspension
        )
        for side, sign in enumerate((drive.left_sign, drive.right_sign)):
            name = f"wheel{2 * index + side}"
            _add_wheel(castor, name, parts.wheels[side], sign, parts.wheel_damping, drive)
            _add_motor(actuators, name, mode, drive, parts.wheels[side])
    passive_loads = loads[len(platform.drives) :]
    for index, load in enumerate(passive_loads):
        _add_passive(chassis, index, bodies, load)
    if shown:
        _add_looks(root, floor)
    model = mujoco.MjModel.from_xml_string(ElementTree.tostring(root, encoding="unicode"))
    if world.tyres:
        return model
    for wheel in range(2 * len(platform.drives)):
        weight = GRAVITY * bodies.drives[wheel // 2].mass
        _inflate(model, f"wheel{wheel}", (loads[wheel // 2] + weight) / 2)
    for index, load in enumerate(passive_loads):
        _inflate(model, f"passive{index}", load)
    return model


def _add(parent: Element, tag: str, **attributes: Any) -> Element:
    text = {key: " ".join(map(str, np.ravel(value))) for key, value in attributes.items()}
    return ElementTree.SubElement(parent, tag, text)


def _static_loads(platform: Platform, bodies: Bodies) -> NDArray[np.float64]:
    """The chassis' weight on each drive, then on each passive castor, in N."""
    points = np.array([(drive.x, drive.y) for drive in platform.drives] + [*bodies.passive_castors])
    balance = np.vstack([np.ones(len(points)), (points - bodies.chassis.centre[:2]).T])
    weight = GRAVITY * bodies.chassis.mass
    loads = np.linalg.lstsq(balance, np.array([weight, 0.0, 0.0]), rcond=None)[0]
    return np.asarray(np.maximum(loads, 0.05 * weight / len(points)), dtype=np.float64)


def _add_looks(root: Element, floor: Element) -> None:
    """Light, a chequered floor on which motion shows, and colours. None of it acts."""
    _add(root, "statistic", extent=2, meansize=0.05, center=(0, 0, 0))  # not the wall's
    assets = _add(root, "asset")
    squares = {"rgb1": (0.82, 0.84, 0.87), "rgb2": (0.7, 0.73, 0.77), "width": 64, "height": 64}
    _add(assets, "texture", name="floor", type="2d", builtin="checker", **squares)
    _add(assets, "texture", type="skybox", builtin="gradient", **squares)
    _add(assets, "material", name="floor", texture="floor", texrepeat=(2, 2), texuniform="true")
    _add(floor, "light", directional="true", pos=(0, 0, 3), dir=(0.3, 0.2, -1), castshadow="false")
    for geom in floor.iter("geom"):
        name = geom.get("name", "")
        if geom.get("type") == "plane":
            geom.set("material", "floor")
        else:
            geom.set("rgba", _COLOURS.get(name.rstrip("0123456789"), "0.55 0.45 0.35 1"))


def _surroundings(
    joint_friction: float, floor_friction: float, world: World
) -> tuple[Element, Element, Element]:
    root = Element("mujoco")
    _add(root, "compiler", angle="radian", autolimits="true")
    gravity = world.gravity()
    time, ratio = (world.tyres.time_constant, 10) if world.tyres else (_TYRE_TIME, 30)
    option = _add(
        root, "option", timestep=TIME_STEP, cone="elliptic", impratio=ratio, gravity=gravity
    )
    _add(option, "flag", eulerdamp="disable")  # contacts do not see it, so a heavy base bounces
    default = _add(root, "default")
    _add(default, "geom", friction=floor_friction, solref=(time, 1))
    stiff = {"solreffriction": (4 * TIME_STEP, 1), "solimpfriction": (0.99, 0.99, 0.001)}
    _add(default, "joint", frictionloss=joint_friction, **stiff)
    floor = _add(root, "worldbody")
    _add(floor, "geom", type="plane", size=(0, 0, 1), contype=1, conaffinity=0)
    for sill in world.sills:
        place = {"pos": (sill.distance, 0, 0), "euler": (0, 0, sill.skew)}
        size = (sill.width / 2, SILL_LENGTH / 2, sill.height)
        _add(floor, "geom", type="box", size=size, contype=1, conaffinity=0, **place)
    wall = _add(floor, "body", name="wall", mocap="true", pos=WALL_AWAY)
    half = np.divide(WALL_SIZE, 2)
    _add(wall, "geom", name="wall", type="box", size=half, contype=2, conaffinity=0)
    return root, floor, _add(root, "actuator")


def _add_load(chassis: Element, load: Load) -> None:
    inertia = [load.mass * LOAD_SIZE**2 / 6] * 3
    body = _add(chassis, "body", pos=(load.x, load.y, load.z))
    _add(body, "inertial", pos=(0, 0, 0), mass=load.mass, diaginertia=inertia)


def _add_chassis(world: Element, bodies: Bodies) -> Element:
    box = bodies.chassis
    chassis = _add(world, "body", name="chassis")
    _add(chassis, "freejoint")
    _add(chassis, "inertial", pos=box.centre, mass=box.mass, diaginertia=box.inertia)
    shape = {"type": "box", "pos": box.centre, "size": np.divide(box.size, 2)}
    _add(chassis, "geom", name="chassis", contype=0, conaffinity=3, **shape)
    return chassis


def _add_passive(chassis: Element, index: int, bodies: Bodies, load: float) -> None:
    """A ball that rolls. One that slid would hop, since MuJoCo lifts sliding contacts."""
    radius = bodies.passive_radius
    ball = _add(chassis, "body", pos=(*bodies.passive_castors[index], radius))
    resistance = PASSIVE_FRICTION * load * radius
    _add(ball, "joint", type="ball", frictionloss=resistance, armature=0.01 * radius**2)
    _add(ball, "geom", name=f"passive{index}", size=radius, mass=1e-6, **_ON_FLOOR)


def _add_castor(
    chassis: Element,
    index: int,
    drive: Drive,
    parts: DriveBodies,
    stiffness: float,
    load: float,
    given: Suspension | None,
) -> Element:
    """The spring is preloaded with the drive's load, so the chassis stands level."""
    body = parts.castor
    castor = _add(chassis, "body", pos=(drive.x, drive.y, 0))
    _add(castor, "inertial", pos=body.centre, mass=body.mass, diaginertia=body.inertia)
    fastest = 0.5 / TIME_STEP  # 1/s; what the time step resolves
    stiffness = min(given.stiffness if given else stiffness, parts.mass * fastest**2)
    damping = min(given.damping, parts.mass * fastest) if given else np.sqrt(stiffness * parts.mass)
    spring = {"stiffness": stiffness, "springref": -load / stiffness, "damping": damping}
    _add(castor, "joint", type="slide", frictionloss=0, **spring)
    _add(castor, "joint", name=f"pivot{index}", ref=drive.pivot_offset, damping=parts.pivot_damping)
    return castor


def _add_wheel(
    castor: Element, name: str, body: Body, sign: int, damping: float, drive: Drive
) -> None:
    wheel = _add(castor, "body", pos=body.centre)
    _add(wheel, "inertial", pos=(0, 0, 0), mass=body.mass, diaginertia=body.inertia)
    limit = (-drive.max_torque, drive.max_torque)
    _add(wheel, "joint", name=name, axis=(0, sign, 0), damping=damping, actuatorfrcrange=limit)
    _add(wheel, "geom", name=name, size=body.size[0] / 2, **_ON_FLOOR)


def _add_motor(actuators: Element, joint: str, mode: str, drive: Drive, wheel: Body) -> None:
    if mode == "effort":
        _add(actuators, "motor", joint=joint)
        return
    p, i = servo_gains(wheel)
    servo = {"joint": joint, "biastype": "affine"}
    _add(actuators, "general", gainprm=p, biasprm=(0, 0, -p), **servo)
    _add(actuators, "general", gainprm=i, biasprm=(0, -i, 0), dyntype="integrator", **servo)


def _inflate(model: Any, name: str, load: float) -> None:
    """Make a contact carry ``load`` just as it touches, so a wheel rolls on its true radius.

    At depth r, impedance d and inverse mass w, MuJoCo pushes with r / (time² (1 − d) w).
    """
    geom = model.geom(name)
    inverse_mass = model.body_invweight0[geom.bodyid[0], 0]
    softness = min(0.5, _TYRE_SAG / (_TYRE_TIME**2 * inverse_mass * load))
    geom.solimp[:2] = 1 - softness
    geom.margin[:] = softness * _TYRE_TIME**2 * inverse_mass * load
