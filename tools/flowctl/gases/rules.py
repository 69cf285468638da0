"""What must hold between a run's gas, its nozzle and its operating range."""

from collections.abc import Iterator
from typing import Any

from flowcomputer.config.schema import passport
from flowcomputer.fluids import annex_v, passport_state, table_spec
from flowcomputer.meters.nozzle_formulas import LARGEST_BETA
from flowcomputer.runs.nozzle import cutoff_pressure
from flowctl.gases import annex_b, natural
from flowctl.i18n import _, explained
from flowctl.text import units

Settings = dict[str, Any]

_PRESSURES_TRIED = 8  # along the coldest edge of the range, where a gas condenses first
_DENSITY_SLACK = 0.02


def check_run(run: Settings, tree: Settings) -> list[str]:
    """Raise ValueError, starting with the key, or return the warnings. For a run of any type."""
    if "gas" not in run:
        return []
    missing = _("{key}.operating is missing (the range that the tables cover)")
    if lacking := [
        key for key in ("pressure", "temperature") if "operating" not in run.get(key, ())
    ]:
        raise ValueError("\n".join(missing.format(key=key) for key in lacking))
    warnings = list(_nozzle(run)) if "nozzle" in run else []
    if "passport" in run["gas"]:
        warnings += _passport(run, tree["site"])
    if run["gas"]["kind"] == "natural_gas":
        return warnings + list(_natural_gas(run, tree["site"]["reference_temperature"]))
    return warnings + list(_pure_gas(run))


def _nozzle(run: Settings) -> Iterator[str]:
    nozzle, kind = run["nozzle"], run["gas"]["kind"]
    if not nozzle.get("valve_input", "DI").startswith("DI"):
        message = _('nozzle.valve_input = "{name}" is not a contact (DI)')
        raise ValueError(message.format(name=nozzle["valve_input"]))
    _check_other_signals(run, kind)
    most_pa = run["pressure"]["operating"][1]
    cutoff = cutoff_pressure(run)
    if cutoff >= most_pa:
        raise ValueError(_("nozzle.cutoff_pressure is above the whole of pressure.operating"))
    if cutoff > run["pressure"].get("substitute", cutoff):
        yield _(
            "pressure.substitute is below the cut-off, so nothing is counted while it is in use"
        )
    beta = nozzle["diameter"] / nozzle.get("pipe_diameter", float("inf"))
    if beta > LARGEST_BETA and "calibration" not in nozzle:
        yield _(
            "nozzle: the throat is {beta:.4f} of the pipe, above the {most} that is "
            "allowed without a calibration, so its gas will be counted as disturbed"
        ).format(beta=beta, most=LARGEST_BETA)
    downstream = run.get("downstream_pressure")
    if downstream is None and {"diffuser_length", "tested_pressure_ratio"} & nozzle.keys():
        yield _("nozzle: without downstream_pressure there is no choking check")
    if downstream and downstream.get("value", 0) > nozzle["cutoff_pressure_ratio"] * most_pa:
        raise ValueError(_("downstream_pressure.value leaves no flow in pressure.operating"))
    if downstream and "value" in downstream and downstream["gauge"]:
        raise ValueError(_("downstream_pressure.value is absolute; leave gauge out"))


def _check_other_signals(run: Settings, kind: str) -> None:
    if kind == "atmospheric_air" and ("humidity" in run) == ("psychrometer" in run["gas"]):
        raise ValueError(_("humidity: Annex E needs either this table or gas.psychrometer"))
    if "humidity" in run and kind != "atmospheric_air":
        raise ValueError(_('humidity has no use here; it is for gas.kind = "atmospheric_air"'))
    if "standard_density" in run and kind in ("steam", "atmospheric_air"):
        message = _("standard_density has no use with {kind}; leave it out")
        raise ValueError(message.format(kind=kind))


def _passport(run: Settings, site: Settings) -> Iterator[str]:
    figures = run["gas"]["passport"]
    try:
        passport.check_at_site(figures, site)
    except ValueError as error:
        raise ValueError("gas.passport." + explained(error)) from None
    limit = natural.estimate_limit(figures, site["reference_temperature"])
    if "nozzle" in run and limit:
        yield _(
            "gas.passport: a nozzle needs a composition, so one is estimated from the passport. "
            "That adds up to {percent} % to the uncertainty of flow"
        ).format(percent=limit)
    elif "nozzle" in run:
        yield _(
            "gas.passport: a nozzle needs a composition, so one is estimated from the passport. "
            "Above 0.80 kg/m3 the error of that is not known; give mole_percent if you can"
        )
    else:
        yield from _method_range(run, _("GOST 30319.2"), passport_state.LIMITS, "mole_percent")
    if "calorific_value" not in figures:
        yield _(
            "gas.passport: with no calorific_value, energy is counted by an estimate, {value}"
        ).format(value=units.spoken(passport.estimate(figures, site), "calorific_value", 4))


