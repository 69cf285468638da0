"""`flowctl set`: changes parameters of a running device."""

import itertools
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from flowcomputer.fluids import table_spec
from flowctl import api
from flowctl.commands._login import logged_in, login_options, password_of
from flowctl.commands._port import port_options
from flowctl.device import connect, meter_index
from flowctl.errors import InputError
from flowctl.i18n import _

if TYPE_CHECKING:
    from flowctl.device.gas import Preview


def _once(context: click.Context, option: click.Parameter, given: tuple[Any, ...]) -> Any:
    if len(set(given)) > 1:
        raise InputError(_('"{key}" is given twice').format(key=option.opts[0]))
    return given[0] if given else None


@click.command()
@click.argument("assignments", metavar="[KEY=VALUE]...", nargs=-1)
@port_options()
@login_options
@click.option("--unset", multiple=True, metavar="KEY", help="Remove it, or restore its default.")
@click.option(
    "--from",
    "site_file",
    type=click.Path(dir_okay=False, path_type=Path),
    multiple=True,
    callback=_once,
    metavar="SITE",
    help="Set all that differs from this site file.",
)
@click.option(
    "--gas",
    "analysis",
    type=click.Path(dir_okay=False, allow_dash=True, path_type=Path),
    multiple=True,
    callback=_once,
    metavar="FILE",
    help="Enter this analysis or passport, for every natural-gas run with no chromatograph.",
)
@click.option("--run", "runs", multiple=True, metavar="NAME", help="With --gas: only for this run.")
@click.option(
    "--sample",
    type=click.IntRange(1),
    multiple=True,
    callback=_once,
    metavar="N",
    help="With --gas: which of several analyses.",
)
@click.option("--dry-run", is_flag=True, help="Only show what would change.")
def command(
    assignments: tuple[str, ...],
    role: str,
    password_file: Path | None,
    unset: tuple[str, ...],
    site_file: Path | None,
    dry_run: bool,
    analysis: Path | None = None,
    runs: tuple[str, ...] = (),
    sample: int | None = None,
    **port: Any,
) -> None:
    """Change parameters, all together or not at all.

    \b
    flowctl set --port COM3 "site.atmospheric_pressure=99.1 kPa"
    flowctl set --port COM3 "run.line1.gas.mole_percent=methane=97; ethane=2; nitrogen=1"
    flowctl set --port COM3 --gas passport.csv
    """
    typed = _typed(assignments, unset)
    if analysis and (typed or site_file):
        raise InputError(_("--gas goes alone; make the other changes with a second command"))
    if (runs or sample) and not analysis:
        raise InputError(_("--run and --sample are for --gas FILE"))
    if analysis:
        _set_gas(analysis, sample, runs, role, password_file, dry_run, port)
        return
    if bool(typed) == bool(site_file):
        raise InputError(_("give KEY=VALUE or --unset KEY, or else --from SITE"))
    password = partial(password_of, role=role, password_file=password_file)
    wanted = site_file or typed
    changed = api.change(
        wanted=wanted,
        password=password,
        role=role,
        dry_run=dry_run,
        waiting=_say_waiting,
        warn=_warn,
        **port,
    )
    for key, (old, new) in changed.values.items():
        click.echo(f"{key}: {old} -> {new}")
    for run, volume in changed.missed.items():
        click.echo(meter_index.verdict(run, volume))
    if not changed.values:
        click.echo(_("The device has those settings already"), err=True)


def _set_gas(
    path: Path,
    sample: int | None,
    runs: tuple[str, ...],
    role: str,
    password_file: Path | None,
    dry_run: bool,
    port: dict[str, Any],
) -> None:
    from flowctl.device import gas
    from flowctl.gases import analyses

    analysis = analyses.read(path, sample)
    with connect(**port) as device:
        previewed = gas.preview(device, analysis, runs)
        for note in previewed.notes:
            click.echo(note, err=True)
        _warn(previewed.warnings)
        if previewed.values and not dry_run:
            with logged_in(device, role, password_file) as session:
                gas.send(session, previewed, _say_waiting)
    for line in _gas_lines(previewed):
        click.echo(line)
    if not previewed.values:
        click.echo(_("The device has those settings already"), err=True)


def _gas_lines(previewed: "Preview") -> Iterator[str]:
    """Runs whose gas changes alike are shown once."""
    from flowctl.gases.analyses.names import title

    net = previewed.new["site"]["calorific_value"] == "net"
    heat = _("net calorific value, MJ/m3") if net else _("gross calorific value, MJ/m3")
    alike: dict[tuple[str, ...], list[str]] = {}
    for name, (old, new) in previewed.runs.items():
        tables = [tree["run"][name]["gas"] for tree in (previewed.old, previewed.new)]
        before, after = (each.get("mole_percent") or each["passport"] for each in tables)
        rows: list[tuple[str, ...]] = [
            (f"{title(key)}, %", f"{before.get(key, 0):g}", f"{after.get(key, 0):g}")
            for key in after | before
            if key in table_spec.NAMES.split()
        ]
        rows += [
            (
                _("standard density, kg/m3"),
                *(f"{each.standard_density:.5f}" for each in (old, new)),
            ),
            (heat, *(f"{each.calorific_value:.2f}" for each in (old, new))),
        ]
        width = max(len(row[0]) for row in rows)
        lines = tuple(f"  {label:{width}} {was:>8} -> {now}" for label, was, now in rows)
        alike.setdefault(lines, []).append(name)
    for lines, names in alike.items():
        yield ", ".join(names) + ":"
        yield from lines


def _say_waiting() -> None:
    click.echo(_("The device is preparing for the new gas"), err=True)


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        click.echo(_("Warning: {warning}").format(warning=warning), err=True)


def _typed(assignments: tuple[str, ...], unset: tuple[str, ...]) -> dict[str, str | None]:
    if len(assignments) == 2 and "=" not in assignments[0]:
        assignments = ("=".join(assignments),)
    typed: dict[str, str | None] = dict.fromkeys(unset)
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals:
            message = _('"{key}" is not KEY=VALUE; quote a value with spaces')
            raise InputError(message.format(key=key))
        if key in typed:
            raise InputError(_('"{key}" is given twice').format(key=key))
        typed[key] = text
    for whole, part in itertools.permutations(typed, 2):
        if part.startswith(whole + "."):
            message = _('"{part}" is a part of "{whole}"; give only one of them')
            raise InputError(message.format(part=part, whole=whole))
    return typed
