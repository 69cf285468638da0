"""The budgets of a differential element (ISO 5167) and of a linear meter."""

from collections.abc import Iterator, Sequence

import numpy

from flowcomputer.meters import differential
from flowctl.i18n import _
from flowctl.metrology import orifice
from flowctl.metrology.budget import (
    DIRECT,
    LONGEST_STEP,
    ROOT_3,
    Budget,
    RunModel,
    Term,
    sensitivities,
)
from flowctl.metrology.channels import needed, switches
from flowctl.metrology.flow import ElementFlow, FluidFlow, MeterFlow
from flowctl.site.tree import Settings

FLUIDS = ("steam", "water")  # and any gas

_DIFFERENTIALS = 5
_LEAST_SUPERHEAT_K = 0.1


class FluidModel(RunModel):
    _flow: FluidFlow
    _power: float  # to which the density enters the mass flow

    def coldest(self, p: float) -> float:
        """Steam is no colder than this, whatever its operating range."""
        if self.run.get("fluid", {}).get("kind") != "steam":
            return 0.0
        from flowctl.gases import water  # slow to import

        return water.boiling_point(min(p, water.CRITICAL_PA)) + _LEAST_SUPERHEAT_K

    def _budget(self, p: float, t: float, load: float = 0.0) -> Budget:
        t = max(t, self.coldest(p))
        self._flow.measured_density = self._flow.properties(p, t).density
        return super()._budget(p, t, load)

    def _load_term(self, key: str, p: float, t: float, load: float) -> Term:
        flow = self._flow
        less, more = (flow.flows(p, t, flow, load=load * (1 + x)) for x in (0, LONGEST_STEP))
        return self._measured(key, load, sensitivities(less, more, LONGEST_STEP))

    def _density_terms(self, p: float, t: float, density: float) -> Iterator[Term]:
        """A gas's density is p M/(Z R T). A standard density, times Zc, stands for M."""
        run, powers = self.run, (self._power, self._power, self._power - 1)
        z, standard_z = (self.data[key] / 2 for key in ("z_uncertainty", "standard_z_uncertainty"))
        if "density" in run:
            yield from self._densitometer(p, t, density, powers)
            powers = (0.0, 0.0, 0.0)
        elif self.gas:
            yield Term("z", z, [0.0 - each for each in powers])
        else:
            yield Term("density_equation", z, powers)
        if "standard_density" in run:
            value = run["standard_density"].get("value", self._flow.standard_density)
            yield self._measured("standard_density", value, (powers[0], powers[1] - 1, powers[2]))
        if "standard_density" in run or "passport" in self.gas:
            yield Term("standard_z", standard_z, powers)
        elif self.gas:
            yield Term("standard_z", standard_z, (0.0, 1.0, 0.0))


class ElementModel(FluidModel):
    _flow: ElementFlow
    _power = 0.5
    load_quantity = "pressure_difference"

    def __init__(self, tree: Settings, name: str) -> None:
        super().__init__(tree, name)
        why = _("give the least and the greatest pressure difference in service")
        low, high = needed(self.data, "differential_range", why)
        even = map(float, numpy.geomspace(low, high, _DIFFERENTIALS))
        self.loads = sorted({*even, *switches(self.run["differential_pressure"], low, high)})

    def solution(self, p: float, t: float, load: float) -> list[float]:
        """As `Element.solve` gives it."""
        return self._flow.solution(p, max(t, self.coldest(p)), load)

    def _flow_of(self, run: Settings, fractions: Sequence[float] = ()) -> ElementFlow:
        return ElementFlow(run, self._reference_k, fractions)

    def _constant_terms(self) -> Iterator[Term]:
        element = self.run["element"]
        fourth = (element["diameter"] / element["pipe_diameter"]) ** 4
        why = _("give the error limit of the diameter, from the certificate")
        for source, key, power in (("bore", "diameter", 2), ("pipe", "pipe_diameter", -2 * fourth)):
            limit = self._diameter_error(f"{key}_error", element[key], why)
            yield Term(source, limit / ROOT_3, [power / (1 - fourth)] * 3)

    def _own_terms(self, p: float, t: float, load: float, density: float) -> Iterator[Term]:
        solved, kappa = self.solution(p, t, load), self._flow.properties(p, t).kappa
        yield self._load_term("differential_pressure", p, t, load)
        beta, reynolds = solved[differential.BETA], solved[differential.REYNOLDS]
        pipe = self.run["element"]["pipe_diameter"]
        expanded = self._stated("discharge", orifice.discharge_uncertainty(beta, reynolds, pipe))
        yield Term("discharge", expanded / 2, DIRECT)
        if kappa:
            expanded = self._stated(
                "expansibility", orifice.expansibility_uncertainty(load / p, kappa)
            )
            yield Term("expansibility", expanded / 2, DIRECT)
        for source, at in (
            ("edge_factor", differential.EDGE_FACTOR),
            ("roughness_factor", differential.ROUGHNESS_FACTOR),
        ):
            if solved[at] != 1 and "correction_uncertainty" in self.data:
                share = abs(1 - 1 / solved[at])
                yield Term(source, share * self.data["correction_uncertainty"] / 2, DIRECT)
        yield self._viscosity(p, t, load)
        yield from self._density_terms(p, t, density)

    def _stated(self, coefficient: str, of_plate: float) -> float:
        key = f"{coefficient}_uncertainty"
        if self.run["element"]["kind"] == "orifice":
            return self.data.get(key, of_plate)
        why = _("take it from ISO 5167 or the certificate; only an orifice plate's is built in")
        return needed(self.data, key, why)


class MeterModel(FluidModel):
    """`bands` are the meter's ranges of flow, each with its error limit."""

    def __init__(self, tree: Settings, name: str) -> None:
        run = tree["run"][name]
        self._power = float(run["meter"]["measures"] == "volume")
        self.load_quantity = key = run["meter"]["measures"] + "_flow"
        why = _("give the meter's error limit for each range of flow in [[run.metrology.band]]")
        bands = needed(run["metrology"], "band", why).values()
        if not all(key in band for band in bands):
            raise ValueError(_("band: give {key}, which this meter measures").format(key=key))
        self.bands = sorted((*band[key], band["error"]) for band in bands)
        ends = [*(band[0] for band in self.bands), self.bands[-1][1]]
        self.loads = sorted({*ends, *switches(run["meter"].get("flow", {}), ends[0], ends[-1])})
        for below, above in zip(self.bands, self.bands[1:], strict=False):
            if abs(above[0] / below[1] - 1) > 1e-6:
                raise ValueError(_("band: each must begin where the one below it ends"))
        super().__init__(tree, name)

    def _flow_of(self, run: Settings, fractions: Sequence[float] = ()) -> MeterFlow:
        return MeterFlow(run, self._reference_k, fractions)

    def _constant_terms(self) -> Iterator[Term]:
        return iter(())

    def _own_terms(self, p: float, t: float, load: float, density: float) -> Iterator[Term]:
        limit = [error for low, _high, error in self.bands if low <= load][-1]
        yield Term("meter", limit / 2, DIRECT)  # a basic error, as in (13.6)
        wired = self.run["meter"].get("flow", {}).get("input", "").startswith(("AI", "FI"))
        if wired or self.load_quantity in self.data:
            yield self._load_term(self.load_quantity, p, t, load)
        yield from self._density_terms(p, t, density)
