"""`flowctl uncertainty`"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from flowctl import site
from flowctl.commands import _documents, _runs
from flowctl.errors import FlowctlError
from flowctl.i18n import _, pgettext
from flowctl.metrology import levels, outcomes, survey
from flowctl.metrology.budget import RESULTS, Budget
from flowctl.metrology.phrases import amount
from flowctl.metrology.words import heat_source_name, part_name, result_name, source_name
from flowctl.text.locales import Locale, spoken

# By the quantity of a load: its key in JSON, and the factor from SI units.
_LOADS = {
    "pressure_difference": ("dp_kPa", 1e-3),
    "volume_flow": ("qv_m3_h", 3600),
    "mass_flow": ("qm_kg_h", 3600),
}


@click.command()
@click.argument("site_path", metavar="SITE", type=click.Path(path_type=Path))
@click.option(
    "--run", "name", metavar="NAME", help="The run; the first that has the table by default."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The document: .html, .pdf or .xlsx.",
)
@_documents.language_option
def command(
    site_path: Path, name: str | None, as_json: bool, out: Path | None, language: str | None
) -> None:
    """Calculate a run's uncertainty, from its [run.metrology].

    For a heat circuit it estimates the error of the heat. The exit status is 1 if the run misses
    the limit given there, or if the method does not hold over its whole operating range.
    """
    loaded = site.load(site_path)
    language = language or loaded.tree["site"]["language"]
    name = _runs.chosen(loaded, name, "metrology")
    outcome = (_heat if "heat" in loaded.tree["run"][name] else _flow)(loaded, name, as_json)
    for warning in outcome.warnings:
        click.echo(_("Warning: {warning}").format(warning=warning), err=True)
    if out:
        _documents.save(out, outcome.document(Locale(language)))
    if outcome.failure:
        raise FlowctlError(outcome.failure)


def _flow(loaded: site.Site, name: str, as_json: bool) -> outcomes.Outcome[Any]:
    outcome = outcomes.uncertainty(loaded, name)
    found = outcome.found
    click.echo(json.dumps(_data(found), indent=2) if as_json else "\n".join(_lines(found)))
    return outcome


def _heat(loaded: site.Site, name: str, as_json: bool) -> outcomes.Outcome[Any]:
    outcome = outcomes.error_of_heat(loaded, name)
    found = outcome.found
    if as_json:
        data = {"run": name, "meets_limit": found.meets_limit, "heat_MJ_h": found.heat * 3.6e-3}
        data |= {"error_percent": found.error, "stated_percent": found.stated}
        parts = [{"pipe": x.pipe, "source": x.source, "percent": x.percent} for x in found.parts]
        click.echo(json.dumps(data | {"parts": parts}, indent=2))
    else:
        message = _('Run "{name}": at {heat:.4g} GJ/h the error of heat is within {error:#.2g} %')
        click.echo(message.format(name=name, heat=found.heat * 3.6e-6, error=found.stated))
        for part in found.parts:
            source = heat_source_name(part.source, spoken())
            click.echo(f"  {part.pipe:25}{source:36}{part.percent:8.4f} %")
    return outcome


def _point(at: Budget, load_quantity: str) -> dict[str, float]:
    point = {"p_MPa": at.pressure / 1e6, "t_C": round(at.temperature - 273.15, 9)}
    if load_quantity:
        column, scale = _LOADS[load_quantity]
        point[column] = round(at.load * scale, 9)
    return point


def _data(found: survey.Survey) -> dict[str, Any]:
    results, load = {}, found.model.load_quantity
    for result, at in found.worst.items():
        level = found.level(result)
        results[RESULTS[result]] = {
            "expanded_percent": found.expanded(result),
            "stated_percent": found.stated(result),
            "level": level and level.latin,
            "worst_point": _point(at, load),
            "budget": [
                {
                    "source": term.source,
                    "u_percent": term.uncertainty,
                    "sensitivity": term.sensitivities[result],
                    "contribution_percent": term.contribution(result),
                }
                for term in at.terms
            ],
        }

    def entry(at: Budget) -> dict[str, float]:
        return _point(at, load) | {RESULTS[result]: at.expanded(result) for result in found.worst}

    grid = [entry(at) for row in found.grid for at in row]
    data = {"run": found.model.name, "meets_limit": found.meets_limit, **results, "map": grid}
    if load:
        data["by_flow"] = [entry(at) for at in found.by_load()]
    breaches = found.breaches()
    return data | {"method_holds": not breaches, "breaches": breaches, "warnings": found.warnings()}


def _lines(found: survey.Survey) -> Iterator[str]:
    t, load = spoken(), found.model.load_quantity

    def where(at: Budget) -> str:
        text = _("{p:.4g} MPa, {t:.4g} C").format(p=at.pressure / 1e6, t=at.temperature - 273.15)
        return f"{text}, {amount(at.load, load)}" if load else text

    title = _('Run "{name}": expanded uncertainty (k = 2) at the worst point')
    yield title.format(name=found.model.name)
    names = [result_name(each, t) for each in range(len(RESULTS))]
    for result, at in found.worst.items():
        met = _("no level")
        if level := found.level(result):
            letter = level.letter(t.language)
            met = _("level {level} ({limit:g} %)").format(level=letter, limit=level.limit)
        line = _("{value:#.2g} % at {point}: {level}")
        if not found.has_levels:
            line = _("{value:#.2g} % at {point}")
        text = line.format(value=found.stated(result), point=where(at), level=met)
        yield f"  {names[result]:{max(map(len, names)) + 1}} {text}"

    main = found.main
    title, worst = names[main].lower(), found.worst[main]
    yield "\n" + _("Budget of {result} at {point}").format(result=title, point=where(worst))
    source, sensitivity, portion = pgettext("budget", "Source"), _("Sensitivity"), _("Share, %")
    yield f"  {source:40}{'u, %':>9}{sensitivity:>13}{portion:>10}"
    for term in worst.terms:
        share = 100 * (2 * term.contribution(main) / worst.expanded(main)) ** 2
        name = source_name(term.source, t)
        yield f"  {name:40}{term.uncertainty:9.4f}{term.sensitivities[main]:13.4f}{share:10.1f}"
        for (link, cause), part in (term.parts or {}).items():
            yield f"    {part_name(link, cause, t):38}{part:9.4f}"

    if load:
        yield "\n" + _("U' of {result} by flow, %").format(result=title)
        for at in found.by_load():
            stated = levels.stated(at.expanded(main), found.limit)
            yield f"  {amount(at.load, load):>14}{stated:#9.2g}"

    yield "\n" + _("U' of {result} over the operating range, %").format(result=title)
    yield f"  {'':10}" + "".join(f"{at.temperature - 273.15:7.4g} C" for at in found.grid[0])
    for row in found.grid:
        values = (levels.stated(at.expanded(main), found.limit) for at in row)
        pressure = f"  {row[0].pressure / 1e6:6.3g} {t.unit('MPa', 'pressure')}"
        yield pressure + "".join(f"{each:#9.2g}" for each in values)
