"""Force distribution over the trusted drives, at the measured angles."""

from ...kinematics._distribution import Distributor
from ...kinematics._geometry import padded
from .._roster import Roster
from .._settings import Settings
from ..estimation._readings import Readings

SPARE_SHARE = 0.6  # of a wheel's torque. More for a side task only spins a wheel that slides.


class Allocation:
    """The laws' use of the kernel's Distributor. Results go into the caller's buffers."""

    def __init__(self, readings: Readings, roster: Roster) -> None:
        self._readings, self._roster = readings, roster
        self._no_forces = padded([])

    def configure(self, settings: Settings) -> None:
        self._distributor: Distributor = settings.distributor
        self._geometry = self._distributor.geometry

    def distribute(self, wrench: list[float], torques: list[float]) -> bool:
        """Torques for ``wrench``, which becomes what they give. True if a limit changed it."""
        return self.distribute_near(wrench, self._no_forces, torques)

    def distribute_near(
        self, wrench: list[float], forces: list[float], torques: list[float]
    ) -> bool:
        """As :meth:`distribute`, with the pivot forces nearest to ``forces``."""
        self._readings.place(self._geometry, self._roster.trusted)
        for k in range(3):
            self._distributor.wrench[k] = wrench[k]
        for j in range(2 * self._geometry.count):
            self._distributor.reference[j] = forces[j]
        self._distributor.solve()
        for k in range(3):
            wrench[k] = self._distributor.achieved[k]
        for j in range(2 * self._geometry.count):
            torques[j] = self._distributor.torques[j]
        return self._distributor.saturated

    def add_in_null_space(self, forces: list[float], torques: list[float]) -> None:
        """Change distributed ``torques`` to the nearest to adding ``forces`` at the same wrench."""
        self._distributor.add_in_null_space(forces, SPARE_SHARE, torques)
