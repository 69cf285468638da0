"""The error of a circuit's heat at one load, by 2.6, 2.10 and 2.11 of MI 2451-98.

The recommendation names the parts, and gives no formula for their sum. They are taken as
independent limits, and added as 1.1 times the root of their squares, for a confidence of 95 %.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from flowctl import site
from flowctl.errors import InputError
from flowctl.gases import steam_sites, water, water_state
from flowctl.i18n import _
from flowctl.metrology import levels
from flowctl.metrology.channels import needed
from flowctl.site import runs
from flowctl.site.tree import Settings

_CONFIDENCE = 1.1
_STEPS = {"pressure": 10.0, "temperature": 1e-3, "dryness": -1e-3}


@dataclass(frozen=True)
class Part:
    """`limit` is in the source's own SI unit or percent, and `percent` is its share of the heat."""

    pipe: str
    source: str
    limit: float
    percent: float


@dataclass(frozen=True)
class Pipe:
    name: str
    sign: int  # +1 for supply, and -1 for return
    flow: float
    state: water_state.State


@dataclass(frozen=True)
class Estimate:
    name: str
    heat: float  # in watts
    cold_enthalpy: float
    pipes: list[Pipe]
    parts: list[Part]
    limit: float | None

    @property
    def error(self) -> float:
        return _CONFIDENCE * math.hypot(*(part.percent for part in self.parts))

    @property
    def stated(self) -> float:
        return levels.stated(self.error, self.limit)

    @property
    def meets_limit(self) -> bool | None:
        return None if self.limit is None else self.error <= self.limit


def of(loaded: site.Site, name: str) -> Estimate:
    try:
        return _estimate(loaded.tree, name)
    except ValueError as error:
        place = _('{path}: run "{name}": ').format(path=loaded.path, name=name)
        raise InputError(f"{place}metrology.{error}") from None


def _estimate(tree: Settings, name: str) -> Estimate:
    run = tree["run"][name]
    data, circuit = run["metrology"], run["heat"]
    if runs.by_supply(run):
        raise ValueError(_("pipe: the error of a closed circuit's M1·(h1 − h2) is not estimated"))
    signs = dict.fromkeys(circuit["supply"], 1) | dict.fromkeys(circuit.get("return", ()), -1)
    if data.get("pipe", {}).keys() != signs.keys():
        message = _("pipe: give one [[run.metrology.pipe]] for each of {names}, and no other")
        raise ValueError(message.format(names=", ".join(signs)))
    cold, per_kelvin = _cold_water(run)
    pipes, watts = [], []
    for each, sign in signs.items():
        try:
            load = _Load(tree["run"][each], data["pipe"][each], circuit["method"], cold)
            found = list(load.errors(data["property_error"], tree["site"]["cycle"]))
        except ValueError as error:
            raise ValueError(_('pipe "{name}": {cause}').format(name=each, cause=error)) from None
        pipes.append(Pipe(each, sign, load.flow, load.state))
        watts += [(each, *part) for part in found]
    if "cold_water" in run:  # (2.6)
        needed(data, "cold_water_error", _("the heat is counted from the cold water's"))
        lost = abs(sum(pipe.sign * pipe.flow for pipe in pipes))
        limit = data["cold_water_error"]
        watts.append(("", "cold_water", limit, lost * per_kelvin * limit))
    heat = sum(pipe.sign * pipe.flow * (pipe.state.enthalpy - cold) for pipe in pipes)  # (2.1)
    if heat <= 0:
        raise ValueError(_("pipe: at these flows the circuit gives no heat"))
    parts = [Part(*part[:3], 100 * part[3] / heat) for part in watts]
    return Estimate(name, heat, cold, pipes, parts, data.get("limit"))


def _cold_water(run: Settings) -> tuple[float, float]:
    """Its enthalpy, and the rise of that for a kelvin. Measured, it is taken as its substitute."""
    if "cold_water" not in run:
        return 0.0, 0.0
    kelvins = run["cold_water"].get("value") or run["cold_water"].get("substitute", 278.15)
    pressure = run["heat"]["cold_water_pressure"]
    low, high = (water_state.liquid(pressure, kelvins + step).enthalpy for step in (0, 1))
    return low, high - low


