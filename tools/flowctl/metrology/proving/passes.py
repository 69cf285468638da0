"""The runs of a proving, from their file: what the meter said, and what the reference did."""

import dataclasses
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from flowcomputer.meters import linear
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.metrology.proving import channels, references
from flowctl.site.tree import Settings
from flowctl.text import textfiles, units

LEAST_PULSES = 10_000
LEAST_RIG_SECONDS = 30
MOST_DRIFT_K = 0.2

# By method, the columns beside `point`, `seconds` and the meter's reading.
COLUMNS = {
    "prover": ("prover_t_C", "prover_p_MPa", "density_kg_m3", "density_t_C", "density_p_MPa"),
    "master": ("reference_kg",),
    "rig": ("reference_kg",),
    "scales": ("before_kg", "after_kg", "density_kg_m3"),
    "measure": ("measure_t_C", "density_kg_m3"),
}
OPTIONAL = ("pulses", "reading", "meter_factor", "meter_p_MPa", "meter_density_kg_m3", "drift_K")
# What every capture begins with. One that has no `meter_t_C` gives `meter_p_MPa` as absolute.
CAPTURED = (
    "point",
    "seconds",
    "pulses",
    "meter_factor",
    "meter_p_MPa",
    "meter_density_kg_m3",
    "drift_K",
)

_MORE = ("point", "meter_t_C", "frequency_Hz", "current_mA")
_BY_VOLUME = ("reference_kg", "reference_m3", "density_kg_m3")
# By method, the columns that a file may do without.
_CHOICES = {"master": _BY_VOLUME, "rig": _BY_VOLUME, "measure": ("density_kg_m3", "measure_m3")}
_ALIASES = {"точка": "point", "время, с": "seconds", "импульсы": "pulses", "показание": "reading"}
_FOOTERS = ("total", "totals", "sum", "mean", "average", "итого", "всего", "сумма", "среднее")
_SIGNED = ("_C", "_MPa", "_K", "before_kg", "after_kg")
_ICE_POINT = 273.15
_STANDARD_ATMOSPHERE = 101325.0
_NEXT_FLOW = 1.15  # unnamed runs that are further apart than this are at different flows


@dataclass(frozen=True)
class Pass:
    """Quantities are in the meter's unit: kilograms, or cubic metres.

    A flow is zero where the file has no density to give it.
    """

    line: int
    point: str
    seconds: float
    pulses: float | None
    indicated: float
    reference: float
    mass_flow: float
    factor_set: float
    conditions: dict[str, float]  # the method's columns
    expansion: float = 0.0  # of the liquid in the prover, per kelvin
    volume_flow: float = 0.0
    steps: dict[str, float] = field(default_factory=dict)  # of the reference's calculation
    own_factor: bool = False  # `factor_set` is from the row, and not from the site file
    temperatures: tuple[float, ...] = ()  # all that the row gives of the liquid, in Celsius

    @property
    def factor(self) -> float:
        """(D.15)"""
        return self.factor_set * self.reference / self.indicated

    @property
    def error(self) -> float:
        """In percent (1, 2, 9, 13, 14)."""
        return 100 * (self.indicated / self.reference - 1)

    @property
    def flow(self) -> float:
        """In the meter's unit (D.6)."""
        return self.reference / self.seconds


def rows_of(path: Path, run: Settings) -> list[textfiles.Row]:
    method = run["proving"]["method"]
    choices = _CHOICES.get(method, ())
    required = ("seconds", *(column for column in COLUMNS[method] if column not in choices))
    optional = (*OPTIONAL, *_MORE, *choices, *channels.COLUMNS)
    rows = textfiles.read_table(
        path, required, optional, refuse_unknown=True, aliases=_ALIASES, most_rows=1000
    )
    # A spreadsheet's last row may sum the others. A name that they use too is that of a flow.
    *others, last = (units.fold(row.text("point").rstrip(":")) for row in rows)
    is_footer = others and last in map(units.fold, _FOOTERS) and last not in others
    return rows[:-1] if is_footer else rows


