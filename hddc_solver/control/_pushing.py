"""A wrench in effort mode: faded at the speed limits, with the castors turned in the null space."""

from collections.abc import Mapping
from typing import Any

import cython

from ..kinematics._geometry import padded
from ._castors import Castors
from ._ramp import Triple
from ._wheels import Wheels

if not cython.compiled:
    from math import atan2, sqrt


class Pusher:
    """Applies a wrench. Whatever else it does adds up to no wrench, and uses spare torque only."""

    def __init__(self, wheels: Wheels, castors: Castors, settings: Mapping[str, Any]) -> None:
        self.wheels, self.castors = wheels, castors
        self.estimator, self.distributor = self.wheels.estimator, self.wheels.distributor
        self.geometry = self.wheels.geometry
        self.alignment_gain: float = settings["alignment_gain"]
        self.search = self.distributor.saturation.search
        self.acceleration = [0.0] * 3
        self.patience = padded([1.0] * 64)
        self.pull, self.heading, self.extra = padded([]), padded([]), padded([])

    def push(self, wrench: Triple, period: float) -> None:
        """Set the wheel commands."""
        self.wheels.place()
        for k in range(3):
            self.distributor.wrench[k] = wrench[k]
        self._cap()
        self.wheels.fade()
        self.wheels.distribute()
        self._secondary(period)
        self._add_spare()
        self.wheels.send_torques()

    def _cap(self) -> None:
        """Near a speed limit, start from what the wheels can give, or the fade would be a cliff."""
        if self.wheels.fading():
            self.distributor.solve()
            if self.distributor.saturated:
                for k in range(3):
                    self.distributor.wrench[k] = self.distributor.achieved[k]

    def _secondary(self, period: float) -> None:
        """Fill ``extra``: forces that align the castors and hold slipping wheels back."""
        for k in range(3):
            self.acceleration[k] = self.distributor.achieved[k] / self.wheels.mass[k]
        self.geometry.velocities_of_twist(self.acceleration, self.pull)
        self.geometry.velocities_of_twist(self.estimator.twist, self.heading)
        for j in range(2 * self.geometry.count):
            self.heading[j] += 0.25 * self.pull[j]
            self.extra[j] = -self.wheels.damping(j, period) * self.estimator.residual[j]
        self.castors.scrub = 0.0
        for i in range(self.geometry.count):
            self.extra[2 * i + 1] += self._alignment(i, period)

    def _alignment(self, i: int, period: float) -> float:
        """A force across, towards where the pivot will be heading in a quarter of a second.

        With the base at rest it must make the tyres slip, so it reaches twice the load.
        It fades with the wrench, and as the castor's rate nears 12 rad/s. If the castor does not
        yield, it falls to a tenth within half a second, so that no motor stalls for nothing.
        """
        along, across = self.heading[2 * i], self.heading[2 * i + 1]
        side = self.castors.side(i, along, across, -0.2 * along)
        pull = sqrt(self.pull[2 * i] ** 2 + self.pull[2 * i + 1] ** 2)
        urge = (
            min(1.0, abs(atan2(across, along)) / 0.4) * min(1.0, pull / 0.1) * self.alignment_gain
        )
        self.castors.scrub = max(self.castors.scrub, 12.0 * urge * self.geometry.offset[i])
        rate = side * self.estimator.composer.measured[2 * i + 1] / self.geometry.offset[i]
        urge *= max(0.0, min(1.0, 1.0 - rate / 12.0))
        if urge < 0.25 or rate > 0.5:
            self.patience[i] = min(1.0, self.patience[i] + period)
        else:
            self.patience[i] = max(0.1, self.patience[i] - 2.0 * period)
        return side * urge * self.patience[i] * 2.0 * self.wheels.load

    def _add_spare(self) -> None:
        """The torques nearest to adding ``extra`` that keep the wrench.

        They take no wheel past 60 % of its limit: more only spins a wheel that already slides.
        """
        width = 2 * self.geometry.count
        self.geometry.torques_of(self.extra, self.search.wish)
        for j in range(width):
            spare = 0.6 * self.geometry.max_torque[j] * self.geometry.enabled[j // 2]
            self.search.bound[j] = max(spare, abs(self.distributor.torques[j]))
            self.search.x[j] = self.distributor.torques[j]
            self.search.wish[j] += self.distributor.torques[j]
        for k in range(3):
            self.geometry.speeds_of(self.geometry.matrix[k], self.search.rows[k])
        self.search.begin()
        self.search.relax()
        for j in range(width):
            self.distributor.torques[j] = self.search.x[j]
