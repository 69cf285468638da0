"""The tables of steam and water: by IAPWS-IF97, or by the annex of MI 2451-98."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import CoolProp

from flowcomputer.fluids import tabulate
from flowcomputer.fluids.water import ENTHALPY_ZERO
from flowctl.gases import mi2451

_TOLERANCE = 2e-5
_BOILING_TOLERANCE = 5e-6
_MOST_BYTES = 20_000
_OFF_THE_LINE_K = 1e-6
# The annex claims 0.1 %, and near the critical point misses by several percent.
_ANNEX_DEPARTURE = 0.003

_STATE = CoolProp.AbstractState("IF97", "Water")


def _at(inputs: CoolProp.CoolProp.input_pairs, first: float, second: float) -> tuple[float, float]:
    _STATE.update(inputs, first, second)
    return _STATE.rhomass(), _STATE.hmass()


def boiling_point(pressure: float) -> float:
    _STATE.update(CoolProp.PQ_INPUTS, pressure, 1)
    return _STATE.T()


def _build(
    sample: Callable[[float, float], Sequence[float]],
    bounds: Sequence[float],
    tolerances: Sequence[float],
    constants: Sequence[float] = (),
) -> bytes:
    def sliced(x: float, y: float) -> Any:
        yield
        return sample(x, y)

    return tabulate.finish(tabulate.build(sliced, bounds, tolerances, constants, _MOST_BYTES))


def _logarithms(pressures: Sequence[float]) -> list[float]:
    return [math.log(pressures[0] * 0.995), math.log(pressures[1] * 1.005)]


@functools.cache
def saturation_table(pressures: tuple[float, float], annex: bool) -> bytes:
    def sample(logarithm: float, _: float) -> list[float]:
        pressure = math.exp(logarithm)
        if annex:
            boiling, liquid, vapour = mi2451.saturated(pressure)
        else:
            liquid, vapour = (_at(CoolProp.PQ_INPUTS, pressure, share) for share in (0, 1))
            boiling = boiling_point(pressure)
        pairs = (liquid[0], liquid[1] + ENTHALPY_ZERO, vapour[0] / pressure)
        return [boiling, *pairs, vapour[1] + ENTHALPY_ZERO]

    return _build(sample, [*_logarithms(pressures), -1, 1], [_BOILING_TOLERANCE] + [_TOLERANCE] * 4)


@functools.cache
def vapour_table(pressures: tuple[float, float], hottest: float, annex: bool) -> bytes:
    top = max(hottest + 0.25, boiling_point(pressures[1] * 1.005) + 5)

    def sample(logarithm: float, share: float) -> tuple[float, float]:
        pressure = math.exp(logarithm)
        boiling = boiling_point(pressure) + _OFF_THE_LINE_K
        temperature = boiling + max(share, 0) * (top - boiling)
        density, enthalpy = _at(CoolProp.PT_INPUTS, pressure, temperature)
        if annex:
            density, enthalpy = mi2451.superheated(pressure, temperature)
        return density / pressure, enthalpy + ENTHALPY_ZERO

    return _build(sample, [*_logarithms(pressures), 0, 1], [_TOLERANCE] * 2, [top])


@functools.cache
def liquid_table(pressures: tuple[float, float], temperatures: tuple[float, float]) -> bytes:
    """Below its boiling pressure, water goes on in a straight line, so that the table is smooth."""

    def sample(pressure: float, temperature: float) -> tuple[float, float]:
        temperature = max(temperature, 273.15)
        _STATE.update(CoolProp.QT_INPUTS, 0, max(temperature, 273.16))
        sound = max(pressure, _STATE.p() * 1.0001)
        near, far = (_at(CoolProp.PT_INPUTS, sound + step, temperature) for step in (0, 1e4))
        slope = (pressure - sound) / 1e4
        density, enthalpy = (a + (b - a) * slope for a, b in zip(near, far, strict=True))
        return density, enthalpy + ENTHALPY_ZERO

    coldest = max(temperatures[0] - 0.25, 273.15)
    bounds = [pressures[0] * 0.995, pressures[1] * 1.005, coldest, temperatures[1] + 0.25]
    return _build(sample, bounds, [_TOLERANCE] * 2)


def annex_departures(
    pressures: Sequence[float], temperatures: Sequence[float]
) -> Iterator[tuple[float, float]]:
    """States in this range of superheated steam at which the annex is far from IAPWS."""
    for across in range(9):
        pressure = pressures[0] + (pressures[1] - pressures[0]) * across / 8
        coldest = max(temperatures[0], boiling_point(pressure) + 0.01)
        for up in range(9):
            temperature = coldest + max(temperatures[1] - coldest, 0) * up / 8
            pairs = zip(
                mi2451.superheated(pressure, temperature),
                _at(CoolProp.PT_INPUTS, pressure, temperature),
                strict=True,
            )
            if any(abs(annex / iapws - 1) > _ANNEX_DEPARTURE for annex, iapws in pairs):
                yield pressure, temperature
