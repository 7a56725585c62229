"""What has been learnt of the geometry. Written by ``estimation``."""

from ..kinematics._arrays import Buffer
from ._state import State

OFFSET_BOUND = 0.0873  # rad, or 5°. An offset that was set by eye is better than that.
SIZE_BOUND = 0.02  # Wear and load change a wheel by less. More is another wheel, or steady slip.


class Corrections(State):
    offsets: Buffer
    """To add to each drive's pivot offset, in rad."""
    sizes: Buffer
    """The share by which each wheel is larger than stated."""
    errors: Buffer
    """Each drive's mean size and its offset as they were found, which may be beyond the bounds."""
