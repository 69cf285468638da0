"""What an act says of the runs in its totals, and of each check meter against its duty meters."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from flowctl.billing.report import fluids, posting, sheets, words
from flowctl.billing.report.accounts import ZERO, Account, Figures
from flowctl.billing.report.act import Act
from flowctl.documents.blocks import BAD, Block, Grid, Heading, Styled, Together
from flowctl.text.locales import Locale

_USUAL_LIMIT = 2  # percent


@dataclass(frozen=True)
class Difference:
    """As metered. `slack` is what one pulse of each meter comes to."""

    duty: Decimal
    check: Decimal
    slack: Decimal = ZERO

    @property
    def percent(self) -> Decimal | None:
        return round(100 * (self.check - self.duty) / self.duty, 4) if self.duty else None

    def beyond(self, limit: Decimal) -> bool:
        return abs(self.check - self.duty) > abs(self.duty) * limit / 100 + self.slack


@dataclass(frozen=True)
class Comparison:
    check: Account
    duty_runs: list[str]
    quantity: str
    limit: Decimal  # percent
    days: dict[date, Difference]

    @property
    def whole(self) -> Difference:
        days = self.days.values()
        return Difference(sum((x.duty for x in days), ZERO), sum((x.check for x in days), ZERO))

    @property
    def days_beyond(self) -> list[date]:
        return [day for day, each in self.days.items() if each.beyond(self.limit)]


def comparisons(act: Act) -> Iterator[Comparison]:
    for check in (each for each in act.pieces if not each.sign):
        named = check.settings.get("duty_runs")
        duties = [
            each
            for each in act.pieces
            if each.fluid == check.fluid and each.name != check.name
            if (each.name in named if named else each.sign > 0)
        ]
        if not duties or act.some_runs:  # whose duty meters may be among the others
            continue
        quantity, by_days = check.quantities[0], [(x, _beside(x, check)) for x in duties]
        days = {}
        for day, own in posting.by_days(check).items():
            others = [(each, found[day]) for each, found in by_days if day in found]
            days[day] = Difference(
                sum((figures.all(quantity) for _, figures in others), ZERO),
                own.all(quantity),
                sum((_pulse(*each, quantity) for each in (*others, (check, own))), ZERO),
            )
        limit = Decimal(f"{check.settings.get('difference_limit', _USUAL_LIMIT):g}")
        yield Comparison(check, list(dict.fromkeys(x.name for x in duties)), quantity, limit, days)


def facts(act: Act, t: Locale) -> Iterator[tuple[str, str]]:
    for sign, label in ((-1, t._("Subtracted from the total")), (0, t._("Not in the total"))):
        yield label, ", ".join(_named(act, each, t) for each in act.pieces if each.sign == sign)
    texts = [
        t._("{check} against {duty}: {percent}; the limit for a day is {limit}\xa0%").format(
            check=each.check.name,
            duty=" + ".join(each.duty_runs),
            percent=_percent(each.whole, t) + "\xa0%",
            limit=t.number(each.limit, max(0, -int(each.limit.as_tuple().exponent))),
        )
        for each in comparisons(act)
    ]
    yield t._("Check meters"), "\n".join(texts)


def warnings(act: Act, t: Locale) -> Iterator[tuple[str, str]]:
    texts = [
        t._("{run} (days: {count})").format(run=each.check.name, count=len(each.days_beyond))
        for each in comparisons(act)
        if each.days_beyond
    ]
    if texts:
        advice = t._("Beyond the limit: {runs}. Have both meters checked.")
        yield t._("A check meter disagrees."), advice.format(runs="; ".join(texts))


def blocks(act: Act, t: Locale) -> Iterator[Block]:
    for each in comparisons(act):
        unit = words.unit(each.quantity, t)
        headings = [
            t._("Day"),
            *(f"{x}, {unit}" for x in (" + ".join(each.duty_runs), each.check.name)),
        ]
        headings += [t._("Difference, {unit}").format(unit=x) for x in (unit, "%")] + [t._("Notes")]
        mark = Styled(t._("beyond the limit"), BAD)
        rows = [
            [t.date(day), *_cells(each, found, t), mark if found.beyond(each.limit) else ""]
            for day, found in each.days.items()
        ]
        total = [t._("Total"), *_cells(each, each.whole, t), ""]
        title = t._("Check meter {run}").format(run=each.check.name)
        yield Together([Heading(title), Grid(headings, rows, (0, 5), total=total, dense=True)])


def _named(act: Act, piece: Account, t: Locale) -> str:
    """With its times, if it was so for only a part of the period."""
    own = [each for row in piece.rows for each in row.periods]
    if piece.only is None or not own:
        return piece.name
    start, end = (t.moment(act.local(each)) for each in (own[0].start, own[-1].end))
    return f"{piece.name} ({start} – {end})"


def _cells(comparison: Comparison, found: Difference, t: Locale) -> list[str]:
    whose = comparison.check, comparison.quantity
    cells: list[str] = [sheets.amount(*whose, each, t) for each in (found.duty, found.check)]
    return [*cells, sheets.change(*whose, found.check - found.duty, t), _percent(found, t)]


def _percent(found: Difference, t: Locale) -> str:
    percent = found.percent
    return "–" if percent is None else "+" * (round(percent, 2) > 0) + t.number(percent, 2)


def _beside(duty: Account, check: Account) -> dict[date, Figures]:
    """A duty meter's days, for as long as the other was a check meter."""
    if check.only is None:
        return posting.by_days(duty)
    days: dict[date, Figures] = {}
    for each in (x for row in check.rows for x in row.periods):
        days.setdefault(each.day, Figures()).add(Figures.of(fluids.entries_of(duty, each)).sums)
    return days


def _pulse(account: Account, figures: Figures, quantity: str) -> Decimal:
    """What one pulse came to on that day. Either meter may have been just short of its next."""
    meter = account.settings.get("meter", {})
    counted = figures.all("mass_kg" if meter.get("measures") == "mass" else "v_m3")
    if not (counted and "k_factor" in meter):
        return ZERO
    return figures.all(quantity) / counted / Decimal(str(meter["k_factor"]))
