"""Timed poses: their checks, and the spline through them."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..kinematics._arrays import Array, as_floats

MOST_POSES = 2000  # 20 s at 100 Hz. More would not fit in a message to the loop.
LEAST_STEP = 1e-4  # s between two poses
LATEST = 3600.0  # s from now. A time beyond it is on another clock.
START_DISTANCE, START_ANGLE = 0.1, 0.2  # m and rad by which the start may differ from the base
SLACK = 1.05  # of each limit. A planner that uses all of it is off by its rounding.
CATCHING_UP = 0.04  # m that a step of speed at either end may cost at the acceleration limit
DENSE = 5  # poses, from which they may tell that the ends are in motion
CHECKS = np.linspace(0.0, 1.0, 5)[:, None, None]  # shares of each span, at which limits are checked
CHECKED_LIMITS = (
    *(f"max_{kind}_velocity" for kind in ("linear", "angular", "reverse", "lateral")),
    *(f"max_{x}_{y}celeration" for x in ("linear", "angular") for y in ("ac", "de")),
)

Triple = tuple[float, float, float]


@dataclass(frozen=True)
class Trajectory:
    """A cubic between each two of the ``times``, in the odometry frame. Yaw counts whole turns."""

    times: Array
    poses: Array
    velocities: Array

    def at(self, t: float) -> tuple[Triple, Triple]:
        """The pose and its velocity. Before the start and after the end, it stands."""
        if not self.times[0] <= t < self.times[-1]:
            return tuple(self.poses[0 if t < self.times[0] else -1].tolist()), (0.0, 0.0, 0.0)
        k = bisect_right(self.times, t) - 1
        start, end = self.times[k : k + 2].tolist()
        knots = zip(
            *self.poses[k : k + 2].tolist(), *self.velocities[k : k + 2].tolist(), strict=True
        )
        x, y, yaw = (
            _cubic(p, q, u, v, end - start, (t - start) / (end - start)) for p, q, u, v in knots
        )
        return (x[0], y[0], yaw[0]), (x[1], y[1], yaw[1])


class Outset(NamedTuple):
    """What a goal is checked against. ``velocity`` is in the odometry frame."""

    pose: Triple
    velocity: Triple
    limits: dict[str, float]
    drives: int

    def check_reach(self, distance: float) -> None:
        """Raise :class:`InputError` unless the base may go to a pose this far away."""
        if self.drives == 1:
            raise InputError("a base with one drive cannot keep a pose")
        if not distance <= (most := self.limits["max_goal_distance"]):
            raise InputError(
                f"a pose is {distance:.3g} m away, but max_goal_distance is {most:g} m"
            )


def planned(
    t: float, times: ArrayLike, poses: ArrayLike, twists: ArrayLike | None, start: Outset
) -> Trajectory:
    """The arguments are as for :meth:`Controller.command_trajectory`.

    Raises:
        InputError: if the base cannot follow it.
    """
    times = _finite("times", times, None)
    poses = _finite("poses", poses, len(times))
    _check_times(t, times)
    poses[:, 2] = np.unwrap(poses[:, 2])
    if twists is None:
        choices = _spline_velocities(t, times, poses, start.velocity)
    else:
        twists = _finite("twists", twists, len(times))
        world = (twists[:, 0] + 1j * twists[:, 1]) * np.exp(1j * poses[:, 2])
        choices = iter([np.column_stack([world.real, world.imag, twists[:, 2]])])
    faults = []
    for velocities in choices:
        trajectory = Trajectory(times, poses, velocities)
        faults.append(_start_fault(t, trajectory, start) or _excess(t, trajectory, start.limits))
        if not faults[-1]:
            start.check_reach(np.hypot(*(poses[:, :2] - start.pose[:2]).T).max())
            return trajectory
    raise InputError(f"the trajectory {faults[0]}")


def _cubic(p: Any, q: Any, u: Any, v: Any, span: Any, share: Any) -> tuple[Any, Any, Any]:
    """Position, velocity and acceleration, from p at the speed u to q at v."""
    mean = (q - p) / span
    square, cube = 3 * mean - 2 * u - v, u + v - 2 * mean
    return (
        p + span * share * (u + share * (square + share * cube)),
        u + share * (2 * square + 3 * share * cube),
        (2 * square + 6 * share * cube) / span,
    )


def _finite(name: str, value: ArrayLike, rows: int | None) -> Array:
    array = as_floats(value, name)
    if rows is None and not (array.ndim == 1 and 2 <= len(array) <= MOST_POSES):
        raise InputError(f"times has shape {array.shape}, but must be 2 to {MOST_POSES} numbers")
    if rows is not None and array.shape != (rows, 3):
        raise InputError(f"{name} has shape {array.shape}, but must have shape {(rows, 3)}")
    if not (abs(array) < 1e15).all():
        raise InputError(f"{name} holds {array[~(abs(array) < 1e15)][0]}, but must be finite")
    return array


def _check_times(t: float, times: Array) -> None:
    if (steps := np.diff(times)).min() < LEAST_STEP:
        k = int(steps.argmin()) + 1
        raise InputError(
            f"the times must rise, but that of pose {k} is {steps[k - 1]:+.3g} s later"
        )
    if not t < times[-1] < t + LATEST:
        raise InputError(
            f"the trajectory ends {times[-1] - t:+.3g} s from now. Is it on the same clock?"
        )


def _spline_velocities(t: float, times: Array, poses: Array, velocity: Triple) -> Iterator[Array]:
    """First from the base's velocity to rest; then with the ends that the poses show."""
    from scipy.interpolate import CubicSpline

    rest = np.zeros(3)
    first = np.array(velocity) if abs(times[0] - t) < times[1] - times[0] else rest
    ends = [((1, first), (1, rest)), ("not-a-knot", (1, rest)), "not-a-knot"]
    for each in ends if len(times) >= DENSE else ends[:1]:
        yield CubicSpline(times, poses, bc_type=each)(times, 1)


