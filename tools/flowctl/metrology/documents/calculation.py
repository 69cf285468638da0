"""The calculation of a run's uncertainty: results, data, budget and map."""

from collections.abc import Iterator

from matplotlib.axes import Axes

from flowctl import i18n
from flowctl.documents import charts
from flowctl.documents.blocks import (
    BAD,
    NOTE,
    STRONG,
    Block,
    Document,
    Facts,
    Grid,
    Heading,
    Items,
    Paragraph,
    Plot,
    Signatures,
    Styled,
    Title,
    Together,
)
from flowctl.metrology import levels, listing
from flowctl.metrology.budget import Budget, RunModel
from flowctl.metrology.documents import basis, parts
from flowctl.metrology.nozzle_budget import NozzleModel
from flowctl.metrology.survey import Survey
from flowctl.metrology.words import part_name, result_name, source_name
from flowctl.text.locales import Locale


def document(survey: Survey, t: Locale) -> Document:
    title = f"{t._('Uncertainty')}: {survey.model.name}"
    return Document(title, subject(survey.model), list(blocks(survey, t)), t)


def subject(model: RunModel) -> str:
    return f"{model.tree['site']['name']}, {model.name}"


def blocks(survey: Survey, t: Locale, attached: bool = False) -> Iterator[Block]:
    model = survey.model
    with i18n.speaking(t.language):
        breaches, warnings = survey.breaches(), survey.warnings()
    yield Title(basis.title(model, t), new_page=attached)
    meaning = t._(
        "U′ is the relative expanded uncertainty, with k = 2, at the worst point of the operating "
        "range."
    )
    yield Paragraph(f"{subject(model)}. {meaning}")
    if isinstance(model, NozzleModel):
        yield _levels(survey, model, bool(breaches), t)
    else:
        yield _results(survey, t)
    yield from parts.verdict(survey, breaches, t)
    yield from parts.warnings(warnings, t)
    yield Heading(t._("What the calculation leaves out"))
    yield Items(list(basis.left_out(model, t)))
    yield Heading(t._("Data"))
    yield Facts.of(list(basis.data(survey, t)))
    headings = [t._("Channel"), t._("Link, or influence"), t._("Error limit")]
    yield Grid(headings, [list(row) for row in listing.limits(model, t)], (0, 1, 2), (0, 1, 2))
    yield from _budget(survey, t)
    if model.load_quantity:
        yield Together(list(_by_load(survey, t)))
    author = t._("Calculated by (14.1.4)") if survey.has_levels else t._("Calculated by")
    yield Together([*_map(survey, t), Signatures([author])])


def _state(at: Budget, t: Locale, load_quantity: str = "") -> str:
    values = {"pressure": at.pressure, "temperature": at.temperature, load_quantity: at.load}
    return "; ".join(
        t.quantity(x, quantity, digits=4) for quantity, x in values.items() if quantity
    )


def _results(survey: Survey, t: Locale) -> Grid:
    rows: list[list[str]] = []
    for result, at in survey.worst.items():
        cells = [result_name(result, t), t.significant(survey.stated(result), 2)]
        cells.append(_state(at, t, survey.model.load_quantity))
        rows.append([Styled(cell, STRONG * (result == survey.main)) for cell in cells])
    return Grid([t._("Result"), "U′, %", t._("Worst point")], rows, (0, 2), (0,))


def _levels(survey: Survey, model: NozzleModel, breached: bool, t: Locale) -> Grid:
    """A nozzle's results, each with its formula and its level."""
    rows = []
    for result, at in survey.worst.items():
        style = STRONG * (result == survey.main)
        met = Styled(t._("not granted") if breached else t.pgettext("accuracy level", "none"), BAD)
        if level := survey.level(result):
            met = Styled(parts.level_name(level, t), style)
        cells = [result_name(result, t), model.final_formula(result)]
        cells += [t.significant(survey.stated(result), 2), _state(at, t)]
        rows.append([*(Styled(cell, style) for cell in cells), met])
    headings = [t._("Result"), t._("Formula"), "U′, %", t._("Worst point")]
    return Grid([*headings, t._("Level met")], [list(row) for row in rows], (0, 1, 3, 4), (0,))


