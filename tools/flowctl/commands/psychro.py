"""`flowctl psychro`: humidity from a dry and a wet bulb, and psychrometric tables."""

import dataclasses
import json
import re
from pathlib import Path

import click

from flowcomputer.config.schema.psychrometer import AIR_SPEEDS, COEFFICIENTS
from flowcomputer.meters import humidity
from flowctl import i18n
from flowctl.commands import _documents
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.metrology import psychro
from flowctl.metrology.psychro import Conditions, description, tables
from flowctl.text import units
from flowctl.text.locales import Locale

_NAMED = {"station": humidity.STATION, "aspirated": humidity.ASPIRATED}
_NOMINAL_PRESSURE = "1000 hPa"


@click.command()
@click.option("--dry", metavar="T", help="The dry bulb, in C. For a table, a range such as 15..25.")
@click.option("--wet", metavar="T", help="The wet bulb, in C.")
@click.option("--pressure", metavar="P", help=f'Absolute. For a table, "{_NOMINAL_PRESSURE}".')
@click.option("--ice", is_flag=True, help="The wick is frozen.")
@click.option("--coefficient", metavar="A", help="Per kelvin, or station (795e-6) or aspirated.")
@click.option("--air-speed", metavar="V", help="In m/s: gives A of an aspirated psychrometer.")
@click.option("--no-enhancement", is_flag=True, help="Take air to hold as much as a vacuum does.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option(
    "--table",
    "kind",
    type=click.Choice(["nominal", "plate", "correction", "equivalent"], case_sensitive=False),
    help="Print a table, as CSV.",
)
@click.option("--step", metavar="K", help="Of the wet bulb: 0.1 if nominal, 1 on a plate.")
@click.option("--actual-coefficient", metavar="A", help="For correction and equivalent tables.")
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A table as .html, .pdf or .xlsx.",
)
@_documents.own_language_option
def command(
    dry: str | None,
    wet: str | None,
    pressure: str | None,
    ice: bool,
    coefficient: str | None,
    air_speed: str | None,
    no_enhancement: bool,
    as_json: bool,
    kind: str | None,
    step: str | None,
    actual_coefficient: str | None,
    out: Path | None,
    language: str,
) -> None:
    """Calculate humidity, or print a psychrometric table, by GOST 8.524-85.

    \b
    flowctl psychro --dry 21 --wet 13.1 --pressure "1000 hPa"
    flowctl psychro --table plate --dry 0..40 --out plate.html
    """
    for_tables = {"--step": step, "--actual-coefficient": actual_coefficient, "--out": out}
    for option, given in ({"--wet": wet, "--json": as_json} if kind else for_tables).items():
        if given:
            message = _("{option} has no use without --table")
            if kind:
                message = _("{option} has no use with --table")
            raise InputError(message.format(option=option))
    if not (kind or (dry and wet and pressure)):
        raise InputError(_("give --dry, --wet and --pressure, or else --table"))
    conditions = Conditions(
        _pressure(pressure or _NOMINAL_PRESSURE, not no_enhancement),
        _own_coefficient(coefficient, air_speed),
        ice,
        not no_enhancement,
    )
    if kind:
        actual = _coefficient("--actual-coefficient", actual_coefficient)
        table = _table(kind, dry, step, actual, conditions)
        _show_table(kind, table, actual, conditions, out, language)
    elif dry and wet:
        _show_air(_dry_bulb(dry), _celsius("--wet", wet), conditions, as_json)


def _show_air(dry: float, wet: float, conditions: Conditions, as_json: bool) -> None:
    try:
        air = psychro.air(dry, wet, conditions)
    except ValueError as error:
        hint = _("check the readings and the pressure")
        if wet > dry and not conditions.ice:
            frozen = _("are they swapped, or is the wick frozen (--ice)?")
            hint = frozen if wet < 0 else _("are they swapped?")
        message = _("--dry {dry:g} --wet {wet:g} is impossible: {cause}; {hint}")
        cause = i18n.explained(error)
        raise InputError(message.format(dry=dry, wet=wet, cause=cause, hint=hint)) from None
    if air.relative_humidity < humidity.LEAST_HUMIDITY:
        click.echo(_("Warning: the standard does not cover humidity below 1 %"), err=True)
    if wet < 0 and not conditions.ice:
        click.echo(_("The wick is taken to hold supercooled water; if frozen, add --ice"), err=True)
    if as_json:
        click.echo(json.dumps(dataclasses.asdict(air), indent=2))
        return
    lines = (
        (_("Vapour pressure    {value:7.2f} hPa"), air.vapour_pressure_hPa),
        (_("Relative humidity  {value:7.1f} %"), air.relative_humidity),
        (_("Dew point          {value:z7.1f} C"), air.dew_point_C),
        (_("Frost point        {value:z7.1f} C"), air.frost_point_C),
        (_("Deficit            {value:7.2f} hPa"), air.deficit_hPa),
    )
    click.echo("\n".join(line.format(value=value) for line, value in lines if value is not None))


