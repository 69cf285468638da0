"""The laboratory's own figures, brought to our standard conditions and set beside ours."""

from typing import NamedTuple

from flowcomputer.fluids import iso6976, table_spec
from flowctl.errors import InputError
from flowctl.gases.analyses import conditions, figures
from flowctl.gases.analyses.analysis import Analysis, Figure, Stated
from flowctl.gases.analyses.conditions import Conditions
from flowctl.gases.analyses.measures import VOLUME
from flowctl.i18n import _
from flowctl.text import units

# Beyond its rounding. Laboratories lump the heavy end in different ways, and use older editions.
_AGREEMENT = 0.001
_ENOUGH_DIGITS = 2e-4


class Printed(NamedTuple):
    figure: Figure
    given: Conditions  # as they were taken to be
    here: Stated  # at our conditions


class Comparison(str):
    """A line about one figure of the paper. A page makes a table of its parts."""

    heading: str
    paper: str  # as it is printed, with its conditions if they are not ours
    ours: str
    verdict: str


def usable(analysis: Analysis, ours: Conditions) -> tuple[list[Figure], list[str]]:
    """The figures that can be converted, and warnings of the rest. A short passport needs all."""
    listed = analysis.figures or [Figure(*each) for each in analysis.stated.items()]
    spelt = [x._replace(conditions=x.conditions.spelt_out()) for x in listed if x.stated.value]
    told = any(x.conditions.metering for x in spelt)
    kept, warnings = [], []
    for figure in spelt:
        cause = figures.objection(figure.conditions)
        # In a country that meters at 15 C, Sm3 can mean nothing else.
        vague = figure.conditions.name == conditions.SM3 and not told
        if vague and not analysis.complete and ours.metering not in iso6976.TEMPERATURES[1:3]:
            cause = _("Sm3 may be at 15 or 20 C; add the temperature")
        refusal = f"{figure.place}: {cause}"
        if not cause:
            kept.append(figure)
        elif analysis.complete:
            warnings.append(_("{refusal}. The row is not used").format(refusal=refusal))
        else:
            raise InputError(refusal)
    return kept, warnings


def possible_conditions(figure: Figure, beside: list[Figure], ours: Conditions) -> list[Conditions]:
    """A row that names no conditions may have those of the other rows, or ours."""
    own = figure.conditions._replace(name="")
    others = [x.conditions._replace(name="") for x in beside if x.conditions.metering]
    return [own.within(each).within(ours) for each in (*([] if own.metering else others), ours)]


def printed(
    figure: Figure, beside: list[Figure], ours: Conditions, gas: dict[str, float]
) -> Printed:
    """Where the row leaves a choice, the reading that fits the gas."""
    right = figures.of_gas(gas, ours)
    keys = ("gross", "net") if figure.key == "calorific" else (figure.key,)
    readings = [
        Printed(named, given, figures.converted(named, given, ours, gas))
        for named in (figure._replace(key=key) for key in keys)
        for given in dict.fromkeys(possible_conditions(figure, beside, ours))
    ]
    return min(readings, key=lambda x: round(abs(x.here.value - right[x.figure.key]), 9))


def assumptions(rows: list[Printed]) -> list[str]:
    """Which conditions were taken for each row that names none, where other rows do."""
    bare = [row for row in rows if not row.figure.conditions.metering]
    message = _("{title}: the file gives no conditions for it, so it is taken at {temperature}")
    notes = (
        message.format(title=figures.title(x.figure.key), temperature=figures.celsius(kelvins))
        for x in bare
        if (kelvins := x.given.metering)
        and x.figure.per == VOLUME
        and x.figure.key != "relative_density"
    )
    return list(dict.fromkeys(notes)) if len(bare) < len(rows) else []


def coarseness(figure: Figure) -> float:
    """Of two rows for one quantity the first serves, unless it has too few digits."""
    return max(figure.stated.rounding / figure.stated.value, _ENOUGH_DIGITS)


def agree(ours: float, theirs: Stated) -> bool:
    return abs(ours - theirs.value) <= _AGREEMENT * ours + theirs.rounding


def compared(row: Printed, value: float, ours: Conditions, taken: bool, form: str) -> Comparison:
    """`taken` says that our `value` comes from this row. `form` has {title}, {ours} and {paper}."""
    key, others = row.figure.key, _other_conditions(row, ours)
    paper = f"{figures.as_printed(row.figure)} {others}".rstrip()
    theirs = figures.shown(key, row.here.value)
    if others or row.figure.per != VOLUME or row.figure.factor != 1:
        theirs = _("{paper}, which makes {ours},").format(paper=paper, ours=theirs)
    if taken:
        verdict = _("Taken from the passport")
        phrase = _("from the file's {theirs}").format(theirs=paper)
    elif agree(value, row.here):
        verdict, phrase = _("Agrees"), _("the file's {theirs} agrees").format(theirs=theirs)
    else:
        percent = figures.number(100 * (row.here.value / value - 1), 2, "+") if value else "?"
        verdict = _("Differs by {percent} %").format(percent=percent)
        phrase = _("the file has {theirs}").format(theirs=theirs.rstrip(","))
    title, shown = figures.title(key), figures.shown(key, value)
    line = Comparison(form.format(title=title, ours=shown, paper=phrase))
    line.heading, line.paper, line.ours, line.verdict = title, paper, shown, verdict
    return line


def _other_conditions(row: Printed, ours: Conditions) -> str:
    """Those that bear on a figure and are not ours, as in "at 0 C"."""
    metering, combustion, pressure, _name = row.given
    state = []
    if metering and metering != ours.metering:
        state.append(figures.celsius(metering))
    if pressure and pressure != table_spec.STANDARD_PRESSURE:
        state.append(units.spoken(pressure, "pressure", digits=6))
    said = []
    if state and row.figure.per == VOLUME:
        said.append(_("at {conditions}").format(conditions=_(" and ").join(state)))
    if combustion and combustion != ours.combustion and not row.figure.key.endswith("density"):
        said.append(_("burnt at {temperature}").format(temperature=figures.celsius(combustion)))
    return ", ".join(said)
