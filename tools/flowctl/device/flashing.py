"""Flashes a board: checks it, installs the files, sets its clock and sees the firmware start."""

import contextlib
import struct
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import click
from mpremote.transport import Transport, TransportError, TransportExecError

from flowcomputer import VERSION, signing
from flowctl.device import Device, LostLine, SilentDevice, flash_plan, install, selftest
from flowctl.device.flash_plan import Plan
from flowctl.device.repl import Port, Repl
from flowctl.errors import FlowctlError
from flowctl.i18n import _
from flowctl.remedies import Remedy
from flowctl.site import Site, provision
from flowctl.toolchain import boards, bundle, display_driver

Say = Callable[[str], object]
Progress = Callable[[int, int], object]

_OLDEST_MICROPYTHON = (1, 25)
_MPY_VERSION = 6
_CLOCK_NOTE = "data/clock.set"
# A PC whose own clock has stopped shows an earlier one, and the chip knows no later.
_YEARS = range(2025, 2100)

_say = partial(click.echo, err=True)


def plan(station: Site, port: str | Port) -> Plan:
    """What flashing would change. A device that is metering goes on."""
    with _port(port, station, lambda text: None).visit() as found:
        if isinstance(found, Device):
            return flash_plan.of_running(found, station)
        return flash_plan.of_stopped(found, station) if found else Plan()


def flash(
    station: Site,
    port: str | Port,
    lib: Path | None = None,
    keep_entered: bool = False,
    new_key: bool = False,
    progress: Progress = lambda done, total: None,
    say: Say = _say,
) -> None:
    """`progress` is told the bytes sent and to send, and `say` each step."""
    _check_pc_clock()
    usb = _port(port, station, say)
    # All that can be is prepared while the board is still metering.
    if keep_entered:
        station = plan(station, usb).keeping_entered(station)
    board = boards.of(station.tree)
    code = bundle.build(board.name, board.architecture)
    if "display" not in boards.absent(station.tree):
        code = display_driver.added(code, display_driver.files(lib))
        if not display_driver.is_pinned(code[display_driver.PATH]):
            message = _(
                "Warning: this display driver is not that of micropython-lib's commit {commit}, so "
                "the firmware's digest will not be the one that flowctl firmware prints."
            )
            say(message.format(commit=display_driver.COMMIT[:10]))
    settings = provision.site_files(station, None)

    with contextlib.closing(_stopped(usb)) as repl:
        try:
            digest = _install(repl, station, code, settings, new_key, progress, say)
        except (TransportError, OSError, struct.error) as error:
            cause = str(error).strip().rpartition("\n")[2]
            raise FlowctlError(
                _(
                    "{port}: flashing was cut short ({cause}). The records are safe, but the board "
                    "may not meter until it is flashed again"
                ).format(port=usb.name, cause=cause)
            ) from error

    found = usb.identification()
    if not found["digest"] or not digest.hex().startswith(found["digest"]):
        raise FlowctlError(
            _("{port}: the board reports firmware {found}, not {wanted}; flash it again").format(
                port=usb.name, found=found["digest"], wanted=digest.hex()
            )
        )
    say(
        _("Flow computer {serial} is running firmware {version}, {digest}").format(
            serial=found["serial"], version=found["version"], digest=digest.hex()
        )
    )
    if missing := found.get("missing"):
        message = _("Warning: these parts do not answer: {parts}")
        say(Remedy.SEE_PARTS.after(message.format(parts=", ".join(map(selftest.title, missing)))))


def _port(port: str | Port, station: Site, say: Say) -> Port:
    return port if isinstance(port, Port) else Port(port, say, [station.tree["port"]["address"]])


def _stopped(usb: Port) -> Repl:
    try:
        return usb.repl()
    except (SilentDevice, LostLine):
        return usb.repl()  # a board whose reply was lost has stopped all the same


