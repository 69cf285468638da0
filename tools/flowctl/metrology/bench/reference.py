"""The flow that a set of signals should give, in double precision and with no property table."""

from collections.abc import Mapping, Sequence
from statistics import fmean

from flowcomputer.config.schema.fluid import OILS
from flowcomputer.meters import linear
from flowcomputer.records.entries import Conditions
from flowctl.gases.direct import DirectGas
from flowctl.i18n import _
from flowctl.metrology.bench.points import MEASURED
from flowctl.site import laws, signals
from flowctl.site.tree import Settings


class Reference:
    """Of a run with a flow. `composition` is that in use, if a chromatograph gives it."""

    def __init__(
        self, tree: Settings, name: str, composition: Mapping[str, float] | None = None
    ) -> None:
        self._tree, self._run = tree, tree["run"][name]
        self._gas = DirectGas(self._run, tree["site"], composition) if "gas" in self._run else None

    def flows(self, applied: Mapping[str, float], shown: Sequence[float]) -> tuple[float, float]:
        """In kg/s and standard m3/s. Raises `laws.Unknown` if they cannot be calculated.

        `shown` is the device's own p, T and differential pressure, which serve where no
        calibrator can give them.
        """
        values = {key: self._value(self._run.get(key, {}), applied) for key in MEASURED}
        known = {key: value for key, value in values.items() if value is not None}
        state = Conditions(*map(known.get, MEASURED, shown))  # type: ignore[arg-type]
        run = self._run | {key: {"value": known[key]} for key in known.keys() & MEASURED[3:]}
        law = laws.law_of(run, self._medium(run))
        mass = law.drive(state) / law.drive_per_kg(state)  # of a linear run, in a cubic metre
        if "meter" in run:
            by_mass = run["meter"]["measures"] == "mass"
            mass = self._metered(applied, state) * (1 if by_mass else mass)
        return mass, mass / law.standard_density if law.standard_density else 0.0

    def _medium(self, run: Settings) -> laws.Medium:
        density = run.get("standard_density", {}).get("value", 0.0)
        oil = run.get("fluid", {}).get("kind") in OILS
        if not density and (oil or "standard_density" in run):
            raise laws.Unknown(_("its standard density is neither entered nor wired"))
        if self._gas:
            return laws.GasMedium(self._gas, density)
        return laws.OilMedium(run, self._tree["site"], density) if oil else laws.WaterMedium(run)

    def _metered(self, applied: Mapping[str, float], state: Conditions) -> float:
        meter = self._run["meter"]
        pulses = applied[meter["input"]] / meter["k_factor"] if "input" in meter else None
        flow = pulses or self._value(meter.get("flow", {}), applied)
        if flow is None:
            raise laws.Unknown(_("its meter is a digital instrument"))
        factor = meter["meter_factor"]
        if "factor_curve" in meter:
            factor *= linear.curve_factor(meter["factor_curve"], flow)
        if meter.get("body_expansion"):
            calibrated_at = meter.get("calibrated_at", 293.15)
            factor *= linear.body_factor(meter["body_expansion"], state.temperature, calibrated_at)
        if meter.get("pressure_effect"):
            effect, proved_at = meter["pressure_effect"], meter["proving_pressure"]
            factor *= linear.pressure_factor(effect, state.pressure, proved_at)
        return flow * factor

    def _value(self, signal: Settings, applied: Mapping[str, float]) -> float | None:
        """Absolute. None unless it is entered, or wired with all that it depends on."""
        members = signals.transmitters(signal)
        if not all(each.get("input") in applied for each in members):
            return signal.get("value")
        atmosphere: float | None = 0.0
        if any(each["gauge"] for each in members):
            entered = {"value": self._tree["site"]["atmospheric_pressure"]}
            atmosphere = self._value(self._tree.get("barometer", entered), applied)
        if atmosphere is None:
            return None
        read = [signals.value_of(x, applied[x["input"]]) + atmosphere * x["gauge"] for x in members]
        if signal.get("combine") == "average":
            return fmean(read)
        tops = [each.get("up_to", float("inf")) for each in members]
        serving = [at for at, top in enumerate(tops) if read[at] <= top]
        return read[min(serving, key=tops.__getitem__, default=0)]
