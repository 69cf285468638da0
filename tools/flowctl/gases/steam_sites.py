"""Which tables of steam and water a site needs, and whether its ranges allow them."""

from collections.abc import Iterator
from typing import Any

from flowcomputer.config.schema.fluid import WATERS
from flowcomputer.fluids.water import path_of
from flowctl import units

Settings = dict[str, Any]

_COLD_WATER = ((50e3, 2.5e6), (273.15, 333.15))
_WATER = {"pressure": (80e3, 2.5e6), "temperature": (273.15, 453.15)}  # unless `operating` is given
# Regions 1 and 2 of IAPWS-IF97, within which it is smooth.
_PRESSURES = (10e3, 16e6)
_HOTTEST = {"water": 620.0, "steam": 1070.0}
_ANNEX_PRESSURES = (0.1e6, 8.6e6)  # of saturated steam, 100 to 300 C
_ANNEX_KELVINS = (373.15, 873.15)


def _use(name: str, tree: Settings) -> tuple[str, bool] | None:
    """The kind of water whose properties a run needs, and whether they are the annex's."""
    run = tree["run"][name]
    if run.get("fluid", {}).get("kind") in WATERS:
        return run["fluid"]["kind"], run["fluid"].get("method") == "mi2451"
    for circuit in (each["heat"] for each in tree["run"].values() if "heat" in each):
        if "nozzle" in run and name in (*circuit["supply"], *circuit.get("return", ())):
            return "steam", circuit["method"] == "mi2451"
    return None


def _range(run: Settings, key: str, kind: str) -> tuple[float, float]:
    found = run.get(key, {}).get("operating", _WATER[key] if kind == "water" else None)
    if found is None:
        raise ValueError(f"{key}.operating is missing (the range that the tables cover)")
    return found[0], found[1]


def check(name: str, tree: Settings) -> None:
    """Raise ValueError, starting with the key."""
    run, use = tree["run"][name], _use(name, tree)
    if not use:
        return
    kind, annex = use
    pressures = _range(run, "pressure", kind)
    _require("pressure", pressures, _PRESSURES, "the tables")
    if kind == "saturated_steam":
        if annex:
            _require("pressure", pressures, _ANNEX_PRESSURES, "the annex of MI 2451")
        return
    temperatures = _range(run, "temperature", kind)
    _require("temperature", temperatures, (273.15, _HOTTEST[kind]), "the tables")
    from flowctl.gases import water

    if kind == "steam" and temperatures[1] <= water.boiling_point(pressures[0]):
        raise ValueError('temperature.operating is below saturation; is it "saturated_steam"?')
    if annex:
        _require("temperature", temperatures, _ANNEX_KELVINS, "the annex of MI 2451")
        for pressure, temperature in water.annex_departures(pressures, temperatures):
            raise ValueError(
                f"method: at {units.format(pressure, 'pressure', digits=4)} and "
                f"{units.format(temperature, 'temperature', digits=4)} the annex of MI 2451 is "
                'more than 0.3 % from IAPWS; narrow the operating ranges, or use "iapws"'
            )


def _require(key: str, found: tuple[float, float], limits: tuple[float, float], what: str) -> None:
    if found[0] < limits[0] - 1e-6 or found[1] > limits[1] + 1e-6:
        low, high = (units.format(limit, key) for limit in limits)
        raise ValueError(f"{key}.operating goes beyond {what}: {low} to {high}")


def tables(name: str, tree: Settings) -> Iterator[tuple[str, bytes]]:
    """A run's tables, by their paths on the device."""
    run, use = tree["run"][name], _use(name, tree)
    if not use and "cold_water" not in run:
        return
    from flowctl.gases import water

    if not use:
        yield path_of(name, "liquid"), water.liquid_table(*_COLD_WATER)
        return
    kind, annex = use
    pressures = _range(run, "pressure", kind)
    if kind == "water":
        yield (
            path_of(name, "liquid"),
            water.liquid_table(pressures, _range(run, "temperature", kind)),
        )
        return
    # The annex's line of saturation ends at 300 C, so superheated steam is bounded by IAPWS's.
    yield path_of(name, "saturation"), water.saturation_table(pressures, annex and kind != "steam")
    if kind == "steam":
        hottest = _range(run, "temperature", kind)[1]
        yield path_of(name, "vapour"), water.vapour_table(pressures, hottest, annex)
