"""Reaching a station's device: its port, one user at a time, and the right device on it."""

import contextlib
import dataclasses
import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import platformdirs
from serial.tools import list_ports

from flowctl import device
from flowctl.device.ports import url_of
from flowctl.errors import FlowctlError
from flowctl.fleet.stations import Connection, Station
from flowctl.i18n import _

GLANCE = 2  # attempts, for a page that asks again by itself

_RASPBERRY_PI = 0x2E8A  # the USB vendor
_TURN_S = 15  # longer than a silent device keeps a port, and shorter than a user's patience

_locks: dict[tuple[int, Path], Any] = {}  # by process, since none survives a fork


@dataclass(frozen=True)
class FoundPort:
    """`serial` is a board's own, where the port is its USB."""

    name: str
    description: str
    serial: str


def found_ports() -> list[FoundPort]:
    """What the system lists, boards first. Nothing is sent: a port may be another instrument's."""
    ports = [
        FoundPort(
            each.device,
            each.description if each.description != "n/a" else "",
            (each.serial_number or "").lower() if each.vid == _RASPBERRY_PI else "",
        )
        for each in list_ports.comports()
    ]
    return sorted(ports, key=lambda port: (not port.serial, port.name))


def usb_port(station: Station, ports: list[FoundPort]) -> str | None:
    """Where its board is plugged in. Windows gives another number in another socket."""
    own = (each.name for each in ports if each.serial and each.serial == station.serial.lower())
    return next(own, None)


def connection_of(station: Station) -> Connection:
    if port := usb_port(station, found_ports()):
        return dataclasses.replace(station.connection, port=port)
    if not station.connection.port:
        raise FlowctlError(_("This station has no port yet. Choose one under Connection."))
    return station.connection


def line_of(port: str) -> str:
    """One name for all the spellings of a port."""
    with contextlib.suppress(FlowctlError):  # opening it says what is wrong
        scheme, port = url_of(port)
        if not scheme and os.path.islink(port):
            port = os.path.realpath(port)
    return port.casefold()


@contextlib.contextmanager
def turn(port: str, wait: float = _TURN_S) -> Iterator[None]:
    """Keeps this user's pages and collections off the line. A thread may take it again."""
    import filelock  # slow to import

    name = hashlib.sha256(line_of(port).encode(errors="replace")).hexdigest()[:16]
    path = platformdirs.user_data_path("flowctl", appauthor=False) / "lines" / name
    lock = _locks.setdefault((os.getpid(), path), filelock.FileLock(path))
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(lock.acquire(wait))
        except filelock.Timeout:
            message = _("{port} is busy with other work of the pages, or with flowctl collect.")
            raise FlowctlError(message.format(port=port)) from None
        except OSError:
            pass  # a PC whose profile cannot be written still reaches its devices
        yield


@contextlib.contextmanager
def opened(connection: Connection, attempts: int | None = None) -> Iterator[device.Device]:
    options = dataclasses.asdict(connection)
    with turn(connection.port), device.connect(**options, attempts=attempts) as computer:
        yield computer


def identify(connection: Connection) -> dict[str, Any]:
    with opened(connection) as computer:
        return computer.identification()


@contextlib.contextmanager
def connected(station: Station, attempts: int | None = None) -> Iterator[device.Device]:
    """A laptop meets many devices on one port, and must not give one another's gas."""
    connection = connection_of(station)
    with opened(connection, attempts) as computer:
        identity = computer.identification()
        if station.serial and identity["serial"] != station.serial:
            message = _(
                'On {port} is another device, "{site}" ({serial}). '
                "If this station's board has been replaced, save its Connection again in the pages."
            )
            raise FlowctlError(message.format(port=connection.port, **identity))
        yield computer
