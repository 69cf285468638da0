"""An analysis as changes to a site's settings."""

from collections.abc import Sequence
from typing import Any

from flowcomputer.fluids import iso6976
from flowctl.errors import InputError
from flowctl.gases.analyses.analysis import Analysis
from flowctl.gases.analyses.assessment import Assessment, assess
from flowctl.gases.energy import COMBUSTION_K
from flowctl.i18n import _
from flowctl.remedies import Remedy
from flowctl.text import textfiles, units

Settings = dict[str, Any]


def assess_at(analysis: Analysis, site: Settings) -> Assessment:
    """At the conditions of the table `[site]`."""
    combustion = site.get("combustion_temperature", COMBUSTION_K)
    net = site.get("calorific_value") == "net"
    return assess(analysis, combustion, site["reference_temperature"], net)


def changes(analysis: Analysis, tree: Settings, runs: Sequence[str] = ()) -> dict[str, Any]:
    """SI values by dotted key, for `runs` or else every natural-gas run with no chromatograph.

    Raises InputError if there is no such run, or one cannot take this analysis.
    """
    values: dict[str, Any] = {}
    gases = {name: _gas_of(name, tree) for name in runs or _served(tree)}
    found = assess_at(analysis, tree["site"])
    for name, gas in gases.items():
        if "passport" in gas:
            figures = _passport(analysis, found, tree["site"])
            values |= {f"run.{name}.gas.passport.{key}": x for key, x in figures.items()}
        elif analysis.complete:
            values[f"run.{name}.gas.mole_percent"] = dict(found.mole_percent)
        else:
            message = _('{file}: is a passport alone, and run "{name}" needs a whole composition')
            raise InputError(message.format(file=analysis.name, name=name))
    return values


def _served(tree: Settings) -> list[str]:
    gases = {name: run.get("gas", {}) for name, run in tree["run"].items()}
    natural = [name for name, gas in gases.items() if gas.get("kind") == "natural_gas"]
    if not natural:
        raise InputError(_("no run has natural gas"))
    served = [name for name in natural if "chromatograph" not in gases[name]]
    if not served:
        raise InputError(_("every natural-gas run follows a chromatograph"), Remedy.NAME_RUN)
    return served


def _gas_of(name: str, tree: Settings) -> Settings:
    if name not in tree["run"]:
        hint = textfiles.suggestion(name, list(tree["run"]))
        raise InputError(_('there is no run "{name}"; {hint}').format(name=name, hint=hint))
    gas: Settings = tree["run"][name].get("gas", {})
    if gas.get("kind") != "natural_gas":
        raise InputError(_('run "{name}" does not have natural gas').format(name=name))
    return gas


def _passport(analysis: Analysis, found: Assessment, site: Settings) -> dict[str, float | None]:
    """The laboratory's own figures, which a contract goes by, where they fit the composition.

    A calorific value of None removes the last passport's, so that it is estimated.
    """
    heat = site.get("calorific_value", "gross")

    def figure(key: str, decimals: int) -> float:
        if found.agrees(key):
            return round(found.theirs[key].value, 6)
        return round(found.ours[key], decimals if analysis.complete else 6)

    known = analysis.complete or {"gross", "net"} & found.theirs.keys()
    shares = analysis.components or analysis.mole_percent
    return {
        "standard_density": figure("density", 5),
        "nitrogen": shares.get("nitrogen", 0.0),
        "carbon_dioxide": shares.get("carbon_dioxide", 0.0),
        "calorific_value": figure(heat, 4) if known else None,
    }


def reference_temperatures(combustion: str, metering: str) -> tuple[float, float]:
    """In kelvins, if ISO 6976 has them."""
    burnt = _temperature(combustion, iso6976.TEMPERATURES)
    if not burnt:
        raise InputError(_("--combustion must be 0, 15, 20 or 25, or 60F"))
    metered = _temperature(metering, iso6976.TEMPERATURES[:4])
    if not metered:
        raise InputError(_("--metering must be 0, 15 or 20, or 60F"))
    return burnt, metered


def _temperature(text: str, allowed: tuple[float, ...]) -> float | None:
    """Which of those kelvins the text is. A bare number is in degrees Celsius."""
    try:
        kelvins = units.parse(f"{text} C" if text.strip()[-1:].isdigit() else text, "temperature")
    except ValueError:
        return None
    return next((each for each in allowed if abs(each - kelvins) < 0.02), None)
