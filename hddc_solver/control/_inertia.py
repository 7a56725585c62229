"""The masses that the control laws count on, from the platform's bodies."""

import cython

from ..description import Drive, Platform
from ..description._bodies import GRAVITY, DriveBodies, bodies_of
from ..kinematics._geometry import padded

if not cython.compiled:
    from math import sqrt


class Inertia:
    """In SI units. What the platform does not state is guessed from the size of its drives.

    Attributes:
        mass: of the whole base.
        yaw: its moment of inertia about the centre of mass.
        x, y: that centre, c.
        load: the weight on one drive, in N.
        spin: each wheel's moment of inertia about its axle.
        wheels: along and across each pivot, the mass that its wheels' spin alone amounts to.
        castors: across each pivot, the mass that the whole turning drive amounts to.
    """

    def __init__(self, platform: Platform) -> None:
        bodies = bodies_of(platform)
        drives = list(zip(platform.drives, bodies.drives, strict=True))
        self.mass, self.yaw = bodies.mass, bodies.yaw_inertia
        self.x, self.y = platform.center_of_mass
        self.load = GRAVITY * self.mass / (len(drives) + len(bodies.passive_castors))
        self.spin = padded([wheel.inertia[1] for parts in bodies.drives for wheel in parts.wheels])
        self.wheels = padded([mass for each in drives for mass in _free_wheels(*each)])
        self.castors = padded([_turning(*each) for each in drives])

    def inner(self, a: list[float], b: list[float]) -> float:
        """aᵀ M b / mass: a product of two twists in which a yaw rate counts by its energy."""
        forwards = (a[0] - a[2] * self.y) * (b[0] - b[2] * self.y)
        sideways = (a[1] + a[2] * self.x) * (b[1] + b[2] * self.x)
        return forwards + sideways + a[2] * b[2] * self.yaw / self.mass

    def norm(self, twist: list[float]) -> float:
        """The speed of a translation with the kinetic energy of this twist, in m/s."""
        return sqrt(self.inner(twist, twist))

    def clip(self, twist: list[float], most: float) -> None:
        """Shrink ``twist`` in place to a norm of at most ``most``."""
        norm = self.norm(twist)
        if norm > most:
            for k in range(3):
                twist[k] *= most / norm

    def wrench_for(self, change: list[float], twist: list[float], wrench: list[float]) -> None:
        """Newton and Euler in the base frame: F = m (dv/dt + ω × v) and Mz = I dω/dt + c × F.

        Here v is the velocity of the centre of mass.
        """
        vx, vy = twist[0] - twist[2] * self.y, twist[1] + twist[2] * self.x
        wrench[0] = self.mass * (change[0] - change[2] * self.y - twist[2] * vy)
        wrench[1] = self.mass * (change[1] + change[2] * self.x + twist[2] * vx)
        wrench[2] = self.yaw * change[2] + self.x * wrench[1] - self.y * wrench[0]

    def acceleration_of(self, wrench: list[float], acceleration: list[float]) -> None:
        """acceleration = M⁻¹ wrench."""
        acceleration[2] = (wrench[2] - self.x * wrench[1] + self.y * wrench[0]) / self.yaw
        acceleration[0] = wrench[0] / self.mass + acceleration[2] * self.y
        acceleration[1] = wrench[1] / self.mass - acceleration[2] * self.x


def _free_wheels(drive: Drive, parts: DriveBodies) -> tuple[float, float]:
    wheels = zip(parts.wheels, drive.wheel_diameter, strict=True)
    along = sum([wheel.inertia[1] / (diameter / 2) ** 2 for wheel, diameter in wheels])
    return along, along * (drive.track_width / 2 / drive.castor_offset) ** 2


def _turning(drive: Drive, parts: DriveBodies) -> float:
    arm = drive.track_width / 2
    wheels = sum([wheel.inertia[2] + wheel.mass * arm**2 for wheel in parts.wheels])
    about_axle = parts.castor.inertia[2] + wheels
    return about_axle / drive.castor_offset**2 + _free_wheels(drive, parts)[1]