class _Load:
    """One pipe's flow of heat above the cold water's, and what moves it."""

    def __init__(self, run: Settings, data: Settings, method: str, cold: float) -> None:
        self._run = run if "fluid" in run else run | {"fluid": {"kind": "steam", "method": method}}
        self._data, self._cold = data, cold
        self.flow = data["flow"]
        self._by_volume = run.get("meter", {}).get("measures") == "volume" and "density" not in run
        self._values = {"pressure": 0.0, "temperature": 0.0, "dryness": 100.0}
        self._inputs = ["pressure", "temperature"]
        if self._run["fluid"]["kind"] == "saturated_steam":
            self._inputs = [self._inputs[steam_sites.by_temperature(run)], "dryness"]
        for key in self._inputs:
            entered = run.get(key, {"value": self._values[key]}).get("value")
            if not entered:
                needed(data, key, _("give its value at this load"))
            self._values[key] = data.get(key, entered)
            low, high = run.get(key, {}).get("operating", (0, math.inf))
            if not low <= self._values[key] <= high:
                raise ValueError(_("{key} is outside the run's operating range").format(key=key))
        self.state = self._at(self._values, self._run)
        self._require_its_phase()

    def _require_its_phase(self) -> None:
        kind, pressure = self._run["fluid"]["kind"], self._values["pressure"]
        if kind != "saturated_steam" and pressure < water_state.CRITICAL_PA:
            above = self._values["temperature"] > water.boiling_point(pressure)
            if above != (kind == "steam"):
                message = _('at this pressure and temperature the pipe does not hold "{kind}"')
                raise ValueError(message.format(kind=kind))

    @staticmethod
    def _at(values: dict[str, float], run: Settings) -> water_state.State:
        return water.state(run, values["pressure"], values["temperature"], values["dryness"] / 100)

    def _watts(self, state: water_state.State) -> float:
        density = state.density / self.state.density if self._by_volume else 1.0  # (2.6)
        return self.flow * density * (state.enthalpy - self._cold)

    def _slope(self, key: str) -> float:
        """Density and enthalpy move together, so one difference takes in both."""
        step = _STEPS[key] * (-1 if key == "dryness" and self._values[key] < 85 else 1)
        moved = self._at(self._values | {key: self._values[key] + step}, self._run)
        return abs((self._watts(moved) - self._watts(self.state)) / step)

    def errors(self, property_error: float, cycle: float) -> Iterator[tuple[str, float, float]]:
        """Each source, its limit, and the watts that this is worth."""
        data, watts = self._data, abs(self._watts(self.state))
        yield "flow", data["flow_error"], watts * data["flow_error"] / 100
        for key in self._inputs:
            needed(data, f"{key}_error", _("the heat depends on it"))
            yield key, data[f"{key}_error"], self._slope(key) * data[f"{key}_error"]
        # The annex is given no better than its distance from IAPWS at this very state.
        plain = self._run | {"fluid": self._run["fluid"] | {"method": "iapws"}}
        iapws = self._at(self._values, plain)
        enthalpy = max(property_error, 100 * abs(self.state.enthalpy / iapws.enthalpy - 1))
        yield "enthalpy", enthalpy, self.flow * self.state.enthalpy * enthalpy / 100
        if self._by_volume:
            density = max(property_error, 100 * abs(self.state.density / iapws.density - 1))
            yield "density", density, watts * density / 100
        # (2.8): a cycle's mass gets the state read at its end, which is half a cycle late.
        swings = {
            "pressure": data["pressure_swing"] / 100 * self._values["pressure"],
            "temperature": data["temperature_swing"],
        }
        late = sum(self._slope(key) * swings[key] for key in self._inputs if key in swings)
        yield "summation", cycle, late / 60 * cycle / 2
