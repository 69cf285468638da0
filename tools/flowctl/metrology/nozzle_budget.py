"""The budget of a critical nozzle, by section 13 of GOST R 8.972."""

from collections.abc import Iterator, Sequence

from flowctl.gases import natural
from flowctl.i18n import _
from flowctl.metrology import instruments
from flowctl.metrology.budget import DIRECT, ROOT_3, RunModel, Term
from flowctl.metrology.channels import needed
from flowctl.metrology.flow import Flow
from flowctl.site.tree import Settings

_STANDARD_CD = 0.15  # u' of (9.6), in percent
_ANNEX_G, _ANNEXES_B_V, _ANNEX_V_OUTSIDE = 0.025, 0.05, 0.075  # u' of C* or C_kr
# By formula of mass flow, the formulas of each of `RESULTS`.
_FORMULAS = {
    "6.1": ("6.1", "6.8", "6.5"),
    "6.2": ("6.2", "6.9", "6.6"),
    "6.3": ("6.3", "6.10", "6.7"),
}


class NozzleModel(RunModel):
    _flow: Flow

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
        known = natural.estimate_limit(self.gas["passport"], self._reference_k)
        return self.data.get("estimate_error", known)

    def _flow_of(self, run: Settings, fractions: Sequence[float] = ()) -> Flow:
        return Flow(run, self._reference_k, fractions)

    def _constant_terms(self) -> Iterator[Term]:
        yield from self._nozzle_terms()
        yield self._method_term()
        if "passport" in self.gas:
            limit = self.estimate_limit or natural.ESTIMATE_LIMITS[-1][1]
            yield Term("estimated_composition", limit / ROOT_3, DIRECT)

    def _own_terms(self, p: float, t: float, load: float, density: float) -> Iterator[Term]:
        yield self._viscosity(p, t, load)
        yield from self._density_terms(p, t, density)

    def _nozzle_terms(self) -> Iterator[Term]:
        nozzle, data = self.run["nozzle"], self.data
        cd = _STANDARD_CD
        if "calibration" in nozzle:
            needed(data, "calibration_uncertainty", _("take it from the nozzle's certificate"))
            cd = data["calibration_uncertainty"] / 2
            if nozzle["calibration"]["of"] == "area":
                yield Term("cd_area", cd, DIRECT)  # (13.2.2)
                return
        why = _("give the error limit of the throat's gauge")
        error = self._diameter_error("diameter_error", nozzle["diameter"], why)
        yield Term("area", instruments.throat_area(error), DIRECT)
        yield Term("cd", cd, DIRECT)

    def _method_term(self) -> Term:
        uncertainty = _ANNEX_G if self.run["gas"]["method"] == "eos" else _ANNEXES_B_V
        if self._flow.by_flux and natural.outside_annex_v(self._fractions):
            uncertainty = _ANNEX_V_OUTSIDE
        return Term("c_star", uncertainty, DIRECT)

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
        yield from self._densitometer(p, t, density, (0.0, 0.0, -1.0))
