"""The speed limits, as they apply to a wrench."""

from math import hypot

from ...kinematics._vectors import Vector, clamp
from .._state import Settings

BAND = 0.2  # of a speed limit. Wide enough that the fade is a damper and no switch.


def faded(limits: Settings, twist: Vector, wrench: Vector) -> Vector:
    """What adds to a speed is gone at its limit. One BAND beyond it, only braking is left."""
    vx, vy, wz = twist
    fx, fy, mz = wrench
    speed, kept = hypot(vx, vy), 1.0 - lost(limits.speed_share(twist) - BAND)
    x, y = vx / speed if speed else 0.0, vy / speed if speed else 0.0
    along = fx * x + fy * y
    share = kept * (1.0 - lost(speed / limits.max_linear_velocity)) if along > 0.0 else 1.0
    forwards, sideways = (
        kept * fx + (share - kept) * along * x,
        kept * fy + (share - kept) * along * y,
    )
    turning = kept * (1.0 - lost(abs(wz) / limits.max_angular_velocity)) if mz * wz >= 0.0 else 1.0
    return (
        on_axis(forwards, fx, vx, lost(-vx / limits.max_reverse_velocity)),
        on_axis(sideways, fy, vy, lost(abs(vy) / limits.max_lateral_velocity)),
        turning * mz,
    )


def lost(share: float) -> float:
    """0 up to one BAND below a speed limit, and 1 at the limit."""
    return clamp((share - 1.0) / BAND + 1.0, 0.0, 1.0)


def on_axis(force: float, asked: float, velocity: float, share: float) -> float:
    """At one axis's own limit, its ``force`` is the braking that was ``asked``, if any."""
    braking = asked if asked * velocity < 0.0 else force if force * velocity < 0.0 else 0.0
    return force + share * (braking - force)
