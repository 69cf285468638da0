"""The metrologist's printable documents."""

from markupsafe import Markup

from flowctl import documents as html
from flowctl import i18n, site
from flowctl.documents import charts
from flowctl.metrology import levels, listing, site_warnings
from flowctl.metrology.choking import ChokeTest
from flowctl.metrology.heat import Estimate
from flowctl.metrology.survey import Survey
from flowctl.metrology.words import HEAT_SOURCES, RESULT_NAMES, part_name, source_name


def uncertainty(survey: Survey, language: str, act: bool = False) -> str:
    """The calculation of section 13, alone or attached to the act of Annex D."""
    t = html.Wording(language)
    with i18n.speaking(language):
        breaches, warnings = survey.breaches(), survey.warnings()
    return html.render(
        "metrology/act.html" if act else "metrology/uncertainty.html",
        language,
        survey=survey,
        model=survey.model,
        breaches=breaches,
        warnings=warnings,
        instruments=listing.instruments(survey.model, t),
        limits=list(listing.limits(survey.model, t)),
        part_name=lambda link, cause: part_name(link, cause, t),
        results=[t(*names) for names in RESULT_NAMES],
        source=lambda key: source_name(key, t),
        stated=levels.stated,
        chart=_map(survey, t),
    )


def heat(found: Estimate, loaded: site.Site, language: str) -> str:
    """The estimate of a circuit's error, with the site's warnings about it and its pipes."""
    names = [found.name, *(pipe.name for pipe in found.pipes)]
    with i18n.speaking(language):
        warnings = site_warnings.of_run(loaded, *names)
    context = {"found": found, "tree": loaded.tree, "sources": HEAT_SOURCES, "warnings": warnings}
    return html.render("metrology/heat.html", language, **context)


def _map(survey: Survey, t: html.Wording) -> Markup:
    figure = charts.figure(55)
    axes = figure.subplots()
    pressures = [row[0].pressure / 1e6 for row in survey.grid]
    for column, colour in ((0, charts.MAIN), (-1, charts.WARNING)):
        values = [row[column].expanded(survey.main) for row in survey.grid]
        label = t.quantity(survey.grid[0][column].temperature, "temperature", digits=4)
        axes.plot(pressures, values, marker=".", color=colour, label=label)
    if survey.limit:
        axes.axhline(survey.limit, color=charts.MUTED, linestyle="--", label=t("limit", "норма"))
    axes.set(xlabel=t("p, MPa", "p, МПа"), ylabel="U′, %", ylim=(0, None))
    axes.set_ylim(top=axes.get_ylim()[1] * 1.1)
    axes.grid()
    axes.legend()
    return charts.svg(figure, t, t("Uncertainty by pressure", "Неопределённость по давлению"))


def choke_test(
    test: ChokeTest, name: str, warnings: list[str], language: str, absolute: bool = False
) -> str:
    """`absolute` says that the steps have Cd itself, and not a figure in proportion to it."""
    t = html.Wording(language)
    figure = charts.figure(75)
    axes = figure.subplots()
    axes.axhspan(-test.uncertainty, test.uncertainty, color=charts.MUTED, alpha=0.25, linewidth=0)
    ratios = [step.ratio for step in test.steps]
    axes.plot(ratios, [test.deviation(step) for step in test.steps], "o-", color=charts.MAIN)
    axes.axvline(
        test.stated_limit, color=charts.WARNING, linestyle="--", label=t("limit", "предел")
    )
    axes.set(xlabel="p2/p0", ylabel=t("Change of Cd, %", "Изменение Cd, %"))
    axes.grid()
    axes.legend()
    chart = charts.svg(figure, t, t("Cd by back pressure", "Cd по противодавлению"))
    context = {"test": test, "name": name, "warnings": warnings, "absolute": absolute}
    return html.render("metrology/choke.html", language, chart=chart, **context)
