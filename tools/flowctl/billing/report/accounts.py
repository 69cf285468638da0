"""One run's figures for a period: its rows, its total, and the readings that the total joins."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal

from flowcomputer.records import kinds
from flowctl.billing.adjustments.effects import Effect
from flowctl.billing.records import columns, times
from flowctl.billing.records.model import RunPeriod
from flowctl.billing.records.selection import Dated, Selection
from flowctl.billing.records.times import Timekeeper
from flowctl.billing.report import conditions
from flowctl.site.tree import Settings

Run = tuple[str, int]  # its name and its type

ZERO = Decimal("0.000000")
NORMAL, DISTURBED, MAINTENANCE = kinds.GROUP_PREFIXES
REVERSE = "reverse_mass_kg"
UNCONVERTED = "unconverted_v_m3"
ADJUSTMENT = "adjustment_"  # before a quantity's name

_NO_TEMPERATURE = Decimal("-273.15")  # as format 1 gives it
_SUMMED = (*kinds.TIME_NAMES.split(), UNCONVERTED, *columns.LIMIT_COLUMNS)


@dataclass
class Figures:
    """Sums and means over some periods, by the names of the CSV columns."""

    sums: dict[str, Decimal] = field(default_factory=dict)
    _means: dict[str, tuple[Decimal, Decimal]] = field(default_factory=dict)  # moment and weight

    @classmethod
    def of(cls, runs: Iterable[RunPeriod]) -> "Figures":
        figures = cls()
        for run in runs:
            cells = columns.run_cells(run)
            figures.add({name: cells.get(name) for name in (*columns.counted(run.kind), *_SUMMED)})
            for name, by in columns.weights(run.kind).items():
                mean, weight = cells.get(name), cells.get(by)
                if weight and mean is not None and mean != _NO_TEMPERATURE:
                    moment, total = figures._means.get(name, (ZERO, ZERO))
                    figures._means[name] = moment + mean * abs(weight), total + abs(weight)
        return figures

    def add(self, amounts: dict[str, Decimal | None] | dict[str, Decimal], sign: int = 1) -> None:
        for name, amount in amounts.items():
            if amount is not None:
                self.sums[name] = self[name] + sign * amount

    def signed(self, sign: int) -> "Figures":
        """Its amounts as a total takes them. Times are never subtracted."""
        kept = (*times.NAMES, *kinds.TIME_NAMES.split())
        return Figures({name: x if name in kept else sign * x for name, x in self.sums.items()})

    def __getitem__(self, name: str) -> Decimal:
        return self.sums.get(name, ZERO)

    def all(self, quantity: str) -> Decimal:
        """Normal and disturbed together."""
        return self[quantity] + self[DISTURBED + quantity]

    def billed(self, quantity: str) -> Decimal:
        """What was metered, with its adjustments."""
        return self.all(quantity) + self[ADJUSTMENT + quantity]

    def mean(self, name: str) -> Decimal | None:
        moment, weight = self._means.get(name, (ZERO, ZERO))
        return moment / weight if weight else None


@dataclass
class Row:
    """A day or an hour. A day has several records if the clock was set back in it."""

    periods: list[Dated]
    figures: Figures
    is_hour: bool = False

    @property
    def flags(self) -> list[str]:
        flags = [flag for each in self.periods for flag in each.period.flags]
        moved = any(each.moved and not each.period.is_empty for each in self.periods)
        loose = any(each.after_day is not None for each in self.periods) and not self.is_hour
        return list(dict.fromkeys([*flags, *["misdated"] * moved, *["from_hours"] * loose]))


@dataclass
class Account:
    """`opening` and `closing` are readings of normal and disturbed together, by quantity.

    The total is their difference, unless the counters have `restarted` from zero or from a copy.
    `rest` is the part of the total whose rows are not in the folder.
    """

    name: str
    kind: int
    rows: list[Row]
    total: Figures
    rest: Figures
    opening: dict[str, Decimal] = field(default_factory=dict)
    closing: dict[str, Decimal] = field(default_factory=dict)
    restarted: bool = False
    members: list[str] = field(default_factory=list)  # the runs, if it is the sum of several
    settings: Settings = field(default_factory=dict)  # the run's, at its last record
    fluid: str = ""
    removed: bool = False  # whether the site file no longer had it at the period's close
    pieces: list["Account"] = field(default_factory=list)  # of which it is the sum
    effects: list[Effect] = field(default_factory=list)  # of adjustments, which its figures have
    only: set[tuple[int, int]] | None = None  # its records, if the run has others of another fluid
    sign: int = 1  # in its fluid's total

    def take_settings(self, tree: Settings) -> None:
        self.settings = run = tree.get("run", {}).get(self.name, {})
        self.sign = conditions.sign_of(run)
        unknown = "gas" if self.kind == kinds.NOZZLE else ""
        self.fluid = conditions.fluid_of(run) or unknown

    @property
    def quantities(self) -> list[str]:
        """Those that it has. The first is the one that is billed."""
        if self.kind in (kinds.HEAT, kinds.PSYCHROMETER):
            return kinds.QUANTITY_NAMES[self.kind].split()
        used = [
            name
            for name in columns.FLOWS
            if self.total.all(name) or self.closing.get(name) or self.total[ADJUSTMENT + name]
        ]
        used = used or ["vc_m3", "mass_kg", "v_m3"]
        if "vc_m3" in used and self.fluid not in ("steam", "water"):
            return used
        return list(dict.fromkeys(["mass_kg", *(name for name in used if name != "vc_m3")]))

    @property
    def has_rest(self) -> bool:
        return any(self.rest[name] for name in columns.counted(self.kind))


def runs_of(selection: Selection) -> list[Run]:
    periods = [*selection.basis, *selection.rows] or [x for x in [selection.before] if x]
    return list(dict.fromkeys((run.name, run.kind) for x in periods for run in x.period.runs))


def entries(periods: Iterable[Dated], run: Run) -> list[RunPeriod]:
    return [each for x in periods for each in x.period.runs if (each.name, each.kind) == run]


def figures(periods: Iterable[Dated], run: Run, keeper: Timekeeper | None = None) -> Figures:
    """With a `keeper`, the division of its time too."""
    own = [(each, entry) for each in periods for entry in entries([each], run)]
    found = Figures.of(entry for _, entry in own)
    for each, entry in own if keeper else ():
        assert keeper
        found.add(keeper.of(each, entry))
    return found


def account(selection: Selection, run: Run, keeper: Timekeeper | None = None) -> Account:
    result = Account(*run, [], figures(selection.basis, run, keeper), Figures())
    _read_meters(result, selection)
    result.total.add(keeper.outside() if keeper else {})
    return itemised(result, selection.rows, selection.by_hours, keeper)


def itemised(
    result: Account, rows: list[Dated], by_hours: bool, keeper: Timekeeper | None
) -> Account:
    """Gives an account its rows, and the rest of its total."""
    run = result.name, result.kind
    groups = (group for group in grouped(rows, by_hours) if entries(group, run))
    result.rows = [Row(group, figures(group, run, keeper), by_hours) for group in groups]
    result.rest.add(result.total.sums)
    for row in result.rows:
        result.rest.add(row.figures.sums, -1)
    return result


def grouped(periods: list[Dated], by_hours: bool) -> list[list[Dated]]:
    """By rows. What only fills the time that a wrong clock skipped has no row of its own."""
    groups: list[list[Dated]] = []
    for each in periods:
        same = each.start == each.end and each.period.is_empty if by_hours else False
        if groups and (same or (not by_hours and groups[-1][-1].day == each.day)):
            groups[-1].append(each)
        else:
            groups.append([each])
    return groups


def combined(accounts: list[Account]) -> Account:
    """The sum of several runs of one fluid. It has no name, and each row's longest times."""
    kind = max(each.kind for each in accounts)
    result = Account("", kind, [], Figures(), Figures(), fluid=accounts[0].fluid, pieces=accounts)
    result.members = [each.name for each in accounts]
    result.settings = {key: x for key, x in accounts[-1].settings.items() if key == "heat"}
    rows: dict[int, Row] = {}
    for each in accounts:
        _merge(result.rest, each.rest.signed(each.sign))
        for row in each.rows:
            first = row.periods[0]
            key = first.number if row.is_hour else first.day.toordinal()
            whole = rows.setdefault(key, replace(row, figures=Figures())).figures
            _merge(whole, row.figures.signed(each.sign))
        for quantity, reading in each.closing.items():
            result.closing[quantity] = result.closing.get(quantity, ZERO) + each.sign * reading
    result.rows = [rows[key] for key in sorted(rows)]
    for part in (result.rest, *(row.figures for row in result.rows)):
        result.total.add(part.sums)
    return result


