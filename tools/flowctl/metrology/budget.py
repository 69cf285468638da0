"""The uncertainty budget of a nozzle run at one operating point (section 13)."""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from flowcomputer.fluids import recipe
from flowcomputer.inputs import rtd
from flowctl.gases import natural
from flowctl.metrology import instruments
from flowctl.metrology.flow import Flow
from flowctl.site.tree import Settings

RESULTS = ("mass", "standard_volume", "actual_volume")

_STANDARD_CD = 0.15  # u' of (9.6), in percent
_ANNEX_G, _ANNEXES_B_V, _ANNEX_V_OUTSIDE = 0.025, 0.05, 0.075  # u' of C* or C_kr
_LONGEST_STEP = 1e-4  # relative, of a difference
_DIRECT = (1.0, 1.0, 1.0)

Parts = dict[tuple[str, str], float]


@dataclass(frozen=True)
class Term:
    """A source: its u' in percent, and the relative sensitivity to it of each of `RESULTS`."""

    source: str
    uncertainty: float
    sensitivities: Sequence[float]
    parts: Parts | None = None  # of a channel: u' by link and influence

    def contribution(self, result: int) -> float:
        return abs(self.sensitivities[result] * self.uncertainty)


@dataclass(frozen=True)
class Budget:
    pressure: float
    temperature: float
    terms: list[Term]

    def expanded(self, result: int) -> float:
        """U' in percent (13.1)."""
        return 2 * math.hypot(*(term.contribution(result) for term in self.terms))


