"""The four kinds of table of GOST 8.524-85, Annexes 1 to 4. Temperatures are in C."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flowcomputer.meters import humidity
from flowctl.metrology.psychro import Air, Conditions, air
from flowctl.text.locales import Locale

_PRESSURES_HPA = range(1100, 499, -10)
_DEPRESSIONS = [half / 2 for half in range(21)] + [float(whole) for whole in range(11, 31)]
# The table of equivalent pressure, at the steps and over the coefficients of Annex 7.
_FINE_PRESSURES_HPA = range(1100, 499, -5)
_COEFFICIENTS = range(500, 1001, 5)
USUAL_STEPS = {"nominal": 0.1, "plate": 1.0}  # of the wet bulb

Cell = tuple[float, int] | None  # a value with its decimals


@dataclass(frozen=True)
class Table:
    """The first cell of a row names it. Each further column is for one of `across`."""

    corner: str
    across: list[str]
    rows: list[list[Cell]]


def steps(low: float, high: float, step: float) -> list[float]:
    return [round(low + n * step, 6) for n in range(int((high - low) / step + 1e-6) + 1)]


def of(
    kind: str,
    conditions: Conditions,
    drys: Sequence[float] = (),
    step: float | None = None,
    actual: float | None = None,
) -> Table:
    """`step` is that of the wet bulb, and `actual` the coefficient of the instrument in use."""
    if kind == "equivalent":
        return equivalent(actual, conditions)
    if kind == "correction":
        return correction(actual or conditions.coefficient, conditions)
    return (nominal if kind == "nominal" else plate)(drys, step or USUAL_STEPS[kind], conditions)


def nominal(drys: Sequence[float], step: float, conditions: Conditions) -> Table:
    """Every pair of readings from saturation down to 1 %."""
    rows: list[list[Cell]] = []
    places = _decimals(step, *drys, least=1)
    for dry in drys:
        # Air that is saturated over water warms an iced bulb above the dry one.
        above = round(1 / step) if conditions.ice else 0
        for depression, found in _column(dry, step, -above, conditions):
            rows.append(
                [
                    (dry, places),
                    (dry - depression, places),
                    (found.dew_point_C, 1),
                    (found.vapour_pressure_hPa, 2),
                    (found.relative_humidity, 0),
                    (found.deficit_hPa, 2),
                ]
            )
    across = ["wet_C", "dew_point_C", "vapour_pressure_hPa", "relative_humidity", "deficit_hPa"]
    return Table("dry_C", across, rows)


def plate(drys: Sequence[float], step: float, conditions: Conditions) -> Table:
    """Relative humidity by the dry bulb and the depression."""
    found = {dry: dict(_column(dry, step, 0, conditions)) for dry in reversed(drys)}
    depressions = sorted({depression for column in found.values() for depression in column})
    places = _decimals(*drys)
    rows: list[list[Cell]] = [
        [(dry, places), *((x[d].relative_humidity, 0) if d in x else None for d in depressions)]
        for dry, x in found.items()
        if x
    ]
    return Table("dry_C", [f"{each:.{_decimals(step)}f}" for each in depressions], rows)


def correction(coefficient: float, conditions: Conditions) -> Table:
    """What to add to a nominal table's vapour pressure, for a psychrometer with this A."""
    product = conditions.coefficient * conditions.pressure / 100
    rows: list[list[Cell]] = [
        [(hpa, 0)]
        + [
            (humidity.table_correction(product, coefficient * hpa, each, conditions.ice), 2)
            for each in _DEPRESSIONS
        ]
        for hpa in _PRESSURES_HPA
    ]
    return Table("pressure_hPa", [f"{each:.1f}" for each in _DEPRESSIONS], rows)


def equivalent(coefficient: float | None, conditions: Conditions) -> Table:
    """The equivalent pressure for this A, or else for a range of them."""
    millionths = [coefficient * 1e6] if coefficient else _COEFFICIENTS
    rows: list[list[Cell]] = [
        [(hpa, 0)]
        + [
            (humidity.equivalent_pressure(hpa, each / 1e6, conditions.coefficient), 0)
            for each in millionths
        ]
        for hpa in _FINE_PRESSURES_HPA
    ]
    return Table("pressure_hPa", [f"{each:g}" for each in millionths], rows)


def title(kind: str, t: Locale) -> tuple[str, str]:
    """A kind of table's name, and how to read it."""
    return {
        "nominal": (
            t._("Nominal psychrometric table"),
            t._(
                "By the dry bulb t and the wet bulb t′, °C: the dew point td, °C, the vapour "
                "pressure e, hPa, the relative humidity f, %, and the deficit d, hPa"
            ),
        ),
        "plate": (
            t._("Relative humidity, %"),
            t._("Down: the dry bulb, °C. Across: the depression of the wet bulb, °C"),
        ),
        "correction": (
            t._("Correction to the vapour pressure, hPa"),
            t._("Down: the pressure, hPa. Across: the depression of the wet bulb, °C"),
        ),
        "equivalent": (
            t._("Equivalent pressure, hPa"),
            t._("Down: the pressure, hPa. Across: the actual coefficient, 10⁻⁶/K"),
        ),
    }[kind]


def _column(
    dry: float, step: float, first: int, conditions: Conditions
) -> Iterator[tuple[float, Air]]:
    for n in itertools.count(first):
        depression = round(n * step, 6)
        if dry - depression < -60:
            return
        try:
            found = air(dry, dry - depression, conditions)
        except ValueError:
            continue
        if found.relative_humidity < humidity.LEAST_HUMIDITY:
            return
        yield depression, found


def _decimals(*values: float, least: int = 0) -> int:
    return next((n for n in range(least, 3) if all(round(v, n) == v for v in values)), 3)
