"""Natural gas against the published limits of AGA8 and of Annex V, and against its dew point."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from flowcomputer.fluids import aga8_data, annex_v, passport, table_spec
from flowctl.gases.energy import iso6976
from flowctl.i18n import _

_NAMES = table_spec.COMPONENTS.split()

# The expanded range of AGA Report 8, in mole percent. Components that may reach 100, or their
# own dew point, are left out.
_AGA8_MOST = {
    ("propane",): 12,
    ("isobutane", "n_butane"): 6,
    ("isopentane", "n_pentane"): 4,
    ("helium",): 3,
    ("carbon_monoxide",): 3,
    ("argon",): 1,
    ("oxygen",): 21,
}
# The wider range of ISO 12213-2, in mole percent. Beyond it the equation has few measurements.
_TESTED_RANGE = {
    "methane": (50, 100),
    "nitrogen": (0, 50),
    "carbon_dioxide": (0, 30),
    "ethane": (0, 20),
    "propane": (0, 5),
    "hydrogen": (0, 10),
}
# Where ISO 20765-1 states its least uncertainty.
_AGA8_MOST_PA = 30e6
_AGA8_KELVINS = (250.0, 350.0)

# Annex V, in mole percent, in the order of `annex_v.groups`.
_GROUPS = ("methane", "ethane", "propane", "butanes", "pentanes", "C6+", "nitrogen", "CO2")
_RANGES = (
    ((89, 98), (1, 4.5), (0.2, 2), (0, 0.5), (0, 0.2), (0, 0.15), (0, 3), (0, 2.5)),
    ((84, 93), (4.5, 8), (0.8, 3), (0.2, 1), (0, 0.4), (0, 0.2), (0, 3), (0, 2.5)),
    ((79, 88), (8, 11.5), (1.5, 4), (0.3, 1.5), (0, 0.5), (0, 0.3), (0, 1.5), (1, 2.5)),
)

# From CoolProp: the critical temperature in K and pressure in MPa, and the acentric factor.
_CRITICAL = {
    "carbon_dioxide": (304.1, 7.377, 0.224),
    "ethane": (305.3, 4.872, 0.099),
    "propane": (369.9, 4.251, 0.152),
    "isobutane": (407.8, 3.629, 0.184),
    "n_butane": (425.1, 3.796, 0.201),
    "isopentane": (460.4, 3.378, 0.227),
    "n_pentane": (469.7, 3.368, 0.251),
    "hexane": (507.8, 3.044, 0.300),
    "heptane": (541.2, 2.774, 0.349),
    "octane": (568.7, 2.484, 0.398),
    "nonane": (594.5, 2.281, 0.443),
    "decane": (617.7, 2.103, 0.488),
    "water": (647.1, 22.064, 0.344),
    "hydrogen_sulfide": (373.1, 9.0, 0.100),
}
# Raoult's law holds up to about this pressure, near which a lean gas is also at its wettest.
_RAOULT_MOST_PA = 2.5e6
_MAJOR_FRACTION = 0.05

# How far a nozzle's flow on a passport's equivalent gas may be from that on the full analysis, in
# percent, by the greatest standard density at 20 C. Nothing is known of a heavier gas.
ESTIMATE_LIMITS = ((0.75, 0.06), (0.80, 0.2))


def fractions(mole_percent: dict[str, float]) -> list[float]:
    total = sum(mole_percent.values())
    return [percent / total for percent in table_spec.in_order(mole_percent)]


def composition(gas: Mapping[str, Any], reference_k: float = 293.15) -> dict[str, float]:
    """The mole percent of a table `gas`: as entered, or that of its passport's equivalent gas."""
    if "passport" in gas:
        return passport.entered(gas["passport"], reference_k).equivalent()
    return gas.get("mole_percent", {})


def estimate_limit(figures: Mapping[str, float], reference_k: float) -> float | None:
    """That of `ESTIMATE_LIMITS` for a table `passport`, if any is known."""
    density = passport.entered(figures, reference_k).density
    return next((limit for most, limit in ESTIMATE_LIMITS if density <= most + 1e-9), None)


def molar_mass(x: Sequence[float]) -> float:
    """In kg/mol (9.9)."""
    lines = "".join(aga8_data.COMPONENT_BLOCKS).splitlines()
    return sum(share * float(line.split()[0]) for share, line in zip(x, lines, strict=True)) / 1000


