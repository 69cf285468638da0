"""Corrections that stand beside what was metered. docs/billing.md describes them.

| Module | Job |
| --- | --- |
| `entries`, `book` | Read `adjustments.toml`; check it against the records |
| `corrections`, `readings` | What an entry means for a run's settings, and for its signals |
| `recalculation`, `ratio`, `heat` | An hour as it should have been metered |
| `variation` | How far that may be off, where the flow varied |
| `estimates` | The time that was not counted |
| `hours`, `effects` | What each entry adds to each hour, and the month that bills it |
| `editing`, `doubts` | Add or withdraw an entry, and see its effect and its likely slips first |
"""

from dataclasses import dataclass, field

from flowctl.billing.adjustments.book import Book
from flowctl.billing.adjustments.effects import Adjuster, Effect, Outcome
from flowctl.billing.adjustments.entries import Adjustment
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Month
from flowctl.billing.records.selection import Selection


@dataclass
class Bill:
    """The entries that bear on a report's period, which has the whole of these `months`."""

    outcomes: list[Outcome] = field(default_factory=list)
    months: list[Month] = field(default_factory=list)
    in_force: dict[Adjustment, tuple[int, int]] = field(default_factory=dict)  # of any time

    def has(self, effect: Effect) -> bool:
        """Otherwise its hour is in the period, and a later month bills it."""
        return not effect.carried or effect.billed_in in self.months

    @property
    def effects(self) -> list[Effect]:
        return [each for outcome in self.outcomes for each in outcome.effects if self.has(each)]


def bill(folder: Folder, chosen: Selection, runs: tuple[str, ...] = ()) -> Bill:
    """Of these runs, or of all. Raises InputError for any mistake in the folder's entries."""
    book, months, spans = Book(folder), _whole_months(folder, chosen), {}
    for entry in book.in_force:
        start, end = book.spans[entry]
        start = start if entry.bill_in in months else max(start, chosen.start)
        if start < (end := min(end, chosen.end)):
            book.require_hours_of(entry)
            spans[entry] = start, end
    outcomes = Adjuster(book).outcomes(spans) if spans else []
    for each in outcomes if runs else ():
        each.effects = [effect for effect in each.effects if effect.run in runs]
        each.omissions = [omission for omission in each.omissions if omission.run in runs]
    outcomes = [x for x in outcomes if not runs or x.entry.run in runs or x.effects]
    return Bill(outcomes, months, {each: book.spans[each] for each in book.in_force})


def _whole_months(folder: Folder, chosen: Selection) -> list[Month]:
    first, last, calendar = chosen.first, chosen.last, folder.calendar()
    if not isinstance(first, Month):
        first = calendar.month_at(calendar.start(first) - 1).plus(1)
    if not isinstance(last, Month):
        last = calendar.month_at(calendar.end(last)).plus(-1)
    return [first.plus(count) for count in range(last.since(first) + 1)]
