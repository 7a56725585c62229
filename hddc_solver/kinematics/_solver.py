"""The public face of the kernel."""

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
        wrench_weight: 3×3. Where a wrench cannot be met, raise the axis that matters most.
        force_weight: ``(n, 2, 2)``. Raise it for a drive, or a direction, that should push less.
        twist_weight: 3×3. Where the wheels leave the twist open, raise the axis that should
            stay nearest to the reference.
        velocity_weight: ``(n, 2, 2)``. Raise it for a measurement that deserves more trust.
        inverse: ``pseudo``; ``damped``, where λ² = damping² (1 − σ²/damping_threshold²) fades in
            as the smallest singular value σ falls below the threshold; or ``iterated``, which is
            ``iterations`` steps of Tikhonov's iteration with λ = damping.
        saturation: beyond the torque limits, ``none`` ignores them; ``scale`` shrinks all torques
            by one factor; ``direction`` finds the largest wrench along the one asked for;
            ``closest`` the least weighted error; ``priority`` serves the axes in that order.
        priority: ``x``, ``y`` and ``yaw``, most important first.
        wheel_speed_noise: the least standard deviation of a wheel speed, in rad/s.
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
        saturation: str = "direction",
        priority: Sequence[str] = AXES[::-1],
        wheel_speed_noise: float = 0.01,
    ) -> None:
        self._keywords = {k: v for k, v in locals().items() if k not in ("self", "platform")}
        self.platform = load_platform(platform)
        inversion = (inverse, damping, damping_threshold, iterations)
        self._geometry = Geometry(self.platform)
        self._distributor = make_distributor(
            self.platform, make_svd(*inversion), wrench_weight, force_weight, saturation, priority
        )
        self._composer = make_composer(
            self.platform, make_svd(*inversion), twist_weight, velocity_weight, wheel_speed_noise
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies and pickles are built anew, since the compiled parts allow neither."""
        return partial(type(self), **self._keywords), (self.platform,)

    def distribute(
        self,
        wrench: ArrayLike,
        pivot_angles: ArrayLike,
        reference: ArrayLike | None = None,
        enabled: ArrayLike | None = None,
    ) -> Distribution:
        """The forces with the least wrench error, and among those the nearest to ``reference``.

        ``wrench`` is (Fx, Fy, Mz) in the base frame, and ``reference`` holds pivot forces.
        A drive whose entry in ``enabled`` is false gets no force.
        """
        return self._distributor.distribute(wrench, pivot_angles, reference, enabled)

    def compose(
        self,
        wheel_speeds: ArrayLike,
        pivot_angles: ArrayLike,
        reference: ArrayLike | None = None,
        enabled: ArrayLike | None = None,
    ) -> Composition:
        """The twist with the least residual, and among those the nearest to ``reference``.

        ``wheel_speeds`` are in rad/s, and ``reference`` is a twist (vx, vy, wz).
        A drive whose entry in ``enabled`` is false is not listened to.
        """
        return self._composer.compose(wheel_speeds, pivot_angles, reference, enabled)

    def alignment(self, wrench: ArrayLike, pivot_angles: ArrayLike) -> Array:
        """Pivot forces that turn each castor towards the wrench, to pass as ``reference``.

        The wrench would give a rigid base's pivot i the acceleration aᵢ. That drive gets
        (mass / n) |aᵢ| across for each radian from its heading to aᵢ, and nothing along.

        Args:
            wrench: (Fx, Fy, Mz) in the base frame, in N and N m.
            pivot_angles: ``(n,)`` in rad.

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
        """G, ``(3, 2n)``: wrench = G · pivot forces, and pivot velocities = Gᵀ · twist."""
        return np.array(self._geometry.matrix_at(pivot_angles))

    def forces_to_wrench(self, pivot_forces: ArrayLike, pivot_angles: ArrayLike) -> Array:
        """The wrench that pivot forces add up to."""
        return self._geometry.total_wrench(pivot_forces, pivot_angles)

    def twist_to_velocities(self, twist: ArrayLike, pivot_angles: ArrayLike) -> Array:
        """The pivot velocities of a twist, in m/s."""
        return self._geometry.pivot_velocities(twist, pivot_angles)

    def torques_to_forces(self, wheel_torques: ArrayLike) -> Array:
        """Pivot forces in N: ((τL + τR)/r, (τR − τL) d/(2 c r))."""
        return self._geometry.convert("wheel_torques", wheel_torques)

    def forces_to_torques(self, pivot_forces: ArrayLike) -> Array:
        """Wheel torques in N m: the inverse of :meth:`torques_to_forces`."""
        return self._geometry.convert("pivot_forces", pivot_forces)

    def speeds_to_velocities(self, wheel_speeds: ArrayLike) -> Array:
        """Pivot velocities in m/s: (r (ωL + ωR)/2, r c (ωR − ωL)/d)."""
        return self._geometry.convert("wheel_speeds", wheel_speeds)

    def velocities_to_speeds(self, pivot_velocities: ArrayLike) -> Array:
        """Wheel speeds in rad/s: the inverse of :meth:`speeds_to_velocities`."""
        return self._geometry.convert("pivot_velocities", pivot_velocities)
