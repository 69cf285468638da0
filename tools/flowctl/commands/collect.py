"""`flowctl collect`: every station, for the system's scheduler to run."""

import json
from dataclasses import asdict
from pathlib import Path

import click

from flowctl import api
from flowctl.commands._folder import folder_option
from flowctl.errors import FlowctlError
from flowctl.fleet.collecting import Collected
from flowctl.fleet.conditions import Limits
from flowctl.i18n import _, ngettext
from flowctl.text import alarm_advice


@click.command()
@folder_option
@click.option(
    "--database",
    metavar="URL",
    envvar="FLOWCTL_DATABASE",
    help="Copy the verified records into sqlite:///FILE or postgresql://USER@HOST/NAME.",
)
@click.option(
    "--notify",
    metavar="URL",
    multiple=True,
    envvar="FLOWCTL_NOTIFY",
    help="Tell this Apprise URL of alarms and faults. It may be given several times.",
)
@click.option(
    "--silent-hours",
    type=click.FloatRange(0),
    default=Limits.silent_hours,
    show_default=True,
    metavar="HOURS",
    help="Tell of a station that has not been read for so long.",
)
@click.option(
    "--drift",
    type=click.FloatRange(1),
    default=Limits.drift_s,
    show_default=True,
    metavar="SECONDS",
    help="Tell of a clock that differs from this PC's by more.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(
    folder: Path | None,
    database: str | None,
    notify: tuple[str, ...],
    silent_hours: float,
    drift: float,
    as_json: bool,
) -> None:
    """Download and verify every station. The exit status is 1 if one was not read, or failed."""
    done = api.collect(folder, database, notify, silent_hours, drift, _say)
    if as_json:
        stations = [asdict(each) | {"passed": each.passed} for each in done.stations]
        data = {"passed": done.passed, "stations": stations, "errors": done.errors}
        click.echo(json.dumps(data, indent=2, ensure_ascii=False))
    lines = list(done.errors)
    if failed := [each.name for each in done.stations if not each.passed]:
        lines.append(_("not read, or failed: {names}").format(names=", ".join(failed)))
    if lines:
        raise FlowctlError("\n".join(lines))


def _say(station: Collected) -> None:
    count = sum(station.new.values())
    new = ngettext("{name}: {count} new record.", "{name}: {count} new records.", count)
    lines = [_("not read: {cause}").format(cause=station.error)] if station.error else []
    lines += [_("FAILED: {problem}").format(problem=each) for each in station.problems]
    lines += [_("Warning: {warning}").format(warning=each) for each in station.warnings]
    if alarms := dict.fromkeys(each["alarm"] for each in station.alarms):
        lines.append(f"{_('Alarms')}: {alarm_advice.listed(alarms)}")
    if station.read:
        click.echo(new.format(name=station.name, count=count), err=True)
    for line in lines:
        click.echo(f"{station.name}: {line}", err=True)
