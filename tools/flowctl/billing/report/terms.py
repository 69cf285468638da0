"""What the act says of the contract: its number, its daily limit and its instruments."""

from collections.abc import Iterator

from flowctl.billing.report.accounts import ZERO
from flowctl.billing.report.act import Act
from flowctl.documents.blocks import BAD, Block, Grid, Heading, Number, Styled, Together
from flowctl.text.locales import Locale


def facts(act: Act, t: Locale) -> Iterator[tuple[str, str]]:
    yield t._("Contract"), act.contract.number
    if (limit := act.contract.daily_limit) and act.over_limit is not None:
        text = t._("{limit}\xa0m³, not exceeded")
        if act.over_limit:
            text = t._("{limit}\xa0m³; over it: {excess}\xa0m³ (days: {count})")
        excess = Number(sum((each for _, each in act.over_limit.values()), ZERO), 3, t)
        shown = Number(limit, 3 * bool(limit % 1), t)
        yield t._("Daily limit"), text.format(limit=shown, excess=excess, count=len(act.over_limit))


def warnings(act: Act, t: Locale) -> Iterator[tuple[str, str]]:
    texts = [
        t._("{name}, valid until {day}").format(name=each.name, day=t.date(each.valid_until))
        for each in act.contract.instruments
        if each.valid_until and each.expired_by(act.last_date)
    ]
    if texts:
        yield t._("An instrument's verification has expired."), "; ".join(texts) + "."


def blocks(act: Act, t: Locale) -> Iterator[Block]:
    if act.over_limit:
        rows = [
            [t.date(day), *(Number(each, 3, t) for each in amounts)]
            for day, amounts in act.over_limit.items()
        ]
        excess = Number(sum((each for _, each in act.over_limit.values()), ZERO), 3, t)
        headings = [t._("Day"), t._("To bill, m³"), t._("Over the limit, m³")]
        grid = Grid(headings, rows, total=[t._("Total"), "", excess], dense=True)
        yield Together([Heading(t._("Gas over the daily limit")), grid])
    if act.contract.instruments:
        rows = []
        for each in act.contract.instruments:
            verified, until = (t.date(x) if x else "–" for x in (each.verified, each.valid_until))
            if each.expired_by(act.last_date):
                until = Styled(t._("{day}, expired").format(day=until), BAD)
            rows.append([each.name, each.model or "–", each.serial or "–", verified, until])
        headings = [t.pgettext("contract", "Instrument"), t.pgettext("contract", "Model")]
        headings += [t.pgettext("contract", "Serial number"), t.pgettext("contract", "Verified on")]
        grid = Grid([*headings, t._("Valid until")], rows, (0, 1, 2, 3, 4), (0, 1), dense=True)
        yield Together([Heading(t.pgettext("contract", "Instruments")), grid])
