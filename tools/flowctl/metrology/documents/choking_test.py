"""The protocol of the choking test, by Annex A of GOST R 8.972-2019."""

from matplotlib.axes import Axes

from flowctl.documents import charts
from flowctl.documents.blocks import (
    BAD,
    Block,
    Document,
    Facts,
    Grid,
    Paragraph,
    Plot,
    Signatures,
    Title,
)
from flowctl.metrology.choking import ChokeTest
from flowctl.text.locales import Locale


def document(
    test: ChokeTest, name: str, warnings: list[str], t: Locale, absolute: bool = False
) -> Document:
    """`absolute` says that the steps have Cd itself, and not a figure in proportion to it."""
    not_given = t._("that of the test, which its data do not give")
    facts: list[tuple[str, str | Paragraph]] = [
        (t._("Nozzle and its serial number"), ""),
        (t._("Gas, and date of the test"), ""),
        (t.pgettext("file", "Data"), name),
        (t._("Cd counts as level within"), t.quantity(test.uncertainty, "percent")),
        (t._("Largest choked p2/p0"), Paragraph("", lead=t.number(test.stated_limit, 3))),
        (t._("It holds from Re"), t.number(test.reynolds) if test.reynolds else not_given),
    ]
    blocks: list[Block] = [
        Title(t._("Choking test by GOST R 8.972-2019, Annex A")),
        Facts.of(facts),
        *(Paragraph("", BAD, warning) for warning in warnings),
        _plot(test, t),
        _steps(test, absolute, t),
        Signatures([t._("Tested by")]),
    ]
    title = f"{t._('Choking test')}: {name}"
    return Document(title, title, blocks, t)


def _plot(test: ChokeTest, t: Locale) -> Plot:
    def draw(axes: Axes) -> None:
        band, label = test.uncertainty, t.pgettext("choking test", "limit")
        axes.axhspan(-band, band, color=charts.MUTED, alpha=0.25, linewidth=0)
        ratios = [step.ratio for step in test.steps]
        axes.plot(ratios, [test.deviation(step) for step in test.steps], "o-", color=charts.MAIN)
        axes.axvline(test.stated_limit, color=charts.WARNING, linestyle="--", label=label)
        axes.set(xlabel="p2/p0", ylabel=t._("Change of Cd, %"))

    return Plot(t._("Cd by back pressure"), draw, height_mm=75)


def _steps(test: ChokeTest, absolute: bool, t: Locale) -> Grid:
    steps = test.steps
    columns: dict[str, list[str]] = {
        t._("p0, MPa"): [t.number(x.p0 / 1e6, 5) if x.p0 else "–" for x in steps]
    }
    for heading, values in (
        ("t0, °C", [x.celsius for x in steps]),
        (t._("qm, kg/h"), [x.kg_per_hour for x in steps]),
    ):
        if any(x is not None for x in values):
            columns[heading] = ["–" if x is None else t.short(x) for x in values]
    columns["p2/p0"] = [t.number(x.ratio, 4) for x in steps]
    if test.reynolds:
        columns["Re"] = [t.number(x.reynolds) if x.reynolds else "–" for x in steps]
    if absolute:
        columns["Cd"] = [t.number(x.cd, 4) for x in steps]
    columns[t._("Change of Cd, %")] = [t.number(test.deviation(x), 3) for x in steps]
    beyond = [t._("not shown") if test.on_plateau(x) else t._("no") for x in steps[test.flat :]]
    columns[t._("Choked")] = [t._("yes")] * test.flat + beyond
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Grid(list(columns), rows, left=(len(columns) - 1,))
