"""Makes the table of a gas from its recipe, in slices. Natural gas is made here on the device."""

from flowcomputer.fluids import critical_flow, recipe, tabulate
from flowcomputer.modules import unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from flowcomputer.fluids.critical_flow import Fluid
    from flowcomputer.fluids.tabulate import Sliced

    Formula = Callable[[float, float], float]

# Of Z, kappa, viscosity and C*. The middle two move the flow by a hundredth of their error at most.
TOLERANCES = (7e-6, 5e-4, 5e-4, 7e-6)

# The greatest pressure, and the least and greatest temperature, of AGA8's expanded range.
_AGA8_LIMITS = (280e6, 143.0, 673.0)


def properties(
    fluid: "Fluid", pressure: float, temperature: float, c_star: "Formula | None" = None
) -> "Sliced[tuple[float, float, float, float]]":
    """Z, kappa, viscosity and C*. The last is by Annex G unless there is a formula for it."""
    density, state = yield from critical_flow.at_rest(fluid, pressure, temperature)
    if c_star:
        function = c_star(pressure, temperature)
    else:
        flux, _, _ = yield from critical_flow.throat(fluid, density, temperature, state)
        function = critical_flow.flow_function(flux, pressure, temperature, fluid.molar_mass)
    z = critical_flow.compressibility(density, pressure, temperature)
    kappa = critical_flow.isentropic_exponent(state)
    return z, kappa, fluid.viscosity(density, temperature), function


def build(
    order: "Sequence[float]",
    fluid: "Fluid",
    c_star: "Formula | None",
    constants: "list[float]",
    most_bytes: int,
    tolerances: "Sequence[float]" = TOLERANCES,
) -> "Sliced[bytes]":
    """The table for a recipe. `constants` are those that come before the recipe."""
    if order[recipe.METHOD] == recipe.DENSITY_ONLY:
        tolerances = tolerances[:1]
        c_star = _unused
    return tabulate.build(
        lambda pressure, temperature: properties(fluid, pressure, temperature, c_star),
        order[recipe.BOUNDS : recipe.ENTERED],
        tolerances,
        constants + list(order),
        most_bytes,
    )


def _unused(pressure: float, temperature: float) -> float:
    return 0.0


def natural_gas(order: "Sequence[float]", most_bytes: int) -> "Sliced[bytes]":
    """Raises ValueError if the gas has no single phase over the range, or its table is too big."""
    from flowcomputer.fluids.aga8 import Mixture

    yield
    total = sum(order[recipe.IN_USE :])
    fractions = [percent / total for percent in order[recipe.IN_USE :]]
    fluid = Mixture(fractions)
    yield from fluid.prepare()
    unload("fluids.aga8_data")
    standard_z = yield from critical_flow.standard_z(fluid, order[recipe.REFERENCE_TEMPERATURE])
    limits, c_star = _AGA8_LIMITS, None
    if order[recipe.METHOD] == recipe.EMPIRICAL:
        from flowcomputer.fluids import annex_v

        yield
        limits, c_star = annex_v.LIMITS, annex_v.Flux(fractions, fluid.molar_mass).c_star
    constants = [fluid.molar_mass, standard_z] + list(limits)
    return (yield from build(order, fluid, c_star, constants, most_bytes))
