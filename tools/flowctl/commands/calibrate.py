"""`flowctl calibrate`: a guided two-point calibration of an input."""

import contextlib
import signal
import statistics
import struct
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from flowcomputer.ports import operations, registers
from flowctl import device
from flowctl.commands._login import login_options, password_of
from flowctl.commands._port import port_options
from flowctl.device import change, session, settings
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _
from flowctl.site import wiring
from flowctl.site.tree import Settings
from flowctl.text import units

_READINGS = 5
_MOST_SPREAD = 0.0005  # of the span between the two points
_MOST_ERROR = 0.05


@click.command()
@click.argument("name", metavar="INPUT")
@port_options()
@login_options
@click.option("--points", nargs=2, metavar="LOW HIGH", help="In mA or ohms. For a loop, 4 20.")
def command(
    name: str, points: tuple[str, str] | None, role: str, password_file: Path | None, **port: Any
) -> None:
    """Calibrate a 4-20 mA or thermometer input against a calibrator. The seal must be open.

    Meanwhile the device is in maintenance, so that the test signals reach no invoice.
    """
    name = wiring.spelling(name) or ""
    if not name.startswith(("AI", "RTD")):
        raise InputError(_("INPUT is a 4-20 mA or thermometer input, such as AI1 or RTD1"))
    unit = _("mA") if name.startswith("AI") else _("ohms")
    applied = _points(points, name.startswith("AI"))
    with device.connect(**port) as computer:
        live = computer.block(0, registers.DEVICE)
        tree = settings.read(computer)
        try:
            if live["sealed"]:
                raise FlowctlError(_("the seal is closed; open it to calibrate"))
            _raw(computer, name)
            password = password_of(computer, role, password_file)

            def send(values: dict[str, Any]) -> None:
                # A log-in would time out while the calibrator is being wired.
                with session.logged_in(computer, role, password) as own:
                    change.send(own, tree, values)

            with _Termination() as termination, _maintenance(computer, tree, send):
                try:
                    with termination.allowed():
                        raws = _readings(computer, name, applied, unit, live["cycle_ms"])
                        old = tree.get("calibration", {}).get(name, {})
                        values = _result(name, applied, raws, old, unit)
                        agreed = click.confirm(_("Write this calibration?"), default=True, err=True)
                    if agreed:
                        send({f"calibration.{name}.{key}": value for key, value in values.items()})
                        click.echo(_("The calibration is written, and logged"), err=True)
                finally:
                    with termination.allowed():
                        _wait(_("Connect the transmitter to {name} again").format(name=name))
        finally:
            if tree["site"]["maintenance"]:
                _warn_of_maintenance(_("the device was in maintenance already, and stays in it"))


class _Termination:
    """Makes a closed terminal or a request to terminate act as Ctrl+C, but only where allowed."""

    def __init__(self) -> None:
        self._received = self._allowed = False
        self._handlers: dict[int, Any] = {}

    def __enter__(self) -> "_Termination":
        if threading.current_thread() is threading.main_thread():
            for number in signal.Signals:
                ends = number.name in ("SIGHUP", "SIGTERM", "SIGBREAK")
                if ends and signal.getsignal(number) == signal.SIG_DFL:
                    self._handlers[number] = signal.signal(number, self._receive)
        return self

    def __exit__(self, *error: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def _receive(self, *details: object) -> None:
        self._received = True
        if self._allowed:
            self._allowed = False
            raise KeyboardInterrupt

    @contextlib.contextmanager
    def allowed(self) -> Iterator[None]:
        self._allowed = True
        try:
            if self._received:
                raise KeyboardInterrupt
            yield
        finally:
            self._allowed = False


@contextlib.contextmanager
def _maintenance(
    computer: device.Device, tree: Settings, send: Callable[[dict[str, Any]], None]
) -> Iterator[None]:
    try:
        send({"site.maintenance": True})
        yield
    finally:
        try:
            if not tree["site"]["maintenance"] and settings.read(computer)["site"]["maintenance"]:
                send({"site.maintenance": False})
        except BaseException:
            _warn_of_maintenance(_("the device may still be in maintenance"))
            raise


def _warn_of_maintenance(state: str) -> None:
    message = _(
        "Warning: {state}. Nothing is billed in maintenance. To end it, run "
        "flowctl set site.maintenance=false with the same --port"
    )
    click.echo(message.format(state=state), err=True)


def _readings(
    computer: device.Device, name: str, applied: list[float], unit: str, cycle_ms: int
) -> list[float]:
    raws = []
    for point in applied:
        _wait(_("Apply {signal:g} {unit} to {name}").format(signal=point, unit=unit, name=name))
        raws.append(_steady(computer, name, cycle_ms, applied[1] - applied[0]))
    return raws


def _points(typed: tuple[str, str] | None, loop: bool) -> list[float]:
    if not typed and not loop:
        raise InputError(_("give the two resistances, as in --points 80 150"))
    try:
        points = sorted(map(units.number, typed or ("4", "20")))
    except ValueError as error:
        raise InputError(f"--points {error}") from None
    if not 0 < 1.2 * points[0] <= points[1] <= (22 if loop else 4000):
        raise InputError(_("--points must be far apart, and within what the input reads"))
    return points


def _wait(instruction: str) -> None:
    click.prompt(
        _("{instruction}, then press Enter").format(instruction=instruction),
        "",
        show_default=False,
        err=True,
    )


def _raw(computer: device.Device, name: str) -> float:
    return struct.unpack(">f", computer.ask(operations.RAW, name.encode()))[0]


def _steady(computer: device.Device, name: str, cycle_ms: int, span: float) -> float:
    readings = []
    for _attempt in range(_READINGS + 1):
        time.sleep(cycle_ms / 1000)
        readings.append(_raw(computer, name))
    del readings[0]  # it may be from before the signal was applied
    if max(readings) - min(readings) > _MOST_SPREAD * span:
        raise FlowctlError(
            _("{name} wanders from {least:.4f} to {most:.4f}; nothing was written").format(
                name=name, least=min(readings), most=max(readings)
            )
        )
    return statistics.fmean(readings)


def _result(
    name: str, applied: list[float], raws: list[float], old: dict[str, Any], unit: str
) -> dict[str, Any]:
    pairs = list(zip(applied, raws, strict=True))
    for point, raw in pairs:
        if abs(raw - point) > _MOST_ERROR * applied[1]:
            raise FlowctlError(
                _(
                    "{name} read {raw:.4f} {unit} for {signal:g}; check the wiring, and try again"
                ).format(name=name, raw=raw, unit=unit, signal=point)
            )
    gain = round((applied[1] - applied[0]) / (raws[1] - raws[0]), 7)
    offset = round(applied[0] - gain * raws[0], 6)
    found = [[x, round(raw * old.get("gain", 1) + old.get("offset", 0), 5)] for x, raw in pairs]
    left = [[x, round(raw * gain + offset, 5)] for x, raw in pairs]
    click.echo(
        _("applied").rjust(10) + _("as found").rjust(12) + _("as left").rjust(12) + f"  {unit}"
    )
    for (point, before), (_point, after) in zip(found, left, strict=True):
        click.echo(f"{point:10.4f}{before:12.4f}{after:12.4f}")
    click.echo(_("gain {old:.7g} -> {new:.7g}").format(old=old.get("gain", 1), new=gain))
    click.echo(
        _("offset {old:.7g} -> {new:.7g} {unit}").format(
            old=old.get("offset", 0), new=offset, unit=unit
        )
    )
    return {"gain": gain, "offset": offset, "as_found": found, "as_left": left}
