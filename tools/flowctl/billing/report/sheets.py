"""One run's page of a report: its table, its totals, the causes of doubt, and its chart."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from markupsafe import Markup

from flowcomputer.records import kinds
from flowctl.billing.records import columns, selection, times
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Period
from flowctl.billing.records.selection import Dated, Selection
from flowctl.billing.report import accounts, fluids, parameters, words
from flowctl.billing.report.accounts import DISTURBED, MAINTENANCE, REVERSE, Account, Figures, Row
from flowctl.documents import charts
from flowctl.documents.blocks import NOTE, Bars, Block, Grid, Heading, Number, Paragraph
from flowctl.text.locales import Locale
from flowctl.text.numbers import Figure
from flowctl.text.zones import Zone

_DECIMALS = 3
_NEAR_CHANGE_S = 3600
_MEAN_DECIMALS = {"p_MPa": 4, "t_C": 2, "dp_kPa": 3, "relative_humidity": 1, "dew_point_C": 1}
_CAUSES = (
    "pressure_failed_s",
    "temperature_failed_s",
    "input_failed_s",
    "outside_limits_s",
    *columns.LIMIT_COLUMNS,
    "maintenance_time_s",
)


@dataclass(frozen=True)
class Sheet:
    name: str
    headings: list[str]
    rows: list[list[str]]  # the last cell of each holds its marks
    total: list[str]
    summary: list[list[str]]  # by quantity: plain, disturbed, their sum, and maintenance
    causes: list[tuple[str, str]]
    marks: str
    chart: Markup


def of(
    folder: Folder, periods: list[Period], runs: list[tuple[str, int]], monthly: bool, t: Locale
) -> list[Sheet]:
    """The texts of a sheet for each of the runs, after one for each sum of several."""
    rows = [Dated(x, *selection.name_of(folder, x), x.start, x.time, False) for x in periods]
    named = rows[0].month if monthly else rows[0].day
    chosen = Selection(named, named, rows[0].start, rows[-1].end, rows, rows)
    found = [accounts.account(chosen, run) for run in runs]
    for each in found:
        each.take_settings(folder.settings())
    sums = [each for each in fluids.by_fluid(found) if each.members]
    return [Page(each, not monthly, t, folder.zone).sheet() for each in (*sums, *found)]


def name_of(account: Account, t: Locale) -> str:
    if not account.members:
        return account.name
    if account.name:
        return f"{account.name}: {fluid_name(account, t)}"
    if account.kind == kinds.NOZZLE and account.fluid in ("gas", "natural_gas"):
        return t._("All nozzles")
    what = fluid_name(account, t) or ", ".join(account.members)
    return t._("All runs") + f": {what}"


def fluid_name(account: Account, t: Locale) -> str:
    names = (parameters.word(each, t) for each in account.fluid.split(fluids.MIXED))
    return t._(", then ").join(names)


def shown_as(account: Account, quantity: str) -> str:
    """Heat is shown in its circuit's unit."""
    unit = account.settings.get("heat", {}).get("unit", "GJ")
    return f"heat_{unit}" if quantity == "heat_MJ" else quantity


def amount(account: Account, quantity: str, value: Decimal, t: Locale) -> Number:
    unit = shown_as(account, quantity).removeprefix("heat_")
    return Number(value / columns.MJ_PER_HEAT_UNIT.get(unit, 1), _DECIMALS, t)


def change(account: Account, quantity: str, value: Decimal, t: Locale) -> Figure:
    """An amount that is added or taken off, with its sign."""
    found = amount(account, quantity, value, t)
    sign = "+" * (found.value > 0 and bool(found.strip("0.,")))
    return Figure(sign + found, found.value, found.decimals)


def causes(account: Account, t: Locale) -> list[tuple[str, str]]:
    times = {} if account.members else {name: account.total[name] for name in _CAUSES}
    return [(words.name(name, t), words.duration(time)) for name, time in times.items() if time]


