"""What must hold between a run's gas, its nozzle and its operating range."""

from collections.abc import Iterator
from typing import Any

from flowcomputer.fluids import annex_v, recipe
from flowcomputer.meters.nozzle_formulas import LARGEST_BETA
from flowcomputer.runs.nozzle import cutoff_pressure
from flowctl import units
from flowctl.gases import annex_b, natural

Settings = dict[str, Any]

_PRESSURES_TRIED = 8  # along the coldest edge of the range, where a gas condenses first
_DENSITY_SLACK = 0.02


def check_run(run: Settings, tree: Settings) -> list[str]:
    """Raise ValueError, starting with the key, or return the warnings. For a run of any type."""
    if "gas" not in run:
        return []
    for key in ("pressure", "temperature"):
        if "operating" not in run.get(key, ()):
            raise ValueError(f"{key}.operating is missing (the range that the tables cover)")
    warnings = list(_nozzle(run)) if "nozzle" in run else []
    if run["gas"]["kind"] == "natural_gas":
        return warnings + list(_natural_gas(run, tree["site"]["reference_temperature"]))
    return warnings + list(_pure_gas(run))


def _nozzle(run: Settings) -> Iterator[str]:
    nozzle, kind = run["nozzle"], run["gas"]["kind"]
    if not nozzle.get("valve_input", "DI").startswith("DI"):
        raise ValueError(f'nozzle.valve_input = "{nozzle["valve_input"]}" is not a contact (DI)')
    _check_other_signals(run, kind)
    most_pa = run["pressure"]["operating"][1]
    cutoff = cutoff_pressure(run)
    if cutoff >= most_pa:
        raise ValueError("nozzle.cutoff_pressure is above the whole of pressure.operating")
    if cutoff > run["pressure"].get("substitute", cutoff):
        yield "pressure.substitute is below the cut-off, so nothing is counted while it is in use"
    beta = nozzle["diameter"] / nozzle.get("pipe_diameter", float("inf"))
    if beta > LARGEST_BETA and "calibration" not in nozzle:
        yield (
            f"nozzle: the throat is {beta:.4f} of the pipe, above the {LARGEST_BETA} that is "
            "allowed without a calibration, so its gas will be counted as disturbed"
        )
    downstream = run.get("downstream_pressure")
    if downstream is None and {"diffuser_length", "tested_pressure_ratio"} & nozzle.keys():
        yield "nozzle: without downstream_pressure there is no choking check"
    if downstream and downstream.get("value", 0) > nozzle["cutoff_pressure_ratio"] * most_pa:
        raise ValueError("downstream_pressure.value leaves no flow in pressure.operating")
    if downstream and "value" in downstream and downstream["gauge"]:
        raise ValueError("downstream_pressure.value is absolute; leave gauge out")


def _check_other_signals(run: Settings, kind: str) -> None:
    if kind == "atmospheric_air" and ("humidity" in run) == ("psychrometer" in run["gas"]):
        raise ValueError("humidity: Annex E needs either this table or gas.psychrometer")
    if "humidity" in run and kind != "atmospheric_air":
        raise ValueError('humidity has no use here; it is for gas.kind = "atmospheric_air"')
    if "standard_density" in run and kind in ("steam", "atmospheric_air"):
        raise ValueError(f"standard_density has no use with {kind}; leave it out")


def _natural_gas(run: Settings, reference_k: float) -> Iterator[str]:
    gas = run["gas"]
    most_pa, kelvins = run["pressure"]["operating"][1], run["temperature"]["operating"]
    total = sum(gas["mole_percent"].values())
    if recipe.needs_normalising(total):
        yield f"gas.mole_percent adds up to {total:.7g}, and is normalised to 100"
    x = natural.fractions(gas["mole_percent"])
    yield from natural.dew_warnings(x, most_pa, kelvins[0])
    yield from natural.aga8_warnings(x, most_pa, kelvins)
    if gas["method"] == "empirical" and "nozzle" in run:
        yield from natural.annex_v_warnings(x, most_pa, kelvins[0])
        yield from _method_range(run, "Annex V", annex_v.LIMITS)
    ideal = natural.molar_mass(x) * recipe.STANDARD_PRESSURE / (recipe.GAS_CONSTANT * reference_k)
    entered = run.get("standard_density", {}).get("value", ideal)
    if abs(entered / ideal - 1) > _DENSITY_SLACK:
        yield f"standard_density.value is far from the {ideal:.3f} kg/m3 of this composition"


def _pure_gas(run: Settings) -> Iterator[str]:
    from flowctl.gases.pure import PureGas

    kind = run["gas"]["kind"]
    least_pa, most_pa = run["pressure"]["operating"]
    least_k, most_k = run["temperature"]["operating"]
    fluid = PureGas(kind)
    for step in range(_PRESSURES_TRIED + 1):
        pressure = least_pa + (most_pa - least_pa) * step / _PRESSURES_TRIED
        if fluid.condenses(pressure, least_k, as_far_as_throat="nozzle" in run):
            place = "at the inlet" if fluid.condenses(pressure, least_k, False) else "in the throat"
            raise ValueError(
                f"gas: {kind} at {_state(pressure, least_k)} would condense {place}; raise the "
                "lower end of temperature.operating, or lower the upper end of pressure.operating"
            )
    if most_pa > fluid.limits[0] or least_k < fluid.limits[1] or most_k > fluid.limits[2]:
        raise ValueError(
            f"gas: the equation of state of {kind} holds {_span(fluid.limits)}; "
            "narrow the operating ranges"
        )
    if run["gas"]["method"] != "empirical" or "nozzle" not in run:
        return
    limits = annex_b.EQUATION_LIMITS.get(kind.removeprefix("atmospheric_"))
    if limits:
        yield from _method_range(run, "Annex B", limits)
        return
    for kelvins in (least_k, most_k):
        if most_pa > annex_b.table_reach(kind, kelvins) * 1.000001:
            raise ValueError(
                f"gas: Annex B's table of {kind} does not reach {_state(most_pa, kelvins)}; "
                'narrow the operating ranges, or use method = "eos"'
            )


def _method_range(run: Settings, method: str, limits: tuple[float, float, float]) -> Iterator[str]:
    least_pa, most_pa = run["pressure"]["operating"]
    least_k, most_k = run["temperature"]["operating"]
    if least_pa > limits[0] or most_k < limits[1] or least_k > limits[2]:
        raise ValueError(
            f'gas: {method} holds {_span(limits)}, and this run is never there; use method = "eos"'
        )
    if most_pa > limits[0] * 1.000001 or least_k < limits[1] - 0.001 or most_k > limits[2] + 0.001:
        yield f"gas: {method} holds {_span(limits)}; beyond that, gas is counted as disturbed"


def _state(pressure: float, temperature: float) -> str:
    shown = units.format(pressure, "pressure", digits=4)
    return f"{shown} and {units.format(temperature, 'temperature')}"


def _span(limits: tuple[float, float, float]) -> str:
    low, high = (units.format(limit, "temperature") for limit in limits[1:])
    return f"from {low} to {high} and up to {units.format(limits[0], 'pressure')}"
