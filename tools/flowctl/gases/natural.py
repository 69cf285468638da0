"""Natural gas against the published limits of AGA8 and of Annex V, and against its dew point."""

import math
from collections.abc import Iterator, Sequence

from flowcomputer.fluids import aga8_data, annex_v, recipe

_NAMES = recipe.COMPONENTS.split()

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


def fractions(mole_percent: dict[str, float]) -> list[float]:
    total = sum(mole_percent.values())
    return [percent / total for percent in recipe.in_order(mole_percent)]


def molar_mass(x: Sequence[float]) -> float:
    """In kg/mol (9.9)."""
    lines = aga8_data.COMPONENTS.splitlines()
    return sum(share * float(line.split()[0]) for share, line in zip(x, lines, strict=True)) / 1000


def aga8_warnings(x: Sequence[float], most_pa: float, kelvins: Sequence[float]) -> Iterator[str]:
    for names, most in _AGA8_MOST.items():
        percent = 100 * sum(x[_NAMES.index(name)] for name in names)
        if percent > most + 1e-6:
            yield f"gas: {' with '.join(names)} is {percent:.4g} %, above AGA8's limit of {most} %"
    if most_pa > _AGA8_MOST_PA or kelvins[0] < _AGA8_KELVINS[0] or kelvins[1] > _AGA8_KELVINS[1]:
        yield "gas: AGA8 is less certain above 30 MPa and outside -23 to 77 C, where this run goes"


def outside_annex_v(x: Sequence[float]) -> list[str]:
    """Each way in which the gas lies outside the nearest of the annex's ranges."""
    which = annex_v.composition_range(x)
    return [
        f"{name} is {100 * share:.4g} %, not {low} to {high}"
        for name, share, (low, high) in zip(_GROUPS, annex_v.groups(x), _RANGES[which], strict=True)
        if not low - 1e-6 <= 100 * share <= high + 1e-6
    ]


def annex_v_warnings(x: Sequence[float], most_pa: float, least_k: float) -> Iterator[str]:
    if outside := outside_annex_v(x):
        which = annex_v.composition_range(x)
        yield (
            f"gas: outside range {which + 1} of Annex V ({'; '.join(outside)}), "
            "so the uncertainty of C* is 0.075 % instead of 0.05 %"
        )
    if foreign := 100 * sum(x[recipe.FIRST_FOREIGN :]):
        yield f"gas: Annex V leaves out the {foreign:.4g} % of hydrogen, helium and other gases"
    if most_pa > 6e6 and least_k < 280:
        yield "gas: near -3 C at 6 to 12 MPa, Annex V and AGA8 differ by up to 0.45 %"


def dew_warnings(x: Sequence[float], most_pa: float, least_k: float) -> Iterator[str]:
    """An estimate at the inlet, by Raoult's law and Wilson's vapour pressures.

    It is too rough to refuse a gas for its traces, but not for a main component.
    """
    saturations = {}
    for name, (critical_k, critical_mpa, acentric) in _CRITICAL.items():
        if least_k < critical_k:
            exponent = 5.373 * (1 + acentric) * (1 - critical_k / least_k)
            vapour_pa = 1e6 * critical_mpa * math.exp(exponent)
            saturations[name] = x[_NAMES.index(name)] * min(most_pa, _RAOULT_MOST_PA) / vapour_pa
    if sum(saturations.values()) > 1:
        name = max(saturations, key=saturations.__getitem__)
        where = "at the cold end of temperature.operating"
        if saturations[name] > 1 and x[_NAMES.index(name)] >= _MAJOR_FRACTION:
            raise ValueError(f"gas: its {name} would condense {where}; narrow the operating ranges")
        yield f"gas: its {name} may condense {where}, which AGA8 cannot tell; check the dew point"
