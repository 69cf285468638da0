"""`flowctl set`: changes parameters of a running device."""

from pathlib import Path
from typing import Any

import click

from flowctl import site
from flowctl.commands._login import logged_in, login_options
from flowctl.commands._port import port_options
from flowctl.device import connect, settings
from flowctl.errors import InputError
from flowctl.site import changes


@click.command()
@click.argument("assignments", metavar="[KEY=VALUE]...", nargs=-1)
@port_options()
@login_options
@click.option("--unset", multiple=True, metavar="KEY", help="Remove it, or restore its default.")
@click.option(
    "--from",
    "site_file",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="SITE",
    help="Set all that differs from this site file.",
)
@click.option("--dry-run", is_flag=True, help="Only show what would change.")
def command(
    assignments: tuple[str, ...],
    role: str,
    password_file: Path | None,
    unset: tuple[str, ...],
    site_file: Path | None,
    dry_run: bool,
    **port: Any,
) -> None:
    """Change parameters, all together or not at all.

    \b
    flowctl set --port COM3 "site.atmospheric_pressure=99.1 kPa"
    flowctl set --port COM3 "run.line1.gas.mole_percent=methane=97; ethane=2; nitrogen=1"
    """
    typed = _typed(assignments) | dict.fromkeys(unset)
    if bool(typed) == bool(site_file):
        raise InputError("give KEY=VALUE or --unset KEY, or else --from SITE")
    wanted = site.load(site_file) if site_file else None
    with connect(**port) as device:
        old = settings.read(device)
        new, warnings = (wanted.tree, wanted.warnings) if wanted else changes.edited(old, typed)
        values = changes.between(old, new)
        for warning in warnings:
            click.echo(f"Warning: {warning}", err=True)
        if values and not dry_run:
            with logged_in(device, role, password_file) as session:
                session.set(values)
    before = changes.flatten(old)
    for key, value in values.items():
        old_text, new_text = (changes.shown(new, key, each) for each in (before.get(key), value))
        click.echo(f"{key}: {old_text} -> {new_text}")
    if not values:
        click.echo("The device has those settings already", err=True)


def _typed(assignments: tuple[str, ...]) -> dict[str, str | None]:
    if len(assignments) == 2 and "=" not in assignments[0]:
        assignments = ("=".join(assignments),)
    typed: dict[str, str | None] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or key in typed:
            cause = "is given twice" if equals else "is not KEY=VALUE; quote a value with spaces"
            raise InputError(f'"{key}" {cause}')
        typed[key] = text
    return typed
