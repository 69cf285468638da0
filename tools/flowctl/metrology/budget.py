"""A run's uncertainty budget at one operating point. Numbers are those of GOST R 8.972."""

import dataclasses
import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flowcomputer.fluids import table_spec
from flowctl.gases import natural
from flowctl.i18n import _
from flowctl.metrology import instruments
from flowctl.metrology.channels import Channels, Parts, Serving, needed
from flowctl.metrology.flow import AnyFlow
from flowctl.site.tree import Settings

RESULTS = ("mass", "standard_volume", "actual_volume")

PASSPORT_DENSITY_ERROR = 0.004  # kg/m3, where no link describes it
# Error limits of viscosity, in percent. Those of natural gas are the departures from CoolProp.
VISCOSITY_LIMITS = {"lee": 12.0, "gost_30319": 3.0, "pure": 3.0}
_BLEND_VISCOSITY_LIMIT, _BLEND_FROM = 6.0, 1.0  # the same, above this percent of hydrogen

LONGEST_STEP = 1e-4  # relative, of a difference
DIRECT = (1.0, 1.0, 1.0)
ROOT_3 = math.sqrt(3)


@dataclass(frozen=True)
class Term:
    """A source: its u' in percent, and the relative sensitivity to it of each of `RESULTS`."""

    source: str
    uncertainty: float
    sensitivities: Sequence[float]
    parts: Parts | None = None  # of a channel: u' by link and influence
    reading: float = 0.0  # of a channel, in SI units

    def contribution(self, result: int) -> float:
        return abs(self.sensitivities[result] * self.uncertainty)


@dataclass(frozen=True)
class Budget:
    pressure: float
    temperature: float
    terms: list[Term]
    load: float = 0.0  # as in `RunModel.loads`

    def expanded(self, result: int) -> float:
        """U' in percent (13.1)."""
        return 2 * math.hypot(*(term.contribution(result) for term in self.terms))


def sensitivities(nominal: Sequence[float], moved: Sequence[float], step: float) -> list[float]:
    """Of flows that have moved for a relative `step` of one input."""
    return [(new / old - 1) / step for new, old in zip(moved, nominal, strict=True)]


