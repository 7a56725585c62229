"""A twist in velocity mode: rolling speeds for the drives' own servos."""

from ...kinematics._arrays import buffer
from ...kinematics._vectors import clamp
from .._records import Records
from ._allocation import distribute
from ._castors import Castors
from ._feedback import Feedback
from ._gains import Gains

TRIM = 0.5  # of the twist error is added, to make up for the servos' lag.
MAX_TRIM = 0.9  # At 1, servos without lag would never settle.
TRIM_ACROSS = 0.5  # Across a pivot the servos lag half as much, since they move less mass.
TRIM_RANGE = 0.1  # m/s. A larger error is an obstacle and no lag, and gets no trim.
TRIM_SPEED = 0.02  # m/s. Below it the trim fades, so that noise does not stir a resting base.
BLIND_RATE = 10.0  # rad/s at most for a castor that is not trusted; its angle may be what is wrong.
TRIM_DELAY = 0.03  # s. In a slower loop the trim shrinks, or it would oscillate.


def rolling_speeds(
    records: Records,
    castors: Castors,
    feedback: Feedback,
    gains: Gains,
    torques: list[float],
    speeds: list[float],
) -> None:
    """speeds = rolling speeds of (reference + correction + trim · error), with the swing.

    ``torques`` are what the motion should take.
    """
    body, geometry = records.body, records.geometry
    velocities = buffer()
    errors = buffer()
    distribute(records, body.wrench_for(castors.acceleration, castors.twist), velocities, torques)
    geometry.velocities_of_twist(feedback.correction, velocities)
    geometry.velocities_of_twist(feedback.error, errors)
    trim = min(TRIM * records.settings.twist_gain, MAX_TRIM) * min(1.0, TRIM_DELAY / gains.delay)
    trim *= max(1.0 - (body.norm(feedback.error) / TRIM_RANGE) ** 2, 0.0)
    trim *= min(min(body.norm(castors.twist), records.estimate.speed) / TRIM_SPEED, 1.0)
    for i in range(geometry.count):
        velocities[2 * i] += castors.ahead[2 * i] + trim * errors[2 * i]
        across = castors.ahead[2 * i + 1] + TRIM_ACROSS * trim * errors[2 * i + 1]
        across = castors.steering(records, i, across + velocities[2 * i + 1])
        most = BLIND_RATE * geometry.offset[i]
        velocities[2 * i + 1] = across if records.health.trusted[i] else clamp(across, -most, most)
    geometry.speeds_of(velocities, speeds)
