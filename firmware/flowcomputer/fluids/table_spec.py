"""The specification of a gas table: what the table is made for, and what it holds.

A specification is an array of floats. It is stored in its table, so the device can tell whether
a table still fits its settings.
"""

from array import array

from micropython import const

from flowcomputer import reasons
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from flowcomputer.config.schema import Settings

GAS_CONSTANT = 8.3144598  # J/(mol K), as GOST R 8.972 gives it
STANDARD_PRESSURE = 101325.0

# The positions of these names are stored: add, never reorder.
KINDS = "natural_gas nitrogen argon air methane carbon_dioxide oxygen steam atmospheric_air"
COMPONENTS = (
    "methane nitrogen carbon_dioxide ethane propane isobutane n_butane isopentane n_pentane hexane "
    "heptane octane nonane decane hydrogen oxygen carbon_monoxide water hydrogen_sulfide helium "
    "argon"
)
# What a composition may name. AGA8 has no neopentane, and counts it as isopentane.
NAMES = COMPONENTS + " neopentane"
NATURAL_GAS = const(0)
METHANE = const(4)
ISOPENTANE = const(7)  # among the components

# Methods.
EOS = const(0)
EMPIRICAL = const(1)
DENSITY_ONLY = const(2)  # for a linear run
AT_REST = const(3)  # for a differential run: all but C*
# Added to the method, for natural gas.
GOST_VISCOSITY = const(4)
PASSPORT = const(8)

# A specification.
KIND = const(0)
METHOD = const(1)
REFERENCE_TEMPERATURE = const(2)
BOUNDS = const(3)  # the table's least and greatest pressure, and then temperature
# Natural gas only: mole percent as in the settings, or a passport's density, nitrogen and CO2.
ENTERED = const(7)
IN_USE = const(28)  # the same mole percent, a chromatograph's, or a passport's equivalent gas
NEOPENTANE = const(49)  # only if there is any: how much of the isopentane, as entered and in use

# A gas table's constants.
MOLAR_MASS = const(0)  # kg/mol
STANDARD_Z = const(1)  # 0 for steam, which has no standard volume
METHOD_LIMITS = const(2)  # the greatest pressure, and the least and greatest temperature
SPEC = const(5)

# Its properties. A table for density only has just the first, and one at rest lacks the last.
Z = const(0)
KAPPA = const(1)
VISCOSITY = const(2)
C_STAR = const(3)

SUM_TOLERANCE = 0.2  # mole percent that may be put down to rounding
# Annex V has no term for hydrogen and the components after it.
FIRST_FOREIGN = const(14)
_MOST_FOREIGN = 0.5


def of_run(run: "Settings", reference_temperature: float) -> array:
    """The specification of a run that has the tables `gas`, `pressure` and `temperature`."""
    gas = run["gas"]
    method = AT_REST if "element" in run else DENSITY_ONLY
    if "nozzle" in run:
        method = EMPIRICAL if gas["method"] == "empirical" else EOS
    by_gost = gas["kind"] == "natural_gas" and gas.get("viscosity_method") == "gost_30319"
    if by_gost and method != DENSITY_ONLY:
        method += GOST_VISCOSITY
    p_low, p_high = run["pressure"]["operating"]
    t_low, t_high = run["temperature"]["operating"]
    # The margins hold the stagnation state, and a reading that sits on the end of the range.
    bounds = [p_low * 0.995, p_high * 1.005, t_low - 0.25, t_high + 0.25]
    spec = array("f", [KINDS.split().index(gas["kind"]), method, reference_temperature] + bounds)
    if "passport" in gas:
        from flowcomputer.fluids import passport

        given = gas["passport"]
        figures = [given["standard_density"], given["nitrogen"], given["carbon_dioxide"]]
        spec[METHOD] += PASSPORT
        spec.extend(array("f", figures + [0.0] * (IN_USE - ENTERED - len(figures))))
        return analysed(spec, passport.entered(given, reference_temperature).equivalent())
    if "mole_percent" in gas:
        percent = gas["mole_percent"]
        neopentane = [percent["neopentane"]] * 2 if percent.get("neopentane") else []
        spec.extend(array("f", in_order(percent) * 2 + neopentane))
    return spec


def analysed(spec: array, mole_percent: "dict[str, float]") -> array:
    """The specification with another composition in use."""
    neopentane = [_neopentane(spec, 0), mole_percent.get("neopentane", 0.0)]
    rest = in_order(mole_percent) + (neopentane if any(neopentane) else [])
    return spec[:IN_USE] + array("f", rest)


def in_order(mole_percent: "dict[str, float]") -> "list[float]":
    """In the order of `COMPONENTS`."""
    percent = [mole_percent.get(name, 0.0) for name in COMPONENTS.split()]
    percent[ISOPENTANE] += mole_percent.get("neopentane", 0.0)
    return percent


def by_names(spec: "Sequence[float]") -> "list[float]":
    """The mole percent in use, in the order of `NAMES`."""
    percent = list(spec[IN_USE:NEOPENTANE]) + [_neopentane(spec, 1)]
    percent[ISOPENTANE] -= percent[-1]
    return percent


def _neopentane(spec: "Sequence[float]", which: int) -> float:
    return spec[NEOPENTANE + which] if len(spec) > NEOPENTANE else 0.0


def method_of(spec: "Sequence[float]") -> int:
    return int(spec[METHOD]) % GOST_VISCOSITY


def has(spec: "Sequence[float]", option: int) -> bool:
    """Whether `GOST_VISCOSITY` or `PASSPORT` is added to the method."""
    return bool(int(spec[METHOD]) & option)


def same(one: "Sequence[float]", other: "Sequence[float]") -> bool:
    """Equal but for the last bits, in which a PC and a board read decimals differently."""
    return len(one) == len(other) and all(
        a == b or abs(a - b) <= 5e-7 * a for a, b in zip(one, other)
    )


def same_entry(one: "Sequence[float]", other: "Sequence[float]") -> bool:
    """Whether two specifications of natural gas have the same settings, whatever gas is in use."""
    neopentane = same([_neopentane(one, 0)], [_neopentane(other, 0)])
    return neopentane and same(one[:IN_USE], other[:IN_USE])


def needs_normalising(total: float) -> bool:
    return abs(total - 100) > 9e-5


def check_composition(mole_percent: "dict[str, float]", empirical: bool) -> None:
    """Raise ValueError with the cause, which reads on from the composition's name."""
    names = NAMES.split()
    for name in mole_percent:
        if name not in names or not 0 <= mole_percent[name] <= 100:
            raise refusal(reasons.BAD_COMPONENT, name, mole_percent[name])
    percent = in_order(mole_percent)
    total = sum(percent)
    if abs(total - 100) > SUM_TOLERANCE + 1e-4:
        if abs(total - 1) < 0.02:
            raise refusal(reasons.SUM_OF_FRACTIONS, total)
        raise refusal(reasons.SUM_TOO_LOW if total < 100 else reasons.SUM_TOO_HIGH, total)
    foreign = sum(percent[FIRST_FOREIGN:])
    if empirical and foreign > _MOST_FOREIGN:
        raise refusal(reasons.OUTSIDE_ANNEX_V, foreign)
