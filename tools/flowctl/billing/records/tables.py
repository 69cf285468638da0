"""The five tables that every export shows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from flowcomputer.records import frames, kinds
from flowctl.billing.records import columns, event_texts, model, selection
from flowctl.billing.records.columns import FIRST_COLUMNS as FIRST_COLUMNS
from flowctl.billing.records.columns import LAST_COLUMNS as LAST_COLUMNS
from flowctl.billing.records.columns import MJ_PER_HEAT_UNIT as MJ_PER_HEAT_UNIT
from flowctl.billing.records.columns import period_columns as period_columns
from flowctl.billing.records.columns import quantity_columns as quantity_columns
from flowctl.billing.records.columns import run_cells as run_cells
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Alarm, Event, Period
from flowctl.billing.records.window import Window
from flowctl.site import runs
from flowctl.site.tree import Settings

Cell = str | int | Decimal | date | None
Row = dict[str, Cell]

EVENT_COLUMNS = "time event who subject old new record"
ALARM_COLUMNS = "time run alarm state count record"


@dataclass(frozen=True)
class Table:
    """The rows of a `stream` come once, as they are made. Those of any other are a list."""

    name: str
    columns: list[str]
    rows: Iterable[list[Cell]]


def tables(folder: Folder) -> list[Table]:
    return [Table(each.name, each.columns, list(each.rows)) for each in streams(folder)]


def table(folder: Folder, archive: int, window: Window) -> Table:
    """The rows of any time, by the records' own dates."""
    found = stream(folder, archive, shown_numbers(folder, archive, window))
    return Table(found.name, found.columns, list(found.rows))


def streams(folder: Folder) -> Iterator[Table]:
    return (stream(folder, at, shown_numbers(folder, at)) for at in range(len(frames.ARCHIVES)))


def shown_numbers(folder: Folder, archive: int, window: Window | None = None) -> list[int]:
    """By default, the records within the dates of the last download."""
    window, shelf = (
        window or Window(folder.exports.since, folder.exports.until),
        folder.records[archive],
    )
    if window == Window():
        return shelf.numbers
    shift = archive in model.PERIODS
    return [number for number in shelf.numbers if window.has(shelf.times[number] - shift)]


def stream(folder: Folder, archive: int, numbers: list[int]) -> Table:
    records = folder.records[archive].read(numbers)
    if archive == frames.EVENTS:
        names = EVENT_COLUMNS.split()
        rows = (_event_row(folder, each) for each in records if isinstance(each, Event))
    elif archive == frames.ALARMS:
        names = ALARM_COLUMNS.split()
        rows = (_alarm_row(each) for each in records if isinstance(each, Alarm))
    else:
        choose = columns.first_columns if folder.exports.layout == 1 else period_columns
        names = choose(archive, run_kinds(folder))
        if folder.exports.layout > 1 and _has_hot_water(folder):
            names += columns.HOT_WATER_COLUMNS
        periods = (each for each in records if isinstance(each, Period))
        rows = (list(map(row.get, names)) for each in periods for row in _period_rows(folder, each))
    return Table(frames.ARCHIVES[archive], names, rows)


def run_kinds(folder: Folder) -> set[int]:
    if folder.exports.kinds is None:
        periods = (each for at in model.PERIODS for each in folder.records[at].read())
        found = {run.kind for each in periods if isinstance(each, Period) for run in each.runs}
        folder.exports.kinds = sorted(found)
    return set(folder.exports.kinds)


def _has_hot_water(folder: Folder) -> bool:
    trees = folder.configurations.values() if kinds.HEAT in run_kinds(folder) else ()
    return any(runs.hot_water_keys(run) for tree in trees for run in tree.get("run", {}).values())


def with_offsets(table: Table) -> Table:
    """For spreadsheets, whose dates have no offset from UTC: a column after layout 1 gives it."""
    names = table.columns
    at = names.index("day") if "day" in names else len(names)
    rows = ([*row[:at], f"UTC{str(row[0])[-6:]}", *row[at:]] for row in table.rows)
    kept = list(rows) if isinstance(table.rows, list) else rows
    return Table(table.name, [*names[:at], "time_zone", *names[at:]], kept)


def _period_rows(folder: Folder, period: Period) -> Iterator[Row]:
    day, month = selection.name_of(folder, period)
    reference = period.reference_temperature
    shared: Row = {
        "end": period.moment,
        "start": folder.local_in(period, period.start),
        "flags": " ".join(period.flags),
        "configuration": period.configuration,
        "record": period.number,
        "day": day,
        "month": str(month),
        "reference_temperature_C": Decimal(f"{reference - 273.15:z.2f}") if reference else None,
    }
    for run in period.runs:
        yield {**run_cells(run), **shared, "run": run.name, "type": kinds.TYPES[run.kind]}


def _event_row(folder: Folder, event: Event) -> list[Cell]:
    def trees() -> Iterator[Settings]:
        yield folder.settings()
        yield from folder.configurations.values()

    texts = event_texts.values(event, trees(), folder.crash_sources, folder.zone)
    return [event.moment, event.name, event.who, event.subject, *texts, event.number]


def _alarm_row(alarm: Alarm) -> list[Cell]:
    return [alarm.moment, alarm.run, alarm.name, alarm.state_name, alarm.count, alarm.number]