class Model:
    """Raises ValueError, starting with a key of `[run.metrology]`, if data are missing."""

    def __init__(self, tree: Settings, name: str) -> None:
        self.tree, self.name = tree, name
        self.run = run = tree["run"][name]
        self.data = run["metrology"]
        self.results = (0, 2) if run["gas"]["kind"] == "steam" else (0, 1, 2)
        composition = run["gas"].get("mole_percent")
        self._fractions = natural.fractions(composition) if composition else []
        self._reference_k = tree["site"]["reference_temperature"]
        self._flow = Flow(run, self._reference_k, self._fractions)
        self._constants = [*self._nozzle_terms(), self._method_term()]
        self._components = list(self._shifted_mixtures())
        self.at = functools.cache(self._budget)

    def formula(self, result: int) -> str:
        """The number of the flow formula; a volume is the mass over a density."""
        mass = "6.3" if self._flow.by_flux else "6.2" if "standard_density" in self.run else "6.1"
        return f"({mass}), (6.4)" if result else f"({mass})"

    def _budget(self, p: float, t: float) -> Budget:
        flow = self._flow
        nominal = flow.flows(p, t, flow)
        density = flow.density

        def sensitivities(moved: Sequence[float], step: float) -> list[float]:
            return [(new / old - 1) / step for new, old in zip(moved, nominal, strict=True)]

        terms = list(self._constants)
        for source, parts in (("pressure", self._pressure(p)), ("temperature", self._kelvins(t))):
            uncertainty = math.hypot(*parts.values())
            step = min(_LONGEST_STEP, uncertainty / 100) or _LONGEST_STEP  # (13.31, 13.32)
            state = (p * (1 + step), t) if source == "pressure" else (p, t * (1 + step))
            terms.append(
                Term(source, uncertainty, sensitivities(flow.flows(*state, flow), step), parts)
            )
        for name, uncertainty, mixture, step in self._components:
            terms.append(Term(name, uncertainty, sensitivities(mixture.flows(p, t, flow), step)))
        return Budget(p, t, terms + list(self._density_terms(density)))

    def _needed(self, key: str, why: str) -> Any:
        if key not in self.data:
            raise ValueError(f"{key} is missing; {why}")
        return self.data[key]

    def _nozzle_terms(self) -> Iterator[Term]:
        nozzle = self.run["nozzle"]
        cd = _STANDARD_CD
        if "calibration" in nozzle:
            self._needed("calibration_uncertainty", "take it from the nozzle's certificate")
            cd = self.data["calibration_uncertainty"] / 2
            if nozzle["calibration"]["of"] == "area":
                yield Term("cd_area", cd, _DIRECT)  # (13.2.2)
                return
        error = self.data.get("diameter_error_relative")
        if error is None:
            self._needed("diameter_error", "give the error limit of the throat's gauge")
            error = 100 * self.data["diameter_error"] / nozzle["diameter"]
        yield Term("area", instruments.throat_area(error), _DIRECT)
        yield Term("cd", cd, _DIRECT)

    def _method_term(self) -> Term:
        uncertainty = _ANNEX_G if self.run["gas"]["method"] == "eos" else _ANNEXES_B_V
        if self._flow.by_flux and natural.outside_annex_v(self._fractions):
            uncertainty = _ANNEX_V_OUTSIDE
        return Term("c_star", uncertainty, _DIRECT)

    def _shifted_mixtures(self) -> Iterator[tuple[str, float, Flow, float]]:
        """Each component's u', the gas with more of it, and the relative rise (13.33, 13.34)."""
        listed = self.data.get("composition", {})
        for index, name in enumerate(recipe.COMPONENTS.split() if self._fractions else ()):
            x = self._fractions[index]
            if name in listed:
                spread = listed[name] / 200
            elif 0 < x < 1:
                self._needed("composition_relative", f"give it, or list {name} in composition")
                spread = x * self.data["composition_relative"] / 200
            else:
                continue
            if not spread or x == 1:
                continue
            added = min(spread, _LONGEST_STEP)
            shifted = [
                (each + added * (at == index)) / (1 + added)
                for at, each in enumerate(self._fractions)
            ]
            scale = x or spread  # an absent component is taken relative to its own uncertainty
            mixture = Flow(self.run, self._reference_k, shifted)
            yield name, 100 * spread / scale, mixture, (shifted[index] - x) / scale

    def _channel(self, key: str, reading: instruments.Reading, of: float) -> Parts:
        """The parts of a channel, in percent of the value `of`."""
        links = self._needed(key, f"describe each link of the channel in [[run.metrology.{key}]]")
        try:
            parts = instruments.channel(links, reading)
        except ValueError as error:
            raise ValueError(f"{key} {error}") from None
        return {part: 100 * parts[part] / of for part in parts}

    def _pressure(self, p: float) -> Parts:
        atmosphere = self.tree["site"]["atmospheric_pressure"]
        signal = _transmitter(self.run["pressure"], p)
        if not signal.get("gauge"):
            return self._channel("pressure", _reading(signal, p), p)
        parts = self._channel("pressure", _reading(signal, p - atmosphere), p)  # (13.35)
        if "barometer" in self.tree:
            reading = _reading(self.tree["barometer"], atmosphere)
            own = self._channel("barometer", reading, p)
            return parts | {(f"barometer: {link}", cause): own[link, cause] for link, cause in own}
        least, greatest = self._needed("atmosphere", "a gauge transmitter needs its yearly range")
        entered = instruments.entered_atmosphere(least, greatest)
        return parts | {("atmosphere", ""): entered * atmosphere / p}

    def _kelvins(self, t: float) -> Parts:
        signal = _transmitter(self.run["temperature"], t)
        curve = None
        if "sensor" in signal:
            curve = functools.partial(_ohms, signal["sensor"])
        return self._channel(
            "temperature", instruments.Reading(t, signal.get("range"), True, curve), t
        )

    def _density_terms(self, density: float) -> Iterator[Term]:
        """(13.21) to (13.29), written as the powers to which each density enters the flows."""

        def measured(key: str, value: float, powers: Sequence[float]) -> Term:
            parts = self._channel(key, _reading(self.run[key], value), value)
            return Term(key, math.hypot(*parts.values()), powers, parts)

        run, standard_z = self.run, self.data["standard_z_uncertainty"] / 2
        if "standard_density" in run:
            mass = 0.0 if self._flow.by_flux else 0.5
            actual = mass if "density" in run else mass - 1
            value = run["standard_density"].get("value", self._flow.standard_density)
            yield measured("standard_density", value, (mass, mass - 1, actual))
            yield Term("standard_z", standard_z, (mass, mass, actual))
        elif 1 in self.results:
            yield Term("standard_z", standard_z, (0.0, 1.0, 0.0))
        if "density" in run:
            yield measured("density", density, (0.0, 0.0, -1.0))
        else:
            yield Term("z", self.data["z_uncertainty"] / 2, (0.0, 0.0, 1.0))


def _transmitter(signal: Settings, value: float) -> Settings:
    """The one that serves at this value. An average of several is given no credit."""
    if signal.get("combine") != "split":
        return signal
    members = [signal, *signal["extra"].values()]
    members.sort(key=lambda each: each.get("up_to", math.inf))
    return next((each for each in members if value <= each.get("up_to", math.inf)), members[-1])


def _reading(signal: Settings, value: float) -> instruments.Reading:
    return instruments.Reading(value, signal.get("range"))


def _ohms(sensor: str, kelvins: float) -> float:
    nominal, equation, coefficients, _, _ = rtd.SENSORS[sensor]
    return nominal * equation(kelvins - 273.15, *coefficients)
