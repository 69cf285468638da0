"""`flowctl prove`: a meter's factor, error bound and protocol."""

import json
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from flowctl import device, site
from flowctl.commands import _documents, _runs
from flowctl.commands._login import logged_in, login_options, password_of
from flowctl.commands._port import port_options
from flowctl.device import change, session, settings
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _
from flowctl.metrology import outcomes
from flowctl.metrology.proving import capture, passes, site_file, summary
from flowctl.site.tree import Settings
from flowctl.text import units
from flowctl.text.locales import Locale
from flowctl.toolchain import boards

if TYPE_CHECKING:
    from flowctl.metrology.proving.statistics import Result

_FILE = click.Path(dir_okay=False, path_type=Path)
_OF_THE_METER = (
    "measures",
    "k_factor",
    "factor_curve",
    "pressure_effect",
    "proving_pressure",
    "body_expansion",
    "calibrated_at",
)


@click.command()
@click.argument("site_path", metavar="SITE", type=_FILE)
@click.argument("path", metavar="RUNS.csv", type=_FILE)
@click.option("--run", "name", metavar="NAME", help="The first run with [run.proving] by default.")
@click.option("--capture", "count", type=click.IntRange(1, 12), help="Add this many runs.")
@click.option("--point", default="1", metavar="NAME", help="The flow that those are at.")
@click.option(
    "--seconds", type=click.FloatRange(1, 3600), help="Of each, where no detector ends it."
)
@click.option("--bidirectional", is_flag=True, help="A run is a pass in each direction.")
@click.option("--out", type=_FILE, help="The protocol: .html, .pdf or .xlsx.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--write", is_flag=True, help="Give the device the factor, if the meter passes.")
@_documents.language_option
@port_options(required=False)
@login_options
def command(
    site_path: Path,
    path: Path,
    name: str | None,
    count: int | None,
    point: str,
    seconds: float | None,
    bidirectional: bool,
    out: Path | None,
    as_json: bool,
    write: bool,
    language: str | None,
    role: str,
    password_file: Path | None,
    **port: Any,
) -> None:
    """Prove a linear meter from the runs in a file, or have the device capture runs into it.

    \b
    flowctl prove site.toml runs.csv --port COM3 --capture 5 --point low
    flowctl prove site.toml runs.csv --out protocol.html --port COM3 --write
    """
    loaded = site.load(site_path)
    language = language or loaded.tree["site"]["language"]
    name = _runs.chosen(loaded, name, "proving")
    run = loaded.tree["run"][name]
    if (count or write) and not port["port"]:
        raise InputError(_("--capture and --write need --port"))
    if count:
        if out or write or as_json:
            raise InputError(
                _("capture the runs first, and then ask for the result without --capture")
            )
        capture.require_own(path, run["proving"]["method"])
        with device.connect(**port) as computer:
            password = password_of(computer, role, password_file)
            capturer = _Capturer(computer, (role, password), name, run, seconds, bidirectional)
            for number in range(1, count + 1):
                capture.append(path, run["proving"]["method"], point, capturer.one(number))
        return

    outcome = outcomes.proving(loaded, name, path)
    result = outcome.found
    for warning in result.warnings:
        click.echo(_("Warning: {warning}").format(warning=warning), err=True)
    if as_json:
        click.echo(json.dumps(summary.data(result, run["proving"]), indent=2))
    else:
        click.echo("\n".join(summary.lines(result, run["proving"])))
    if out:
        _documents.save(out, outcome.document(Locale(language)))
    if outcome.failure:
        raise FlowctlError(
            _("the meter fails, so no factor is written") if write else outcome.failure
        )
    if write:
        factor = round(result.factor, 6)
        with device.connect(**port) as computer, logged_in(computer, role, password_file) as own:
            tree = settings.read(computer)
            _require_same_meter(tree, name, run)
            _require_known_factor(tree["run"][name]["meter"]["meter_factor"], result)
            change.send(own, tree, {f"run.{name}.meter.meter_factor": factor})
        message = _("The device now has meter_factor = {factor:.6f}")
        click.echo(message.format(factor=factor), err=True)
        click.echo(site_file.keep_in_step(loaded, name, factor, result.passes), err=True)


