"""The act's section on adjustments: the three figures, each entry, and the effects by days."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from flowcomputer.records import kinds
from flowctl.billing.adjustments import effects
from flowctl.billing.adjustments.effects import Effect
from flowctl.billing.records import times
from flowctl.billing.report import entry_texts, posting, sheets, words
from flowctl.billing.report.accounts import ADJUSTMENT, ZERO, Account
from flowctl.billing.report.act import Act
from flowctl.documents.blocks import NOTE, Block, Grid, Heading, Paragraph, Together
from flowctl.text.locales import Locale

_MOST_COLUMNS = 5  # of entries, in one table


def notice(act: Act, t: Locale) -> Iterator[Block]:
    """For page 1."""
    if act.bill.outcomes:
        numbers = ", ".join(str(each.entry.number) for each in act.bill.outcomes)
        text = t._(
            " The entries, numbered {numbers}, are set out under “Adjustments”. People wrote them, "
            "and the device did not sign them: the green marks of verification and recalculation "
            "cover only what was metered. The parties' signatures make the adjustments binding."
        )
        yield Paragraph(text.format(numbers=numbers), lead=t._("This act has adjustments."))


def warnings(act: Act, t: Locale) -> Iterator[tuple[str, str]]:
    outcomes = act.bill.outcomes
    yield from ((t._("Another copy has other adjustments."), text) for text in act.unbilled)
    for found, lead, text in (
        (
            [x for x in outcomes if x.overdrawn],
            t._("An adjustment takes off more than was metered."),
            t._("Check the figures and the units of these entries: {numbers}."),
        ),
        (
            [x for x in outcomes if any(each.matters for each in x.omissions)],
            t._("Some hours could not be adjusted."),
            t._("They stay as metered, and are named with their entries: {numbers}."),
        ),
        (
            [x for x in outcomes if x.is_approximate],
            t._("Some adjustments are approximate."),
            t._("These entries say how far they may be off: {numbers}."),
        ),
    ):
        if found:
            yield lead, text.format(numbers=", ".join(str(each.entry.number) for each in found))
    later = {y.billed_in for x in outcomes for y in x.effects if not act.bill.has(y)}
    if later:
        months = ", ".join(t.month(each.year, each.month) for each in sorted(later))
        yield (
            t._("Some adjustments of this period are billed later."),
            t._("They are not in the figures above, but in the act for {month}.").format(
                month=months
            ),
        )


def unestimated(act: Act, account: Account) -> Decimal:
    """The seconds of a run's uncounted time that no estimate covers."""
    left = account.total[times.UNCOUNTED]
    for outcome in act.bill.outcomes:
        for each in outcome.effects if outcome.entry.estimate else ():
            own = (each.run, each.kind) == (account.name, account.kind)
            if own and each.hour.end > act.selection.start and (run := each.hour.run(each.run)):
                left -= each.hour.times(act.folder, run)[times.UNCOUNTED]
    return max(ZERO, left)


def blocks(act: Act, t: Locale) -> Iterator[Block]:
    if not act.bill.outcomes:
        return
    yield Heading(t._("Adjustments"), new_page=True)
    headings = [t._("Run"), t._("Quantity"), t._("As metered"), t._("Adjustments"), t._("To bill")]
    yield Grid(headings, list(_summary(act, t)), (0, 1), (0, 1), strong=4, dense=True)
    if any(not each.entry.estimate for each in act.bill.outcomes):
        yield Paragraph(entry_texts.method(t), NOTE)
    for outcome in act.bill.outcomes:
        yield Together(entry_texts.described(act.folder, outcome, t, act.bill.has))
    for account in act.billed:
        for quantity in _itemised(account):
            yield from _by_days(act, account, quantity, t)


def _summary(act: Act, t: Locale) -> Iterator[list[str]]:
    for account in act.billed:
        total = account.total
        for at, name in enumerate(each for each in account.quantities if each != "v_m3"):
            yield [
                "" if at else account.name,
                words.name(sheets.shown_as(account, name), t),
                sheets.amount(account, name, total.all(name), t),
                sheets.change(account, name, total[ADJUSTMENT + name], t),
                sheets.amount(account, name, total.billed(name), t),
            ]


def _itemised(account: Account) -> list[str]:
    """The quantities that a contract may bill."""
    main, *others = account.quantities
    return [main, *(["energy_MJ"] if "energy_MJ" in others and account.kind != kinds.HEAT else [])]


def _by_days(act: Act, account: Account, quantity: str, t: Locale) -> Iterator[Block]:
    """A column for each entry. A day of an earlier month has only what is carried from it."""
    columns: dict[int, dict[date, list[Effect]]] = {}
    for outcome in act.bill.outcomes:
        runs = effects.by_days(filter(act.bill.has, outcome.effects))
        if own := runs.get((account.name, account.kind)):
            columns[outcome.entry.number] = own
    metered = posting.by_days(account)

    def change(found: list[Effect]) -> str:
        value = effects.total(found).get(quantity, ZERO)
        return sheets.change(account, quantity, value, t) if found else ""

    def amount(value: Decimal) -> str:
        return sheets.amount(account, quantity, value, t)

    for at in range(0, len(columns), _MOST_COLUMNS):
        numbers, rows = list(columns)[at : at + _MOST_COLUMNS], []
        for day in sorted({day for number in numbers for day in columns[number]}):
            figures = metered.get(day)
            ends = (
                [amount(x) for x in (figures.all(quantity), figures.billed(quantity))]
                if figures
                else "––"
            )
            cells = (change(columns[number].get(day, [])) for number in numbers)
            rows.append([t.date(day), ends[0], *cells, ends[1]])
        sums = (change([y for x in columns[number].values() for y in x]) for number in numbers)
        whole = account.total
        total = [t._("The whole period"), amount(whole.all(quantity)), *sums]
        headings = [t._("Day"), t._("As metered")]
        headings += [t._("Entry {number}").format(number=number) for number in numbers]
        title = t._("{run}: adjustments by days. {quantity}").format(
            run=account.name, quantity=words.name(sheets.shown_as(account, quantity), t)
        )
        total.append(amount(whole.billed(quantity)))
        grid = Grid([*headings, t._("To bill")], rows, total=total, dense=True)
        yield Together([Heading(title, minor=True), grid])
