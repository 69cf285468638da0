"""The summary, set out in blocks."""

from collections.abc import Iterator
from decimal import Decimal

from flowctl.billing.records.findings import again
from flowctl.billing.records.window import Month
from flowctl.billing.report import marks, parameters, words
from flowctl.billing.report.fluids import MIXED
from flowctl.documents.blocks import (
    BAD,
    GOOD,
    NOTE,
    STRONG,
    Block,
    Document,
    Grid,
    Headline,
    Number,
    Paragraph,
    Styled,
)
from flowctl.fleet.totals import Balance, Basis, Line, balances
from flowctl.i18n import N_, speaking
from flowctl.text.locales import Locale

_DECIMALS = 3
_MARKS = {
    marks.PROVED: (N_("proved"), GOOD),
    marks.DOUBTFUL: (N_("see its report"), STRONG),
    marks.FAILED: (N_("FAILED"), BAD),
}


def of(
    month: Month, lines: list[Line], problems: list[str], warnings: list[str], t: Locale
) -> Document:
    title = t._("Summary for {month}").format(month=t.month(month.year, month.month))
    blocks: list[Block] = [_headline(each, t) for each in balances(lines)]
    with speaking(t.language):
        blocks += _failures(lines, problems, t)
    blocks += [Paragraph(each, BAD) for each in warnings]
    headings = [
        t.pgettext("column", "Station"),
        t._("What is metered"),
        t._("To bill"),
        t._("Unit"),
    ]
    headings += [
        t._("Signatures of records"),
        t._("Audit"),
        t._("Whole month"),
        t._("All time counted"),
    ]
    ordered = sorted(lines, key=lambda each: not each.inlet)
    rows = [row for line in ordered for row in _rows(line, t)]
    blocks.append(Grid(headings, rows, (0, 1, 3, 4, 5, 6, 7), (0, 1, 4, 5, 6, 7), strong=2))
    if names := ", ".join(each.name for each in ordered if each.adjusted):
        text = t._("These figures include adjustments, which the marks do not cover: {names}.")
        blocks.append(Paragraph(text.format(names=names), NOTE))
    return Document(title, title, blocks, t, t._("Summary"))


def _headline(total: Balance, t: Locale) -> Headline:
    unit = words.unit(total.basis.quantity, t)

    def number(value: Decimal) -> Number:
        return Number(value, _DECIMALS, t)

    beside = []
    if total.inlet is not None and total.imbalance is not None:
        beside = [
            (t._("Through the inlets"), number(total.inlet), unit),
            (t._("Inlets less the rest"), number(total.imbalance), unit),
        ]
        if total.inlet:
            share = Number(100 * total.imbalance / total.inlet, 2, t)
            beside.append((t._("As a share of the inlets"), share, "%"))
    return Headline(
        f"{t._('To bill')}: {_what(total.basis, t)}", number(total.billed), unit, beside
    )


def _failures(lines: list[Line], problems: list[str], t: Locale) -> Iterator[Block]:
    for problem in problems:
        yield Paragraph(problem, BAD)
    for line in lines:
        if line.problems:
            lead = t._("Do not bill {name}.") if line.marks else t._("{name} is left out.")
            yield Paragraph(f" {again(line.problems[0])}", BAD, lead.format(name=line.name))
        elif line.file_problems:
            yield Paragraph(f" {again(line.file_problems[0])}", BAD, f"{line.name}:")


def _rows(line: Line, t: Locale) -> Iterator[list[str]]:
    name = t._("{name} (inlet)").format(name=line.name) if line.inlet else line.name
    shown = [Styled(t._(_MARKS[x][0]), _MARKS[x][1]) for x in line.marks or ()]
    shown = shown or [Styled("", "")] * len(marks.Marks._fields)
    for basis, amount in line.billed.items():
        unit = words.unit(basis.quantity, t)
        yield [name, _what(basis, t), Number(amount, _DECIMALS, t), unit, *shown]
    if not line.billed:
        yield [name, "—" if line.marks else Styled(t._("no report"), BAD), "", "", *shown]


def _what(basis: Basis, t: Locale) -> str:
    if basis.quantity.startswith("heat_"):
        return t._("All the heat")
    fluid = " + ".join(parameters.word(each, t) for each in basis.fluid.split(MIXED))
    degrees = " / ".join(f"{t.short(each)} °C" for each in basis.celsius)
    return ", ".join(filter(None, [fluid, degrees]))
