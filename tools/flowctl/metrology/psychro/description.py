"""What goes with a printed table (1.14): its accuracy, its gas, its rules, and an example."""

import itertools

from flowctl.metrology.psychro import Conditions, air
from flowctl.metrology.psychro.tables import Cell, Table
from flowctl.text import units
from flowctl.text.locales import Locale

# The dry bulb of Annex 7's example, and a wet one that falls on a column of the table.
_DRY, _WET = 0.7, -2.3


def stated(kind: str, conditions: Conditions, actual: float | None, t: Locale) -> str:
    """What the table is calculated for."""
    nominal, pressure = t.short(conditions.coefficient * 1e6), conditions.pressure
    parts = [
        t._("GOST 8.524-85"),
        t._("nominal A = {value}·10⁻⁶/K").format(value=nominal),
        t._("nominal p = {value}").format(
            value=units.format(pressure, "pressure", "hPa", language=t.language)
        ),
        t._("ice on the bulb") if conditions.ice else t._("water on the bulb"),
    ]
    if actual:
        parts.append(t._("actual A = {value}·10⁻⁶/K").format(value=t.short(actual * 1e6)))
    if kind in ("nominal", "plate"):
        with_it = t._("with the enhancement factor of air")
        parts.append(with_it if conditions.enhanced else t._("no enhancement factor"))
    return "; ".join(parts)


def paragraphs(kind: str, table: Table, conditions: Conditions, t: Locale) -> list[tuple[str, str]]:
    """Each with its heading. The example's figures are read from the table itself."""
    accuracy, rules, example = _KINDS[kind](table, conditions, t)
    gas = t._(
        "Air of standard composition, and distilled water on the wick. The table does "
        "not hold for another gas."
    )
    status = t._(
        "Calculated by the formulas of GOST 8.524-85. No metrological service has "
        "certified the table (1.15)."
    )
    instruments = t._(" The errors of the thermometers and of A are not included.")
    return [
        (t._("Accuracy"), accuracy + instruments),
        (t._("Dry gas"), gas),
        (t._("Use"), rules),
        (t.pgettext("of a calculation", "Example"), example),
        (t._("Status"), status),
    ]


def shown(cell: Cell, t: Locale) -> str:
    return t.number(*cell) if cell else "—"


def _value(cell: Cell) -> float:
    return cell[0] if cell else 0.0


def _of_readings(worst: float, conditions: Conditions, t: Locale) -> str:
    text = t._(
        "A result is as good as one step of the wet bulb, which is worth up to {step} % "
        "of relative humidity here, and rounding adds up to 0.5 %. Humidity is over "
        "water, below 0 °C too."
    ).format(step=t.number(worst, 1))
    if conditions.enhanced:
        return text
    return text + t._(
        " With χ = 1 the pressure of saturated vapour is low by up to 0.79 % (Annex 6)."
    )


def _nominal(table: Table, conditions: Conditions, t: Locale) -> tuple[str, str, str]:
    pairs = [(a, b) for a, b in itertools.pairwise(table.rows) if a[0] == b[0]]
    worst = max((abs(_value(a[4]) - _value(b[4])) for a, b in pairs), default=0.0)
    rules = t._(
        "Find the block of the dry bulb t, and in it the row of the wet bulb t′. If the "
        "pressure or A is not the nominal one, add the correction from the table of "
        "corrections to e, and read td, f and d from the row of the same block that has "
        "the nearest e."
    )
    dry, wet, td, e, f, d = (shown(cell, t) for cell in table.rows[len(table.rows) // 2])
    example = t._(
        "t = {dry} °C and t′ = {wet} °C give td = {td} °C, e = {e} hPa, f = {f} % and d = {d} hPa."
    ).format(dry=dry, wet=wet, td=td, e=e, f=f, d=d)
    return _of_readings(worst, conditions, t), rules, example


def _plate(table: Table, conditions: Conditions, t: Locale) -> tuple[str, str, str]:
    steps = [
        abs(a[0] - b[0]) for row in table.rows for a, b in itertools.pairwise(row[1:]) if a and b
    ]
    rules = t._(
        "Subtract the wet bulb's reading from the dry one's. The humidity stands in the "
        "row of the dry bulb, under that difference. No correction is made for the "
        "pressure or for A (1.10)."
    )
    row = table.rows[len(table.rows) // 2]
    filled = [at for at, cell in enumerate(row[1:]) if cell]
    at = filled[len(filled) // 3]
    example = t._(
        "A dry bulb of {dry} °C and a difference of {difference} °C give {humidity} %."
    ).format(
        dry=shown(row[0], t), difference=t.decimal(table.across[at]), humidity=shown(row[at + 1], t)
    )
    return _of_readings(max(steps, default=0.0), conditions, t), rules, example


def _correction(table: Table, conditions: Conditions, t: Locale) -> tuple[str, str, str]:
    worst = _half_step(table)
    accuracy = t._("Taking the nearest row and column errs by up to {error} hPa.").format(
        error=t.number(worst + 0.005, 2)
    )
    rules = t._(
        "Take the row of the actual pressure, and the column of t − t′. Add the "
        "correction, with its sign, to e of the nominal table. If a psychrometer's A is "
        "not the one for which this table is made, use the table for the nominal A at "
        "the equivalent pressure (1.13)."
    )
    row = next(row for row in table.rows if _value(row[0]) == 950)
    added = round(_value(row[1 + table.across.index(f"{_DRY - _WET:.1f}")]), 2)
    example = t._(
        "At 950 hPa, t = 0.7 °C and t′ = −2.3 °C, the difference is 3.0 °C and the "
        "correction {correction} hPa."
    ).format(correction=t.number(added, 2))
    try:
        nominal = round(air(_DRY, _WET, conditions).vapour_pressure_hPa, 2)
    except ValueError:  # no air reads so at an unusual nominal pressure
        return accuracy, rules, example
    example += t._(" The nominal table has e = {nominal} hPa, so the true e is {true} hPa.").format(
        nominal=t.number(nominal, 2), true=t.number(nominal + added, 2)
    )
    return accuracy, rules, example


def _equivalent(table: Table, conditions: Conditions, t: Locale) -> tuple[str, str, str]:
    accuracy = t._(
        "The steps are those of Annex 7, for bulbs read to 0.1 °C. Taking the nearest "
        "row and column errs by up to {error} hPa."
    ).format(error=t.number(_half_step(table) + 1, 0))
    rules = t._(
        "Take the row of the actual pressure, and the column of the psychrometer's own "
        "A. Use the result as the pressure in the table of corrections for the nominal A "
        "(1.13). Beyond that table's 500 to 1100 hPa, put it into formula (11), or (12) "
        "for ice."
    )
    row = next(row for row in table.rows if _value(row[0]) == 1090)
    at = table.across.index("695") if "695" in table.across else 0
    example = t._(
        "1090 hPa and A = {coefficient}·10⁻⁶/K give an equivalent pressure of {pressure} hPa."
    ).format(coefficient=t.decimal(table.across[at]), pressure=shown(row[at + 1], t))
    return accuracy, rules, example


def _half_step(table: Table) -> float:
    """Half the largest change between neighbouring rows, and half that between columns."""
    rows = [[_value(cell) for cell in row[1:]] for row in table.rows]
    across, down = (
        max((abs(a - b) for line in lines for a, b in itertools.pairwise(line)), default=0.0)
        for lines in (rows, list(zip(*rows, strict=True)))
    )
    return (across + down) / 2


_KINDS = {
    "nominal": _nominal,
    "plate": _plate,
    "correction": _correction,
    "equivalent": _equivalent,
}
