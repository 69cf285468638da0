"""The calculation of a nozzle run's uncertainty, by section 13 of GOST R 8.972-2019."""

import math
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
from flowctl.metrology.budget import Budget, Model
from flowctl.metrology.documents import parts
from flowctl.metrology.survey import Survey
from flowctl.metrology.words import part_name, result_name, source_name
from flowctl.text.locales import Locale


def document(survey: Survey, t: Locale) -> Document:
    title = f"{t._('Uncertainty')}: {survey.model.name}"
    return Document(title, subject(survey.model), list(blocks(survey, t)), t)


def subject(model: Model) -> str:
    return f"{model.tree['site']['name']}, {model.name}"


def blocks(survey: Survey, t: Locale, attached: bool = False) -> Iterator[Block]:
    model = survey.model
    with i18n.speaking(t.language):
        breaches, warnings = survey.breaches(), survey.warnings()
    yield Title(t._("Uncertainty by GOST R 8.972-2019, section 13"), new_page=attached)
    meaning = t._(
        "U′ is the relative expanded uncertainty, with k = 2, at the worst point of the operating "
        "range."
    )
    yield Paragraph(f"{subject(model)}. {meaning}")
    yield _results(survey, bool(breaches), t)
    yield from parts.verdict(survey, breaches, t)
    yield from parts.warnings(warnings, t)
    yield Heading(t._("What the calculation leaves out"))
    yield Items(list(_left_out(model, t)))
    yield Heading(t._("Data"))
    yield Facts.of(list(_data(survey, t)))
    headings = [t._("Channel"), t._("Link, or influence"), t._("Error limit")]
    yield Grid(headings, [list(row) for row in listing.limits(model, t)], (0, 1, 2), (0, 1, 2))
    yield from _budget(survey, t)
    yield Together([*_map(survey, t), Signatures([t._("Calculated by (14.1.4)")])])


def _state(at: Budget, t: Locale) -> str:
    pressure = t.quantity(at.pressure, "pressure", digits=4)
    return f"{pressure}; {t.quantity(at.temperature, 'temperature', digits=4)}"


def _results(survey: Survey, breached: bool, t: Locale) -> Grid:
    rows = []
    for result, at in survey.worst.items():
        style = STRONG * (result == survey.main)
        met = Styled(t._("not granted") if breached else t.pgettext("accuracy level", "none"), BAD)
        if level := survey.level(result):
            met = Styled(parts.level_name(level, t), style)
        cells = [result_name(result, t), survey.model.final_formula(result)]
        cells += [t.significant(survey.stated(result), 2), _state(at, t)]
        rows.append([*(Styled(cell, style) for cell in cells), met])
    headings = [t._("Result"), t._("Formula"), "U′, %", t._("Worst point")]
    return Grid([*headings, t._("Level met")], [list(row) for row in rows], (0, 1, 3, 4), (0,))


def _left_out(model: Model, t: Locale) -> Iterator[str]:
    yield t._(
        "The installation, and the nozzle's shape and finish (9.3 to 9.5): they are taken to meet "
        "the standard."
    )
    yield t._(
        "Gas that is counted as disturbed, on substitute values or outside a limit of the method."
    )
    if model.composition:
        yield t._(
            "The water dew point and hydrates (8.2.2), and any change of the composition from the "
            "one below."
        )
    if model.run["gas"]["kind"] == "atmospheric_air":
        yield t._(
            "The humidity of the air, for which section 13 has no term, and its dew point in the "
            "throat (8.2.2)."
        )


def _data(survey: Survey, t: Locale) -> Iterator[tuple[str, str | Paragraph]]:
    model, conditions = survey.model, survey.conditions
    nozzle = model.run["nozzle"]
    cd = t._("by its calibration") if "calibration" in nozzle else t._("by (9.6)")
    yield t._("Nozzle"), f"{listing.instruments(model, t)[0].name}; Cd {cd}"
    inlet = t._("a large vessel")
    if "pipe_diameter" in nozzle:
        diameter = t.quantity(nozzle["pipe_diameter"], "length")
        inlet = f"D = {diameter}; β = {t.number(conditions.beta, 4)}"
    yield t._("Inlet"), inlet
    spans = (parts.span(model.run[x]["operating"], x, t) for x in ("pressure", "temperature"))
    yield t._("Absolute pressure; temperature"), "; ".join(spans)
    yield "Re", " … ".join(t.significant(end, 3) for end in conditions.reynolds)
    yield t._("Largest p2/p0 (8.2.3)"), _back_pressure(survey, t)
    yield from _gas(model, t)
    if survey.main:
        base = t.quantity(model.tree["site"]["reference_temperature"], "temperature", digits=4)
        yield t._("Standard conditions"), f"{base}; {t.quantity(101325, 'pressure')}"


def _back_pressure(survey: Survey, t: Locale) -> Paragraph:
    run = survey.model.run
    ratios = (t.number(math.floor(x * 1000) / 1000, 3) for x in survey.conditions.back_pressure)
    text = " … ".join(dict.fromkeys(ratios))
    if "tested_pressure_ratio" in run["nozzle"]:
        text += t._(", with the test of Annex A")
    behind = run.get("downstream_pressure", {})
    if not behind:
        return Paragraph("", BAD, f"{text}; {t._('not checked')}")
    if "value" not in behind:
        return Paragraph(f"{text}; {t._('p2 is measured, and judged in every cycle (9.4.7)')}")
    known = t.quantity(behind["value"], "pressure")
    return Paragraph(f"{text}; p2 = {known}, {t._('taken as known (9.4.8)')}")


def _gas(model: Model, t: Locale) -> Iterator[tuple[str, str]]:
    gas = model.run["gas"]
    annex = t._("Annex V") if model.composition else t._("Annex B")
    if gas["method"] == "eos":
        annex = t._("Annex G")
    yield t._("Gas"), f"{source_name(gas['kind'], t)}; {annex}"
    label = t._("Composition, mole %")
    if passport := gas.get("passport"):
        label = t._("Estimated composition, mole %")
        density = t.quantity(passport["standard_density"], "density")
        n2, co2 = (t.quantity(passport[x], "percent") for x in ("nitrogen", "carbon_dioxide"))
        yield t._("Passport"), f"{density}; N₂ {n2}; CO₂ {co2}"
    if model.composition:
        shares = [(source_name(name, t).lower(), x) for name, x in model.composition.items() if x]
        yield label, "; ".join(f"{name}\xa0{t.short(share, 5)}" for name, share in shares)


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
    yield Heading(t._("Budget at {state}").format(state=_state(worst, t)))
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


def _map(survey: Survey, t: Locale) -> Iterator[Block]:
    """U′ over the operating range, as a table and as a chart."""
    limit = survey.limit
    temperatures = [t.quantity(at.temperature, "temperature", digits=4) for at in survey.grid[0]]

    def cell(at: Budget) -> str:
        value = at.expanded(survey.main)
        stated = t.significant(levels.stated(value, limit), 2)
        return Styled(stated, BAD if limit and value > limit else "")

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
    yield Plot(t._("Uncertainty by pressure"), draw)
