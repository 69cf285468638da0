"""Reaches a board's REPL with mpremote, whatever the board is doing, and follows it through resets.

A Pico's USB port disappears at each reset, and may come back under another name.
"""

import contextlib
import errno
import io
import itertools
import os
import re
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import serial
from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport
from serial.tools import list_ports

from flowcomputer.crc import framed
from flowcomputer.ports.operations import USB_ADDRESS
from flowctl import device
from flowctl.device.ports import error_number, why_lost
from flowctl.errors import FlowctlError
from flowctl.i18n import _
from flowctl.remedies import Remedy

# Three interrupts end a crash loop (firmware/recovery.py); then comes the request for the raw REPL.
_KNOCK = b"\r\x03\x03\x03\r\x01"
_ANSWER = b"raw REPL; CTRL-B to exit"
_COMPLAINT = b"flow computer: "
_LISTEN_SECONDS = 1.5
_COMPLAINTS = 4
_PATIENCE_SECONDS = 60
_RASPBERRY_PI = 0x2E8A
_COM_PORT = re.compile(r"(?:\\\\\.\\)?([a-z]+\d+)", re.IGNORECASE)  # or a virtual one, as CNCA0

# Modbus's "read device identification", and how a flow computer's reply to it begins.
_WHO_IS_THERE = b"\x2b\x0e\x01\x00"
_FLOW_COMPUTER = re.compile(rb"(.)\x2b\x0e\x01.{5}\x0cflowcomputer", re.DOTALL)
_ADDRESSES = range(1, 248)
# The wait at each address, in successive rounds. A late reply is heard all the same.
_LIKELY_WAITS = (0.1, 0.3, 1.0)
_SEARCH_WAITS = (0.02, 0.05)

CHANGED_START, NOT_RUNNING = "start-up file", "not running"
_TRY_FIRMWARE = """
import loader
try:
    loader.mount()
except Exception as error:
    print("flow computer:", error)
"""

# The pause lets the acknowledgement out. A plain reset would be logged as the watchdog's.
_RESTART = """
import machine, time
time.sleep_ms(50)
try:
    import seal
    seal.restart()
finally:
    machine.reset()
"""


class Repl(SerialTransport):
    def __init__(self, name: str) -> None:
        super().__init__(name, timeout=_PATIENCE_SECONDS)
        self.serial.write_timeout = _PATIENCE_SECONDS

    def exec_raw(self, command: str, timeout: float = _PATIENCE_SECONDS, **options: Any) -> Any:
        return super().exec_raw(command, timeout, **options)

    def knock(self) -> bytes:
        """Ask for the raw REPL, and return what is heard."""
        self.serial.reset_input_buffer()
        self.serial.write(_KNOCK)
        self.is_pty = False  # or mpremote would wait for each byte as long as for a command
        return self.read_until(1, _ANSWER, timeout_overall=_LISTEN_SECONDS)

    def restart(self) -> None:
        """Reset the board, if it is still there."""
        with contextlib.suppress(TransportError, OSError):
            self.exec_raw_no_follow(_RESTART)

    def close(self) -> None:
        self.serial.close()  # mpremote's would fail on a port that has gone