def _install(
    repl: Repl,
    station: Site,
    code: dict[str, bytes],
    settings: dict[str, bytes],
    new_key: bool,
    progress: Progress,
    say: Say,
) -> bytes:
    """Leaves the board restarting, and returns the digest that it should report."""
    try:
        check_board(repl, station.tree["site"]["board"], code | settings)
        frozen = _frozen_digest(repl)
        installation = install.Installation(repl, settings if frozen else code | settings)
    except (FlowctlError, KeyboardInterrupt):
        repl.restart()  # back to what it was doing
        raise
    sent = 0

    def advance(count: int) -> None:
        nonlocal sent
        sent += count
        progress(sent, installation.size)

    try:
        installation.write(advance)
        # A soft reset forgets the old start-up modules, and the new loader checks the firmware.
        repl.enter_raw_repl()
        repl.exec("import loader")
        digest = repl.eval(f"loader.mount({install.PENDING!r})")
        if "clock" in boards.absent(station.tree):
            say(Remedy.SET_CLOCK.after(_("The board has no clock chip")))
        else:
            say(_clock_message(_set_clock(repl)))
        for name in signing.SIGNING_FILES if new_key else ():
            if repl.fs_exists(name):
                repl.fs_rmfile(name)
        installation.finish()
    except KeyboardInterrupt:
        say(_("The records are safe, but the board will not meter until it is flashed again."))
        raise
    repl.restart()
    return digest


def _clock_message(times: tuple[int, int] | None) -> str:
    if times is None:
        return _("Warning: no clock chip answers, so the time is not set; is it fitted?")
    old, new = times
    if not old:
        return _("Set the clock, which had stopped")
    if old > new:
        return _("Set the clock, which was {seconds} s fast").format(seconds=old - new)
    return _("Set the clock, which was {seconds} s slow").format(seconds=new - old)


def check_board(transport: Transport, board: str, files: Mapping[str, bytes]) -> None:
    """Refuse a board that could not run the firmware, or hold `files` beside full archives."""
    wanted = boards.load(board)
    transport.exec("import os, sys")
    machine = transport.eval("os.uname().machine")
    version = transport.eval("tuple(sys.implementation.version[:3])")
    mpy = transport.eval("getattr(sys.implementation, '_mpy', 0) & 255")
    block, _fragment, blocks = transport.eval("os.statvfs('.')")[:3]
    needed = sum(wanted.archive_bytes) + sum(map(len, files.values()))
    chip = machine.split()[-1]
    fitting = boards.with_chip(wanted, chip)
    if chip != wanted.chip and fitting:
        problem = _(
            'the board is a {machine}, and the site file is for a "{board}"; '
            'write board = "{fitting}" there'
        )
    elif chip != wanted.chip:
        problem = _('the board is a {machine}, and the site file is for a "{board}"; see {url}')
    elif version[:2] < _OLDEST_MICROPYTHON:
        problem = _("the board has MicroPython {release}; install {oldest} or later from {url}")
    elif mpy != _MPY_VERSION:
        problem = _(
            "MicroPython {release} reads .mpy files of version {mpy}, and this flowctl writes "
            "version {ours}; install an earlier MicroPython from {url}"
        )
    elif block * blocks < needed:
        problem = _(
            "this {machine} has {room} kB for files, and the firmware with its archives needs "
            "{needed} kB; use a plain {board} and the image at {url}"
        )
    else:
        return
    problem = problem.format(
        machine=machine,
        board=board,
        fitting=fitting,
        url=f"https://micropython.org/download/{wanted.image}/",
        release=".".join(map(str, version)),
        oldest=".".join(map(str, _OLDEST_MICROPYTHON)),
        mpy=mpy,
        ours=_MPY_VERSION,
        room=block * blocks // 1024,
        needed=needed // 1024,
    )
    raise FlowctlError(problem + "\n" + _("Nothing was changed."))


def _frozen_digest(transport: Transport) -> bytes | None:
    """The digest of a firmware that is frozen into the board's MicroPython, if there is one."""
    try:
        transport.exec("import frozen_digest, flowcomputer")
    except TransportExecError:
        return None
    if (version := transport.eval("flowcomputer.VERSION")) != VERSION:
        raise FlowctlError(
            _(
                "firmware {frozen} is frozen into the board's MicroPython, and this flowctl is "
                "{ours}; use the flowctl of that version"
            ).format(frozen=version, ours=VERSION)
            + "\n"
            + _("Nothing was changed.")
        )
    return transport.eval("frozen_digest.DIGEST")


def _check_pc_clock() -> None:
    if time.gmtime().tm_year not in _YEARS:
        raise FlowctlError(
            _("this PC's clock shows {time}; set it, since the board takes it").format(
                time=time.ctime()
            )
        )


def _set_clock(transport: Transport) -> tuple[int, int] | None:
    """Set the clock chip from the PC with the board's driver, and leave a note for the log.

    Returns the old time, or 0 if the chip had stopped, and the new. None if no chip answers.
    """
    transport.exec(bundle.CLOCK_AT_REPL)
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
        raise FlowctlError(_("the clock chip did not take the time; check it and flash again"))
    return old, new
