"""What must hold of a network interface before a frame is sent. pysoem names no causes."""

import errno
import fcntl
import socket
import struct
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import HddcError

_ETHERCAT = 0x88A4
_GET_FLAGS, _REQUEST = 0x8913, struct.Struct("16sH22x")  # SIOCGIFFLAGS and its struct ifreq
_UP, _LOOPBACK, _RUNNING = 0x1, 0x8, 0x40
_LISTENING = 0.1  # s; two cycles of the slowest master known


def unprivileged(interface: str) -> HddcError:
    """The error for a process that may not use raw frames, or set promiscuous mode."""
    return HddcError(
        f"No permission to use {interface} for EtherCAT: that takes CAP_NET_RAW and CAP_NET_ADMIN. "
        "Start a shell that has both, as under Privileges in docs/hardware.md. "
        "Do not use setcap on Python, which breaks ROS."
    )


@contextmanager
def claimed(interface: str) -> Iterator[None]:
    """Check the interface, and keep other processes of this package away from it meanwhile."""
    names = [name for _, name in socket.if_nameindex()]
    if interface not in names:  # SOEM would also overrun a buffer with a long name
        problem = (
            f"There is no network interface {interface!r}" if interface else "No interface set"
        )
        raise HddcError(
            f"{problem}. Give the port that the bus is plugged into as 'interface' in the platform "
            f"file. This machine has: {', '.join(names)}."
        )
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as lock:
        _check_link(interface, lock)
        try:
            lock.bind(f"\0hddc_solver/{interface}")  # abstract, so it goes with the process
        except OSError as error:
            raise _taken(interface) if error.errno == errno.EADDRINUSE else error from None
        _listen_for_master(interface)
        yield


def _check_link(interface: str, any_socket: socket.socket) -> None:
    request = _REQUEST.pack(interface.encode(), 0)
    _, flags = _REQUEST.unpack(fcntl.ioctl(any_socket, _GET_FLAGS, request))
    if flags & _LOOPBACK:
        raise HddcError(f"{interface} is the loopback interface. Give the bus's Ethernet port.")
    if not flags & _UP:
        raise HddcError(f"{interface} is down. Run: sudo ip link set {interface} up")
    if not flags & _RUNNING:
        raise HddcError(f"{interface} has no link. Check the cable, and switch the base on.")


def _listen_for_master(interface: str) -> None:
    """Slaves only ever answer, so any frame that arrives unasked is another master's."""
    try:
        with socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0) as raw:
            raw.bind((interface, _ETHERCAT))
            raw.settimeout(_LISTENING)
            raw.recv(1)
    except PermissionError:
        raise unprivileged(interface) from None
    except TimeoutError:
        return
    raise _taken(interface)


def _taken(interface: str) -> HddcError:
    return HddcError(
        f"Another EtherCAT master is using {interface}. "
        "Stop hddc_driver, hddc scan or kelo_tulip first."
    )
