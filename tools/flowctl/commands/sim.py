"""`flowctl sim`: the firmware on MicroPython, with a pseudo-terminal for its serial port."""

import contextlib
import re
import signal
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click
import serial

from flowctl import bundle, display_driver, site, times
from flowctl.errors import FlowctlError, InputError
from flowctl.sim import inputs, interpreter

_FILE = click.Path(dir_okay=False, path_type=Path)
_SECONDS = {"s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_SPAN = re.compile(r"(\d+(?:[.,]\d+)?)\s*(sec|min|[smhd]|$)\s*")
_STAND_IN_DRIVER = Path(inputs.__file__).parent / "fake" / "ssd1306.py"


@click.command()
@click.argument("site_file", metavar="SITE", type=_FILE)
@click.option(
    "--link", required=True, type=click.Path(path_type=Path), help="The serial port to create."
)
@click.option(
    "--state",
    type=click.Path(file_okay=False, path_type=Path),
    help="Folder that keeps FRAM, flash and the clock chip between runs.",
)
@click.option("--signals", type=_FILE, help="CSV of seconds,AI1,AI2,RTD1,... in mA and ohms.")
@click.option("--start", metavar="ISO8601", help="Set the clock; with no offset, in site time.")
@click.option("--fast-forward", metavar="SPAN", help="First run this long at full speed: 3h, 2d.")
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
@click.option("--rs485", is_flag=True, help="The link is the RS-485 host port, not USB.")
@click.option("--field", metavar="PATH", help="Join the field port to this serial device or pty.")
@click.option("--screen", type=_FILE, help="Keep the display, as text, in this file.")
@click.option(
    "--heap",
    type=click.IntRange(128, 65536),
    default=1024,
    show_default=True,
    metavar="KB",
    help="Heap of the Unix port, for the firmware and the chip models.",
)
@click.option("--line-numbers", is_flag=True, help="Compile them in, for tracebacks.")
def command(site_file: Path, **options: Any) -> None:
    """Run the firmware on MicroPython, against models of the board's chips."""
    interpreter.require()
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        _simulate(site.load(site_file), stack, **options)


def _simulate(
    station: site.Site,
    stack: contextlib.ExitStack,
    *,
    link: Path,
    state: Path | None,
    signals: Path | None,
    start: str | None,
    fast_forward: str | None,
    image: Path | None,
    blank: bool,
    lib: Path | None,
    seal: bool,
    rs485: bool,
    field: str | None,
    screen: Path | None,
    heap: int,
    line_numbers: bool,
) -> None:
    # These need POSIX, and `flowctl --help` imports this module everywhere.
    from flowctl.sim import emulated, emulator, unix
    from flowctl.sim.console import Console
    from flowctl.sim.job import Job
    from flowctl.sim.link import Link
    from flowctl.sim.state import State, locked

    settings = station.tree["site"]
    board = settings["board"]
    seconds = span_seconds(fast_forward) if fast_forward else 0.0
    clock = times.clock_seconds("--start", start, settings["utc_offset"]) if start else None
    script = inputs.script(station.tree, signals, instruments=not field)
    if image:
        emulator.read_image(image)
        if board != "pico":
            raise InputError(f'{station.path}: board is "{board}", and --image emulates a pico')
    elif blank:
        raise InputError("--blank needs --image: only an emulated board can be flashed")
    if screen and not screen.parent.is_dir():
        raise InputError(f"{screen}: there is no folder {screen.parent}")
    driver = display_driver.files(lib or _STAND_IN_DRIVER) if lib or image else {}
    field_port = stack.enter_context(_open_field(field, station.tree)) if field else None

    scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="flowctl-sim-")))
    (scratch / "signals").write_text(script)
    stack.enter_context(locked(state or scratch))
    port = stack.enter_context(Link(link))
    memory = State(state or scratch, board)
    if not blank:
        architecture = bundle.ARCHITECTURES[board] if image else interpreter.ARCHITECTURE
        if memory.install(station, bundle.build(board, architecture, line_numbers) | driver):
            click.echo(f"Installed {station.path}", err=True)
    if clock is not None:
        memory.set_clock(clock)

    field_descriptor = field_port.fileno() if field_port else None
    job = Job(memory, scratch / "signals", port.descriptor, field_descriptor, rs485, seconds)
    console = stack.enter_context(Console(port, seconds, screen, seal or None))
    if image:
        emulated.run(job, console, image)
    else:
        unix.run(job, console, heap)


def span_seconds(text: str) -> float:
    """The length of "3h", "90 min", "1d12h" or plain seconds."""
    plain = text.strip().lower()
    if not plain or _SPAN.sub("", plain):
        raise InputError(f'--fast-forward: "{text}" is not a span such as 45s, 30m, 3h or 2d')
    parts = _SPAN.findall(plain)
    if len(parts) > 1 and not parts[-1][1]:
        raise InputError(f'--fast-forward: the last number of "{text}" needs a unit')
    return sum(float(number.replace(",", ".")) * _SECONDS.get(unit, 1) for number, unit in parts)


def _open_field(path: str, tree: Mapping[str, Any]) -> serial.Serial:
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
        raise FlowctlError(f"--field: {path} cannot be opened as a serial port: {error}") from error
