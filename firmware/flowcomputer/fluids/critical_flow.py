"""Annex G of GOST R 8.972: the critical mass flux from any equation of state, in slices."""

from math import exp, log, sqrt

from micropython import const

from flowcomputer import reasons
from flowcomputer.fluids.table_spec import GAS_CONSTANT, STANDARD_PRESSURE
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Protocol

    from flowcomputer.fluids.tabulate import Sliced

    # Z; h/R in K; s/R + ln(density); cv/R; (dp/d density)/RT; (dp/dT)/(R density).
    # The logarithm is kept out of the entropy so that differences of it keep their digits.
    State = tuple[float, float, float, float, float, float]

    class Fluid(Protocol):
        """An equation of state. Densities are in mol/m3."""

        gas_constant: float
        molar_mass: float

        def set_temperature(self, temperature: float) -> Iterator[None]: ...
        def state(self, density: float) -> State: ...
        def viscosity(self, density: float, temperature: float) -> float: ...


_MOST_STEPS = const(40)
_MACH_TOLERANCE = 1e-5  # the annex's own
_ENTROPY_TOLERANCE = 1e-5  # what is left is corrected to first order
_DENSITY_TOLERANCE = 1e-6
_LONGEST_FALL = 0.65  # of the logarithm of pressure, in one step


def _no_gas(pressure: float, temperature: float) -> ValueError:
    return refusal(reasons.GAS_CONDENSES, pressure / 1e6, temperature)


def at_rest(fluid: "Fluid", pressure: float, temperature: float) -> "Sliced[tuple[float, State]]":
    """The density and the state, by Newton's method from the ideal gas."""
    yield from fluid.set_temperature(temperature)
    density = ideal = pressure / (fluid.gas_constant * temperature)
    for _ in range(_MOST_STEPS):
        state = fluid.state(density)
        yield None
        if state[4] <= 0 or state[3] <= 0:
            break
        step = (ideal / density - state[0]) / state[4]
        if abs(step * state[4]) < _DENSITY_TOLERANCE:
            return density * (1 + step), state
        density *= 1 + max(-0.3, min(0.3, step))
    raise _no_gas(pressure, temperature)


def isentropic_exponent(state: "State") -> float:
    """Density times the speed of sound squared, over pressure (3.1)."""
    z, _, _, cv, by_density, by_temperature = state
    return (by_density + by_temperature * by_temperature / cv) / z


def throat(
    fluid: "Fluid", density0: float, temperature0: float, state0: "State"
) -> "Sliced[tuple[float, float, float]]":
    """The mass flux, density and temperature where gas from rest reaches the speed of sound.

    There the entropy is that at rest, and the enthalpy is lower by half the speed squared.
    """
    density, temperature, state = density0, temperature0, state0
    # How the log of the speed of sound squared follows the log of density along the isentrope.
    stiffening = state[5] / state[3]
    step = last_sound = 0.0
    for _ in range(_MOST_STEPS):
        _, enthalpy, entropy, cv, by_density, by_temperature = state
        if by_density <= 0 or cv <= 0:
            break
        # Come back to the isentrope at this density. Speeds are squared, and in units of R/M.
        warming = (state0[2] - entropy + log(density / density0)) / cv
        sound = temperature * (by_density + by_temperature * by_temperature / cv) * (1 + warming)
        speed = 2 * (state0[1] - enthalpy - temperature * (cv + by_temperature) * warming)
        excess = speed / sound - 1
        if abs(excess) < 2 * _MACH_TOLERANCE and abs(warming * cv) < _ENTROPY_TOLERANCE:
            flux = density * sqrt(speed * fluid.gas_constant * fluid.molar_mass)
            return flux, density, temperature
        if abs(step) > 1e-3:
            stiffening = max(-0.5, log(sound / last_sound) / step)
        last_sound = sound
        # A dense gas is so stiff that a whole step would take it far past the throat.
        step = max(excess / (2 + stiffening), -_LONGEST_FALL / isentropic_exponent(state))
        density *= exp(step)
        temperature *= exp(warming + step * by_temperature / cv)
        yield from fluid.set_temperature(temperature)
        state = fluid.state(density)
        yield None
    raise _no_gas(state0[0] * density0 * fluid.gas_constant * temperature0, temperature0)


def flow_function(flux: float, pressure: float, temperature: float, molar_mass: float) -> float:
    """C* from the critical mass flux: (6.1) and (6.3) together."""
    return flux * sqrt(GAS_CONSTANT * temperature / molar_mass) / pressure


def compressibility(density: float, pressure: float, temperature: float) -> float:
    """Z for the standard's R, so that it gives back the equation's density whatever R that has."""
    return pressure / (density * GAS_CONSTANT * temperature)


def standard_z(fluid: "Fluid", temperature: float) -> "Sliced[float]":
    """Zc, for (6.2) and (9.8)."""
    density, _ = yield from at_rest(fluid, STANDARD_PRESSURE, temperature)
    return compressibility(density, STANDARD_PRESSURE, temperature)
