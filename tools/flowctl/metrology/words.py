"""The names of a budget's sources and results."""

from flowctl.i18n import N_
from flowctl.metrology.choking import DIP_RATIOS, MOST_RATIO, ChokeTest
from flowctl.site import key_names
from flowctl.text.locales import Locale

CHANNELS = ("pressure", "temperature", "barometer", "standard_density", "density")
ALL_CHANNELS = ("differential_pressure", "volume_flow", "mass_flow", *CHANNELS)

# The sources of a heat circuit's error, each with the quantity of its limit.
HEAT_LIMITS = {
    "flow": "percent",
    "pressure": "pressure_difference",
    "temperature": "temperature_difference",
    "dryness": "percent",
    "enthalpy": "percent",
    "density": "percent",
    "summation": "time",
    "cold_water": "temperature_difference",
}
_HEAT_SOURCES = {
    "flow": N_("Flow"),
    "pressure": N_("Pressure"),
    "temperature": N_("Temperature"),
    "dryness": N_("Dryness"),
    "enthalpy": N_("Equation of enthalpy"),
    "density": N_("Equation of density"),
    "summation": N_("Sum by cycles"),
    "cold_water": N_("Cold water"),
}

_SOURCES = {
    "area": N_("Throat area"),
    "cd": N_("Discharge coefficient"),
    "cd_area": N_("Calibrated Cd·A"),
    "bore": N_("Diameter of the bore"),
    "pipe": N_("Diameter of the pipe"),
    "discharge": N_("Discharge coefficient C"),
    "expansibility": N_("Expansibility ε"),
    "edge_factor": N_("Blunt edge, Kп"),
    "roughness_factor": N_("Rough pipe, Kш"),
    "meter": N_("Meter's own error"),
    "volume_flow": N_("Flow signal"),
    "mass_flow": N_("Flow signal"),
    "loop": N_("Each 4–20 mA loop"),
    "density_equation": N_("Equation of density"),
    "c_star": N_("Critical flow function"),
    "pressure": N_("Pressure"),
    "temperature": N_("Temperature"),
    "barometer": N_("Barometer"),
    "atmosphere": N_("entered atmospheric pressure"),
    "standard_density": N_("Standard density"),
    "density": N_("Density"),
    "standard_z": N_("Z at standard conditions"),
    "z": N_("Z at the inlet"),
    "viscosity": N_("Viscosity"),
    "densitometer_place": N_("Densitometer's place (9.10)"),
    "estimated_composition": N_("Estimated composition"),
    "passport_density": N_("Passport's density"),
    "air": N_("Dry air"),
    "atmospheric_air": N_("Atmospheric air"),
    "steam": N_("Steam"),
}


def result_name(result: int, t: Locale) -> str:
    return (t._("Mass"), t.pgettext("budget", "Standard volume"), t._("Actual volume"))[result]


def heat_source_name(key: str, t: Locale) -> str:
    return t._(_HEAT_SOURCES[key])


def source_name(key: str, t: Locale) -> str:
    """Also of a gas, and of a component."""
    return t._(_SOURCES[key]) if key in _SOURCES else key_names.label(key, t)


def part_name(link: str, cause: str, t: Locale) -> str:
    """Of a part of a channel's uncertainty. The link's and the influence's names are the user's."""
    if link == "atmosphere":
        return source_name(link, t)
    name = link.replace("barometer: ", key_names.word("barometer", t) + ": ", 1)
    return f"{name}: {cause}" if cause else name


def choke_warnings(test: ChokeTest, t: Locale) -> list[str]:
    low, high = (t.short(ratio) for ratio in DIP_RATIOS)
    cases = (
        (
            test.departure is None,
            t._("Cd never left its level, so the true limit may be higher."),
        ),
        (
            test.limit > MOST_RATIO + 1e-6,
            t._("Annex A knows no limit above 0.98, so that is the one stated."),
        ),
        (
            test.sags,
            t._("Cd falls steadily; the limit is where the fall outgrows its uncertainty."),
        ),
        (
            test.recovers,
            t._("Cd comes back after a dip; the limit is the first drop."),
        ),
        (
            test.may_hide_a_dip,
            t._(
                "The steps between {low} and {high} are wide enough to hide a dip at low Re."
            ).format(low=low, high=high),
        ),
    )
    return [text for holds, text in cases if holds]
