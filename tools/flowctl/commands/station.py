"""`flowctl station`: the list of stations, which the pages share."""

import json
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from flowctl import api
from flowctl.commands._folder import folder_option
from flowctl.commands._port import port_options
from flowctl.i18n import _
from flowctl.text import alarm_advice

_inlet_option = click.option(
    "--inlet/--no-inlet", help="Whether it meters gas into the network, for the summary's balance."
)


@click.group()
def command() -> None:
    """Add, list, change or remove the stations of the pages and of `flowctl collect`."""


@command.command()
@click.argument("name")
@port_options()
@_inlet_option
@folder_option
def add(name: str, folder: Path | None, **settings: Any) -> None:
    """Put a station on the list. Its device need not answer yet."""
    station = api.stations(folder).add(name, **settings)
    message = _('Added "{name}"; its files go into {path}')
    if station.archives.exists():
        message = _(
            '"{name}" is back on the list, with its archives in {path}. '
            "If this is another station, remove it and give it another name."
        )
    click.echo(message.format(name=name, path=station.folder), err=True)


@command.command()
@click.argument("name")
@port_options(required=False)
@_inlet_option
@folder_option
def change(name: str, folder: Path | None, **settings: Any) -> None:
    """Change what the options name, and keep the rest."""
    source = click.get_current_context().get_parameter_source
    given = {key: settings[key] for key in settings if source(key) == ParameterSource.COMMANDLINE}
    api.stations(folder).change(name, **given)


@command.command()
@click.argument("name")
@folder_option
def remove(name: str, folder: Path | None) -> None:
    """Take a station off the list. Its files stay."""
    station = api.stations(folder).named(name)
    station.forget()
    message = _('Removed "{name}"; its files stay in {path}')
    click.echo(message.format(name=station.name, path=station.folder), err=True)


@command.command("list")
@folder_option
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def show(folder: Path | None, as_json: bool) -> None:
    """Show each station with its last contact and its alarms."""
    from flowctl.fleet import contact

    listed, damaged = api.stations(folder).read()
    rows = [
        {"name": x.name, "serial": x.serial, **vars(x.connection), "inlet": x.inlet}
        | {"folder": str(x.folder), **contact.described(x)}
        for x in listed
    ]
    for message in damaged:
        click.echo(_("Warning: {warning}").format(warning=message), err=True)
    if as_json:
        click.echo(json.dumps(rows, indent=2, ensure_ascii=False))
    elif rows:
        _print(rows)
    else:
        click.echo(_("There are no stations; add one with flowctl station add."), err=True)


def _print(rows: list[dict[str, Any]]) -> None:
    lines = [[_("Name"), _("Port"), _("Address"), _("Last contact"), _("Alarms")]]
    for row in rows:
        name = _("{name} (inlet)").format(name=row["name"]) if row["inlet"] else row["name"]
        when = (row["last_contact"] or "-")[:16].replace("T", " ")
        alarms = alarm_advice.listed(dict.fromkeys(each["alarm"] for each in row["alarms"]))
        lines.append([name, row["port"] or "-", str(row["address"]), when, alarms])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        click.echo("  ".join(map(str.ljust, line, widths)).rstrip())