class RunModel:
    """What all types of run share: the channels, and the fluid's state and composition.

    Raises ValueError, starting with a key of `[run.metrology]`, if data are missing.
    """

    # What is varied beside p and T: pressure differences, or a meter's flows.
    loads: Sequence[float] = (0.0,)
    load_quantity = ""

    def __init__(self, tree: Settings, name: str) -> None:
        self.tree, self.name = tree, name
        self.run = run = tree["run"][name]
        self.data = run["metrology"]
        self.gas = run.get("gas", {})
        self.results = (0, 2) if self.gas.get("kind", "steam") == "steam" else (0, 1, 2)
        self._reference_k = tree["site"]["reference_temperature"]
        self.composition = natural.composition(self.gas, self._reference_k) if self.gas else {}
        self._fractions = natural.fractions(self.composition) if self.composition else []
        self._flow = self._flow_of(run, self._fractions)
        self._channels = Channels(tree, run)
        self._constants = list(self._constant_terms())
        if "passport" in self.gas:
            self._components = list(self._shifted_passports())
        else:
            self._components = list(self._shifted_mixtures())
        self.at = functools.cache(self._budget)

    def _flow_of(self, run: Settings, fractions: Sequence[float] = ()) -> AnyFlow:
        raise NotImplementedError

    def _constant_terms(self) -> Iterator[Term]:
        """Those that are the same at every point."""
        raise NotImplementedError

    def _own_terms(self, p: float, t: float, load: float, density: float) -> Iterator[Term]:
        """The others, but for p, T and the composition."""
        raise NotImplementedError

    @property
    def viscosity_limit(self) -> float:
        method = self.gas.get("viscosity_method", "lee") if self._fractions else "pure"
        blend = _BLEND_VISCOSITY_LIMIT * (self.composition.get("hydrogen", 0) > _BLEND_FROM)
        return self.data.get("viscosity_error", max(VISCOSITY_LIMITS[method], blend))

    def served_by(self, at: Budget, serving: Serving) -> Budget:
        """The same point, with other transmitters in use."""
        terms = [
            self._measured(x.source, x.reading, x.sensitivities, serving) if x.reading else x
            for x in at.terms
        ]
        return dataclasses.replace(at, terms=terms)

    def _budget(self, p: float, t: float, load: float = 0.0) -> Budget:
        flow = self._flow
        nominal = flow.flows(p, t, flow, load=load)
        own = list(self._own_terms(p, t, load, flow.density))
        terms = list(self._constants)
        for source, value in (("pressure", p), ("temperature", t)):
            term = self._measured(source, value, DIRECT)
            step = min(LONGEST_STEP, term.uncertainty / 100) or LONGEST_STEP  # (13.31, 13.32)
            state = (p * (1 + step), t) if source == "pressure" else (p, t * (1 + step))
            found = sensitivities(nominal, flow.flows(*state, flow, load=load), step)
            terms.append(dataclasses.replace(term, sensitivities=found))
        for name, uncertainty, mixture, step in self._components:
            moved = mixture.flows(p, t, flow, load=load)
            terms.append(Term(name, uncertainty, sensitivities(nominal, moved, step)))
        return Budget(p, t, terms + own, load)

    def _measured(
        self, key: str, value: float, powers: Sequence[float], serving: Serving = "set"
    ) -> Term:
        parts = self._channels.parts(key, value, serving)
        return Term(key, math.hypot(*parts.values()), powers, parts, value)

    def _viscosity(self, p: float, t: float, load: float) -> Term:
        """An entered one is further off by its distance from the calculated one."""
        flow, limit, entered = self._flow, self.viscosity_limit, self.gas.get("viscosity")
        if entered and "viscosity_error" not in self.data:
            limit += 100 * abs(entered / flow.properties(p, t).viscosity - 1)
        thin, thick = (flow.flows(p, t, flow, 1 + step, load) for step in (0, LONGEST_STEP))
        return Term("viscosity", limit / ROOT_3, sensitivities(thin, thick, LONGEST_STEP))

    def _diameter_error(self, key: str, diameter: float, why: str) -> float:
        """An error limit in percent, from `key` or its relative form."""
        if f"{key}_relative" in self.data:
            return self.data[f"{key}_relative"]
        return 100 * needed(self.data, key, why) / diameter

    def _densitometer(
        self, p: float, t: float, density: float, powers: Sequence[float]
    ) -> Iterator[Term]:
        meter = self._measured("density", density, powers)
        yield meter
        offsets = (self.data.get(f"densitometer_{key}", 0.0) for key in ("pressure", "temperature"))
        if added := instruments.densitometer_place(p, t, *offsets) / 2:
            # (9.10) adds it in full, so it enters the sum of squares as what that leaves over.
            rest = math.sqrt((meter.uncertainty + added) ** 2 - meter.uncertainty**2)
            yield Term("densitometer_place", rest, meter.sensitivities)

    def _spread(self, name: str, x: float) -> float:
        """The standard uncertainty of a component's fraction."""
        listed = self.data.get("composition", {})
        if name in listed or not 0 < x < 1:
            return listed.get(name, 0.0) / 200
        why = _("give it, or list {name} in composition").format(name=name)
        needed(self.data, "composition_relative", why)
        return x * self.data["composition_relative"] / 200

    def _shifted_mixtures(self) -> Iterator[tuple[str, float, AnyFlow, float]]:
        """Each component's u', the gas with more of it, and the relative rise (13.33, 13.34)."""
        for index, name in enumerate(table_spec.COMPONENTS.split() if self._fractions else ()):
            x = self._fractions[index]
            spread = self._spread(name, x)
            if not spread or x == 1:
                continue
            added = min(spread, LONGEST_STEP)
            shifted = [each + added * (at == index) for at, each in enumerate(self._fractions)]
            scale = x or spread  # an absent component is taken relative to its own uncertainty
            mixture = self._flow_of(self.run, shifted)
            yield name, 100 * spread / scale, mixture, ((x + added) / (1 + added) - x) / scale

    def _shifted_passports(self) -> Iterator[tuple[str, float, AnyFlow, float]]:
        """The same for a passport's three figures, each of which moves the estimated gas."""
        gas = self.gas
        figures = gas["passport"]

        def shifted(key: str, added: float) -> AnyFlow:
            moved = gas | {"passport": figures | {key: figures[key] + added}}
            return self._flow_of(self.run | {"gas": moved})

        density = figures["standard_density"]
        uncertainty = 50 * PASSPORT_DENSITY_ERROR / density
        if "standard_density" in self.data and "standard_density" not in self.run:
            uncertainty = self._measured("standard_density", density, DIRECT).uncertainty
        heavier = shifted("standard_density", density * LONGEST_STEP)
        yield "passport_density", uncertainty, heavier, LONGEST_STEP
        for name in ("nitrogen", "carbon_dioxide"):
            x = figures[name] / 100
            if spread := self._spread(name, x):
                scale = x or spread
                more = shifted(name, 100 * LONGEST_STEP)
                yield name, 100 * spread / scale, more, LONGEST_STEP / scale
