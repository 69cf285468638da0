"""What the board does when its firmware is damaged or has crashed. Loaded only then."""

import io
import os
import select
import sys
import time

import machine
import pins
from micropython import const

import seal

_NOTE = "data/crash"
_NOTE_CHARACTERS = const(180)
_DAMAGED = "firmware.bin is missing or damaged"

# Crashes in a row are counted in the watchdog's second scratch register. A run this long ends
# the row.
_CRASHES = seal.SCRATCH + 4
_STEADY_MS = const(600_000)
_LONGEST_PAUSE_MS = const(60_000)


def refuse(cause: str = "") -> None:
    """Say that nothing is being metered, until the seal is open."""
    cause = cause or _DAMAGED
    _note(cause)
    _show(("FIRMWARE DAMAGED", "NOT METERING", "", "Open the seal,", "flash it again"))
    while True:
        print("flow computer: %s; open the seal and run flowctl flash" % cause)
        if not seal.closed():
            return
        time.sleep_ms(1000)


def crashed(error: BaseException, uptime_ms: int, digest: bytes = b"") -> None:
    """Leave a note for the event log and restart: at once, unless this keeps happening."""
    count = machine.mem32[_CRASHES] + 1 if 0 <= uptime_ms < _STEADY_MS else 1
    machine.mem32[_CRASHES] = count
    text = _describe(error, digest)
    sys.print_exception(error)
    if not count & (count - 1):  # the 1st, 2nd, 4th, 8th...
        _note(text)
    service = False
    if count > 1:
        watchdog = machine.WDT(timeout=8000)
        _show(("FIRMWARE FAULT", "Restarting", "") + tuple(text[i : i + 16] for i in (0, 16, 32)))
        service = _pause(min(1000 << min(count, 6), _LONGEST_PAUSE_MS) - uptime_ms, text, watchdog)
    seal.restart(service)


def _describe(error: BaseException, digest: bytes) -> str:
    """As in "KeyError: 3 (runs/nozzle.py, line 85, in flow, firmware 7d1c40b2)"."""
    trace = io.StringIO()
    sys.print_exception(error, trace)
    place = ""
    for line in trace.getvalue().split("\n")[1:]:
        if not line.startswith("  File "):
            return ("%s (%s)" % (line[:80].rstrip(": "), place))[:_NOTE_CHARACTERS]
        place = "%s, firmware %s" % (line[8:].replace('"', ""), digest[:4].hex())
    return repr(error)[:_NOTE_CHARACTERS]


def _note(text: str) -> None:
    """Write the note unless an earlier one is still unread."""
    try:
        os.stat(_NOTE)
    except OSError:
        try:
            with open(_NOTE, "w") as file:
                file.write(text)
        except OSError:
            pass  # a full or empty filesystem must not stop the restart


def _pause(ms: int, text: str, watchdog: machine.WDT) -> bool:
    """Wait. True, and sooner, if USB brings Ctrl-C three times while the seal is open.

    One would not do: it is the commonest byte in a Modbus request.
    """
    poll = select.poll()
    poll.register(sys.stdin, select.POLLIN)
    heard = b""
    byte = bytearray(1)
    for tenth in range(ms // 100):
        if tenth % 10 == 0:
            print("flow computer: crashed: %s" % text)
        watchdog.feed()
        time.sleep_ms(100)
        for _ in range(512):
            if not poll.poll(0):
                break
            sys.stdin.buffer.readinto(byte)  # type: ignore[union-attr]
            heard = heard[-3:] + byte
            if heard == b"\r\3\3\3" and not seal.closed():
                return True
    return False


def _show(lines: tuple) -> None:
    try:
        import framebuf
        from ssd1306 import SSD1306_I2C

        bus = machine.I2C(0, sda=machine.Pin(pins.SDA), scl=machine.Pin(pins.SCL))
        display = SSD1306_I2C(128, 64, bus)
        picture = framebuf.FrameBuffer(display.buffer, 128, 64, framebuf.MONO_VLSB)
        for row, line in enumerate(lines):
            picture.text(line, 0, row * 10, 1)
        display.write_data(display.buffer)
    except Exception:
        pass  # the display or its driver may be the very thing that is broken
