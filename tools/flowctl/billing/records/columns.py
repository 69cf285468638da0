"""A run's part of a period, by the names of the CSV columns."""

import functools
from decimal import Decimal

from flowcomputer.fluids import table_spec
from flowcomputer.meters import heat
from flowcomputer.records import frames, kinds
from flowcomputer.records.entries import Entry
from flowctl.billing.records.model import RunPeriod, exact

Cells = dict[str, Decimal | None]

FIRST_COLUMNS = "end run mass_kg vc_m3 v_m3 disturbed_mass_kg disturbed_vc_m3 p_MPa t_C"
LAST_COLUMNS = "start type flags configuration record"
# Those that follow at every site.
ADDED_COLUMNS = (
    "day all_vc_m3 all_mass_kg energy_MJ disturbed_energy_MJ standard_density_kg_m3 "
    "calorific_MJ_m3 dp_kPa reverse_mass_kg disturbed_heat_Gcal all_v_m3 all_energy_MJ "
    "weighted_p_MPa weighted_t_C least_p_MPa greatest_p_MPa least_t_C greatest_t_C "
    "mean_time_s reference_temperature_C month"
)
COMPOSITION_COLUMNS = {name: f"{name}_percent" for name in table_spec.COMPONENTS.split()}
# Of a hot-water circuit. Only a site that uses them has them, after all the others.
LIMIT_COLUMNS = ("low_flow_s", "high_flow_s", "small_difference_s", "imbalance_s")
RETURN_COLUMNS = {"t_C": "return_t_C", "p_MPa": "return_p_MPa"}
HOT_WATER_COLUMNS = (*RETURN_COLUMNS.values(), *LIMIT_COLUMNS)

FLOWS = ("vc_m3", "energy_MJ", "mass_kg", "v_m3")  # of a fluid, the billed one first
MJ_PER_HEAT_UNIT = {unit: Decimal(str(size)) for unit, size in heat.MEGAJOULES.items()}

_FIRST_TYPES = {kinds.NOZZLE, kinds.LINEAR, kinds.HEAT, kinds.PSYCHROMETER}  # of layout 1
_FLOWING = (kinds.NOZZLE, kinds.LINEAR, kinds.DIFFERENTIAL_RUN)
_LATER_COUNTERS = {
    kinds.ENERGY: "energy_MJ",
    kinds.DISTURBED_ENERGY: "disturbed_energy_MJ",
    kinds.REVERSE: "reverse_mass_kg",
}
_TIMES = kinds.TIME_NAMES.split()


def first_columns(archive: int, run_kinds: set[int]) -> list[str]:
    """Layout 1. A gas run's columns are always there; another type's only where there is one."""
    columns = FIRST_COLUMNS.split()
    for kind in sorted(run_kinds & _FIRST_TYPES | {kinds.NOZZLE}):
        blank = [0] * (kinds.COUNTERS + frames.CLOSING_TOTALS[archive])
        columns += _first_cells(RunPeriod("", kind, blank))
        if kind == kinds.NOZZLE:
            columns += LAST_COLUMNS.split()
    return list(dict.fromkeys(columns))


def period_columns(archive: int, run_kinds: set[int]) -> list[str]:
    columns = first_columns(archive, run_kinds) + ADDED_COLUMNS.split()
    for kind in sorted(run_kinds | {kinds.NOZZLE}):
        blank = Entry(0, kind, [0] * kinds.ALL_COUNTERS, [0] * 64)
        blank.closing = [0] * len(kinds.TOTALS)
        columns += run_cells(RunPeriod("", kind, blank.values[: kinds.COUNTERS], blank))
    if archive == frames.DAILY:
        columns += COMPOSITION_COLUMNS.values()
    return [name for name in dict.fromkeys(columns) if name not in HOT_WATER_COLUMNS]


@functools.cache
def quantity_columns(kind: int) -> dict[int, str]:
    """By counter."""
    return {
        3 * group + index: prefix + name
        for group, prefix in enumerate(kinds.GROUP_PREFIXES)
        for index, name in enumerate(kinds.QUANTITY_NAMES[kind].split())
    }


def quantities(kind: int) -> list[str]:
    return [*kinds.QUANTITY_NAMES[kind].split(), *["energy_MJ"] * (kind in _FLOWING)]


def counted(kind: int) -> list[str]:
    """The columns that are the growth of a total, which has `total_` before that name."""
    return list(_counters(kind).values())