def read(path: Path, run: Settings, atmosphere: float = _STANDARD_ATMOSPHERE) -> list[Pass]:
    """A row that holds only a check of temperature or density is no run, and is passed over."""
    rows = [
        row
        for row in rows_of(path, run)
        if any(row.has(column) for column in row.cells.keys() - {"point", *channels.COLUMNS})
    ]
    if not rows:
        raise InputError(_("{path}: has no runs of the meter").format(path=path))
    absolute = _is_absolute(path, rows, run["proving"]["method"], atmosphere)
    passes = []
    for row in rows:
        try:
            cells = _numbers(row)
            if absolute and "meter_p_MPa" in cells:
                cells["meter_p_MPa"] -= atmosphere / 1e6
            passes.append(_pass(row, cells, run, atmosphere))
        except (ValueError, ArithmeticError) as error:
            raise row.error(str(error)) from None
    return _named(passes, rows)


def _is_absolute(path: Path, rows: list[textfiles.Row], method: str, atmosphere: float) -> bool:
    """Whether the file is a capture with no `meter_t_C`. Beside a prover, the figures agree."""
    header = textfiles.read_text(path).partition("\n")[0].replace(";", ",")
    if header != ",".join((*CAPTURED, *COLUMNS[method])):
        return False
    both = [row for row in rows if row.has("meter_p_MPa") and row.has("prover_p_MPa")]
    above = [row.number("meter_p_MPa") - row.number("prover_p_MPa") for row in both]
    return not above or median(above) > atmosphere / 2e6


def _numbers(row: textfiles.Row) -> dict[str, float]:
    cells = {key: row.number(key) for key in row.cells if key != "point" and row.has(key)}
    for column, value in cells.items():
        if value <= 0 and not column.endswith(_SIGNED):
            raise ValueError(_("{column} must be above zero").format(column=column))
        if value <= -_ICE_POINT if column.endswith("_C") else value < -0.11 and "_MPa" in column:
            message = _("{column} = {value} is impossible")
            raise ValueError(message.format(column=column, value=row.text(column)))
    return cells


def _needed(cells: references.Cells, column: str) -> float:
    if column not in cells:
        raise ValueError(_("{column} is missing").format(column=column))
    return cells[column]


def _pass(row: textfiles.Row, cells: references.Cells, run: Settings, atmosphere: float) -> Pass:
    meter, method = run["meter"], run["proving"]["method"]
    by_mass = meter["measures"] == "mass"
    seconds = _needed(cells, "seconds")
    for column in COLUMNS[method]:
        if column not in _CHOICES.get(method, ()):
            _needed(cells, column)
    if method in ("master", "rig") and ("reference_kg" in cells) == ("reference_m3" in cells):
        raise ValueError(_("give either reference_kg or reference_m3"))
    factor = cells.get("meter_factor", meter["meter_factor"])
    pulses, indicated = _indicated(cells, meter, factor, atmosphere)
    _check_rules(cells, pulses, seconds, method)
    found = references.of(cells, run, atmosphere)
    reference = found.mass if by_mass else found.volume
    if not reference and not (found.mass or found.volume):
        raise ValueError(_("the reference shows no flow"))
    if not reference:
        _needed(cells, "density_kg_m3" if by_mass else "meter_density_kg_m3")
    if not 0.8 < reference / indicated < 1.25:
        message = _(
            "the meter gave {indicated:.6g} and the reference {reference:.6g}; "
            "check the units and k_factor"
        )
        raise ValueError(message.format(indicated=indicated, reference=reference))
    shown = dict.fromkeys((*COLUMNS[method], *_CHOICES.get(method, ())))
    return Pass(
        line=row.line,
        point=row.text("point"),
        seconds=seconds,
        pulses=pulses,
        indicated=indicated,
        reference=reference,
        mass_flow=found.mass / seconds,
        factor_set=factor,
        conditions={column: cells[column] for column in shown if column in cells},
        expansion=found.expansion,
        volume_flow=found.volume / seconds,
        steps=found.steps,
        own_factor="meter_factor" in cells,
        temperatures=tuple(value for column, value in cells.items() if column.endswith("_t_C")),
    )


