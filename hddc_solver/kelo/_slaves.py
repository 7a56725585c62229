"""The slaves that are known, and how those on a bus match a platform."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..description import Platform
from ._battery import SIZES as BATTERY_SIZES
from ._frames import INPUT_SIZE, OUTPUT_SIZE


class _Product(NamedTuple):
    role: str
    vendor: int | None  # None where no source gives it
    sizes: tuple[int, int]
    command_at: int | None = None  # offset of the 32-bit command in the outputs


_PRODUCTS = {
    0x02001001: _Product("drive", 0x500, (INPUT_SIZE, OUTPUT_SIZE)),  # KELOD105
    0x01705011: _Product("drive", 0x500, (INPUT_SIZE, OUTPUT_SIZE)),  # SWMC
    0x17010091: _Product("drive", None, (INPUT_SIZE, OUTPUT_SIZE)),
    0x02100100: _Product("battery", None, BATTERY_SIZES, 0),
    0x02100101: _Product("battery", 0x4C4F43, BATTERY_SIZES, 0),
    0x45485542: _Product("hub", 0x4C4F43, (0, 0)),
    0x02007001: _Product("power board", 0x500, (112, 20)),  # Freddy's
    0x90001001: _Product("power board", None, (30, 6), 2),  # Eddie's
}


@dataclass(frozen=True)
class Slave:
    """What a slave says of itself. ``number`` counts from 1; ``sizes`` are bytes in and out."""

    number: int
    name: str
    vendor: int
    product: int
    sizes: tuple[int, int]

    @property
    def doubt(self) -> str:
        """Why this slave is never enabled; empty if it is known."""
        known = _PRODUCTS.get(self.product)
        if known is None or known.vendor not in (None, self.vendor):
            return f"has the unknown product id {self.product:#010x} of vendor {self.vendor:#x}"
        if self.sizes != known.sizes:
            found, wanted = ("{} / {}".format(*sizes) for sizes in (self.sizes, known.sizes))
            return f"has the unknown frame size {found} bytes in / out, not {wanted}"
        return ""

    @property
    def role(self) -> str:
        """``drive``, ``hub``, ``battery``, ``power board`` or ``unknown``."""
        return "unknown" if self.doubt else _PRODUCTS[self.product].role

    @property
    def takes_command(self) -> bool:
        """Whether the place of its command is known."""
        return not self.doubt and _PRODUCTS[self.product].command_at is not None

    def outputs(self, command: int) -> bytes:
        """The outputs of a slave that takes a command: zeros, but for that."""
        before = bytes(_PRODUCTS[self.product].command_at or 0)
        return (before + command.to_bytes(4, "little")).ljust(self.sizes[1], b"\0")

    def __str__(self) -> str:
        return f"slave {self.number} ({self.name})"


def mismatches(platform: Platform, slaves: Sequence[Slave]) -> Iterator[str]:
    """Each reason why this platform must not be driven on this bus."""
    found = ", ".join(str(slave.number) for slave in slaves if slave.role == "drive") or "none"
    advice = f"Known drives on the bus: {found}."
    for drive in platform.drives:
        number = drive.ethercat_number
        if number is None:
            yield f"{drive.name} has no ethercat_number in the platform file. {advice}"
        elif number > len(slaves):
            yield f"{drive.name} is number {number}, but the bus ends at {len(slaves)}. {advice}"
        elif (slave := slaves[number - 1]).role != "drive":
            yield f"{drive.name} is {slave}, which {slave.doubt or f'is a {slave.role}'}. {advice}"
    for number in platform.board_commands:
        if number > len(slaves) or not slaves[number - 1].takes_command:
            yield (
                f"board_commands names slave {number}, which is neither a Robile battery nor "
                "Eddie's power board. Correct the number, or remove the entry."
            )


def remarks(platform: Platform, slaves: Sequence[Slave]) -> Iterator[str]:
    """Warnings that do not prevent driving."""
    listed = {drive.ethercat_number for drive in platform.drives}
    for slave in slaves:
        if slave.number not in listed and slave.doubt:
            yield f"{slave} {slave.doubt}, so it is not enabled."
        elif slave.number not in listed and slave.role == "drive":
            yield f"{slave} is a drive that the platform file lacks, so it stays disabled."
    if not any(drive.pivot_offset for drive in platform.drives):
        yield "every pivot_offset is zero. Measure them before driving, with hddc scan --push."
    for drive in platform.drives:
        if min(drive.left_sign, drive.right_sign) < 0:
            yield f"{drive.name} has a wheel sign of -1, which is unusual. Run hddc scan --push."
