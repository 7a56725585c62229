"""What every record and stage is built on: fixed facts, settings, and state that is plain data."""

from math import sqrt
from typing import Any, ClassVar, get_args

from ..kinematics._arrays import COMPILED, Buffer
from ..kinematics._composition import Composer
from ..kinematics._distribution import Distributor
from ..kinematics._geometry import Geometry
from ..kinematics._vectors import ZERO, Vector, scaled


class Body:
    """The base as the laws count on it, in SI units."""

    geometry: Geometry
    """It is at the angles of the last readings, and has the corrections that were learnt."""
    mass: float
    yaw: float
    """The moment of inertia about the centre of mass."""
    centre: Vector
    """Of mass: c."""
    middle: Vector
    """Of the pivots."""
    arm: float
    """The pivots' RMS distance from their middle; at least a track's width."""
    reach: float
    """From the origin to the farthest pivot."""
    load: float
    """The weight on one drive, in N."""
    radius: Buffer
    """Of each wheel, as stated."""
    spin: Buffer
    """Each wheel's moment of inertia about its axle."""
    wheels: Buffer
    """Along and across each pivot, the mass that its wheels' spin alone amounts to."""
    castors: Buffer
    """Across each pivot, the mass that the whole turning drive amounts to."""
    friction: float
    """Of each joint when it is dry, in N m."""
    drag: Buffer
    """The viscous friction of each drive's wheels, and of its pivot, in N m s/rad."""
    strength: float
    """The force of all motors together, in N."""

    def inner(self, a: Vector, b: Vector) -> float:
        """aᵀ M b / mass: a product of two twists in which a yaw rate counts by its energy."""
        x, y, _ = self.centre
        forwards = (a[0] - a[2] * y) * (b[0] - b[2] * y)
        sideways = (a[1] + a[2] * x) * (b[1] + b[2] * x)
        return forwards + sideways + a[2] * b[2] * self.yaw / self.mass

    def norm(self, twist: Vector) -> float:
        """The speed of a translation with the kinetic energy of this twist, in m/s."""
        return sqrt(self.inner(twist, twist))

    def clipped(self, twist: Vector, most: float) -> Vector:
        """``twist``, shrunk to a norm of at most ``most``."""
        norm = self.norm(twist)
        return scaled(most / norm if norm > most else 1.0, twist)

    def wrench_for(self, change: Vector, twist: Vector) -> Vector:
        """Newton and Euler in the base frame: F = m (dv/dt + ω × v) and Mz = I dω/dt + c × F.

        Here v is the velocity of the centre of mass.
        """
        x, y, _ = self.centre
        fx = self.mass * (change[0] - change[2] * y - twist[2] * (twist[1] + twist[2] * x))
        fy = self.mass * (change[1] + change[2] * x + twist[2] * (twist[0] - twist[2] * y))
        return fx, fy, self.yaw * change[2] + x * fy - y * fx

    def force_of(self, wrench: Vector) -> float:
        """The least force on the base's rim that could give this wrench, in N."""
        fx, fy, mz = wrench
        return max(sqrt(fx * fx + fy * fy), abs(mz) / max(self.reach, self.arm))

    def acceleration_of(self, wrench: Vector) -> Vector:
        """M⁻¹ wrench."""
        x, y, _ = self.centre
        turning = (wrench[2] - x * wrench[1] + y * wrench[0]) / self.yaw
        return wrench[0] / self.mass + turning * y, wrench[1] / self.mass - turning * x, turning


class Settings:
    """The parameters that the kernel reads, by their names. A limit that is off is infinite."""

    effort: bool
    """Whether wheel commands are torques."""
    switched_off: Buffer
    composer: Composer
    distributor: Distributor
    cmd_vel_timeout: float
    cmd_wrench_timeout: float
    joint_state_timeout: float
    hold_position: bool
    max_linear_velocity: float
    max_angular_velocity: float
    max_reverse_velocity: float
    max_lateral_velocity: float
    max_linear_acceleration: float
    max_angular_acceleration: float
    max_linear_deceleration: float
    max_angular_deceleration: float
    max_linear_jerk: float
    max_angular_jerk: float
    max_pivot_rate: float
    max_force: float
    stop_on_contact: bool
    twist_gain: float
    integral_gain: float
    wheel_gain: float
    swing_gain: float
    alignment_gain: float
    assist_gain: float
    command_delay: float
    slip_threshold: float
    imu_bias: float
    geometry_error: float
    learn_geometry: bool

    def speed_share(self, twist: Vector) -> float:
        """The largest share that this twist has of any speed limit."""
        vx, vy, wz = twist
        return max(
            sqrt(vx * vx + vy * vy) / self.max_linear_velocity,
            abs(wz) / self.max_angular_velocity,
            -vx / self.max_reverse_velocity,
            abs(vy) / self.max_lateral_velocity,
        )


class State:
    """A subclass declares its whole state as annotated fields: numbers, arrays, and other States.

    A field starts at its default, or else at zero. So :meth:`reset` misses none, and nor does a
    copy. ``FIELDS`` has their names, and ``PARTS`` the names and classes of the States among them.
    """

    body: Body
    geometry: Geometry
    settings: Settings
    FIELDS: ClassVar[tuple[str, ...]] = ()
    PARTS: ClassVar[tuple[tuple[str, Any], ...]] = ()

    def __init__(self, body: Body, settings: Settings) -> None:
        self.body, self.geometry, self.settings = body, body.geometry, settings
        for name, kind in self.PARTS:
            setattr(self, name, kind(body, settings))
        self.reset()

    def reset(self) -> None:
        """Make it as new."""
        if not COMPILED:
            clear(self)

    if not COMPILED:  # The build writes the same for each class.
        starts: ClassVar[dict[str, Any]] = {}

        def __init_subclass__(cls: Any) -> None:
            kinds = {name: x for name, x in cls.__annotations__.items() if name.islower()}
            parts = {name: x for name, x in kinds.items() if State in getattr(x, "__mro__", ())}
            cls.FIELDS, cls.PARTS = (*cls.FIELDS, *kinds), (*cls.PARTS, *parts.items())
            plain = {name: x for name, x in kinds.items() if name not in parts}
            cls.starts = cls.starts | {x: vars(cls).get(x, zero(y)) for x, y in plain.items()}


if not COMPILED:

    def zero(kind: Any) -> Any:
        """Of a number or a Vector; for an array, a list of its sizes."""
        if kind == Vector:
            return ZERO
        return list(get_args(kind)[1:]) if get_args(kind) else kind()

    def clear(state: Any) -> None:
        for name, _ in state.PARTS:
            getattr(state, name).reset()
        for name, start in state.starts.items():
            setattr(state, name, zeros(*start) if isinstance(start, list) else start)

    def zeros(size: int, width: int = 0) -> list[Any]:
        return [[0.0] * width for _ in range(size)] if width else [0.0] * size
