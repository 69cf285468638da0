"""Which tables of steam and water a site needs, and whether its ranges allow them."""

from collections.abc import Iterator
from typing import Any

from flowcomputer.config.schema.fluid import WATERS
from flowcomputer.fluids.water import path_of
from flowctl.i18n import _
from flowctl.text import units

Settings = dict[str, Any]
Range = tuple[float, float]

_COLD_WATER = ((50e3, 2.5e6), (273.15, 333.15))
_WATER = {"pressure": (80e3, 2.5e6), "temperature": (273.15, 453.15)}  # unless `operating` is given
_PRESSURES = (10e3, 30e6)
_HOTTEST = {"water": 620.0, "steam": 1070.0}
# Of saturated steam, short of the critical point; and by the annex, 100 to 300 C.
_SATURATED = {"pressure": (10e3, 21e6), "temperature": (319.15, 642.15)}
_ANNEX_SATURATED = {"pressure": (0.1e6, 8.6e6), "temperature": (373.15, 573.15)}
_ANNEX_SUPERHEATED = {"pressure": (0.05e6, 30e6), "temperature": (373.15, 873.15)}


def _use(name: str, tree: Settings) -> tuple[str, bool] | None:
    """The kind of water whose properties a run needs, and whether they are the annex's."""
    run = tree["run"][name]
    if run.get("fluid", {}).get("kind") in WATERS:
        return run["fluid"]["kind"], run["fluid"].get("method") == "mi2451"
    for circuit in (each["heat"] for each in tree["run"].values() if "heat" in each):
        if "nozzle" in run and name in (*circuit["supply"], *circuit.get("return", ())):
            return "steam", circuit["method"] == "mi2451"
    return None


def by_temperature(run: Settings) -> bool:
    """Whether the run is of saturated steam with no pressure, which its temperature then gives."""
    return run.get("fluid", {}).get("kind") == "saturated_steam" and "pressure" not in run


def _range(run: Settings, key: str, kind: str) -> Range:
    found = run.get(key, {}).get("operating", _WATER[key] if kind == "water" else None)
    if found is None:
        message = _("{key}.operating is missing (the range that the tables cover)")
        raise ValueError(message.format(key=key))
    return found[0], found[1]


def _return_ranges(run: Settings, tree: Settings) -> tuple[Range, Range]:
    """Of a closed circuit's return. With no pressure of its own, it has those of its supply."""
    sources = [tree["run"][name] for name in run["heat"]["supply"]]
    if "return_pressure" in run:
        sources = [{"pressure": run["return_pressure"]}]
    ends = [end for each in sources for end in _range(each, "pressure", "water")]
    temperatures = _range({"temperature": run["return_temperature"]}, "temperature", "water")
    return (min(ends), max(ends)), temperatures


def check(name: str, tree: Settings) -> None:
    """Raise ValueError, starting with the key."""
    run, use = tree["run"][name], _use(name, tree)
    if "return_temperature" in run:
        pressures, temperatures = _return_ranges(run, tree)
        _require("return_pressure", pressures, _PRESSURES)
        _require("return_temperature", temperatures, (273.15, _HOTTEST["water"]))
    if not use:
        return
    kind, annex = use
    if kind == "saturated_steam":
        key = "temperature" if by_temperature(run) else "pressure"
        _require(key, _range(run, key, kind), _SATURATED[key])
        if annex:
            _require(key, _range(run, key, kind), _ANNEX_SATURATED[key], annex)
        return
    pressures = _range(run, "pressure", kind)
    _require("pressure", pressures, _PRESSURES)
    temperatures = _range(run, "temperature", kind)
    _require("temperature", temperatures, (273.15, _HOTTEST[kind]))
    if kind == "steam":
        _check_superheated(pressures, temperatures, annex)


