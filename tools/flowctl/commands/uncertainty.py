"""`flowctl uncertainty`"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from flowctl import html, site
from flowctl.commands import _runs
from flowctl.errors import FlowctlError
from flowctl.metrology import levels, survey
from flowctl.metrology.budget import RESULTS, Budget
from flowctl.metrology.words import RESULT_NAMES, source_name


@click.command()
@click.argument("site_path", metavar="SITE", type=click.Path(path_type=Path))
@click.option("--run", "name", metavar="NAME", help="The run; the first nozzle run by default.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option("--out", type=click.Path(dir_okay=False, path_type=Path), help="Also write HTML.")
@html.language_option
def command(
    site_path: Path, name: str | None, as_json: bool, out: Path | None, language: str
) -> None:
    """Calculate a nozzle run's uncertainty by section 13, from its [run.metrology].

    The exit status is 1 if the run misses the limit given there.
    """
    loaded = site.load(site_path)
    found = survey.of(loaded, _runs.chosen(loaded, name, "metrology"))
    click.echo(json.dumps(_data(found), indent=2) if as_json else "\n".join(_lines(found)))
    if out:
        from flowctl.metrology import documents  # slow to import

        html.save(out, documents.uncertainty(found, language))
    if found.meets_limit is False:
        raise FlowctlError(
            f"U' is {found.stated(found.main):g} %, above the limit of {found.limit:g} %"
        )


def _point(at: Budget) -> dict[str, float]:
    return {"p_MPa": at.pressure / 1e6, "t_C": round(at.temperature - 273.15, 9)}


def _data(found: survey.Survey) -> dict[str, Any]:
    results = {}
    for result, at in found.worst.items():
        level = found.level(result)
        results[RESULTS[result]] = {
            "expanded_percent": found.expanded(result),
            "stated_percent": found.stated(result),
            "level": level and level.latin,
            "worst_point": _point(at),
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
    grid = [
        _point(at) | {RESULTS[result]: at.expanded(result) for result in found.worst}
        for row in found.grid
        for at in row
    ]
    return {"run": found.model.name, "meets_limit": found.meets_limit, **results, "map": grid}


def _lines(found: survey.Survey) -> Iterator[str]:
    def where(at: Budget) -> str:
        return f"{at.pressure / 1e6:.4g} MPa, {at.temperature - 273.15:.4g} C"

    yield f'Run "{found.model.name}": expanded uncertainty (k = 2) at the worst point'
    for result, at in found.worst.items():
        level = found.level(result)
        met = f"level {level.latin} ({level.limit:g} %)" if level else "no level"
        yield f"  {RESULT_NAMES[result][0]:16} {found.stated(result):#.2g} % at {where(at)}: {met}"

    main = found.main
    title, worst = RESULT_NAMES[main][0].lower(), found.worst[main]
    yield f"\nBudget of {title} at {where(worst)}"
    yield f"  {'Source':40}{'u, %':>9}{'Sensitivity':>13}{'Share, %':>10}"
    for term in worst.terms:
        share = 100 * (2 * term.contribution(main) / worst.expanded(main)) ** 2
        name = source_name(term.source, html.Wording())
        yield f"  {name:40}{term.uncertainty:9.4f}{term.sensitivities[main]:13.4f}{share:10.1f}"
        for (link, cause), part in (term.parts or {}).items():
            yield f"    {f'{link}: {cause}' if cause else link:38}{part:9.4f}"

    yield f"\nU' of {title} over the operating range, %"
    yield f"  {'':10}" + "".join(f"{at.temperature - 273.15:7.4g} C" for at in found.grid[0])
    for row in found.grid:
        values = (levels.stated(at.expanded(main), found.limit) for at in row)
        yield f"  {row[0].pressure / 1e6:6.3g} MPa" + "".join(f"{each:#9.2g}" for each in values)