class Port:
    """`say` is told what is being waited for. `addresses` are those to try first."""

    def __init__(
        self, name: str, say: Callable[[str], object], addresses: Iterable[int] = ()
    ) -> None:
        self._likely = [each for each in dict.fromkeys([USB_ADDRESS, *addresses, 1]) if each]
        self._name = name
        self._say = say
        self._check_access()
        self._usb_serial = None
        for port in list_ports.comports():
            if _plain(port.device) == _plain(name):
                self._usb_serial = port.serial_number

    @property
    def name(self) -> str:
        ports = list_ports.comports() if self._usb_serial else []
        names = [port.device for port in ports if port.serial_number == self._usb_serial]
        return names[0] if len(names) == 1 else self._name

    @contextlib.contextmanager
    def visit(self) -> Iterator[Repl | device.Device | None]:
        """Whichever the board offers, with nothing stopped. None if its firmware will not run."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        repl, heard = None, _COMPLAINT
        while time.monotonic() < deadline:
            try:
                repl, heard = self._try_repl()
                break
            except (TransportError, OSError):
                time.sleep(0.2)  # it is restarting
        if repl:
            with contextlib.closing(repl):
                yield repl
        elif _COMPLAINT in heard:
            yield None
        else:
            with self._connect() as computer:
                yield computer

    def repl(self) -> Repl:
        """The raw REPL after a soft reset. A running flow computer is asked to stop first."""
        asked = False
        complaints = 0
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while time.monotonic() < deadline:
            try:
                repl, heard = self._try_repl()
            except (TransportError, OSError):
                time.sleep(0.2)  # it is restarting
                continue
            if repl:
                return repl
            if _COMPLAINT in heard:
                complaints += 1
                if complaints == _COMPLAINTS:
                    raise FlowctlError(
                        _(
                            "{port}: the flow computer's firmware is not running, and its seal "
                            "is closed; open the seal and flash it again"
                        ).format(port=self._name)
                    )
            elif not asked and not complaints:
                self._ask_to_stop()
                asked = True
        raise FlowctlError(
            _(
                "{port}: the board gave no REPL, and nothing was changed; use its USB port, not "
                "RS-485, or hold the Back key while switching it on with the seal open"
            ).format(port=self._name)
        )

    def identification(self) -> dict[str, Any]:
        """That of a flow computer that has just been reset."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        addresses = itertools.cycle(self._likely)
        while True:
            time.sleep(0.5)
            try:
                with device.connect(self.name, next(addresses)) as computer:
                    return computer.identification()
            except (FlowctlError, OSError) as error:
                if time.monotonic() > deadline:
                    cause = _("{port}: the board was flashed, but has not answered since")
                    raise FlowctlError(cause.format(port=self._name), Remedy.SEE_DISPLAY) from error

    def _try_repl(self) -> tuple[Repl | None, bytes]:
        with contextlib.ExitStack() as stack:
            repl = stack.enter_context(contextlib.closing(Repl(self.name)))
            heard = repl.knock()
            if _ANSWER not in heard:
                return None, heard
            with contextlib.redirect_stdout(io.StringIO()):  # mpremote prints what it dislikes
                repl.enter_raw_repl()
            stack.pop_all()
            return repl, heard

    def _ask_to_stop(self) -> None:
        with self._connect() as computer:
            found = computer.identification()
            computer.enter_service()
        self._say(_("Stopped flow computer {serial}, firmware {version}").format(**found))

    def _connect(self) -> contextlib.AbstractContextManager[device.Device]:
        address = self._answering(self._likely, _LIKELY_WAITS)
        if not address:
            # Only the first firmware does not answer at USB_ADDRESS.
            self._say(_("Looking for a flow computer at every address"))
            address = self._answering(_ADDRESSES, _SEARCH_WAITS)
        if not address:
            raise FlowctlError(
                _(
                    "{port}: neither MicroPython nor a flow computer answers; check the port, "
                    "and on a new board install MicroPython from https://micropython.org/download/"
                ).format(port=self._name)
                + _other_ports(self.name)
            )
        self._likely = list(dict.fromkeys([address, *self._likely]))
        return device.connect(self.name, address)

    def _answering(self, addresses: Iterable[int], waits: Iterable[float]) -> int | None:
        heard = b""
        try:
            with serial.serial_for_url(self.name, exclusive=True, write_timeout=5) as line:
                for wait in waits:
                    line.timeout = wait
                    for address in addresses:
                        line.write(framed(bytes((address,)) + _WHO_IS_THERE))
                        heard = heard[-64:] + line.read(256)
                        if found := _FLOW_COMPUTER.search(heard):
                            return found[1][0]
        except OSError as error:
            raise device.LostLine(why_lost(self._name)) from error
        return None

    def _check_access(self) -> None:
        """mpremote does not say why a port cannot be opened."""
        try:
            serial.serial_for_url(self._name, exclusive=True).close()
        except (OSError, ValueError) as error:
            cause = {
                errno.ENOENT: _("there is no such port; is the board plugged in?"),
                errno.EACCES: _("no permission to open it; on Linux, join the group dialout"),
                errno.EBUSY: _("another program is using it; close that first"),
            }.get(error_number(error))
            cause = cause or _("cannot be opened as a serial port ({cause})").format(cause=error)
            raise FlowctlError(f"{self._name}: {cause}{_other_ports(self._name)}") from error


def why_silent(name: str) -> str:
    """`CHANGED_START` or `NOT_RUNNING`, if a board on that port says so; or else nothing."""
    heard = b""
    with contextlib.suppress(FlowctlError, TransportError, OSError):
        port = Port(name, lambda text: None)
        for _knock in range(_COMPLAINTS):
            repl, more = port._try_repl()
            heard += more
            if repl:
                with contextlib.closing(repl):  # it may have complained long ago
                    heard += repl.exec(_TRY_FIRMWARE)
                break
    if _COMPLAINT not in heard:
        return ""
    return CHANGED_START if CHANGED_START.encode() in heard else NOT_RUNNING


def _plain(name: str) -> str:
    """Links are followed, but not on Windows, where that opens the port: even a Bluetooth one."""
    com = _COM_PORT.fullmatch(name)
    return com[1].upper() if com else os.path.realpath(name)


def _other_ports(name: str) -> str:
    ports = list_ports.comports()
    others = [port.device for port in ports if port.vid == _RASPBERRY_PI and port.device != name]
    return "\n" + _("There is a Pico on {ports}.").format(ports=", ".join(others)) if others else ""
