"""What an analysis comes to by ISO 6976, beside what the laboratory made of it."""

import itertools
from dataclasses import dataclass, field
from typing import Any

from flowcomputer.fluids import iso6976
from flowctl.gases import energy, natural
from flowctl.gases.analyses import figures, lumping, names, paper, short
from flowctl.gases.analyses.analysis import Analysis, Stated
from flowctl.gases.analyses.conditions import Conditions
from flowctl.gases.analyses.figures import celsius, number, shown
from flowctl.gases.analyses.measures import VOLUME
from flowctl.gases.analyses.paper import Comparison, Printed
from flowctl.i18n import _

# Lumping matters above this error, or this share of the gas. Both are in percent.
_MOST_ERROR, _MOST_FOREIGN = 0.02, 0.5
_MOST_NAMED = 3
_PLAIN_LINE = "{title}: {ours} ({paper})"
_JSON_KEYS = {
    "density": "standard_density_kg_m3",
    "relative_density": "relative_density",
    "gross": "gross_MJ_m3",
    "net": "net_MJ_m3",
    "wobbe": "wobbe_MJ_m3",
    "net_wobbe": "net_wobbe_MJ_m3",
}


@dataclass
class Assessment:
    """`ours` and `theirs` have the keys of `Analysis.stated`, and are at the same conditions."""

    mole_percent: dict[str, float]  # for the device
    combustion: float
    metering: float
    ours: dict[str, float]
    theirs: dict[str, Stated]
    notes: list[str]
    warnings: list[str] = field(default_factory=list)
    printed: list[Printed] = field(default_factory=list)
    # Of a short passport: the figures from which ours come, so that they prove nothing.
    sources: list[Printed] = field(default_factory=list)
    components: dict[str, float] = field(default_factory=dict)  # as in `Analysis`
    errors: lumping.Errors | None = None  # if there are such components

    def agrees(self, key: str) -> bool:
        taken = any(each.figure.key == key for each in self.sources)
        return key in self.theirs and not taken and paper.agree(self.ours[key], self.theirs[key])

    @property
    def conditions(self) -> Conditions:
        kelvins = (self.metering, self.combustion)
        metering, combustion = (iso6976.TEMPERATURES[iso6976.column(x)] for x in kelvins)
        return Conditions(metering, combustion)

    @property
    def figures(self) -> dict[str, Any]:
        """For JSON."""
        errors = self.errors._asdict() if self.errors else {}
        return {
            "mole_percent": self.mole_percent,
            **{_JSON_KEYS[key]: round(value, 6) for key, value in self.ours.items()},
            "combustion_C": round(self.combustion - 273.15, 2),
            "metering_C": round(self.metering - 273.15, 2),
            "stated": {_JSON_KEYS[key]: round(x.value, 6) for key, x in self.theirs.items()},
            "notes": self.notes,
            "warnings": self.warnings,
            "components": self.components or self.mole_percent,
            "lumping_error_percent": {key: round(x, 4) + 0.0 for key, x in errors.items()},
        }

    @property
    def comparisons(self) -> list[Comparison]:
        """A line for each figure that the file states."""
        form = _PLAIN_LINE if self.sources else _("{title}: {ours} by ISO 6976 ({paper})")
        return [line for key in self.ours for line in self._compared(key, form)]

    def lines(self) -> list[str]:
        """All but the notes and warnings, for a person."""
        lines = _listed(_("Mole percent:"), self.components or self.mole_percent)
        if self.components:
            lines += ["", *_listed(_("Mole percent for the device:"), self.mole_percent)]
        message = _("burnt at {combustion} and metered at {metering} and 101.325 kPa")
        where = message.format(combustion=celsius(self.combustion), metering=celsius(self.metering))
        lines += ["", _("By ISO 6976:2016, {conditions}:").format(conditions=where)]
        for key, value in self.ours.items():
            alone = [f"{figures.title(key)}: {shown(key, value)}"] * (key != "net_wobbe")
            lines += [f"  {line}" for line in self._compared(key, _PLAIN_LINE) or alone]
        return lines

    def _compared(self, key: str, form: str) -> list[Comparison]:
        return [
            paper.compared(row, self.ours[key], self.conditions, row in self.sources, form)
            for row in self.printed
            if row.figure.key == key
        ]


