"""What every law gives. A plain Law gives zeros."""

from ...kinematics._geometry import padded


class Law:
    """Left and right for each drive, before the limits.

    Attributes:
        torques: in N m. In velocity mode, what the motion should take.
        speeds: in rad/s, in velocity mode.
        saturated: whether the torque limits changed the wrench that was wanted.
    """

    def __init__(self) -> None:
        self.torques, self.speeds = padded([]), padded([])
        self.saturated = False
