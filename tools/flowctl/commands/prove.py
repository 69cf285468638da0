"""`flowctl prove`: a meter's factor, error bound and protocol."""

import json
import time
from pathlib import Path
from typing import Any

import click

from flowctl import device, html, site, units
from flowctl.commands import _runs
from flowctl.commands._login import logged_in, login_options, password_of
from flowctl.commands._port import port_options
from flowctl.device import session, settings
from flowctl.errors import FlowctlError, InputError
from flowctl.proving import capture, passes
from flowctl.site.tree import Settings

_FILE = click.Path(dir_okay=False, path_type=Path)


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
@click.option("--out", type=_FILE, help="Write the protocol, as HTML.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--write", is_flag=True, help="Give the device the factor, if the meter passes.")
@html.language_option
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
    language: str,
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
    name = _runs.chosen(loaded, name, "proving")
    run = loaded.tree["run"][name]
    if (count or write) and not port["port"]:
        raise InputError("--capture and --write need --port")
    if count:
        if out or write or as_json:
            raise InputError(
                "capture the runs first, and then ask for the result without --capture"
            )
        capture.require_own(path, run["proving"]["method"])
        with device.connect(**port) as computer:
            password = password_of(computer, role, password_file)
            capturer = _Capturer(computer, (role, password), name, run, seconds, bidirectional)
            for number in range(1, count + 1):
                capture.append(path, run["proving"]["method"], point, capturer.one(number))
        return

    from flowctl.proving import statistics  # slow to import

    runs = passes.read(path, run)
    try:
        result = statistics.evaluate(runs, run)
    except statistics.TooFewRuns as error:
        raise InputError(f"{path}: {error}") from None
    outliers = [each.outlier for each in result.points if each.outlier]
    _show(result, outliers, as_json)
    if out:
        context = {"site": loaded.tree["site"]["name"], "name": name, "passes": runs}
        context |= {"meter": run["meter"], "proving": run["proving"], "outliers": outliers}
        html.save(out, html.render("proving/protocol.html", language, result=result, **context))
    if not result.passed:
        raise FlowctlError("the meter fails" + ", so no factor is written" * write)
    if write:
        with device.connect(**port) as computer, logged_in(computer, role, password_file) as own:
            _require_same_meter(settings.read(computer), name, run)
            own.set({f"run.{name}.meter.meter_factor": round(result.factor, 6)})
        click.echo(f"The device now has meter_factor = {result.factor:.6f}", err=True)


def _require_same_meter(tree: Settings, name: str, run: Settings) -> None:
    meter = tree["run"].get(name, {}).get("meter", {})
    for key in ("measures", "k_factor", "factor_curve", "pressure_effect", "proving_pressure"):
        if meter.get(key) != run["meter"].get(key):
            raise InputError(
                f'run "{name}": meter.{key} differs between the site file and the device'
            )


def _show(result: Any, outliers: list[passes.Pass], as_json: bool) -> None:
    for warning in result.warnings:
        click.echo(f"Warning: {warning}", err=True)
    points = [
        {"point": x.name, "flow_t_h": x.mass_flow * 3.6, "runs": len(x.passes), "error": x.error}
        | {"factor": x.factor, "repeatability": x.spread}
        for x in result.points
    ]
    if as_json:
        found = {
            key: getattr(result, key) for key in ("factor", "bound", "limit", "passed", "terms")
        }
        found |= {"points": points, "outlier_lines": [each.line for each in outliers]}
        click.echo(json.dumps(found, indent=2))
        return
    click.echo(f"{'point':10}{'t/h':>10}{'runs':>6}{'error, %':>10}{'factor':>10}{'S, %':>8}")
    for each in points:
        click.echo("{:10}{:10.2f}{:6}{:10.3f}{:10.5f}{:8.3f}".format(*each.values()))
    for outlier in outliers:
        click.echo(f"Line {outlier.line} is an outlier, with a factor of {outlier.factor:.5f}")
    if not result.repeatable:
        click.echo("The repeatability S is above the 0.05 % that is allowed")
    verdict = "passes" if result.passed else "fails"
    click.echo(f"Meter factor {result.factor:.6f}")
    click.echo(f"Error bound {result.bound:.3f} %, limit {result.limit:g} %: the meter {verdict}")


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
        if self._proving.get("master") == "":
            raise InputError(f'run "{name}": proving.master is missing (the master meter\'s run)')

    def one(self, number: int) -> dict[str, float]:
        if self._proving["method"] == "prover":
            found = self._pass("forward", number)
            if self._bidirectional:
                found = capture.both_ways(found, self._pass("reverse", number))
        else:
            found = self._on_command(number)
        row = capture.row_of(found, self._tree, self._name, self._proving)
        if not found["sound"] or (row["drift_K"] > passes.MOST_DRIFT_K and "prover_t_C" in row):
            cause = (
                "the temperature drifted"
                if found["sound"]
                else "a signal failed or the flow stopped"
            )
            raise FlowctlError(f"run {number} is not kept, since {cause}; the earlier ones are")
        click.echo(f"Run {number}: {row['pulses']} pulses in {row['seconds']:.3f} s", err=True)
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
        click.echo(f"Run {number}: launch the displacer {direction}", err=True)
        return capture.wait(own, self._name)

    def _on_command(self, number: int) -> dict[str, Any]:
        for action in ("start", "stop"):
            if not self._seconds:
                words = f"Run {number}: press Enter to {action}"
                click.prompt(words, "", show_default=False, err=True)
            elif action == "stop":
                time.sleep(self._seconds)
            own = self._order(action)
        return capture.wait(own, self._name)


def _typed_number(text: str) -> float:
    try:
        return units.number(text)
    except ValueError as error:
        raise click.UsageError(f'"{text}" {error}') from None
