"""The Solver: force distribution and velocity composition for one base."""

import os
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..description import Platform, load_platform
from ..description._bodies import mass_matrix
from ._arrays import Array
from ._assembly import AXES, make_composer, make_distributor, make_svd
from ._geometry import Geometry
from ._results import Composition, Distribution


class Solver:
    """Distributes wrenches to the drives of a base, and composes its twist from the wheels.

    Wheel arrays are ``(n, 2)``, left then right, both positive forward. Pivot arrays are
    ``(n, 2)``, along then across the rolling direction. A pivot angle is 0 when the drive rolls
    along +x. A Solver keeps scratch memory, so each thread needs its own.

    Weights are symmetric positive-definite matrices or their diagonals; identity by default.

    Args:
        platform: a Platform, a preset's name or the path of a platform file.
        wrench_weight: 3×3, on (Fx, Fy, Mz). If a wrench cannot be produced exactly, an axis with
            a larger weight gets a smaller error.
        force_weight: ``(n, 2, 2)``, on the pivot forces. A drive or direction with a larger
            weight pushes less.
        twist_weight: 3×3, on (vx, vy, wz). If the wheels do not determine the twist, an axis with
            a larger weight stays nearer to the reference.
        velocity_weight: ``(n, 2, 2)``, on the pivot velocities. A measurement with a larger
            weight is trusted more.
        inverse: how the weighted matrix G is inverted. ``pseudo`` is the pseudoinverse.
            ``damped`` adds damping near a singularity. ``iterated`` is iterated Tikhonov
            regularisation.
        damping: λ, in the units of the singular values of the weighted G. ``iterated`` uses it
            in full, ``damped`` uses at most this value, and ``pseudo`` ignores it.
        damping_threshold: ``damped`` acts once the smallest singular value σ is below this value,
            with λ² = damping² (1 − σ²/damping_threshold²).
        iterations: the number of steps of ``iterated``.
        cutoff: singular values of the weighted G below it count as zero, with every ``inverse``.
            The result keeps its reference in those directions, and its ``rank`` is lower.
            In saturation, ``closest`` and ``priority`` may still use those directions.
        saturation: what to do if a torque would exceed its limit. ``none`` ignores the limits.
            ``scale`` shrinks all torques by one factor. ``direction`` finds the largest wrench
            in the requested direction. ``closest`` finds the smallest weighted wrench error.
            ``priority`` satisfies the axes one by one, in the order of ``priority``.
        priority: a list of all three of ``x``, ``y`` and ``yaw``, the most important first.
        wheel_speed_noise: the smallest standard deviation assumed for a wheel speed, in rad/s.

    Raises:
        ParameterError: if a setting is out of range, or a weight is not positive definite.
    """

    def __init__(
        self,
        platform: Platform | str | os.PathLike[str],
        *,
        wrench_weight: ArrayLike | None = None,
        force_weight: ArrayLike | None = None,
        twist_weight: ArrayLike | None = None,
        velocity_weight: ArrayLike | None = None,
        inverse: str = "pseudo",
        damping: float = 0.05,
        damping_threshold: float = 0.1,
        iterations: int = 10,
        cutoff: float = 0.0,
        saturation: str = "direction",
        priority: Sequence[str] = AXES[::-1],
        wheel_speed_noise: float = 0.01,
    ) -> None:
        self._keywords = {k: v for k, v in locals().items() if k not in ("self", "platform")}
        self.platform = load_platform(platform)
        inversion = (inverse, damping, damping_threshold, iterations, cutoff)
        self._geometry = Geometry(self.platform)
        self._distributor = make_distributor(
            self.platform, make_svd(*inversion), wrench_weight, force_weight, saturation, priority
        )
        self._composer = make_composer(
            self.platform, make_svd(*inversion), twist_weight, velocity_weight, wheel_speed_noise
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """A Solver has no state, so copies and pickles are built anew."""
        return partial(type(self), **self._keywords), (self.platform,)

    def distribute(
        self,
        wrench: ArrayLike,
        pivot_angles: ArrayLike,
        reference: ArrayLike | None = None,
        enabled: ArrayLike | None = None,
    ) -> Distribution:
        """Find the forces with the smallest wrench error, and of those the nearest to a reference.

        Args:
            wrench: (Fx, Fy, Mz) in the base frame, in N and N m.
            pivot_angles: ``(n,)`` in rad, counter-clockwise from the base's +x.
            reference: preferred pivot forces, ``(n, 2)`` in N, along then across; zero by default.
            enabled: ``(n,)`` booleans, all true by default. A disabled drive gets no force.

        Returns:
            The pivot forces, the wheel torques and the wrench that they produce.
        """
        return self._distributor.distribute(wrench, pivot_angles, reference, enabled)

    def compose(
        self,
        wheel_speeds: ArrayLike,
        pivot_angles: ArrayLike,
        reference: ArrayLike | None = None,
        enabled: ArrayLike | None = None,
    ) -> Composition:
        """Find the twist that fits the wheels best, and of those the nearest to a reference.

        Args:
            wheel_speeds: ``(n, 2)`` in rad/s, left then right, positive forward.
            pivot_angles: ``(n,)`` in rad, counter-clockwise from the base's +x.
            reference: a twist (vx, vy, wz) in the base frame, in m/s and rad/s; zero by default.
            enabled: ``(n,)`` booleans, all true by default. A disabled drive is ignored.

        Returns:
            The twist in the base frame, with its covariance and each drive's residual.
        """
        return self._composer.compose(wheel_speeds, pivot_angles, reference, enabled)

    def alignment(self, wrench: ArrayLike, pivot_angles: ArrayLike) -> Array:
        """Pivot forces that turn each castor towards the wrench, to pass as ``reference``.

        Let aᵢ be the acceleration that the wrench would give to pivot i of a rigid base. That
        drive gets no force along its rolling direction. Across it, the force is (mass / n) |aᵢ|
        times the angle from the rolling direction to aᵢ.

        Args:
            wrench: (Fx, Fy, Mz) in the base frame, in N and N m.
            pivot_angles: ``(n,)`` in rad, counter-clockwise from the base's +x.

        Returns:
            ``(n, 2)`` in N, along then across. Scale them to turn the castors harder.
        """
        acceleration = self._mobility @ self._geometry.checked_wrench(wrench)
        along, across = self.twist_to_velocities(acceleration, pivot_angles).T
        turning = np.hypot(along, across) * np.arctan2(across, along)
        return np.column_stack([np.zeros_like(turning), turning])

    @cached_property
    def _mobility(self) -> Array:
        """M⁻¹, times one drive's share of the mass."""
        masses = mass_matrix(self.platform)
        return np.asarray(np.linalg.inv(masses) * masses[0, 0] / len(self.platform.drives))

    def matrix(self, pivot_angles: ArrayLike) -> Array:
        """The matrix G, with wrench = G · pivot forces and pivot velocities = Gᵀ · twist.

        Args:
            pivot_angles: ``(n,)`` in rad, counter-clockwise from the base's +x.

        Returns:
            ``(3, 2n)``. The rows are x, y and yaw in the base frame; the last is in m. Each drive
            has two columns, along then across.
        """
        return np.array(self._geometry.matrix_at(pivot_angles))

    def forces_to_wrench(self, pivot_forces: ArrayLike, pivot_angles: ArrayLike) -> Array:
        """The wrench that pivot forces produce together.

        Args:
            pivot_forces: ``(n, 2)`` in N, along then across.
            pivot_angles: ``(n,)`` in rad, counter-clockwise from the base's +x.

        Returns:
            (Fx, Fy, Mz) in the base frame, in N and N m.
        """
        return self._geometry.total_wrench(pivot_forces, pivot_angles)

    def twist_to_velocities(self, twist: ArrayLike, pivot_angles: ArrayLike) -> Array:
        """The velocity of each pivot when the base moves with a twist.

        Args:
            twist: (vx, vy, wz) in the base frame, in m/s and rad/s.
            pivot_angles: ``(n,)`` in rad, counter-clockwise from the base's +x.

        Returns:
            ``(n, 2)`` in m/s, along then across.
        """
        return self._geometry.pivot_velocities(twist, pivot_angles)

    def torques_to_forces(self, wheel_torques: ArrayLike) -> Array:
        """The pivot forces of wheel torques: ((τL + τR)/r, (τR − τL) d/(2 c r)).

        r is the wheel radius, d the track width and c the castor offset.

        Args:
            wheel_torques: ``(n, 2)`` in N m, left then right, positive forward.

        Returns:
            ``(n, 2)`` in N, along then across.
        """
        return self._geometry.convert("wheel_torques", wheel_torques)

    def forces_to_torques(self, pivot_forces: ArrayLike) -> Array:
        """The wheel torques of pivot forces: the inverse of :meth:`torques_to_forces`.

        Args:
            pivot_forces: ``(n, 2)`` in N, along then across.

        Returns:
            ``(n, 2)`` in N m, left then right, positive forward.
        """
        return self._geometry.convert("pivot_forces", pivot_forces)

    def speeds_to_velocities(self, wheel_speeds: ArrayLike) -> Array:
        """The pivot velocities of wheel speeds: (r (ωL + ωR)/2, r c (ωR − ωL)/d).

        r is the wheel radius, d the track width and c the castor offset.

        Args:
            wheel_speeds: ``(n, 2)`` in rad/s, left then right, positive forward.

        Returns:
            ``(n, 2)`` in m/s, along then across.
        """
        return self._geometry.convert("wheel_speeds", wheel_speeds)

    def velocities_to_speeds(self, pivot_velocities: ArrayLike) -> Array:
        """The wheel speeds of pivot velocities: the inverse of :meth:`speeds_to_velocities`.

        Args:
            pivot_velocities: ``(n, 2)`` in m/s, along then across.

        Returns:
            ``(n, 2)`` in rad/s, left then right, positive forward.
        """
        return self._geometry.convert("pivot_velocities", pivot_velocities)