def _start_fault(t: float, path: Trajectory, start: Outset) -> str:
    x, y, yaw = np.subtract(path.at(t)[0], start.pose)
    distance, angle = np.hypot(x, y), abs(np.angle(np.exp(1j * yaw)))
    if distance > START_DISTANCE or angle > START_ANGLE:
        return (
            f"starts {distance:.2f} m and {angle:.2f} rad from the base, but must start within "
            f"{START_DISTANCE} m and {START_ANGLE} rad"
        )
    step = np.subtract(
        path.at(max(t, path.times[0]))[1], start.velocity if t >= path.times[0] else 0
    )
    if np.hypot(*step[:2]) ** 2 > 2 * start.limits["max_linear_acceleration"] * CATCHING_UP:
        return f"starts with a step of {np.hypot(*step[:2]):.2f} m/s, which no acceleration keeps"
    return ""


def _excess(t: float, path: Trajectory, to: dict[str, float]) -> str:
    """The worst breach of a limit from ``t`` on, or nothing. Deceleration counts for slowing."""
    poses, velocities, spans = path.poses, path.velocities, np.diff(path.times)[:, None]
    p, v, a = _cubic(poses[:-1], poses[1:], velocities[:-1], velocities[1:], spans, CHECKS)
    velocity, change = v[..., 0] + 1j * v[..., 1], a[..., 0] + 1j * a[..., 1]
    twist, slowing = velocity * np.exp(-1j * p[..., 2]), (change * velocity.conj()).real <= 0
    yaw_slowing = a[..., 2] * v[..., 2] <= 0
    needs = [abs(velocity), abs(v[..., 2]), -twist.real, abs(twist.imag)]
    needs += [abs(change) * ~slowing, abs(change) * slowing]
    needs += [abs(a[..., 2]) * ~yaw_slowing, abs(a[..., 2]) * yaw_slowing]
    ahead = path.times[1:] > t
    worst = {
        name: need.max(axis=0) * ahead for name, need in zip(CHECKED_LIMITS, needs, strict=True)
    }
    name = max(worst, key=lambda name: worst[name].max() / to[name])
    need, limit, k = worst[name].max(), to[name], worst[name].argmax()
    return f"needs {need:.3g} after pose {k}, but {name} is {limit:g}" * bool(need > SLACK * limit)
