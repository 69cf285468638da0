"""`flowctl sim`: the firmware over models of its chips, with a pseudo-terminal or Modbus TCP."""

import contextlib
import re
import signal
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from flowctl import site
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _
from flowctl.sim import fast_forwarding, inputs, interpreter
from flowctl.text import times
from flowctl.text.zones import Zone
from flowctl.toolchain import boards, bundle, display_driver

if TYPE_CHECKING:
    import serial

_FILE = click.Path(dir_okay=False, path_type=Path)
_SECONDS = {"s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_SPAN = re.compile(r"(\d+(?:[.,]\d+)?)\s*(sec|min|[smhd]|$)\s*")
_STAND_IN_DRIVER = Path(inputs.__file__).parent / "fake" / "ssd1306.py"


@click.command()
@click.argument("site_file", metavar="SITE", type=_FILE)
@click.option("--link", type=click.Path(path_type=Path), help="The serial port to create.")
@click.option(
    "--tcp",
    type=click.IntRange(0, 65535),
    metavar="PORT",
    help="Serve Modbus TCP on this PC instead; 0 takes a free port.",
)
@click.option(
    "--state",
    type=click.Path(file_okay=False, path_type=Path),
    help="Folder that keeps FRAM, flash and the clock chip between runs.",
)
@click.option("--signals", type=_FILE, help="CSV of seconds,AI1,AI2,RTD1,... in mA and ohms.")
@click.option("--start", metavar="ISO8601", help="Set the clock; with no offset, in site time.")
@click.option("--fast-forward", metavar="SPAN", help="First run this long at full speed: 3h, 2d.")
@click.option("--quick", is_flag=True, help="Meter once a minute, for a fast-forward of days.")
@click.option(
    "--image", type=_FILE, metavar="UF2", help="Run this MicroPython on an emulated Pico."
)
@click.option("--blank", is_flag=True, help="With --image: install nothing, for flowctl flash.")
@click.option(
    "--lib",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Use this micropython-lib's ssd1306.",
)
@click.option("--seal", is_flag=True, help="Start with the seal closed.")
@click.option("--serial", "number", metavar="HEX", help="The board's serial number.")
@click.option("--rs485", is_flag=True, help="The link is the RS-485 host port, not USB.")
@click.option("--field", metavar="PATH", help="Join the field port to this serial device or pty.")
@click.option("--screen", type=_FILE, help="Keep the display, as text, in this file.")
@click.option(
    "--heap",
    type=click.IntRange(128, 65536),
    default=2048,
    show_default=True,
    metavar="KB",
    help="Heap of the Unix port, for the firmware and the chip models.",
)
@click.option(
    "--erase-ms",
    type=click.IntRange(0, 400),
    default=45,
    show_default=True,
    help="How long erasing a flash sector stops the board; 400 at worst.",
)
@click.option("--line-numbers", is_flag=True, help="Compile them in, for tracebacks.")
def command(site_file: Path, **options: Any) -> None:
    """Run the firmware against models of the board's chips.

    It runs on MicroPython, or on CPython where there is no MicroPython for the system.
    """
    if (options.get("link") is None) == (options.get("tcp") is None):
        raise click.UsageError(_("Give either --link PATH or --tcp PORT."))
    for number in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        _simulate(site.load(site_file), stack, **options)


def _simulate(
    station: site.Site,
    stack: contextlib.ExitStack,
    *,
    link: Path | None,
    tcp: int | None,
    state: Path | None,
    signals: Path | None,
    start: str | None,
    fast_forward: str | None,
    quick: bool,
    image: Path | None,
    blank: bool,
    lib: Path | None,
    seal: bool,
    rs485: bool,
    field: str | None,
    screen: Path | None,
    heap: int,
    erase_ms: int,
    line_numbers: bool,
    number: str | None,
) -> None:
    from flowctl.sim import emulated, emulator, hosted, unix
    from flowctl.sim.console import Console
    from flowctl.sim.job import Job
    from flowctl.sim.link import Link
    from flowctl.sim.state import State, locked
    from flowctl.sim.tcp import Gateway

    settings = station.tree["site"]
    board = settings["board"]
    if quick:
        settings["cycle"] = float(fast_forwarding.CYCLE_SECONDS)
    unique_id = _unique_id(number, bool(image))
    seconds = span_seconds(fast_forward) if fast_forward else 0.0
    clock = times.clock_seconds("--start", start, Zone.of(settings)) if start else None
    script = inputs.script(station.tree, signals, instruments=not field)
    on_cpython = not interpreter.available()
    if image:
        interpreter.require()
        if boards.load(board).chip != "RP2040":
            raise InputError(
                _('{path}: board is "{board}", and --image emulates a pico').format(
                    path=station.path, board=board
                )
            )
        emulator.read_image(image)
    elif blank:
        raise InputError(_("--blank needs --image: only an emulated board can be flashed"))
    if screen and not screen.parent.is_dir():
        raise InputError(
            _("{path}: there is no folder {folder}").format(path=screen, folder=screen.parent)
        )
    driver = display_driver.files(lib or _STAND_IN_DRIVER) if lib or image else {}
    field_port = stack.enter_context(_open_field(field, station.tree)) if field else None

    scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="flowctl-sim-")))
    (scratch / "signals").write_text(script)
    stack.enter_context(locked(state or scratch))
    address = station.tree["port"]["address"]
    port: Link | Gateway = Link(link) if link else Gateway(tcp or 0, address, 10 if image else 2)
    stack.enter_context(port)
    memory = State(state or scratch, board, on_cpython)
    if not blank:
        if on_cpython:
            installed = hosted.install_site(memory, station)
        else:
            architecture = bundle.ARCHITECTURES[board] if image else interpreter.ARCHITECTURE
            code = bundle.build(board, architecture, line_numbers)
            installed = memory.install(station, display_driver.added(code, driver))
        if installed:
            click.echo(_("Installed {path}").format(path=station.path), err=True)
    if clock is not None:
        memory.set_clock(clock)

    field_descriptor = field_port.fileno() if field_port else None
    job = Job(
        memory,
        scratch / "signals",
        port.descriptor,
        field_descriptor,
        rs485,
        seconds,
        erase_ms * 1000,
        # Instruments on the field port, and outputs, are served between cycles.
        quick and not station.tree.keys() & {"field", "output"},
        unique_id,
    )
    console = stack.enter_context(Console(port, seconds, screen, seal or None))
    if image:
        emulated.run(job, console, image)
    elif on_cpython:
        hosted.run(job, console, port.file)
    else:
        unix.run(job, console, heap)


