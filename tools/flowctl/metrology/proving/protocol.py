"""A proving from its two files, with what its protocol must warn of."""

from collections.abc import Iterator
from pathlib import Path

from flowctl import site
from flowctl.errors import InputError
from flowctl.i18n import N_, _
from flowctl.metrology.proving import channels, passes, statistics

# Section 5: the air around a rig in a laboratory, and around a meter in service.
_AIR = {
    "air_temperature": ((283.15, 303.15), (248.15, 323.15)),
    "air_humidity": ((30, 80), (0, 99)),
    "air_pressure": ((84e3, 106e3), (84e3, 106e3)),
}
# The same for the liquid, in degrees Celsius: water on a rig, and any other in service.
_LIQUID = ((15, 25), (-30, 130))
_NO_EFFECT = {
    "temperature_effect": N_(
        "the bound has no term for a service temperature unlike the proving's"
    ),
    "pressure_effect": N_("the bound has no term for a service pressure unlike the proving's"),
}


def prove(loaded: site.Site, name: str, path: Path) -> statistics.Result:
    """The result of the runs in that file. Its warnings are in the user's language."""
    run = loaded.tree["run"][name]
    runs = passes.read(path, run, loaded.tree["site"]["atmospheric_pressure"])
    try:
        result = statistics.evaluate(runs, run)
    except statistics.TooFewRuns as error:
        raise InputError(f"{path}: {error}") from None
    result.checks = channels.checks(passes.rows_of(path, run), run["proving"])
    result.warnings += _warnings(result, run)
    return result


def _warnings(result: statistics.Result, run: site.Settings) -> Iterator[str]:
    proving = run["proving"]
    for key, ranges in _AIR.items():
        low, high = ranges[proving["method"] != "rig"]
        if not low - 1e-6 <= proving.get(key, low) <= high + 1e-6:
            yield _("{key} is outside the conditions that section 5 allows").format(key=key)
    low, high = _LIQUID[proving["method"] != "rig"]
    read = [value for each in result.passes for value in each.temperatures]
    if outside := [value for value in read if not low <= value <= high]:
        message = _("the liquid was at {value:g} C, and section 5 allows {low} to {high} C")
        yield message.format(value=outside[0], low=low, high=high)
    for key, message in _NO_EFFECT.items():
        if result.terms and not result.terms[key] and key not in run["meter"]:
            yield _(message)
