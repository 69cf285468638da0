"""A value of one set of settings, as it reads under the standard conditions of another."""

from typing import Any

from flowcomputer.config import schema
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.site.tree import Settings, find

_DENSITY_BASIS: tuple[str, ...] = ("reference_temperature",)
_HEAT_BASIS: tuple[str, ...] = (*_DENSITY_BASIS, "calorific_value", "combustion_temperature")


def restated(key: str, value: Any, old: Settings, new: Settings) -> Any:
    """Raises InputError if it would mean something else there, and cannot be converted."""
    if value is None or not key.startswith("run."):
        return value
    _run, name, *within = key.split(".")
    run = old["run"][name]
    (parameter, quantity), now = find(old, key), find(new, key)[1]
    measured = parameter.kind in (schema.MEASURED, schema.DIFFERENCE)
    if measured and quantity != now:
        raise InputError(_("{key} is of another quantity in the site file").format(key=key))
    if within == ["gas", "passport", "calorific_value"]:
        figure, basis = "calorific_value", _HEAT_BASIS
    elif within == ["gas", "passport", "standard_density"] or (
        within[0] == "standard_density" and parameter.kind == schema.MEASURED
    ):
        figure, basis = "standard_density", _DENSITY_BASIS
    else:
        return value
    sites = [_with_defaults(tree, basis) for tree in (old, new)]
    if sites[0] == sites[1]:
        return value
    # A transmitter's figures are at its own conditions, and an oil needs its own tables.
    if "gas" not in run or "input" in run[within[0]] or not isinstance(value, int | float):
        message = _("{key} was entered for another reference temperature")
        raise InputError(message.format(key=key))
    before, after = (_figure(run, sites[0], site, figure) for site in sites)
    return round(value * after / before, 5)


def _with_defaults(tree: Settings, keys: tuple[str, ...]) -> Settings:
    """An earlier firmware did not store them all."""
    return {key: tree["site"].get(key, find(tree, f"site.{key}")[0].default) for key in keys}


def _figure(run: Settings, entered_at: Settings, site: Settings, figure: str) -> float:
    """Of the run's gas, or of the equivalent of its passport."""
    from flowctl.gases import natural
    from flowctl.gases.direct import DirectGas

    gas = dict(run["gas"])
    if "passport" in gas:
        gas["mole_percent"] = natural.composition(gas, entered_at["reference_temperature"])
        del gas["passport"]
    return getattr(DirectGas(run | {"gas": gas}, site), figure)