def _budget(survey: Survey, t: Locale) -> Iterator[Block]:
    worst, results = survey.worst[survey.main], list(survey.worst)
    rows: list[list[str]] = []
    for term in worst.terms:
        shares = [x for r in results for x in (term.sensitivities[r], term.contribution(r))]
        figures = [t.number(each, 4) for each in (term.uncertainty, *shares)]
        rows.append([source_name(term.source, t), *figures])
        for (link, cause), part in (term.parts or {}).items():
            cells = ["\u2003" + part_name(link, cause, t), t.number(part, 4), *[""] * len(shares)]
            rows.append([Styled(cell, NOTE) for cell in cells])
    sums = [cell for each in results for cell in ("", t.number(worst.expanded(each), 4))]
    yield Heading(
        t._("Budget at {state}").format(state=_state(worst, t, survey.model.load_quantity))
    )
    yield Grid(
        [t.pgettext("budget", "Source"), "u′,\xa0%", *["ϑ", "|ϑ|·u′,\xa0%"] * len(results)],
        rows,
        words=(0,),
        total=["U′ = 2u′, %", "", *sums],
        groups=[("", 2), *((result_name(each, t), 2) for each in results)],
    )
    if any(term.source == "densitometer_place" for term in worst.terms):
        text = t._(
            "Formula (9.10) adds the densitometer's place to its uncertainty in full. The row "
            "shows what does the same in a sum of squares."
        )
        yield Paragraph(text, NOTE)


def _stated(at: Budget, survey: Survey, t: Locale) -> str:
    value, limit = at.expanded(survey.main), survey.limit
    stated = t.significant(levels.stated(value, limit), 2)
    return Styled(stated, BAD if limit and value > limit else "")


def _by_load(survey: Survey, t: Locale) -> Iterator[Block]:
    quantity = survey.model.load_quantity
    rows = [
        [t.quantity(at.load, quantity, digits=4), _stated(at, survey, t), _state(at, t)]
        for at in survey.by_load()
    ]
    yield Heading(f"{result_name(survey.main, t)}: {t._('U′ by flow')}")
    load = "Δp" if "element" in survey.model.run else t._("Flow")
    yield Grid([load, "U′, %", t._("Worst point")], rows)


def _map(survey: Survey, t: Locale) -> Iterator[Block]:
    """U′ over the operating range, as a table and as a chart."""
    limit = survey.limit
    temperatures = [t.quantity(at.temperature, "temperature", digits=4) for at in survey.grid[0]]

    def cell(at: Budget) -> str:
        return _stated(at, survey, t)

    def draw(axes: Axes) -> None:
        pressures = [row[0].pressure / 1e6 for row in survey.grid]
        for column, colour in ((0, charts.MAIN), (-1, charts.WARNING)):
            values = [row[column].expanded(survey.main) for row in survey.grid]
            axes.plot(pressures, values, marker=".", color=colour, label=temperatures[column])
        if limit:
            axes.axhline(limit, color=charts.MUTED, linestyle="--", label=t._("limit"))
        axes.set(xlabel=t._("p, MPa"), ylabel="U′, %", ylim=(0, None))
        axes.set_ylim(top=axes.get_ylim()[1] * 1.1)

    yield Heading(f"{result_name(survey.main, t)}: {t._('U′ over the operating range, %')}")
    rows = [[t.quantity(x[0].pressure, "pressure", "MPa", 3), *map(cell, x)] for x in survey.grid]
    yield Grid(["", *temperatures], rows)
    if survey.model.load_quantity:
        yield Paragraph(t._("Each figure is that of the worst flow."), NOTE)
    yield Plot(t._("Uncertainty by pressure"), draw)
