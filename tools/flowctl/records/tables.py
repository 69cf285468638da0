"""The five tables that every export shows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from flowcomputer.meters import heat
from flowcomputer.records import frames, kinds
from flowctl.records import event_texts, model
from flowctl.records.folder import Folder
from flowctl.records.model import Period, RunPeriod, exact
from flowctl.records.window import Window

Cell = str | int | Decimal | datetime | None
Row = dict[str, Cell]

FIRST_COLUMNS = "end run mass_kg vc_m3 v_m3 disturbed_mass_kg disturbed_vc_m3 p_MPa t_C"
LAST_COLUMNS = "start type flags configuration record"
EVENT_COLUMNS = "time event who subject old new record"
ALARM_COLUMNS = "time run alarm state count record"

_CONTROL = re.compile(r"[\x00-\x1f\x7f\ufffe\uffff]")

MJ_PER_HEAT_UNIT = {unit: Decimal(str(size)) for unit, size in heat.MEGAJOULES.items()}


@dataclass(frozen=True)
class Table:
    name: str
    columns: list[str]
    rows: list[list[Cell]]


def tables(folder: Folder) -> list[Table]:
    window = Window(folder.exports.since, folder.exports.until)
    run_kinds = {
        run.kind
        for archive in model.PERIODS
        for each in folder.periods(archive)
        for run in each.runs
    }
    result = []
    for archive in model.PERIODS:
        periods = filter(window.holds, folder.periods(archive))
        rows = (_period_row(period, run) for period in periods for run in period.runs)
        result.append(_table(archive, period_columns(archive, run_kinds), rows))
    return [*result, _events(folder, window), _alarms(folder, window)]


def with_offsets(table: Table) -> Table:
    """For spreadsheets, whose dates have no offset from UTC: a last column gives it."""
    rows: list[list[Cell]] = [[*row, f"UTC{str(row[0])[-6:]}"] for row in table.rows]
    return Table(table.name, [*table.columns, "time_zone"], rows)


def printable(text: str) -> str:
    return _CONTROL.sub(" ", text)


def period_columns(archive: int, run_kinds: set[int]) -> list[str]:
    """A gas run's columns are always there; another type's only at a site that has one."""
    columns = FIRST_COLUMNS.split()
    for kind in sorted(run_kinds | {kinds.NOZZLE}):
        blank = [0] * (kinds.COUNTERS + frames.CLOSING_TOTALS[archive])
        columns += run_cells(RunPeriod("", kind, blank))
        if kind == kinds.NOZZLE:
            columns += LAST_COLUMNS.split()
    return list(dict.fromkeys(columns))


def quantity_columns(kind: int) -> dict[int, str]:
    """By counter."""
    return {
        3 * group + index: prefix + name
        for group, prefix in enumerate(kinds.GROUP_PREFIXES)
        for index, name in enumerate(kinds.QUANTITY_NAMES[kind].split())
    }


def run_cells(run: RunPeriod) -> Row:
    """A run's numbers, by column. It has no means for a period in which nothing flowed."""
    values, quantities = run.values, quantity_columns(run.kind)
    cells: Row = {name: exact(values[counter]) for counter, name in quantities.items()}
    if run.kind == kinds.HEAT:
        for unit, size in MJ_PER_HEAT_UNIT.items():
            cells[f"heat_{unit}"] = round(exact(values[kinds.PLAIN]) / size, 9)
    for counter, (name, _, zero, decimals) in enumerate(kinds.MEANS[run.kind], kinds.SUMS):
        cells[name] = exact(values[counter] - zero, decimals) if values[kinds.FLOW_TIME] else None
    for counter, name in enumerate(kinds.TIME_NAMES.split(), kinds.TIMES):
        cells[name] = exact(values[counter], 3)
    for counter, total in enumerate(run.closing):
        if counter in quantities:
            cells[f"total_{quantities[counter]}"] = exact(total)
    return cells


def _period_row(period: Period, run: RunPeriod) -> Row:
    return run_cells(run) | {
        "end": period.moment,
        "run": run.name,
        "start": period.local(period.start),
        "type": kinds.TYPES[run.kind],
        "flags": " ".join(period.flags),
        "configuration": period.configuration,
        "record": period.number,
    }


def _table(archive: int, columns: list[str], rows: Iterator[Row]) -> Table:
    cells = [[row.get(column) for column in columns] for row in rows]
    return Table(frames.ARCHIVES[archive], columns, cells)


def _events(folder: Folder, window: Window) -> Table:
    trees = [folder.settings(), *(tree for _, tree in sorted(folder.configurations.items()))]
    rows: list[list[Cell]] = [
        [e.moment, e.name, e.who, e.subject, *event_texts.values(e, trees), e.number]
        for e in filter(window.holds, folder.events())
    ]
    return Table(frames.ARCHIVES[frames.EVENTS], EVENT_COLUMNS.split(), rows)


def _alarms(folder: Folder, window: Window) -> Table:
    rows: list[list[Cell]] = [
        [alarm.moment, alarm.run, alarm.name, alarm.state_name, alarm.count, alarm.number]
        for alarm in filter(window.holds, folder.alarms())
    ]
    return Table(frames.ARCHIVES[frames.ALARMS], ALARM_COLUMNS.split(), rows)
