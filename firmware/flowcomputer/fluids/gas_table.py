"""Makes a gas's table from its specification, in slices. The device does so for natural gas."""

from flowcomputer.fluids import critical_flow, table_spec, tabulate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from flowcomputer.fluids.critical_flow import Fluid
    from flowcomputer.fluids.passport import Passport
    from flowcomputer.fluids.tabulate import Sampler, Sliced

    Formula = Callable[[float, float], float]

# Of Z, kappa, viscosity and C*. The middle two move the flow by a hundredth of their error at most.
TOLERANCES = (7e-6, 5e-4, 5e-4, 7e-6)
# Before an orifice plate, kappa moves the flow by up to a sixth of its error.
_AT_REST_TOLERANCES = (7e-6, 5e-5, 2e-4)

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
    spec: "Sequence[float]",
    fluid: "Fluid",
    c_star: "Formula | None",
    constants: "list[float]",
    most_bytes: int,
    tolerances: "Sequence[float]" = TOLERANCES,
) -> "Sliced[bytes]":
    """The table for a specification. `constants` are those that come before it."""
    return _tabulated(spec, sampler(spec, fluid, c_star), constants, most_bytes, tolerances)


def sampler(spec: "Sequence[float]", fluid: "Fluid", c_star: "Formula | None") -> "Sampler":
    """`properties` of a pressure and temperature. C* is zero unless the table is for a nozzle."""
    if table_spec.method_of(spec) in (table_spec.DENSITY_ONLY, table_spec.AT_REST):
        c_star = _unused
    return lambda pressure, temperature: properties(fluid, pressure, temperature, c_star)


def _unused(pressure: float, temperature: float) -> float:
    return 0.0


def _tabulated(
    spec: "Sequence[float]",
    sample: "Sampler",
    constants: "list[float]",
    most_bytes: int,
    tolerances: "Sequence[float]",
) -> "Sliced[bytes]":
    if table_spec.method_of(spec) == table_spec.DENSITY_ONLY:
        tolerances = tolerances[:1]
    if table_spec.method_of(spec) == table_spec.AT_REST:
        tolerances = _AT_REST_TOLERANCES
    bounds = spec[table_spec.BOUNDS : table_spec.ENTERED]
    return tabulate.build(sample, bounds, tolerances, constants + list(spec), most_bytes)


def natural_gas(spec: "Sequence[float]", most_bytes: int) -> "Sliced[bytes]":
    """Raises ValueError if the gas has no single phase over the range, or its table is too big."""
    sample, constants = yield from natural_source(spec)
    return (yield from _tabulated(spec, sample, constants, most_bytes, TOLERANCES))


def natural_source(spec: "Sequence[float]") -> "Sliced[tuple[Sampler, list[float]]]":
    """What a table of natural gas is made from: the properties, and the constants."""
    if not table_spec.has(spec, table_spec.PASSPORT):
        return (yield from _by_composition(spec))
    yield "fluids.passport"
    from flowcomputer.fluids import passport

    reference = spec[table_spec.REFERENCE_TEMPERATURE]
    density, nitrogen, dioxide = spec[table_spec.ENTERED : table_spec.ENTERED + 3]
    gas = passport.Passport(density, nitrogen, dioxide, reference)
    passport.check(gas)
    if table_spec.method_of(spec) in (table_spec.EOS, table_spec.EMPIRICAL):
        # The passport's equations give no entropy, and so no C*. Its equivalent gas serves.
        sample, constants = yield from _by_composition(spec)
    else:
        sample, constants = _by_passport(gas)
    # The molar mass that gives back the passport's own density (6.2).
    volume = constants[table_spec.STANDARD_Z] * table_spec.GAS_CONSTANT * reference
    constants[table_spec.MOLAR_MASS] = density * volume / table_spec.STANDARD_PRESSURE
    return sample, constants


def _by_passport(gas: "Passport") -> "tuple[Sampler, list[float]]":
    from flowcomputer.fluids import passport_state

    equations = passport_state.Equations(gas)

    def sample(pressure: float, temperature: float) -> "Sliced[Sequence[float]]":
        z = equations.z(pressure, temperature)
        yield None
        kappa = equations.kappa(pressure, temperature)
        return z, kappa, equations.viscosity(pressure, temperature), 0.0

    return sample, [0.0, gas.standard_z] + list(passport_state.LIMITS)


def _by_composition(spec: "Sequence[float]") -> "Sliced[tuple[Sampler, list[float]]]":
    yield "fluids.aga8_data fluids.aga8"
    from flowcomputer.fluids.aga8 import Mixture

    in_use = spec[table_spec.IN_USE : table_spec.NEOPENTANE]
    total = sum(in_use)
    fractions = [percent / total for percent in in_use]
    fluid = Mixture(fractions)
    yield from fluid.prepare()
    yield "fluids.aga8"
    if table_spec.has(spec, table_spec.GOST_VISCOSITY):
        yield "fluids.aga8 fluids.viscosity_data fluids.viscosity"
        from flowcomputer.fluids.viscosity import Viscosity

        viscosity = Viscosity()
        yield from viscosity.prepare(fractions)
        yield "fluids.aga8 fluids.viscosity"
        fluid.viscosity_method = viscosity.at
    standard_z = yield from critical_flow.standard_z(fluid, spec[table_spec.REFERENCE_TEMPERATURE])
    limits, c_star = _AGA8_LIMITS, None
    if table_spec.method_of(spec) == table_spec.EMPIRICAL:
        yield "fluids.aga8 fluids.annex_v"
        from flowcomputer.fluids import annex_v

        limits, c_star = annex_v.LIMITS, annex_v.Flux(fractions, fluid.molar_mass).c_star
    return sampler(spec, fluid, c_star), [fluid.molar_mass, standard_z] + list(limits)
