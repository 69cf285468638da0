"""`flowctl check`"""

from pathlib import Path

import click

from flowcomputer import alarms
from flowcomputer.fluids import recipe
from flowcomputer.fluids.table import Table
from flowcomputer.runs.gases import path_of
from flowctl import capacity, gases, site, units
from flowctl.errors import InputError
from flowctl.gases import steam_sites
from flowctl.gases.calculator import Calculator

_RECORDS_A_DAY = {"hourly": 24, "daily": 1, "monthly": 12 / 365.25}


@click.command()
@click.argument("site_path", metavar="SITE", type=click.Path(path_type=Path))
def command(site_path: Path) -> None:
    """Validate a site file, and print its tables' sizes and errors and its archives' depth."""
    loaded = site.load(site_path)
    tree = loaded.tree
    for warning in loaded.warnings:
        click.echo(f"Warning: {warning}", err=True)
    try:
        tables = gases.tables_for(tree)
    except InputError as error:
        raise InputError(f"{site_path}: {error.message}") from None

    first_user: dict[bytes, str] = {}
    for name, run in tree["run"].items():
        for path, data in steam_sites.tables(name, tree):
            first_user[data] = name
            worst = 100 * max(Table(data).errors)
            what = f"table of {path.rpartition('.')[2]}"
            click.echo(f'Run "{name}": {what}: {len(data)} bytes; error {worst:.5f} %')
        data = tables.get(path_of(name), b"")
        if not data:
            continue
        click.echo(f'Run "{name}": {run["gas"]["kind"]}, {run["gas"]["method"]}')
        if first_user.setdefault(data, name) == name:
            click.echo(f"  {_describe(Table(data))}")
        else:
            click.echo(f'  shares the table of "{first_user[data]}"')
        if run["type"] == "nozzle":
            _try_corners(loaded, name)
    budget, board = gases.table_budget(tree), tree["site"]["board"]
    click.echo(f"Tables: {sum(map(len, first_user))} of the {budget} bytes that a {board} has")

    click.echo("Archive depth:")
    for archive, records in capacity.depth(tree).items():
        rate = _RECORDS_A_DAY.get(archive)
        span = f", {_duration(records / rate)}" if rate else ""
        click.echo(f"  {archive}: {records} records{span}")
    click.echo(f"{site_path} is valid.")


def _describe(table: Table) -> str:
    names = (("C*", recipe.C_STAR), ("Z", recipe.Z))
    errors = [f"{n} {100 * table.errors[at]:.5f} %" for n, at in names if at < len(table.errors)]
    tiles = f"{table.tiles()} tile{'s' * (table.tiles() > 1)}"
    return f"table {table.identifier}: {table.size} bytes, {tiles}; error of {', of '.join(errors)}"


def _try_corners(loaded: site.Site, name: str) -> None:
    """Print the range of flow, and warn of a limit that the nozzle breaks within its range."""
    run = loaded.tree["run"][name]
    calculated = {key: run[key] for key in run if not key.endswith("density")}
    calculator = Calculator({**loaded.tree, "run": {name: calculated}}, name)
    pressures, temperatures = run["pressure"]["operating"], run["temperature"]["operating"]
    corners = ((pressures[0], temperatures[1]), (pressures[1], temperatures[0]))
    results = [calculator.calculate(*corner) for corner in corners]
    least, most = (values for values, _ in results)
    flows = f"{3600 * least[0]:.5g} to {3600 * most[0]:.5g} kg/h"
    click.echo(f"  flow: {flows}, Re {least[5]:.3g} to {most[5]:.3g}")
    for (pressure, temperature), (_, raised) in zip(corners, results, strict=True):
        raised &= alarms.REYNOLDS_RANGE | alarms.NOT_CHOKED | alarms.CALCULATION_FAILED
        if raised:
            state = units.format(pressure, "pressure"), units.format(temperature, "temperature")
            click.echo(
                f'Warning: {loaded.path}: run "{name}": gas at {state[0]} and {state[1]} will be '
                f"counted as disturbed: {', '.join(alarms.names(raised, alarms.RUN_NAMES))}",
                err=True,
            )


def _duration(days: float) -> str:
    return f"{days:.0f} days" if days < 730 else f"{days / 365.25:.1f} years"
