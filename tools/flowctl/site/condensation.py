"""Whether natural gas may condense in a nozzle's throat (GOST R 8.972, 8.2.2)."""

from flowcomputer.fluids import aga8, critical_flow
from flowcomputer.fluids.tabulate import finish
from flowctl.gases import natural
from flowctl.i18n import _
from flowctl.site.tree import Settings
from flowctl.text import units

_PRESSURES = 5
_DEW_SEARCH_K, _DEW_HALVINGS = (100.0, 500.0), 14


def warnings(tree: Settings, name: str) -> list[str]:
    """For a run of any type. A pure gas that would condense is no valid site."""
    run = tree["run"][name]
    if "nozzle" not in run or run["gas"]["kind"] != "natural_gas":
        return []
    try:
        percent = natural.composition(run["gas"], tree["site"]["reference_temperature"])
        if not percent:
            return []
        excess, pressure, throat_k, dew_k = _worst(run, natural.fractions(percent))
    except (ArithmeticError, ValueError):
        return []  # no table can be made either, and that has its own message
    if excess <= 0:
        return []
    message = _(
        "at {state} the gas cools to {throat} in the throat, below its dew point, which is "
        "estimated at {dew}; it may condense (8.2.2), so check the dew point or warm the gas"
    )
    state = _("{pressure} and {temperature}").format(
        pressure=units.spoken(pressure, "pressure", 4),
        temperature=units.spoken(run["temperature"]["operating"][0], "temperature", 4),
    )
    throat, dew = (
        units.spoken(round(k - 273.15) + 273.15, "temperature", 4) for k in (throat_k, dew_k)
    )
    return [message.format(state=state, throat=throat, dew=dew)]


def _worst(run: Settings, fractions: list[float]) -> tuple[float, float, float, float]:
    """How far the throat is below the dew point, at which pressure, and those two temperatures."""
    fluid = aga8.Mixture(fractions)
    list(fluid.prepare())
    low, high = run["pressure"]["operating"]
    found = []
    for at in range(_PRESSURES):
        pressure = low + (high - low) * at / (_PRESSURES - 1)
        throat_pa, throat_k = _throat(fluid, pressure, run["temperature"]["operating"][0])
        dew_k = _dew_point(fractions, throat_pa)
        found.append((dew_k - throat_k, pressure, throat_k, dew_k))
    return max(found)


def _throat(fluid: aga8.Mixture, pressure: float, temperature: float) -> tuple[float, float]:
    """The pressure and the temperature there, by Annex G."""
    density, at_rest = finish(critical_flow.at_rest(fluid, pressure, temperature))
    density, kelvins = finish(critical_flow.throat(fluid, density, temperature, at_rest))[1:]
    return fluid.state(density)[0] * density * fluid.gas_constant * kelvins, kelvins


def _dew_point(fractions: list[float], pressure: float) -> float:
    cold, warm = _DEW_SEARCH_K
    for _halving in range(_DEW_HALVINGS):
        middle = (cold + warm) / 2
        wet = sum(natural.saturations(fractions, pressure, middle).values()) > 1
        cold, warm = (middle, warm) if wet else (cold, middle)
    return cold
