"""Flashes a board: checks it, installs the files, sets its clock and sees the firmware start."""

import contextlib
import runpy
import struct
import time
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import click
from mpremote.transport import Transport, TransportError, TransportExecError
from tqdm import tqdm

from flowcomputer import VERSION
from flowctl import bundle, display_driver, install, paths, provision
from flowctl.errors import FlowctlError
from flowctl.repl import Port, Repl
from flowctl.site import Site

_OLDEST_MICROPYTHON = (1, 25)
_MPY_VERSION = 6
_CHIPS = {"pico": "RP2040", "pico2": "RP2350"}
_CLOCK_NOTE = "data/clock.set"
# A PC whose own clock has stopped shows an earlier one, and the chip knows no later.
_YEARS = range(2025, 2100)

_OPEN_CLOCK = """
import pins
from flowcomputer.drivers.ds3231 import DS3231
from flowcomputer.drivers.i2c import Bus
rtc = DS3231(Bus(pins.SCL, pins.SDA))
"""

_say = partial(click.echo, err=True)


def flash(station: Site, port: str, lib: Path | None) -> None:
    _check_pc_clock()
    usb = Port(port, _say)
    # All that can be is prepared while the board is still metering.
    board = station.tree["site"]["board"]
    code = bundle.build(board, bundle.ARCHITECTURES[board]) | display_driver.files(lib)
    settings = provision.site_files(station, None)

    with contextlib.closing(usb.repl()) as repl:
        try:
            digest = _install(repl, station, code, settings)
        except (TransportError, OSError, struct.error) as error:
            cause = str(error).strip().rpartition("\n")[2]
            raise FlowctlError(
                f"{port}: flashing was cut short ({cause}). The records are safe, but the board "
                "may not meter until it is flashed again"
            ) from error

    found = usb.identification()
    if not found["digest"] or not digest.hex().startswith(found["digest"]):
        raise FlowctlError(
            f"{port}: the board reports firmware {found['digest']}, not {digest.hex()}; "
            "flash it again"
        )
    _say(f"Flow computer {found['serial']} is running firmware {found['version']}, {digest.hex()}")


def _install(
    repl: Repl, station: Site, code: dict[str, bytes], settings: dict[str, bytes]
) -> bytes:
    """Leaves the board restarting, and returns the digest that it should report."""
    try:
        check_board(repl, station.tree["site"]["board"], code | settings)
        frozen = _frozen_digest(repl)
        if not repl.fs_exists(install.KEY):
            settings = install.site_files(repl, station)
        installation = install.Installation(repl, settings if frozen else code | settings)
    except (FlowctlError, KeyboardInterrupt):
        repl.restart()  # back to what it was doing
        raise
    try:
        with tqdm(desc="Flashing", total=installation.size, unit="B", unit_scale=True) as bar:
            installation.write(bar.update)
        # A soft reset forgets the old start-up modules, and the new loader checks the firmware.
        repl.enter_raw_repl()
        repl.exec("import loader")
        digest = repl.eval(f"loader.mount({install.PENDING!r})")
        _say(_clock_message(_set_clock(repl)))
        installation.finish()
    except KeyboardInterrupt:
        _say("\nThe records are safe, but the board will not meter until it is flashed again.")
        raise
    repl.restart()
    return digest


def _clock_message(times: tuple[int, int] | None) -> str:
    if times is None:
        return "Warning: no clock chip answers, so the time is not set; is the Pico on its carrier?"
    old, new = times
    if not old:
        return "Set the clock, which had stopped"
    return f"Set the clock, which was {abs(old - new)} s {'fast' if old > new else 'slow'}"


def check_board(transport: Transport, board: str, files: Mapping[str, bytes]) -> None:
    """Refuse a board that could not run the firmware, or hold `files` beside full archives."""
    transport.exec("import os, sys")
    machine = transport.eval("os.uname().machine")
    version = transport.eval("tuple(sys.implementation.version[:3])")
    mpy = transport.eval("getattr(sys.implementation, '_mpy', 0) & 255")
    block, _, blocks = transport.eval("os.statvfs('.')")[:3]
    needed = sum(runpy.run_path(str(paths.BOARDS / board / "board.py"))["ARCHIVE_BYTES"])
    needed += sum(map(len, files.values()))
    download = f"https://micropython.org/download/RPI_{board.upper()}/"
    release = ".".join(map(str, version))
    if not machine.endswith(_CHIPS[board]):
        fitting = [name for name, chip in _CHIPS.items() if machine.endswith(chip)]
        way_out = f'write board = "{fitting[0]}" there' if fitting else f"see {download}"
        problem = f'the board is a {machine}, and the site file is for a "{board}"; {way_out}'
    elif version[:2] < _OLDEST_MICROPYTHON:
        oldest = ".".join(map(str, _OLDEST_MICROPYTHON))
        problem = f"the board has MicroPython {release}; install {oldest} or later from {download}"
    elif mpy != _MPY_VERSION:
        problem = (
            f"MicroPython {release} reads .mpy files of version {mpy}, and this flowctl writes "
            f"version {_MPY_VERSION}; install an earlier MicroPython from {download}"
        )
    elif block * blocks < needed:
        problem = (
            f"this {machine} has {block * blocks // 1024} kB for files, and the firmware with its "
            f"archives needs {needed // 1024} kB; use a plain {board} and the image at {download}"
        )
    else:
        return
    raise FlowctlError(f"{problem}\nNothing was changed.")


def _frozen_digest(transport: Transport) -> bytes | None:
    """The digest of a firmware that is frozen into the board's MicroPython, if there is one."""
    try:
        transport.exec("import frozen_digest, flowcomputer")
    except TransportExecError:
        return None
    if (version := transport.eval("flowcomputer.VERSION")) != VERSION:
        raise FlowctlError(
            f"firmware {version} is frozen into the board's MicroPython, and this flowctl is "
            f"{VERSION}; use the flowctl of that version\nNothing was changed."
        )
    return transport.eval("frozen_digest.DIGEST")


def _check_pc_clock() -> None:
    if time.gmtime().tm_year not in _YEARS:
        raise FlowctlError(
            f"this PC's clock shows {time.ctime()}; set it, since the board takes it"
        )


def _set_clock(transport: Transport) -> tuple[int, int] | None:
    """Set the clock chip from the PC with the firmware's driver, and leave a note for the log.

    Returns the old time, or 0 if the chip had stopped, and the new. None if no chip answers.
    """
    transport.exec(_OPEN_CLOCK)
    try:
        old = transport.eval("rtc.read()") or 0
    except TransportExecError:
        return None
    new = int(time.time())
    if transport.fs_exists(_CLOCK_NOTE):
        # An interrupted flash left it, and may have set the chip. The log wants the error before.
        match [int(word) for word in transport.fs_readfile(_CLOCK_NOTE).split() if word.isdigit()]:
            case [shown, then]:
                old = shown and new - (then - shown)
    # The note comes first, so that the chip is never set without it; a rename makes it whole.
    transport.fs_writefile(_CLOCK_NOTE + ".new", f"{old} {new}".encode())
    transport.exec(f"import os\nos.rename('{_CLOCK_NOTE}.new', '{_CLOCK_NOTE}')")
    time.sleep(-time.time() % 1)  # the chip starts a second when it is written
    seconds = round(time.time())
    transport.exec(f"rtc.set({seconds})")
    if not seconds <= (transport.eval("rtc.read()") or 0) <= time.time() + 2:
        raise FlowctlError("the clock chip did not take the time; check it and flash again")
    return old, new
