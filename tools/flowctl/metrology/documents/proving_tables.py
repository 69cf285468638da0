"""The tables of a proving's protocol: its runs, its flows, and the parts of its error."""

from collections.abc import Iterator

from flowctl.documents.blocks import (
    NOTE,
    STRONG,
    STRUCK,
    Block,
    Grid,
    Heading,
    Paragraph,
    Styled,
    Together,
)
from flowctl.i18n import N_
from flowctl.metrology.proving import references
from flowctl.metrology.proving.passes import Pass
from flowctl.metrology.proving.statistics import Point, Result
from flowctl.site.tree import Settings
from flowctl.text.locales import Locale
from flowctl.text.numbers import Figure

CHANNELS = {"temperature": N_("Temperature (7.3.2)"), "density": N_("Density (7.3.3)")}

_TERMS = {
    "prover": N_("Prover"),
    "prover_volume": N_("Prover's mean volume"),
    "master": N_("Master meter"),
    "temperature": N_("Thermometers"),
    "density": N_("Densitometer"),
    "computer": N_("Flow computer"),
    "nonlinearity": N_("One factor for all flows"),
    "zero_stability": N_("Zero stability"),
    "temperature_effect": N_("Temperature in service"),
    "pressure_effect": N_("Pressure in service"),
}
# Each column's heading and decimals.
_COLUMNS = {
    "prover_t_C": (N_("t prover, °C"), 2),
    "prover_p_MPa": (N_("P prover, MPa"), 3),
    "density_kg_m3": (N_("ρ, kg/m³"), 2),
    "density_t_C": (N_("t dens., °C"), 2),
    "density_p_MPa": (N_("P dens., MPa"), 3),
    "before_kg": (N_("Before, kg"), 3),
    "after_kg": (N_("After, kg"), 3),
    "measure_t_C": ("t, °C", 2),
    "measure_m3": (N_("V₂₀, m³"), 6),
    "reference_m3": (N_("V, m³"), 6),
    "buoyancy": ("Π", 4),
    "k_t": ("Kt", 6),
    "k_p": ("KP", 6),
    "prover_m3": (N_("V prover, m³"), 6),
    "k_liquid": (N_("ρ prover / ρ dens."), 6),
    "prover_density": (N_("ρ prover, kg/m³"), 2),
    "meter_t_C": (N_("t meter, °C"), 2),
    "meter_p_MPa": (N_("P meter, MPa"), 3),
    "meter_density": (N_("ρ meter, kg/m³"), 2),
    "beta": ("β, 1/°C", 6),
}


