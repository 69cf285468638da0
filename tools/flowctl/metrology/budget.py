"""The uncertainty budget of a nozzle run at one operating point (section 13)."""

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
from flowctl.metrology.flow import Flow
from flowctl.site.tree import Settings

RESULTS = ("mass", "standard_volume", "actual_volume")

PASSPORT_DENSITY_ERROR = 0.004  # kg/m3, where no link describes it
# Error limits of viscosity, in percent. Those of natural gas are the departures from CoolProp.
VISCOSITY_LIMITS = {"lee": 12.0, "gost_30319": 3.0, "pure": 3.0}
_BLEND_VISCOSITY_LIMIT, _BLEND_FROM = 6.0, 1.0  # the same, above this percent of hydrogen

_STANDARD_CD = 0.15  # u' of (9.6), in percent
_ANNEX_G, _ANNEXES_B_V, _ANNEX_V_OUTSIDE = 0.025, 0.05, 0.075  # u' of C* or C_kr
_LONGEST_STEP = 1e-4  # relative, of a difference
_DIRECT = (1.0, 1.0, 1.0)
_ROOT_3 = math.sqrt(3)
# By formula of mass flow, the formulas of each of `RESULTS`.
_FORMULAS = {
    "6.1": ("6.1", "6.8", "6.5"),
    "6.2": ("6.2", "6.9", "6.6"),
    "6.3": ("6.3", "6.10", "6.7"),
}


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
        self._reference_k = tree["site"]["reference_temperature"]
        self.composition = natural.composition(run["gas"], self._reference_k)
        self._fractions = natural.fractions(self.composition) if self.composition else []
        self._flow = Flow(run, self._reference_k, self._fractions)
        self._channels = Channels(tree, run)
        self._constants = [*self._nozzle_terms(), self._method_term()]
        if "passport" in run["gas"]:
            limit = self.estimate_limit or natural.ESTIMATE_LIMITS[-1][1]
            self._constants.append(Term("estimated_composition", limit / _ROOT_3, _DIRECT))
            self._components = list(self._shifted_passports())
        else:
            self._components = list(self._shifted_mixtures())
        self.at = functools.cache(self._budget)

    def formula(self, result: int) -> str:
        """The number of the flow formula; a volume is the mass over a density."""
        return f"({self._mass_formula}), (6.4)" if result else f"({self._mass_formula})"

    def final_formula(self, result: int) -> str:
        """The one formula that those of `formula` make together, where the standard has one."""
        if result == 2 and "density" in self.run and not self._flow.by_flux:
            return self.formula(result)
        return f"({_FORMULAS[self._mass_formula][result]})"

    @property
    def _mass_formula(self) -> str:
        return "6.3" if self._flow.by_flux else "6.2" if "standard_density" in self.run else "6.1"

    @property
    def estimate_limit(self) -> float | None:
        """In percent, for a composition that is estimated from a passport, if any is known."""
        known = natural.estimate_limit(self.run["gas"]["passport"], self._reference_k)
        return self.data.get("estimate_error", known)

    @property
    def viscosity_limit(self) -> float:
        method = self.run["gas"].get("viscosity_method", "lee") if self._fractions else "pure"
        blend = _BLEND_VISCOSITY_LIMIT * (self.composition.get("hydrogen", 0) > _BLEND_FROM)
        return self.data.get("viscosity_error", max(VISCOSITY_LIMITS[method], blend))

    def served_by(self, at: Budget, serving: Serving) -> Budget:
        """The same point, with other transmitters in use."""
        terms = [
            self._measured(x.source, x.reading, x.sensitivities, serving) if x.reading else x
            for x in at.terms
        ]
        return dataclasses.replace(at, terms=terms)

    def _budget(self, p: float, t: float) -> Budget:
        flow = self._flow
        nominal = flow.flows(p, t, flow)
        density = flow.density

        def sensitivities(moved: Sequence[float], step: float) -> list[float]:
            return [(new / old - 1) / step for new, old in zip(moved, nominal, strict=True)]

        thicker = flow.flows(p, t, flow, 1 + _LONGEST_STEP)
        viscosity = Term("viscosity", self._viscosity(p, t), sensitivities(thicker, _LONGEST_STEP))
        terms = list(self._constants)
        for source, value in (("pressure", p), ("temperature", t)):
            term = self._measured(source, value, _DIRECT)
            step = min(_LONGEST_STEP, term.uncertainty / 100) or _LONGEST_STEP  # (13.31, 13.32)
            state = (p * (1 + step), t) if source == "pressure" else (p, t * (1 + step))
            found = sensitivities(flow.flows(*state, flow), step)
            terms.append(dataclasses.replace(term, sensitivities=found))
        for name, uncertainty, mixture, step in self._components:
            terms.append(Term(name, uncertainty, sensitivities(mixture.flows(p, t, flow), step)))
        return Budget(p, t, [*terms, viscosity, *self._density_terms(p, t, density)])

    def _measured(
        self, key: str, value: float, powers: Sequence[float], serving: Serving = "set"
    ) -> Term:
        parts = self._channels.parts(key, value, serving)
        return Term(key, math.hypot(*parts.values()), powers, parts, value)

    def _viscosity(self, p: float, t: float) -> float:
        """An entered one is further off by its distance from the calculated one."""
        limit, entered = self.viscosity_limit, self.run["gas"].get("viscosity")
        if entered and "viscosity_error" not in self.data:
            limit += 100 * abs(entered / self._flow.properties(p, t).viscosity - 1)
        return limit / _ROOT_3

    def _nozzle_terms(self) -> Iterator[Term]:
        nozzle, data = self.run["nozzle"], self.data
        cd = _STANDARD_CD
        if "calibration" in nozzle:
            needed(data, "calibration_uncertainty", _("take it from the nozzle's certificate"))
            cd = data["calibration_uncertainty"] / 2
            if nozzle["calibration"]["of"] == "area":
                yield Term("cd_area", cd, _DIRECT)  # (13.2.2)
                return
        error = data.get("diameter_error_relative")
        if error is None:
            needed(data, "diameter_error", _("give the error limit of the throat's gauge"))
            error = 100 * data["diameter_error"] / nozzle["diameter"]
        yield Term("area", instruments.throat_area(error), _DIRECT)
        yield Term("cd", cd, _DIRECT)

    def _method_term(self) -> Term:
        uncertainty = _ANNEX_G if self.run["gas"]["method"] == "eos" else _ANNEXES_B_V
        if self._flow.by_flux and natural.outside_annex_v(self._fractions):
            uncertainty = _ANNEX_V_OUTSIDE
        return Term("c_star", uncertainty, _DIRECT)

    def _spread(self, name: str, x: float) -> float:
        """The standard uncertainty of a component's fraction."""
        listed = self.data.get("composition", {})
        if name in listed or not 0 < x < 1:
            return listed.get(name, 0.0) / 200
        why = _("give it, or list {name} in composition").format(name=name)
        needed(self.data, "composition_relative", why)
        return x * self.data["composition_relative"] / 200

    def _shifted_mixtures(self) -> Iterator[tuple[str, float, Flow, float]]:
        """Each component's u', the gas with more of it, and the relative rise (13.33, 13.34)."""
        for index, name in enumerate(table_spec.COMPONENTS.split() if self._fractions else ()):
            x = self._fractions[index]
            spread = self._spread(name, x)
            if not spread or x == 1:
                continue
            added = min(spread, _LONGEST_STEP)
            shifted = [each + added * (at == index) for at, each in enumerate(self._fractions)]
            scale = x or spread  # an absent component is taken relative to its own uncertainty
            mixture = Flow(self.run, self._reference_k, shifted)
            yield name, 100 * spread / scale, mixture, ((x + added) / (1 + added) - x) / scale

    def _shifted_passports(self) -> Iterator[tuple[str, float, Flow, float]]:
        """The same for a passport's three figures, each of which moves the estimated gas."""
        gas = self.run["gas"]
        figures = gas["passport"]

        def shifted(key: str, added: float) -> Flow:
            moved = gas | {"passport": figures | {key: figures[key] + added}}
            return Flow(self.run | {"gas": moved}, self._reference_k)

        density = figures["standard_density"]
        uncertainty = 50 * PASSPORT_DENSITY_ERROR / density
        if "standard_density" in self.data and "standard_density" not in self.run:
            uncertainty = self._measured("standard_density", density, _DIRECT).uncertainty
        heavier = shifted("standard_density", density * _LONGEST_STEP)
        yield "passport_density", uncertainty, heavier, _LONGEST_STEP
        for name in ("nitrogen", "carbon_dioxide"):
            x = figures[name] / 100
            if spread := self._spread(name, x):
                scale = x or spread
                more = shifted(name, 100 * _LONGEST_STEP)
                yield name, 100 * spread / scale, more, _LONGEST_STEP / scale

    def _density_terms(self, p: float, t: float, density: float) -> Iterator[Term]:
        """(13.21) to (13.29), written as the powers to which each density enters the flows."""
        run, standard_z = self.run, self.data["standard_z_uncertainty"] / 2
        if "standard_density" in run:
            mass = 0.0 if self._flow.by_flux else 0.5
            actual = mass if "density" in run else mass - 1
            value = run["standard_density"].get("value", self._flow.standard_density)
            yield self._measured("standard_density", value, (mass, mass - 1, actual))
            yield Term("standard_z", standard_z, (mass, mass, actual))
        elif 1 in self.results:
            yield Term("standard_z", standard_z, (0.0, 1.0, 0.0))
        if "density" not in run:
            yield Term("z", self.data["z_uncertainty"] / 2, (0.0, 0.0, 1.0))
            return
        meter = self._measured("density", density, (0.0, 0.0, -1.0))
        yield meter
        offsets = (self.data.get(f"densitometer_{key}", 0.0) for key in ("pressure", "temperature"))
        if added := instruments.densitometer_place(p, t, *offsets) / 2:
            # (9.10) adds it in full, so it enters the sum of squares as what that leaves over.
            rest = math.sqrt((meter.uncertainty + added) ** 2 - meter.uncertainty**2)
            yield Term("densitometer_place", rest, meter.sensitivities)