def outside_aga8(x: Sequence[float]) -> list[str]:
    """Each way in which the gas lies beyond the widest range that AGA8 claims."""
    message = _("{names} is {percent:.4g} %, above AGA8's limit of {most} %")
    return [
        message.format(names=_(" with ").join(names), percent=percent, most=most)
        for names, most in _AGA8_MOST.items()
        if (percent := 100 * sum(x[_NAMES.index(name)] for name in names)) > most + 1e-6
    ]


def composition_warnings(x: Sequence[float]) -> Iterator[str]:
    """Where a gas is outside AGA8's ranges. A mistyped composition usually is."""
    percent = {name: 100 * share for name, share in zip(_NAMES, x, strict=True)}
    yield from (f"gas: {phrase}" for phrase in outside_aga8(x))
    outside = [
        _outside(name, percent[name], low, high)
        for name, (low, high) in _TESTED_RANGE.items()
        if not low - 1e-6 <= percent[name] <= high + 1e-6
    ]
    if outside:
        message = _(
            "gas: outside the range in which AGA8 was tested ({outside}), so flow may be 0.1 % out "
            "or more. Its standard density is {density:.4f} kg/m3 at 20 C; check the figures"
        )
        yield message.format(outside="; ".join(outside), density=iso6976(percent).density)


def _outside(name: str, percent: float, low: float, high: float) -> str:
    message = _("{name} is {percent:.4g} %, not {low} to {high}")
    return message.format(name=name, percent=percent, low=low, high=high)


def aga8_warnings(x: Sequence[float], most_pa: float, kelvins: Sequence[float]) -> Iterator[str]:
    yield from composition_warnings(x)
    if most_pa > _AGA8_MOST_PA or kelvins[0] < _AGA8_KELVINS[0] or kelvins[1] > _AGA8_KELVINS[1]:
        yield _(
            "gas: AGA8 is less certain above 30 MPa and outside -23 to 77 C, where this run goes"
        )


def outside_annex_v(x: Sequence[float]) -> list[str]:
    """Each way in which the gas lies outside the nearest of the annex's ranges."""
    which = annex_v.composition_range(x)
    return [
        _outside(name, 100 * share, low, high)
        for name, share, (low, high) in zip(_GROUPS, annex_v.groups(x), _RANGES[which], strict=True)
        if not low - 1e-6 <= 100 * share <= high + 1e-6
    ]


def annex_v_warnings(x: Sequence[float], most_pa: float, least_k: float) -> Iterator[str]:
    if outside := outside_annex_v(x):
        which = annex_v.composition_range(x)
        yield _(
            "gas: outside range {number} of Annex V ({outside}), "
            "so the uncertainty of C* is 0.075 % instead of 0.05 %"
        ).format(number=which + 1, outside="; ".join(outside))
    if foreign := 100 * sum(x[table_spec.FIRST_FOREIGN :]):
        message = _(
            "gas: Annex V leaves out the {percent:.4g} % of hydrogen, helium and other gases"
        )
        yield message.format(percent=foreign)
    if most_pa > 6e6 and least_k < 280:
        yield _("gas: near -3 C at 6 to 12 MPa, Annex V and AGA8 differ by up to 0.45 %")


def saturations(x: Sequence[float], pressure: float, temperature: float) -> dict[str, float]:
    """Each component's share of the way to the dew point, which is where they add up to 1.

    It is an estimate, by Raoult's law and Wilson's vapour pressures.
    """
    found = {}
    for name, (critical_k, critical_mpa, acentric) in _CRITICAL.items():
        if temperature < critical_k:
            exponent = 5.373 * (1 + acentric) * (1 - critical_k / temperature)
            vapour_pa = 1e6 * critical_mpa * math.exp(exponent)
            found[name] = x[_NAMES.index(name)] * min(pressure, _RAOULT_MOST_PA) / vapour_pa
    return found


def dew_warnings(x: Sequence[float], most_pa: float, least_k: float) -> Iterator[str]:
    """At the inlet. It is too rough to refuse a gas for a trace, but not for a main part."""
    shares = saturations(x, most_pa, least_k)
    if sum(shares.values()) > 1:
        name = max(shares, key=shares.__getitem__)
        if shares[name] > 1 and x[_NAMES.index(name)] >= _MAJOR_FRACTION:
            message = _(
                "gas: its {name} would condense at the cold end of temperature.operating; "
                "narrow the operating ranges"
            )
            raise ValueError(message.format(name=name))
        yield _(
            "gas: its {name} may condense at the cold end of temperature.operating, "
            "which AGA8 cannot tell; check the dew point"
        ).format(name=name)
