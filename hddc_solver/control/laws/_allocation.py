"""Force distribution over the trusted drives, at the measured angles."""

from ...kinematics._vectors import Vector, load, store
from .._records import Records


def bearable(lost: float) -> float:
    """The share of its torque that is left to a wheel. One that only slips on an edge needs all."""
    return 1.0 - lost**4


def distribute(records: Records, wrench: Vector, near: list[float], torques: list[float]) -> Vector:
    """Fill ``torques``, with the pivot forces nearest to ``near``. Returns the wrench they give."""
    distributor = records.settings.distributor
    distributor.geometry.follow(records.geometry, records.health.trusted)
    distributor.weighting.relieve(records.output.lost)
    store(wrench, distributor.wrench)
    for j in range(2 * records.geometry.count):
        most = records.geometry.max_torque[j] * bearable(records.output.lost[j])
        distributor.reference[j], distributor.geometry.max_torque[j] = near[j], most
    distributor.solve()
    for j in range(2 * records.geometry.count):
        torques[j] = distributor.torques[j]
    return load(distributor.achieved)