def weights(kind: int) -> dict[str, str]:
    """Each mean, with the column by which periods are weighted to give a longer one's."""
    found = {name: "mean_time_s" for name, *_ in kinds.MEANS[kind]}
    if kind in _FLOWING:
        found |= dict.fromkeys(("weighted_p_MPa", "weighted_t_C", "dp_kPa"), "all_mass_kg")
        found |= dict.fromkeys(("standard_density_kg_m3", "calorific_MJ_m3"), "all_vc_m3")
    if kind == kinds.HEAT:
        found |= dict.fromkeys(RETURN_COLUMNS.values(), "all_supplied_kg")
    return found


def run_cells(run: RunPeriod) -> Cells:
    """A run's numbers, by column. What a record does not have is None, or is left out."""
    cells, entry = _first_cells(run), run.entry
    if entry:
        cells |= _second_cells(entry)
    for name in quantities(run.kind):
        normal, disturbed = cells.get(name), cells.get(f"disturbed_{name}")
        if normal is not None and disturbed is not None:
            cells[f"all_{name}"] = normal + disturbed
    if run.kind == kinds.HEAT:
        for prefix in ("disturbed_", "all_", "maintenance_"):
            cells |= _in_heat_units(prefix, cells[f"{prefix}heat_MJ"] or Decimal(0))
    cells["mean_time_s"] = exact(_known_ms(run), 3)
    return cells | {COMPOSITION_COLUMNS[x]: round(y, 4) for x, y in run.composition.items()}


def _first_cells(run: RunPeriod) -> Cells:
    values, names = run.values, quantity_columns(run.kind)
    cells: Cells = {name: exact(values[counter]) for counter, name in names.items()}
    if run.kind == kinds.HEAT:
        cells |= _in_heat_units("", exact(values[kinds.PLAIN]))
    known = _known_ms(run)
    for counter, (name, _, zero, decimals) in enumerate(kinds.MEANS[run.kind], kinds.SUMS):
        cells[name] = exact(values[counter] - zero, decimals) if known else None
        if run.entry and zero and not values[counter]:
            cells[name] = None  # the run has no such thermometer
    for counter, name in enumerate(_TIMES, kinds.TIMES):
        cells[name] = exact(values[counter], 3)
    for counter, total in enumerate(run.closing):
        if counter in names:
            cells[f"total_{names[counter]}"] = exact(total)
    return cells


def _second_cells(entry: Entry) -> Cells:
    names = _counters(entry.kind)
    cells: Cells = {names[at]: exact(entry.values[at]) for at in _LATER_COUNTERS if at in names}
    for counter, total in zip(kinds.TOTALS, entry.closing or (), strict=False):
        if counter in names:
            cells[f"total_{names[counter]}"] = exact(total)
    if entry.values[kinds.UNCONVERTED]:
        cells["unconverted_v_m3"] = exact(entry.values[kinds.UNCONVERTED])
    if entry.kind == kinds.HEAT:
        back = entry.weighted_return
        cells["return_t_C"] = _rounded(back.temperature - 273.15 if back else None, 3)
        cells["return_p_MPa"] = _rounded(back.pressure / 1e6 if back else None, 5)
        cells |= zip(LIMIT_COLUMNS, map(Decimal, entry.limit_seconds), strict=True)
    cells["standard_density_kg_m3"] = _rounded(entry.standard_density, 6)
    cells["calorific_MJ_m3"] = _rounded(entry.calorific_value, 5)
    for prefix, state in (
        ("weighted_", entry.weighted),
        ("least_", entry.least),
        ("greatest_", entry.greatest),
    ):
        pressure, temperature, difference = state or (None, None, None)
        cells[f"{prefix}p_MPa"] = _rounded(pressure / 1e6 if pressure else None, 6)
        cells[f"{prefix}t_C"] = _rounded(temperature - 273.15 if temperature else None, 3)
        if entry.kind == kinds.DIFFERENTIAL_RUN:
            name = "dp_kPa" if prefix == "weighted_" else f"{prefix}dp_kPa"
            cells[name] = _rounded(None if difference is None else difference / 1000, 5)
    return cells


@functools.cache
def _counters(kind: int) -> dict[int, str]:
    return quantity_columns(kind) | (_LATER_COUNTERS if kind in _FLOWING else {})


def _known_ms(run: RunPeriod) -> int:
    return run.entry.known_ms if run.entry else run.values[kinds.FLOW_TIME]


def _in_heat_units(prefix: str, megajoules: Decimal) -> Cells:
    return {
        f"{prefix}heat_{x}": round(megajoules / size, 9) for x, size in MJ_PER_HEAT_UNIT.items()
    }


def _rounded(value: float | None, decimals: int) -> Decimal | None:
    return None if value is None else Decimal(f"{value:z.{decimals}f}")