def _require_same_meter(tree: Settings, name: str, run: Settings) -> None:
    meter = tree["run"].get(name, {}).get("meter", {})
    for key in _OF_THE_METER:
        if meter.get(key) != run["meter"].get(key):
            message = _('run "{name}": meter.{key} differs between the site file and the device')
            raise InputError(message.format(name=name, key=key))


def _require_known_factor(in_device: float, result: "Result") -> None:
    """A reading holds the factor of its day, and the site file's may be an older one."""
    assumed = [x.factor_set for x in result.passes if x.pulses is None and not x.own_factor]
    if assumed and min(abs(in_device - known) for known in (assumed[0], result.factor)) > 1e-6:
        message = _(
            "the device has meter_factor = {device:.6f}, and the site file {site:.6f}; give the "
            "factor that the readings were taken with in a column meter_factor"
        )
        raise InputError(message.format(device=in_device, site=assumed[0]))


class _Capturer:
    def __init__(
        self,
        computer: device.Device,
        credentials: tuple[str, str],
        name: str,
        run: Settings,
        seconds: float | None,
        bidirectional: bool,
    ) -> None:
        self._computer, self._credentials, self._name = computer, credentials, name
        self._proving, self._seconds, self._bidirectional = run["proving"], seconds, bidirectional
        self._tree = settings.read(computer)
        _require_same_meter(self._tree, name, run)
        board = boards.of(self._tree)
        if self._proving["method"] == "prover" and "prover" in board.absent:
            message = _(
                "a {board} has no inputs for a prover's detectors; "
                "type the runs into the file, and leave out --capture"
            )
            raise InputError(message.format(board=board.name))
        if self._proving.get("master") == "":
            message = _('run "{name}": proving.master is missing (the master meter\'s run)')
            raise InputError(message.format(name=name))

    def one(self, number: int) -> dict[str, float]:
        if self._proving["method"] == "prover":
            found = self._pass("forward", number)
            if self._bidirectional:
                found = capture.both_ways(found, self._pass("reverse", number))
        else:
            found = self._on_command(number)
        row = capture.row_of(found, self._tree, self._name, self._proving)
        if not found["sound"] or (row["drift_K"] > passes.MOST_DRIFT_K and "prover_t_C" in row):
            message = _("run {number} is not kept, since the temperature drifted")
            if not found["sound"]:
                message = _("run {number} is not kept, since a signal failed or the flow stopped")
            cause = message.format(number=number)
            raise FlowctlError(_("{cause}; the earlier ones are").format(cause=cause))
        message = _("Run {number}: {pulses} pulses in {seconds:.3f} s")
        click.echo(message.format(number=number, **row), err=True)
        for column in passes.COLUMNS[self._proving["method"]]:
            if column not in row:
                row[column] = click.prompt(column, value_proc=_typed_number, err=True)
        return row

    def _order(self, action: str) -> session.Session:
        own = session.log_in(self._computer, *self._credentials)  # a long run outlasts a log-in
        capture.order(own, self._name, action, self._proving.get("master", ""))
        own.log_out()
        return own

    def _pass(self, direction: str, number: int) -> dict[str, Any]:
        own = self._order(direction)
        message = _("Run {number}: launch the displacer forward")
        if direction == "reverse":
            message = _("Run {number}: launch the displacer reverse")
        click.echo(message.format(number=number), err=True)
        return capture.wait(own, self._name)

    def _on_command(self, number: int) -> dict[str, Any]:
        prompts = {
            "start": _("Run {number}: press Enter to start"),
            "stop": _("Run {number}: press Enter to stop"),
        }
        for action, prompt in prompts.items():
            if not self._seconds:
                click.prompt(prompt.format(number=number), "", show_default=False, err=True)
            elif action == "stop":
                time.sleep(self._seconds)
            own = self._order(action)
        return capture.wait(own, self._name)


def _typed_number(text: str) -> float:
    try:
        return units.number(text)
    except ValueError as error:
        raise click.UsageError(f'"{text}" {error}') from None