def _natural_gas(run: Settings, reference_k: float) -> Iterator[str]:
    gas = run["gas"]
    most_pa, kelvins = run["pressure"]["operating"][1], run["temperature"]["operating"]
    percent = natural.composition(gas, reference_k)
    total = sum(percent.values())
    if table_spec.needs_normalising(total):
        message = _("gas.mole_percent adds up to {total:.7g}, and is normalised to 100")
        yield message.format(total=total)
    x = natural.fractions(percent)
    if "nozzle" in run or "passport" not in gas:
        yield from natural.dew_warnings(x, most_pa, kelvins[0])
        yield from natural.aga8_warnings(x, most_pa, kelvins)
    if gas["method"] == "empirical" and "nozzle" in run:
        yield from natural.annex_v_warnings(x, most_pa, kelvins[0])
        yield from _method_range(run, _("Annex V"), annex_v.LIMITS)
    ideal = (
        natural.molar_mass(x)
        * table_spec.STANDARD_PRESSURE
        / (table_spec.GAS_CONSTANT * reference_k)
    )
    entered = run.get("standard_density", {}).get("value", ideal)
    if abs(entered / ideal - 1) > _DENSITY_SLACK:
        message = _(
            "standard_density.value is far from the {density:.3f} kg/m3 of this composition"
        )
        yield message.format(density=ideal)


def _pure_gas(run: Settings) -> Iterator[str]:
    from flowctl.gases.pure import PureGas

    kind = run["gas"]["kind"]
    least_pa, most_pa = run["pressure"]["operating"]
    least_k, most_k = run["temperature"]["operating"]
    fluid = PureGas(kind)
    for step in range(_PRESSURES_TRIED + 1):
        pressure = least_pa + (most_pa - least_pa) * step / _PRESSURES_TRIED
        if fluid.condenses(pressure, least_k, as_far_as_throat="nozzle" in run):
            at_inlet = fluid.condenses(pressure, least_k, False)
            message = _(
                "gas: {kind} at {state} would condense {place}; raise the lower end of "
                "temperature.operating, or lower the upper end of pressure.operating"
            )
            place = _("at the inlet") if at_inlet else _("in the throat")
            raise ValueError(
                message.format(kind=kind, state=_state(pressure, least_k), place=place)
            )
    if most_pa > fluid.limits[0] or least_k < fluid.limits[1] or most_k > fluid.limits[2]:
        message = _(
            "gas: the equation of state of {kind} holds {span}; narrow the operating ranges"
        )
        raise ValueError(message.format(kind=kind, span=_span(fluid.limits)))
    if run["gas"]["method"] != "empirical" or "nozzle" not in run:
        return
    limits = annex_b.EQUATION_LIMITS.get(kind.removeprefix("atmospheric_"))
    if limits:
        yield from _method_range(run, _("Annex B"), limits)
        return
    for kelvins in (least_k, most_k):
        if most_pa > annex_b.table_reach(kind, kelvins) * 1.000001:
            message = _(
                "gas: Annex B's table of {kind} does not reach {state}; "
                'narrow the operating ranges, or use method = "eos"'
            )
            raise ValueError(message.format(kind=kind, state=_state(most_pa, kelvins)))


def _method_range(
    run: Settings, method: str, limits: tuple[float, float, float], instead: str = 'method = "eos"'
) -> Iterator[str]:
    least_pa, most_pa = run["pressure"]["operating"]
    least_k, most_k = run["temperature"]["operating"]
    if least_pa > limits[0] or most_k < limits[1] or least_k > limits[2]:
        message = _("gas: {method} holds {span}, and this run is never there; use {instead}")
        raise ValueError(message.format(method=method, span=_span(limits), instead=instead))
    if most_pa > limits[0] * 1.000001 or least_k < limits[1] - 0.001 or most_k > limits[2] + 0.001:
        message = _("gas: {method} holds {span}; beyond that, gas is counted as disturbed")
        yield message.format(method=method, span=_span(limits))


def _state(pressure: float, temperature: float) -> str:
    return _("{pressure} and {temperature}").format(
        pressure=units.spoken(pressure, "pressure", digits=4),
        temperature=units.spoken(temperature, "temperature"),
    )


def _span(limits: tuple[float, float, float]) -> str:
    low, high = (units.spoken(limit, "temperature") for limit in limits[1:])
    message = _("from {low} to {high} and up to {pressure}")
    return message.format(low=low, high=high, pressure=units.spoken(limits[0], "pressure"))
