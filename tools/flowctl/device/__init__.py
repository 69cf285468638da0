"""Talking to a running flow computer, and flashing one."""

import contextlib
from collections.abc import Iterator

import serial

from flowctl.device import ports
from flowctl.device.client import Device, Refusal
from flowctl.device.gateway import ModbusTcp
from flowctl.device.line import Line, LostLine, SilentDevice

__all__ = ["Device", "LostLine", "Refusal", "SilentDevice", "connect", "open_line"]

_READ_WAIT_S = 0.02


@contextlib.contextmanager
def open_line(
    port: str, baud: int = 9600, parity: str = "none", stop_bits: int = 1, timeout: float = 1.0
) -> Iterator[Line]:
    """`port` is a device, one of pyserial's URLs such as socket://host:4001, or tcp://host:502."""
    port = str(port)
    scheme, url = ports.url_of(port)
    try:
        link = serial.serial_for_url(
            url,
            baudrate=baud,
            parity=parity[0].upper(),
            stopbits=stop_bits,
            timeout=_READ_WAIT_S,
            write_timeout=10 * timeout,
            exclusive=True,
        )
    except Exception as error:  # pyserial lets termios's and ValueError through
        raise ports.unopened(port, ports.why_unopened(port, error)) from error
    with contextlib.closing(link):
        if scheme == ports.MODBUS_TCP:
            link = ModbusTcp(link)
        yield Line(link, port, baud, timeout)


@contextlib.contextmanager
def connect(
    port: str,
    address: int = 1,
    baud: int = 9600,
    parity: str = "none",
    stop_bits: int = 1,
    timeout: float = 1.0,
    attempts: int | None = None,
) -> Iterator[Device]:
    """With `attempts`, no request is sent more often than that, so silence is soon an error."""
    with open_line(port, baud, parity, stop_bits, timeout) as line:
        line.attempts = attempts
        yield Device(line, address)
