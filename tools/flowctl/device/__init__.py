"""Talking to a running flow computer."""

import contextlib
from collections.abc import Iterator

import serial
from serial.tools import list_ports

from flowctl.device.client import Device, Refusal
from flowctl.device.line import Line, LostLine, SilentDevice
from flowctl.errors import FlowctlError

__all__ = ["Device", "LostLine", "Refusal", "SilentDevice", "connect", "open_line"]

_READ_WAIT_S = 0.02


@contextlib.contextmanager
def open_line(
    port: str, baud: int = 9600, parity: str = "none", stop_bits: int = 1, timeout: float = 1.0
) -> Iterator[Line]:
    """`port` is a device, one of pyserial's URLs such as socket://host:4001, or tcp://host:502."""
    modbus_tcp = str(port).startswith("tcp://")
    try:
        link = serial.serial_for_url(
            str(port).replace("tcp", "socket", 1) if modbus_tcp else str(port),
            baudrate=baud,
            parity=parity[0].upper(),
            stopbits=stop_bits,
            timeout=_READ_WAIT_S,
            write_timeout=10 * timeout,
            exclusive=True,
        )
    except Exception as error:  # pyserial lets termios's and ValueError through
        raise FlowctlError(f"{port}: cannot be opened: {_cause(error)}") from error
    with contextlib.closing(link):
        if modbus_tcp:
            from flowctl.device.gateway import ModbusTcp  # slow to import

            link = ModbusTcp(link)
        yield Line(link, str(port), baud, timeout)


@contextlib.contextmanager
def connect(
    port: str,
    address: int = 1,
    baud: int = 9600,
    parity: str = "none",
    stop_bits: int = 1,
    timeout: float = 1.0,
) -> Iterator[Device]:
    with open_line(port, baud, parity, stop_bits, timeout) as line:
        yield Device(line, address)


def _cause(error: Exception) -> str:
    text = str(error)
    if "No such file" in text or "FileNotFoundError" in text:
        present = ", ".join(port.device for port in list_ports.comports()) or "none"
        return f"there is no such port (serial ports on this PC: {present})"
    if "exclusively lock" in text or "PermissionError" in text:
        return "another program is using it"
    if "Permission denied" in text:
        return "permission denied; on Linux, join the group dialout"
    if "Inappropriate ioctl" in text or "Is a directory" in text:
        return "it is not a serial port"
    return text