def _table(
    kind: str, dry: str | None, step: str | None, actual: float | None, conditions: Conditions
) -> tables.Table:
    if kind in ("correction", "equivalent"):
        if dry or step:
            raise InputError(
                _("--dry and --step have no use in the {kind} table").format(kind=kind)
            )
        return tables.of(kind, conditions, actual=actual)
    if actual:
        message = _("--actual-coefficient has no use in the {kind} table; use --coefficient")
        raise InputError(message.format(kind=kind))
    span = dry or ("-20..5" if conditions.ice else "0..40")
    ends = [_dry_bulb(end) for end in re.split(r"\.{2,}|…", span)]
    size = _number("--step", step, "temperature_difference") if step else tables.USUAL_STEPS[kind]
    if not 0.1 <= size <= 10:
        raise InputError(_('--step "{step}" must be 0.1 to 10').format(step=step))
    # A nominal table has one step for both bulbs (1.5), but unasked that is a book of 1000 pages.
    drys = tables.steps(min(ends), max(ends), size if dry or step else 1)
    table = tables.of(kind, conditions, drys, size)
    if not table.rows:
        message = _('--dry "{dry}": no air that warm freezes a wick; leave out --ice')
        raise InputError(message.format(dry=dry))
    return table


def _show_table(
    kind: str,
    table: tables.Table,
    actual: float | None,
    conditions: Conditions,
    out: Path | None,
    language: str,
) -> None:
    if out:
        from flowctl.metrology.documents import psychrometric  # slow to import

        t = Locale(language)
        _documents.save(out, psychrometric.document(kind, table, conditions, actual, t))
        return
    title, legend = tables.title(kind, Locale("en"))
    stated = description.stated(kind, conditions, actual, Locale("en"))
    lines = [f"# {title}", "# " + stated.replace("·10⁻⁶", "e-6")]
    if kind != "nominal":
        lines.append("# " + legend.replace("°", "").replace("10⁻⁶", "1e-6"))
    lines.append(",".join([table.corner, *table.across]))
    lines += [",".join(f"{x[0]:z.{x[1]}f}" if x else "" for x in row) for row in table.rows]
    click.echo("\n".join(lines))


def _number(option: str, text: str, quantity: str | None = None) -> float:
    """A plain number, or one with a unit of `quantity`, which is then in SI."""
    try:
        try:
            return units.number(text)
        except ValueError:
            if quantity is None:
                raise
            return units.parse(text, quantity) - humidity.FREEZING * (quantity == "temperature")
    except ValueError as error:
        raise InputError(f'{option} "{text}" {error}') from None


def _celsius(option: str, text: str) -> float:
    return round(_number(option, text, "temperature"), 9)


def _dry_bulb(text: str) -> float:
    celsius = _celsius("--dry", text)
    if not humidity.TEMPERATURES[0] <= celsius + humidity.FREEZING <= humidity.TEMPERATURES[1]:
        message = _('--dry "{text}" is outside the -20 to 90 C that the standard covers')
        raise InputError(message.format(text=text))
    return celsius


def _pressure(text: str, enhanced: bool) -> float:
    try:
        pressure = units.parse(text, "pressure")
    except ValueError as error:
        cause = _('needs a unit, as in "1000 hPa"') if units.is_number(text) else error
        raise InputError(f'--pressure "{text}" {cause}') from None  # untranslated
    if pressure <= 0:
        raise InputError(
            _('--pressure "{text}" is absolute, so it must be above zero').format(text=text)
        )
    if enhanced and not humidity.PRESSURES[0] <= pressure <= humidity.PRESSURES[1]:
        message = _(
            '--pressure "{text}" is outside the 500 to 1100 hPa of the standard\'s enhancement '
            "factor; check its unit, or add --no-enhancement"
        )
        raise InputError(message.format(text=text))
    return pressure


def _coefficient(option: str, text: str | None) -> float | None:
    if text is None:
        return None
    value = _NAMED.get(text.casefold()) or _number(option, text)
    if not COEFFICIENTS[0] <= value <= COEFFICIENTS[1]:
        message = _('{option} "{text}" is no psychrometer\'s; it is per kelvin, like 795e-6')
        raise InputError(message.format(option=option, text=text))
    return value


def _own_coefficient(coefficient: str | None, air_speed: str | None) -> float:
    if air_speed is None:
        return _coefficient("--coefficient", coefficient) or humidity.STATION
    if coefficient not in (None, "aspirated"):
        raise InputError(_("give --coefficient or --air-speed, not both"))
    speed = _number("--air-speed", air_speed, "velocity")
    if not AIR_SPEEDS[0] <= speed <= AIR_SPEEDS[1]:
        message = _('--air-speed "{speed}" is outside 1.7 to 2.7 m/s; give --coefficient')
        raise InputError(message.format(speed=air_speed))
    return humidity.aspirated_coefficient(speed)