def _merge(whole: Figures, part: Figures) -> None:
    longest = {name: max(whole.sums.get(name, part[name]), part[name]) for name in times.NAMES}
    whole.add(part.sums)
    whole.sums |= longest


def _read_meters(result: Account, selection: Selection) -> None:
    """Follow the counters through the basis. What they gain over absent records is counted too."""
    run, counters = (result.name, result.kind), columns.counted(result.kind)
    before = selection.before
    readings: dict[str, Decimal] = {}
    for entry in entries([before] if before else [], run):
        readings = _totals(entry)
    opening, previous = dict(readings), None
    for each in selection.basis:
        follows = previous is not None and previous.period.time == each.period.start
        adjacent = follows or (previous or before or each).end == each.start
        for entry in entries([each], run):
            cells, totals = columns.run_cells(entry), _totals(entry)
            for name in counters:
                growth = cells.get(name) or ZERO
                if name in totals:
                    began = totals[name] - growth
                    gain = began - readings.get(name, began)
                    if gain > 0 and (not adjacent or "restored" in each.period.flags):
                        result.total.add({name: gain})
                    elif gain:
                        result.restarted = True
                    opening.setdefault(name, began)
                    readings[name] = totals[name]
                elif name in readings:
                    readings[name] += growth
                elif each.period.number == 1:
                    opening[name], readings[name] = ZERO, growth
        previous = each
    for entry in entries([selection.after] if selection.after else [], run):
        cells = columns.run_cells(entry)
        for name, total in _totals(entry).items():
            began = total - (cells.get(name) or ZERO)
            if began > readings.get(name, began):
                result.total.add({name: began - readings[name]})
                readings[name] = began
    for name in counters:
        parts = [name] if name == REVERSE else [name, DISTURBED + name]
        if all(part in opening for part in parts):
            result.opening[name] = sum((opening[part] for part in parts), ZERO)
            result.closing[name] = sum((readings[part] for part in parts), ZERO)


def _totals(entry: RunPeriod) -> dict[str, Decimal]:
    cells = columns.run_cells(entry)
    found = {name: cells.get(f"total_{name}") for name in columns.counted(entry.kind)}
    return {name: total for name, total in found.items() if total is not None}
