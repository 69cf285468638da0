"""What each kind of reference says has passed the meter in one run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from flowcomputer.config.schema.fluid import OILS
from flowcomputer.fluids import oil
from flowctl.i18n import _
from flowctl.metrology.proving.schema import material
from flowctl.site.tree import Settings

_ICE_POINT = 273.15
_POISSON = 0.3
_WATER_SLACK = 0.02  # of a density, from pure water's
_STEP_K = 0.05

Cells = Mapping[str, float]


@dataclass(frozen=True)
class Reference:
    """The mass, and the volume at the meter. Either is zero where the run does not give it."""

    mass: float
    volume: float
    expansion: float = 0.0  # of the liquid in the prover, per kelvin
    steps: dict[str, float] = field(default_factory=dict)  # for the protocol


@dataclass(frozen=True)
class _Liquid:
    """Functions of degrees Celsius, and of megapascals above the atmosphere."""

    shrinkage: Callable[[float, float], float]  # in proportion to its density: CTL times CPL
    expansion: Callable[[float, float], float]


def of(cells: Cells, run: Settings, atmosphere: float) -> Reference:
    """`cells` are the numbers of one row. Raises ValueError."""
    proving = run["proving"]
    if proving["method"] == "prover":
        return _prover(cells, run, atmosphere)
    density = cells.get("density_kg_m3", 0.0)
    at_meter = cells.get("meter_density_kg_m3", density)
    steps = {}
    if proving["method"] == "scales":
        steps["buoyancy"] = buoyancy(density, proving["weights_density"], proving["air_density"])
        mass = abs(cells["after_kg"] - cells["before_kg"]) * steps["buoyancy"]  # (11)
    elif "reference_kg" in cells:
        mass = cells["reference_kg"]
    else:
        if proving["method"] == "measure":
            steps["k_t"] = wall_growth(material(proving)[0], cells["measure_t_C"])
            volume = cells.get("measure_m3", proving["volume"]) * steps["k_t"]  # (15, 16)
        else:
            volume = cells["reference_m3"]
        if not density:
            return Reference(volume * at_meter, volume, steps=steps)
        mass = volume * density  # (3)
    return Reference(mass, mass / at_meter if at_meter else 0.0, steps=steps)


def buoyancy(density: float, weights: float, air: float) -> float:
    """(12), to its four decimals."""
    return round(density / weights * (weights - air) / (density - air), 4)


def wall_growth(alpha: float, celsius: float) -> float:
    """K_t (D.2)."""
    return 1 + 3 * alpha * (celsius - 20)


def wall_stretch(gauge_pressure: float, bore: float, wall: float, modulus: float) -> float:
    """K_P (D.3)."""
    return 1 + (1.25 - _POISSON) * gauge_pressure * bore / (modulus * wall)


def _prover(cells: Cells, run: Settings, atmosphere: float) -> Reference:
    """(D.1). A meter whose own state is not given is as warm as the prover, at its pressure."""
    proving, density = run["proving"], cells["density_kg_m3"]
    alpha, modulus = material(proving)
    at_prover = cells["prover_t_C"], cells["prover_p_MPa"]
    at_densitometer = cells["density_t_C"], cells["density_p_MPa"]
    at_meter = cells.get("meter_t_C", at_prover[0]), cells.get("meter_p_MPa", at_prover[1])
    liquid = _liquid(run, density, *at_densitometer, atmosphere)
    k_t = wall_growth(alpha, at_prover[0])
    k_p = wall_stretch(1e6 * at_prover[1], proving["bore"], proving["wall"], modulus)
    volume = proving["volume"] * k_t * k_p
    as_measured = liquid.shrinkage(*at_densitometer)
    in_prover = density * liquid.shrinkage(*at_prover) / as_measured
    in_meter = density * liquid.shrinkage(*at_meter) / as_measured
    # A capture repeats the densitometer's reading there, which is not the density at the meter.
    if "meter_t_C" not in cells and cells.get("meter_density_kg_m3", density) != density:
        in_meter = cells["meter_density_kg_m3"]
    beta = liquid.expansion(*at_prover)
    steps = {"k_t": k_t, "k_p": k_p, "prover_m3": volume, "k_liquid": in_prover / density}
    steps |= {"prover_density": in_prover, "beta": beta}
    if run["meter"]["measures"] == "volume":  # its reference is the volume at the meter
        steps |= {"meter_t_C": at_meter[0], "meter_p_MPa": at_meter[1], "meter_density": in_meter}
    return Reference(volume * in_prover, volume * in_prover / in_meter, beta, steps)


def liquid_kind(run: Settings) -> str:
    return run["proving"].get("liquid") or run.get("fluid", {}).get("kind", "")


def _liquid(run: Settings, density: float, t: float, p: float, atmosphere: float) -> _Liquid:
    """The liquid that has this density in this state."""
    kind = liquid_kind(run)
    if kind == "water":
        return _water(density, t, p, atmosphere)
    if kind not in OILS:
        raise ValueError(_('a pipe prover takes oil or water; for water give liquid = "water"'))
    density_15, alpha_15 = oil.at_15(kind, density, t + _ICE_POINT, 1e6 * p)
    if not oil.LEAST_DENSITY <= density_15 <= oil.MOST_DENSITY:
        message = _("the density at 15 C is {density:.1f} kg/m3, outside 611 to 1164")
        raise ValueError(message.format(density=density_15))
    return _Liquid(
        lambda t, p: (
            oil.ctl(alpha_15, t + _ICE_POINT) * oil.cpl(density_15, t + _ICE_POINT, 1e6 * p)
        ),
        lambda t, p: oil.expansion(alpha_15, t + _ICE_POINT),
    )


def _water(density: float, t: float, p: float, atmosphere: float) -> _Liquid:
    """Annex E is for oil alone, so water goes by IAPWS-IF97."""
    from flowctl.gases import water_state  # slow to import

    def pure(t: float, p: float) -> float:
        if not 0 <= t <= 300 or not -0.09 < p < 30:
            raise ValueError(_("water is taken from 0 to 300 C, and up to 30 MPa"))
        return water_state.liquid(1e6 * p + atmosphere, t + _ICE_POINT).density

    if abs(density / pure(t, p) - 1) > _WATER_SLACK:
        message = _("density_kg_m3 is {density:g}, and water would have {pure:.1f}")
        raise ValueError(message.format(density=density, pure=pure(t, p)))
    return _Liquid(pure, lambda t, p: abs(pure(t, p) / pure(t + _STEP_K, p) - 1) / _STEP_K)