class Tables:
    def __init__(self, result: Result, run: Settings, t: Locale) -> None:
        self.result, self.proving, self.measures = result, run["proving"], run["meter"]["measures"]
        self._run, self._t = run, t
        self._by_mass = all(each.mass_flow > 0 for each in result.passes) and (
            self.measures == "mass" or "max_flow" in self.proving
        )
        self.by_bound = self.proving["method"] in ("prover", "master")
        self.unit = t.unit("kg" if self.measures == "mass" else "m3")
        self.flow_unit = t.unit("t/h" if self._by_mass else "m3/h")

    def flow(self, of: Pass | Point) -> Figure:
        """In `flow_unit`."""
        return self._t.significant(
            of.mass_flow * 3.6 if self._by_mass else of.volume_flow * 3600, 4
        )

    def blocks(self) -> Iterator[Block]:
        steps = list(self.result.passes[0].steps)
        yield from self._runs(steps if len(steps) == 1 else [])
        if len(steps) > 1:
            yield Together(list(self._corrections(steps)))
        yield Together(list(self._points()))
        if self.result.terms:
            yield Together([self._terms()])
        yield from self._checks()

    def _cell(self, value: float | None, decimals: int) -> str:
        return "–" if value is None else self._t.number(value, decimals)

    def _cells(self, run: Pass, keys: list[str]) -> list[str]:
        return [self._cell(run.conditions.get(x, run.steps.get(x)), _COLUMNS[x][1]) for x in keys]

    def _headings(self, keys: list[str]) -> list[str]:
        return [self._t._(_COLUMNS[key][0]) for key in keys]

    def _runs(self, steps: list[str]) -> Iterator[Block]:
        t, result = self._t, self.result
        reference = ("reference_kg", "reference_m3" * (self.measures == "volume"))
        keys = [key for key in result.passes[0].conditions if key not in reference] + steps
        decimals = 3 if self.measures == "mass" else 6
        rows = [
            [
                t.number(at),
                run.point,
                self.flow(run),
                self._cell(run.seconds, 2),
                self._cell(run.pulses, 0),
                *self._cells(run, keys),
                self._cell(run.reference, decimals),
                self._cell(run.indicated, decimals),
                self._cell(run.error, 3),
                Styled(t.number(run.factor, 6), STRUCK * (run in result.outliers)),
            ]
            for at, run in enumerate(result.passes, 1)
        ]
        headings = [t._("No."), t._("Point"), f"{t._('Flow')}, {self.flow_unit}", t._("Time, s")]
        headings += [t._("Pulses"), *self._headings(keys), f"{t._('Reference')}, {self.unit}"]
        headings += [f"{t._('Meter')}, {self.unit}", "δ, %", "MF"]
        notes = [t._("The meter's quantity includes the factor that was set during the run.")]
        if self.proving["method"] == "prover":
            notes.append(t._("Pressures are above the atmosphere."))
        if result.outliers:
            notes.append(
                t._("A factor that is struck out is an outlier by Annex Zh, and is not used.")
            )
        yield Heading(t.pgettext("heading", "Runs"))
        yield Grid(headings, rows, (0, 1), (1,), dense=True)
        yield Paragraph(" ".join(notes), NOTE)

    def _corrections(self, steps: list[str]) -> Iterator[Block]:
        t, runs = self._t, enumerate(self.result.passes, 1)
        rows = [[t.number(at), run.point, *self._cells(run, steps)] for at, run in runs]
        note = t._("CTL, CPL and β by Annex E.")
        if self.proving["method"] == "prover" and references.liquid_kind(self._run) == "water":
            note = t._("Water's density by IAPWS-IF97, since Annex E is for oil alone.")
        yield Heading(t._("Corrections of the prover and the liquid"))
        yield Grid(
            [t._("No."), t._("Point"), *self._headings(steps)], rows, (0, 1), (1,), dense=True
        )
        yield Paragraph(note, NOTE)

    def _points(self) -> Iterator[Block]:
        t, points = self._t, self.result.points
        columns: dict[str, list[str]] = {
            t._("Point"): [x.name for x in points],
            f"{t._('Flow')}, {self.flow_unit}": [self.flow(x) for x in points],
            t.pgettext("how many", "Runs"): [t.number(len(x.passes)) for x in points],
            t._("Mean δ, %"): [self._cell(x.error, 3) for x in points],
            "MF": [self._cell(x.factor, 6) for x in points],
        }
        if self.by_bound:
            columns["S, %"] = [self._cell(x.spread, 3) for x in points]
            columns[f"t({t.short(0.95)})"] = [self._cell(x.quantile, 3) for x in points]
            columns["ε, %"] = [self._cell(x.random_bound, 3) for x in points]
        if (old := self.proving.get("flow_correction")) is not None:
            columns[t._("Meter's correction, %")] = [
                self._cell(x.corrected(old), 3) for x in points
            ]
        yield Heading(t._("Flows"))
        yield Grid(
            list(columns), [list(row) for row in zip(*columns.values(), strict=True)], words=(0,)
        )
        if old is not None:
            text = t._(
                "The meter's own correction (Annex V) was {percent} %. The new one is that, less "
                "the largest error at the flow. Take the one at the flow of service, only if the "
                "error there is above the limit, and prove again."
            )
            yield Paragraph(text.format(percent=t.number(old, 3)), NOTE)

    def _terms(self) -> Grid:
        t, result = self._t, self.result
        named = [(key, x) for key, x in result.terms.items() if key != "random"]
        rows = [[t._(_TERMS[key]), self._cell(value, 4)] for key, value in named]
        by_prover = self.proving["method"] == "prover"
        for label, value in (
            (f"{t._('Systematic error')}, Θ = {t.short(1.1)}·√ΣΘ²", result.systematic),
            (f"{t._('Random error')}, ε", result.terms["random"]),
            (t._("δ by (D.31)") if by_prover else t._("δ = Θ + ε, by (D.48)"), result.bound),
        ):
            rows.append([Styled(label, STRONG), Styled(self._cell(value, 4), STRONG)])
        return Grid([t._("Part of the error"), "%"], rows)

    def _checks(self) -> Iterator[Block]:
        t = self._t
        headings = [t._("No."), t._("Meter"), t._("Reference"), t._("Error"), t._("Limit")]
        for check in self.result.checks:
            unit = t.unit("C" if check.quantity == "temperature" else "kg/m3")
            limit = f"±{t.number(check.limit, 2)}"
            rows = [
                [t.number(at), *(t.number(x, 2) for x in (*readings, error)), limit]
                for at, (readings, error) in enumerate(
                    zip(check.readings, check.errors, strict=True), 1
                )
            ]
            heading = Heading(f"{t._(CHANNELS[check.quantity])}, {unit}")
            yield Together([heading, Grid(headings, rows)])