class Page:
    def __init__(
        self, account: Account, by_hours: bool, t: Locale, zone: Zone | None = None
    ) -> None:
        self._zone = zone or Zone()
        self._account, self._by_hours, self._t = account, by_hours, t
        self._quantities = account.quantities
        self._reverse = [REVERSE] * bool(account.total[REVERSE])
        self._means = [name for name in _MEAN_DECIMALS if account.total.mean(name) is not None]
        if not self._means and not account.members:
            self._means = ["p_MPa", "t_C"]
        self._uncounted = bool(account.total[times.UNCOUNTED] and self._quantities)
        self._flags = list(dict.fromkeys(flag for row in account.rows for flag in row.flags))

    def sheet(self) -> Sheet:
        account, t = self._account, self._t
        return Sheet(
            name_of(account, t),
            self._headings(),
            self._rows(),
            self._cells(account.total),
            self._summary(),
            causes(account, t),
            self._marks(),
            charts.svg(self._bars(), t),
        )

    def blocks(self) -> Iterator[Block]:
        account, t = self._account, self._t
        yield Heading(name_of(account, t), new_page=True)
        first = t._("Hour") if self._by_hours else t._("Day")
        headings = [first, *self._headings(), t._("Notes")]
        total = [t._("Total"), *self._cells(account.total), ""]
        yield Grid(headings, self._rows(), (0, len(total) - 1), total=total, dense=True)
        notes = [
            self._marks(),
            t._("Totals are summed before rounding"),
        ]
        if self._means:
            notes[-1] += t._(", and means are over the time of flow. Pressure is absolute")
        yield Paragraph(". ".join(filter(None, notes)) + ".", NOTE)
        if account.rows:
            yield self._bars()
        if self._quantities:
            headings = [
                "",
                t._("Measured"),
                t._("Disturbed"),
            ]
            headings += [
                t._("Both"),
                t._("Maintenance, not included"),
            ]
            yield Grid(headings, self._summary(), strong=3, dense=True)
        if found := causes(account, t):
            text = "; ".join(f"{cause} – {time}" for cause, time in found)
            yield Paragraph(t._("Causes") + f": {text}.")

    def _marks(self) -> str:
        return "; ".join(f"{at} – {words.name(x, self._t)}" for at, x in enumerate(self._flags, 1))

    def _name(self, quantity: str) -> str:
        return words.name(shown_as(self._account, quantity), self._t)

    def _amount(self, quantity: str, value: Decimal) -> str:
        return amount(self._account, quantity, value, self._t)

    def label(self, row: Row) -> str:
        first, last = row.periods[0], row.periods[-1]
        if self._by_hours:
            return self._hour(first.period)
        return self._t.date(first.day) + " …" * last.is_gap

    def _hour(self, period: Period) -> str:
        """By the offset in force within it. Near a change of the clocks, that is named."""
        start = self._zone.beside(period.start, period.time, period.offset)
        near = self._zone.changes(period.start - _NEAR_CHANGE_S, period.time + _NEAR_CHANGE_S)
        label = f"{start:%H:%M}–{period.moment.astimezone(start.tzinfo):%H:%M}"
        return f"{label} {start.tzname()}" if near else label

    def _headings(self) -> list[str]:
        t = self._t
        headings = [self._name(name) for name in (*self._quantities, *self._reverse, *self._means)]
        if self._quantities:
            headings.insert(1, t.pgettext("narrow column", "of which disturbed"))
        if not self._account.members:
            headings += [t._("Time of flow"), t._("of it disturbed")]
        return headings + [words.name(times.UNCOUNTED, t)] * self._uncounted

    def _rows(self) -> list[list[str]]:
        account = self._account
        rows = [
            [
                self.label(row),
                *self._cells(row.figures),
                " ".join(sorted(str(self._flags.index(flag) + 1) for flag in row.flags)),
            ]
            for row in account.rows
        ]
        if account.has_rest:
            rows.append([self._t._("Not itemised"), *self._cells(account.rest), ""])
        return rows

    def _cells(self, figures: Figures) -> list[str]:
        cells = [
            self._amount(name, figures.all(name)) for name in (*self._quantities, *self._reverse)
        ]
        if self._quantities:
            main = self._quantities[0]
            cells.insert(1, self._amount(main, figures[DISTURBED + main]))
        for name in self._means:
            mean = figures.mean(name)
            cells.append("–" if mean is None else Number(mean, _MEAN_DECIMALS[name], self._t))
        if not self._account.members:
            both = figures["flow_time_s"], figures["disturbed_time_s"]
            if times.NORMAL in figures.sums:  # which leave out a flow that was not counted
                both = figures[times.NORMAL] + figures[times.DISTURBED], figures[times.DISTURBED]
            cells += map(words.duration, both)
        return cells + [words.duration(figures[times.UNCOUNTED])] * self._uncounted

    def _summary(self) -> list[list[str]]:
        total, rows = self._account.total, []
        for name in self._quantities:
            values = (
                total[name],
                total[DISTURBED + name],
                total.all(name),
                total[MAINTENANCE + name],
            )
            rows.append([self._name(name), *(self._amount(name, each) for each in values)])
        return rows

    def _bars(self) -> Bars:
        t, rows = self._t, self._account.rows
        form = "%d" if len({row.periods[0].month for row in rows}) < 3 else t._("%m-%d")
        labels = [
            self.label(row)[:2] if self._by_hours else row.periods[0].day.strftime(form)
            for row in rows
        ]
        if not self._quantities:
            heights = [float(row.figures.mean("relative_humidity") or 0) for row in rows]
            return Bars(words.name("relative_humidity", t), labels, [("", heights)])
        main = self._quantities[0]
        series = [
            (label, [float(amount(self._account, main, x.figures[name], t).value) for x in rows])
            for label, name in (
                (t._("measured"), main),
                (t._("disturbed"), DISTURBED + main),
            )
        ]
        return Bars(self._name(main), labels, series)