def _indicated(
    cells: references.Cells, meter: Settings, factor: float, atmosphere: float
) -> tuple[float | None, float]:
    """The pulses, and the quantity as the device counts it. A `reading` is that already."""
    seconds, pulses = cells["seconds"], None
    if "reading" in cells:
        return None, cells["reading"]
    if "current_mA" in cells and "range" in meter.get("flow", ()):
        low, high = meter["flow"]["range"]
        raw = (low + (cells["current_mA"] - 4) / 16 * (high - low)) * seconds  # (4)
    elif "k_factor" not in meter:
        return None, _needed(cells, "reading")
    else:
        by_frequency = "frequency_Hz" in cells and "pulses" not in cells
        pulses = cells["frequency_Hz"] * seconds if by_frequency else _needed(cells, "pulses")
        raw = pulses / meter["k_factor"]  # (5, 6)
    if "factor_curve" in meter:
        factor *= linear.curve_factor(meter["factor_curve"], raw / seconds)
    if "pressure_effect" in meter:
        pressure = 1e6 * _needed(cells, "meter_p_MPa") + atmosphere
        effect = meter["pressure_effect"]
        factor *= linear.pressure_factor(effect, pressure, meter["proving_pressure"])
    if meter.get("body_expansion"):
        kelvins = _needed(cells, "meter_t_C") + _ICE_POINT
        calibrated_at = meter.get("calibrated_at", _ICE_POINT + 20)
        factor *= linear.body_factor(meter["body_expansion"], kelvins, calibrated_at)
    return pulses, raw * factor


def _check_rules(
    cells: references.Cells, pulses: float | None, seconds: float, method: str
) -> None:
    long_enough = method == "rig" and seconds >= LEAST_RIG_SECONDS
    figures = {"pulses": pulses, "least": LEAST_PULSES, "time": LEAST_RIG_SECONDS}
    if pulses is not None and pulses < LEAST_PULSES and not long_enough:
        message = _("has {pulses:g} pulses; a run needs at least {least}")
        if method == "rig":
            message = _("has {pulses:g} pulses; a run needs at least {least}, or {time} s on a rig")
        raise ValueError(message.format(**figures))
    if pulses is None and method == "rig" and not long_enough:
        message = _("lasts {seconds:g} s; a run on a rig needs at least {time}")
        raise ValueError(message.format(seconds=seconds, time=LEAST_RIG_SECONDS))
    if method == "prover" and abs(cells.get("drift_K", 0.0)) > MOST_DRIFT_K:
        raise ValueError(_("the temperature may drift by 0.2 C at most in a run"))


def _named(passes: list[Pass], rows: list[textfiles.Row]) -> list[Pass]:
    """A name holds until the next one, however it is spelt. With no names, the flows give them."""
    if not any(each.point for each in passes):
        numbers: dict[int, str] = {}
        count, last = 0, 0.0
        for each in sorted(passes, key=lambda each: each.flow):
            count += each.flow > _NEXT_FLOW * last
            numbers[each.line], last = str(count), each.flow
        return [dataclasses.replace(each, point=numbers[each.line]) for each in passes]
    if not passes[0].point:
        raise rows[0].error(_("point is empty; name each flow on its first row at least"))
    spellings: dict[str, str] = {}
    named, name = [], ""
    for each in passes:
        if each.point:
            name = spellings.setdefault(_folded(each.point), each.point)
        named.append(dataclasses.replace(each, point=name))
    return named


def _folded(name: str) -> str:
    """A spreadsheet may save the point 1 as 1.0 or 1,00."""
    try:
        return repr(float(name.replace(",", ".")))
    except ValueError:
        return units.fold(name)