def assess(
    analysis: Analysis,
    combustion: float = energy.COMBUSTION_K,
    metering: float = energy.METERING_K,
    net: bool = False,
) -> Assessment:
    """At these temperatures, in kelvins. `net` tells which calorific value is billed.

    Raises InputError for a passport that describes no gas.
    """
    found = Assessment(analysis.mole_percent, combustion, metering, {}, {}, list(analysis.notes))
    ours, gas = found.conditions, analysis.components or analysis.mole_percent
    stated, refused = paper.usable(analysis, ours)
    found.warnings += analysis.warnings + refused
    if not analysis.complete:
        gas = found.mole_percent = short.equivalent(analysis, stated, ours)
        found.notes += short.notes(stated, combustion, metering)
    found.ours = figures.of_gas(gas, ours)
    found.printed = [paper.printed(each, stated, ours, gas) for each in stated]
    found.notes += paper.assumptions(found.printed)
    if not analysis.complete:
        found.ours, found.sources, doubts = short.adopted(found.ours, found.printed)
        found.warnings += doubts
    for row in found.sources + sorted(found.printed, key=lambda x: paper.coarseness(x.figure)):
        found.theirs.setdefault(row.figure.key, row.here)
    if analysis.components:
        _lump(found, analysis.components, net)
    for other in dict.fromkeys(x.given.metering for x in found.printed if x.figure.per == VOLUME):
        if other and other != ours.metering:
            message = _("{note}; they are converted")
            found.notes.append(message.format(note=_metered(other, metering)))
    found.warnings += natural.composition_warnings(natural.fractions(found.mole_percent))
    found.warnings += _disagreements(found, gas)
    return found


def _lump(found: Assessment, components: dict[str, float], net: bool) -> None:
    found.components = components
    found.mole_percent = lumping.for_device(components, net)
    found.errors = errors = lumping.errors(components, found.mole_percent)
    if found.mole_percent != lumping.nearest(components):
        net_kept = _("The device's shares are adjusted to keep the density and the net value")
        gross_kept = _("The device's shares are adjusted to keep the density and the gross value")
        found.notes.append(net_kept if net else gross_kept)
    foreign = lumping.foreign(components)
    titles = [names.title(name) for name in sorted(foreign, key=foreign.__getitem__, reverse=True)]
    titles[_MOST_NAMED:] = ["..."] * (len(titles) > _MOST_NAMED)
    share = sum(foreign.values())
    message = _(
        "The device cannot hold {names} ({share} % of the gas). That leaves these errors: standard "
        "density {density} %, gross calorific value {gross} %, net {net} %, Z at 5 MPa about {z} %"
    )
    sizes = {key: number(round(x, 3) + 0.0, 3, "+") for key, x in errors._asdict().items()}
    worst = max(map(abs, (errors.density, errors.net if net else errors.gross, errors.z)))
    kept = found.warnings if share > _MOST_FOREIGN or worst > _MOST_ERROR else found.notes
    kept.append(message.format(names=", ".join(titles), share=number(share, 3), **sizes))


def _disagreements(found: Assessment, gas: dict[str, float]) -> list[str]:
    """Other standard conditions are the usual cause, so they are tried first."""
    rows = [(x.figure.key, x.here) for x in found.printed if x not in found.sources]
    differing = [(key, x.value) for key, x in rows if not paper.agree(found.ours[key], x)]
    if found.sources:  # an estimate cannot be held to a laboratory's figure
        differing = [(k, x) for k, x in differing if abs(x / found.ours[k] - 1) > short.DOUBTFUL]
    elif differing and not any(each.figure.conditions.metering for each in found.printed):
        fits = []
        for metering, burnt in itertools.product(iso6976.TEMPERATURES[:4], iso6976.TEMPERATURES):
            other = figures.of_gas(gas, Conditions(metering, burnt))
            if all(paper.agree(other[key], x) for key, x in rows):
                fits.append((sum(abs(other[key] / x.value - 1) for key, x in rows), metering))
        if fits and min(fits)[1] != found.conditions.metering:
            return [_metered(min(fits)[1], found.metering)]
    message = _("{title} is {theirs} in the file, but {ours} by its composition; check the figures")
    return [
        message.format(
            title=figures.title(key), theirs=shown(key, value), ours=shown(key, found.ours[key])
        )
        for key, value in differing
    ]


def _metered(theirs: float, ours: float) -> str:
    message = _("The file's own figures are for gas metered at {theirs}, and ours at {ours}")
    return message.format(theirs=celsius(theirs), ours=celsius(ours))


def _listed(heading: str, percent: dict[str, float]) -> list[str]:
    return [heading, *(f"  {names.title(x):<18}{number(percent[x], 4):>9}" for x in percent)]
