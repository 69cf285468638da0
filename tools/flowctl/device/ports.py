"""What a port's name means, and why it could not be opened, in the user's language."""

import errno
import re
import socket
from collections.abc import Iterator
from urllib.parse import urlsplit

from serial.tools import list_ports

from flowctl.errors import FlowctlError, cause_of
from flowctl.i18n import N_, _, pgettext

MODBUS_TCP = "tcp"
_GATEWAYS = (MODBUS_TCP, "socket", "rfc2217")
_OTHER_SCHEMES = ("alt", "cp2110", "hwgrep", "loop", "spy")  # pyserial's
_MODBUS_PORT = 502
_HOST_AND_PORT = re.compile(r"[\w.-]+:\d+")

# pyserial gives no number on Windows, but quotes the error. A port in use denies access there.
_QUOTED = {
    "FileNotFoundError": errno.ENOENT,
    "PermissionError": errno.EBUSY,
    "exclusively lock": errno.EBUSY,
    "Inappropriate ioctl": errno.ENOTTY,
}
_CAUSES = {
    errno.EBUSY: N_("another program is using it"),
    errno.EACCES: N_("permission denied; on Linux, join the group dialout"),
    errno.ENOTTY: N_("it is not a serial port"),
    errno.EISDIR: N_("it is not a serial port"),
}


def url_of(port: str) -> tuple[str, str]:
    """Its scheme, if it has one, and its name for pyserial."""
    scheme, separator, rest = port.strip().partition("://")
    scheme = scheme.lower()
    if not separator:
        return "", port.strip()
    if scheme in _OTHER_SCHEMES:
        return scheme, f"{scheme}://{rest}"
    if scheme not in _GATEWAYS:
        raise unopened(port, _spelling())
    try:
        parts = urlsplit(f"//{rest}")
        number = _MODBUS_PORT if parts.port is None and scheme == MODBUS_TCP else parts.port
    except ValueError:
        number = None
    if not number:
        cause = _("its port number must be from 1 to 65535, as in {example}")
        example = (
            "tcp://192.168.1.20:502" if scheme == MODBUS_TCP else f"{scheme}://192.168.1.20:4001"
        )
        raise unopened(port, cause.format(example=example))
    if not (host := parts.hostname):
        raise unopened(port, _spelling())
    place = f"[{host}]:{number}" if ":" in host else f"{host}:{number}"
    options = f"?{parts.query}" if parts.query else ""
    return scheme, f"{'socket' if scheme == MODBUS_TCP else scheme}://{place}{options}"


def unopened(port: str, cause: str) -> FlowctlError:
    return FlowctlError(_("{port}: cannot be opened: {cause}").format(port=port, cause=cause))


def error_number(error: BaseException) -> int:
    """The system's, from wherever pyserial has put it. A port that is in use gives EBUSY."""
    quoted = (number for text, number in _QUOTED.items() if text in str(error))
    return next(quoted, 0) or next((each.errno for each in _beneath(error) if each.errno), 0)


def why_unopened(port: str, error: BaseException) -> str:
    number = error_number(error)
    if url_of(port)[0] in _GATEWAYS:
        for each in _beneath(error):
            if isinstance(each, socket.gaierror):
                return _("the network knows no such name; check it, or give the IP address")
            if isinstance(each, ConnectionRefusedError):
                return _(
                    "the gateway refuses the connection; check that it is on, that the port "
                    "number is right, and that no other program is connected to it"
                )
        return _("the gateway does not answer; check its power, the network and its address")
    if number == errno.ENOENT and _HOST_AND_PORT.fullmatch(port):
        return _spelling()
    if number == errno.ENOENT:
        present = ", ".join(each.device for each in list_ports.comports())
        message = _("there is no such port (serial ports on this PC: {ports})")
        return message.format(ports=present or pgettext("list", "none"))
    return _(_CAUSES[number]) if number in _CAUSES else _words(error)


def why_lost(port: str) -> str:
    """A whole message."""
    if port.partition("://")[0].lower() in _GATEWAYS:
        message = _(
            "{port}: the connection to the gateway has broken; check its power and the network, "
            "and that no other program has taken it"
        )
    else:
        message = _("{port}: the port has gone; check the cable and the adapter")
    return message.format(port=port)


def _spelling() -> str:
    return _(
        "write a gateway as tcp://host:502 if it speaks Modbus TCP, or as socket://host:4001 if "
        "it only passes bytes on"
    )


def _words(error: BaseException) -> str:
    return next((cause_of(each) for each in _beneath(error) if each.errno), str(error))


def _beneath(error: BaseException | None) -> Iterator[OSError]:
    """The error itself, and those that led to it."""
    while error:
        if isinstance(error, OSError):
            yield error
        error = error.__context__
