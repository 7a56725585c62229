"""Drives whose joint values are missing or are no numbers."""

from collections.abc import Sequence

from ..estimation._readings import Readings

PATIENCE = 3  # bad samples in a row that are ridden out; a bus loses single frames routinely.


class Dropouts:
    """Counts bad samples.

    Attributes:
        misses: for each drive, how many came in a row.
        pending: whether any drive's last sample was bad.
        skipped: how many samples so far held a number that could not be used.
    """

    def __init__(self, readings: Readings) -> None:
        self._readings = readings
        self.misses, self.pending, self.skipped = [PATIENCE] * readings.count, True, 0

    def seen(self) -> list[bool]:
        """Whether each drive's last good values are recent enough to use."""
        return [misses <= PATIENCE for misses in self.misses]

    def count(self, switched_on: Sequence[bool], late: bool) -> bool:
        """Take a sample; true if a count changed. After a ``late`` one, old values are useless."""
        valid = self._readings.validity().tolist()
        self.skipped += any(on and not good for good, on in zip(valid, switched_on, strict=True))
        step, before = PATIENCE + 1 if late else 1, self.misses
        self.misses = [
            0 if good else min(count + step, PATIENCE + 1)
            for good, count in zip(valid, before, strict=True)
        ]
        self.pending = any(self.misses)
        return self.misses != before

    def skip(self) -> None:
        """Count a sample whose time was of no use."""
        self.skipped += 1
