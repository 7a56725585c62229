"""Between joint values, as the encoders and motors have them, and the Controller's."""

from collections.abc import Sequence

from ._platform import JOINTS, Platform

Pairs = list[tuple[float, float]]


def joint_names(platform: Platform, keys: tuple[str, ...] = JOINTS) -> list[str]:
    """Drive by drive, the joints with these keys."""
    return [getattr(drive, key) for drive in platform.drives for key in keys]


def wheel_names(platform: Platform) -> list[str]:
    """The wheel joints, in the order of ``wheel_commands``."""
    return joint_names(platform, JOINTS[1:])


class Wiring:
    """Joint values are the pivot, the left and the right wheel of each drive."""

    def __init__(self, platform: Platform) -> None:
        self.rows = [
            (3 * index, drive.pivot_offset, float(drive.left_sign), float(drive.right_sign))
            for index, drive in enumerate(platform.drives)
        ]
        """For each drive: its first joint's index, its pivot's offset and its wheels' signs."""

    def readings(
        self, positions: Sequence[float], speeds: Sequence[float], efforts: Sequence[float] | None
    ) -> tuple[list[float], Pairs, Pairs, Pairs | None]:
        """Pivot angles, and the wheels' speeds, positions and torques."""
        pivots, wheel_speeds, wheel_positions, torques = [], [], [], []
        for at, offset, left, right in self.rows:
            pivots.append(positions[at] - offset)
            wheel_speeds.append((left * speeds[at + 1], right * speeds[at + 2]))
            wheel_positions.append((left * positions[at + 1], right * positions[at + 2]))
            if efforts is not None:
                torques.append((left * efforts[at + 1], right * efforts[at + 2]))
        return pivots, wheel_speeds, wheel_positions, torques or None

    def commands(self, wheel_commands: Pairs) -> list[float]:
        """For the left and the right wheel's joint of each drive."""
        commands = []
        for index, (left, right) in enumerate(wheel_commands):
            _, _, left_sign, right_sign = self.rows[index]
            commands.append(left_sign * left)
            commands.append(right_sign * right)
        return commands
