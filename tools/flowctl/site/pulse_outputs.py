"""Whether a site's pulse outputs can keep up with what their runs can measure."""

from collections.abc import Iterator

from flowcomputer.config.schema.fluid import OILS, WATERS
from flowcomputer.records.entries import Conditions
from flowctl.i18n import _
from flowctl.site.tree import Settings

_USUAL_OIL = 850.0  # kg/m3


def rates(output: Settings, flow: float) -> tuple[float, float]:
    """The pulses a second that a flow needs, in the output's unit a second, and the most it has."""
    return flow / output["per_pulse"], 0.5 / output["width"]


def warnings(tree: Settings) -> Iterator[str]:
    for name, output in tree.get("output", {}).items():
        if output["type"] != "pulse":
            continue
        run = tree["run"][output["run"]]
        if output["counts"] == "vc_m3" and _kind(run) in WATERS:
            yield _(
                "output.{name}: steam and water have no standard volume, so it will give no "
                'pulses; write counts = "mass_kg"'
            ).format(name=name)
            continue
        wanted, most = rates(output, _greatest(run, tree).get(output["counts"], 0.0))
        if wanted > most:
            yield _(
                "output.{name}: the run's greatest flow needs {wanted:.3g} pulses a second, and "
                "it can give {most:.3g}; raise per_pulse, or shorten width"
            ).format(name=name, wanted=wanted, most=most)


def _kind(run: Settings) -> str:
    return (run.get("fluid") or run.get("gas", {})).get("kind", "")


def _greatest(run: Settings, tree: Settings) -> dict[str, float]:
    """Roughly, by total and per second. It is empty where the site file sets the flow no bound."""
    from flowctl.gases.direct import DirectGas
    from flowctl.site import laws

    if "heat" in run:
        pipes = [_greatest(tree["run"][name], tree) for name in run["heat"]["supply"]]
        return {"heat_MJ": sum(pipe.get("heat_MJ", 0.0) for pipe in pipes)}
    # A measured density or dryness is left to its usual value.
    run = {key: run[key] for key in run if key not in ("density", "dryness")}
    medium: laws.Medium = laws.WaterMedium(run)
    if "gas" in run:
        medium = laws.GasMedium(DirectGas(run, tree["site"]))
    elif _kind(run) in OILS:
        density = run.get("standard_density", {}).get("value", _USUAL_OIL)
        medium = laws.OilMedium(run, tree["site"], density)
    state = Conditions(
        max(_values(run.get("pressure", {})), default=0.0),
        min(_values(run.get("temperature", {})), default=0.0),
        max(_values(run.get("differential_pressure", {})), default=0.0),
    )
    if "fluid" in run and _kind(run) != "saturated_steam":
        state = Conditions(state[0] or 1e6, state[1] or 293.15, state[2])
    try:
        fluid = medium.at(state.pressure, state.temperature)
        if "meter" in run:
            meter = run["meter"]
            mass = max(_values(meter.get("flow", {})), default=meter.get("capacity", 0.0))
            mass *= 1.0 if meter["measures"] == "mass" else fluid.density
        else:
            law = laws.law_of({**run, "humidity": {"value": 0.0}}, medium)
            mass = law.drive(state) / law.drive_per_kg(state)
    except (ArithmeticError, ValueError):
        return {}
    return {
        "mass_kg": mass,
        "vc_m3": mass / medium.standard_density if medium.standard_density else 0.0,
        "v_m3": mass / fluid.density,
        "heat_MJ": mass * fluid.enthalpy / 1e6,
    }


def _values(signal: Settings) -> list[float]:
    """Those that bound a signal."""
    if "value" in signal:
        return [signal["value"]]
    tables = [signal, *signal.get("extra", {}).values()]
    return signal.get("operating") or [end for each in tables for end in each.get("range", ())]