def _check_superheated(pressures: Range, temperatures: Range, annex: bool) -> None:
    from flowctl.gases import water

    if temperatures[1] <= water.boiling_point(min(pressures[0], 22e6)):
        raise ValueError(_('temperature.operating is below saturation; is it "saturated_steam"?'))
    if not annex:
        return
    _require("temperature", temperatures, _ANNEX_SUPERHEATED["temperature"], annex)
    for pressure, temperature in water.annex_departures(pressures, temperatures):
        message = _(
            "method: at {pressure} and {temperature} the annex of MI 2451 is more than 0.3 % from "
            'IAPWS; narrow the operating ranges, or use "iapws"'
        )
        raise ValueError(message.format(**_shown(pressure, temperature)))


def warnings(name: str, tree: Settings) -> list[str]:
    """Of a run that has passed `check`. Each starts with the key."""
    run, use = tree["run"][name], _use(name, tree)
    if not use or use[0] != "steam":
        return []
    from flowctl.gases import water

    pressures, temperatures = (_range(run, key, "steam") for key in ("pressure", "temperature"))
    found = []
    if served := water.coldest_served(pressures, temperatures[0]):
        message = _(
            "temperature.operating: at {pressure} the tables begin at {temperature}; colder steam "
            "is too near the critical point, and is counted as disturbed"
        )
        found.append(message.format(**_shown(pressures[1], served)))
    if use[1] and pressures[0] < _ANNEX_SUPERHEATED["pressure"][0]:
        found.append(_("pressure.operating goes below 0.05 MPa, where the annex of MI 2451 begins"))
    return found


def _shown(pressure: float, temperature: float) -> dict[str, str]:
    return {
        "pressure": units.spoken(pressure, "pressure", 4),
        "temperature": units.spoken(temperature, "temperature", 4),
    }


def _require(key: str, found: Range, limits: Range, annex: bool = False) -> None:
    if found[0] < limits[0] - 1e-6 or found[1] > limits[1] + 1e-6:
        low, high = (units.spoken(limit, key.removeprefix("return_")) for limit in limits)
        message = _("{key}.operating goes beyond the tables: {low} to {high}")
        if annex:
            message = _("{key}.operating goes beyond the annex of MI 2451: {low} to {high}")
        raise ValueError(message.format(key=key, low=low, high=high))


def tables(name: str, tree: Settings) -> Iterator[tuple[str, bytes]]:
    """A run's tables, by their paths on the device."""
    run, use = tree["run"][name], _use(name, tree)
    if "return_temperature" in run:
        from flowctl.gases import water

        yield path_of(name, "liquid"), water.liquid_table(*_return_ranges(run, tree))
    elif use or "cold_water" in run:
        for which, table in _tables(run, *use or ("cold_water", False)):
            yield path_of(name, which), table


def _tables(run: Settings, kind: str, annex: bool) -> Iterator[tuple[str, bytes]]:
    from flowctl.gases import water

    differential = run["type"] == "differential"
    if kind == "cold_water":
        yield "liquid", water.liquid_table(*_COLD_WATER)
    elif by_temperature(run):
        temperatures = _range(run, "temperature", kind)
        pressures = water.boiling_pressures(temperatures, annex)
        yield "pressure", water.pressure_table(temperatures, annex)
        yield "saturation", water.saturation_table(pressures, annex, differential)
    elif kind == "saturated_steam":
        pressures = _range(run, "pressure", kind)
        yield "saturation", water.saturation_table(pressures, annex, differential)
    else:
        pressures, temperatures = _range(run, "pressure", kind), _range(run, "temperature", kind)
        if kind == "water":
            yield "liquid", water.liquid_table(pressures, temperatures, differential)
            return
        # The annex's line of saturation ends at 300 C, so superheated steam is bounded by IAPWS's.
        coldest, hottest = temperatures
        yield "saturation", water.edge_table(pressures, coldest)
        yield "vapour", water.vapour_table(pressures, hottest, annex, differential, coldest)