def _unique_id(text: str | None, emulated: bool) -> bytes:
    if text is None:
        return b""
    if emulated:
        raise InputError(_("--serial does not go with --image"))
    if not re.fullmatch(r"[0-9a-fA-F]{1,16}", text):
        raise InputError(_('--serial: "{text}" is not 1 to 16 hex digits').format(text=text))
    return bytes.fromhex(text.zfill(16))


def span_seconds(text: str) -> float:
    """The length of "3h", "90 min", "1d12h" or plain seconds."""
    plain = text.strip().lower()
    if not plain or _SPAN.sub("", plain):
        raise InputError(
            _('--fast-forward: "{text}" is not a span such as 45s, 30m, 3h or 2d').format(text=text)
        )
    parts = _SPAN.findall(plain)
    if len(parts) > 1 and not parts[-1][1]:
        raise InputError(
            _('--fast-forward: the last number of "{text}" needs a unit').format(text=text)
        )
    return sum(float(number.replace(",", ".")) * _SECONDS.get(unit, 1) for number, unit in parts)


def _open_field(path: str, tree: Mapping[str, Any]) -> "serial.Serial":
    import serial

    settings = tree.get("field", {})
    # A pty has no line settings, and refuses parity.
    if settings.get("protocol") == "hart":
        settings = {"baud": 1200, "parity": "odd"}
    real = not str(Path(path).resolve()).startswith("/dev/pts/")
    try:
        return serial.Serial(
            path,
            settings.get("baud", 9600),
            parity=settings.get("parity", "none")[0].upper() if real else serial.PARITY_NONE,
            stopbits=settings.get("stop_bits", 1),
        )
    except serial.SerialException as error:
        raise FlowctlError(
            _("--field: {path} cannot be opened as a serial port: {cause}").format(
                path=path, cause=error
            )
        ) from error
