"""What a gas table is made for, and what it holds.

A recipe is an array of floats. It is stored in its table, so the device can tell whether a table
still fits its settings.
"""

from array import array

from micropython import const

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
NATURAL_GAS = const(0)

# Methods.
EOS = const(0)
EMPIRICAL = const(1)
DENSITY_ONLY = const(2)  # for a run with no nozzle

# A recipe.
KIND = const(0)
METHOD = const(1)
REFERENCE_TEMPERATURE = const(2)
BOUNDS = const(3)  # the table's least and greatest pressure, and then temperature
ENTERED = const(7)  # natural gas only: mole percent as in the settings
IN_USE = const(28)  # the same, or a chromatograph's analysis

# A gas table's constants.
MOLAR_MASS = const(0)  # kg/mol
STANDARD_Z = const(1)  # 0 for steam, which has no standard volume
METHOD_LIMITS = const(2)  # the greatest pressure, and the least and greatest temperature
RECIPE = const(5)

# Its properties. A table for density only has just the first.
Z = const(0)
KAPPA = const(1)
VISCOSITY = const(2)
C_STAR = const(3)

SUM_TOLERANCE = 0.2  # mole percent that may be put down to rounding
# Annex V has no term for hydrogen and the components after it.
FIRST_FOREIGN = const(14)
_MOST_FOREIGN = 0.5


def of_run(run: "Settings", reference_temperature: float) -> array:
    """The recipe of a run that has the tables `gas`, `pressure` and `temperature`."""
    gas = run["gas"]
    method = EMPIRICAL if gas["method"] == "empirical" else EOS
    p_low, p_high = run["pressure"]["operating"]
    t_low, t_high = run["temperature"]["operating"]
    recipe = [KINDS.split().index(gas["kind"]), method if "nozzle" in run else DENSITY_ONLY]
    # The margins hold the stagnation state, and a reading that sits on the end of the range.
    bounds = [p_low * 0.995, p_high * 1.005, t_low - 0.25, t_high + 0.25]
    percent = in_order(gas["mole_percent"]) if "mole_percent" in gas else []
    return array("f", recipe + [reference_temperature] + bounds + percent + percent)


def in_order(mole_percent: "dict[str, float]") -> "list[float]":
    return [mole_percent.get(name, 0.0) for name in COMPONENTS.split()]


def same(one: "Sequence[float]", other: "Sequence[float]") -> bool:
    """Equal but for the last bits, in which a PC and a board read decimals differently."""
    return len(one) == len(other) and all(
        a == b or abs(a - b) <= 5e-7 * a for a, b in zip(one, other)
    )


def needs_normalising(total: float) -> bool:
    return abs(total - 100) > 9e-5


def check_composition(mole_percent: "dict[str, float]", empirical: bool) -> None:
    """Raise ValueError with the cause, which reads on from the composition's name."""
    names = COMPONENTS.split()
    for name in mole_percent:
        if name not in names or not 0 <= mole_percent[name] <= 100:
            raise ValueError("cannot have %s = %s" % (name, mole_percent[name]))
    percent = in_order(mole_percent)
    total = sum(percent)
    if abs(total - 100) > SUM_TOLERANCE + 1e-4:
        hint = "is a component missing?" if total < 100 else "is a component given twice?"
        if abs(total - 1) < 0.02:
            hint = "give percent, not fractions"
        raise ValueError("adds up to %.6g, not 100; %s" % (total, hint))
    foreign = sum(percent[FIRST_FOREIGN:])
    if empirical and foreign > _MOST_FOREIGN:
        raise ValueError(
            "has %.4g %% of gases other than alkanes, nitrogen and carbon dioxide, which Annex V "
            'leaves out; use method = "eos"' % foreign
        )
