"""Which drives take part. The health monitor writes it, and every other stage reads it."""

from collections.abc import Sequence

from ..kinematics._geometry import padded


class Roster:
    """One flag for each drive, as 1 or 0.

    Attributes:
        trusted: it is measured and pushed with.
        seen: its readings are known.
        braking: its wheels may brake against their own speeds. These are the trusted drives,
            or if there is none, all that are seen and switched on.
    """

    def __init__(self) -> None:
        self.assign([], [], [])

    def assign(self, trusted: Sequence[bool], seen: Sequence[bool], on: Sequence[bool]) -> None:
        heard = [known and used for known, used in zip(seen, on, strict=True)]
        self.trusted, self.seen = padded(trusted), padded(seen)
        self.braking = padded(trusted if any(trusted) else heard)
