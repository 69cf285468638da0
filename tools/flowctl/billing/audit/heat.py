"""The checks of a heat circuit's hour, from the entries of its pipes."""

import contextlib
import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from flowcomputer.records import kinds
from flowcomputer.records.entries import Conditions, Entry, Witness
from flowctl.billing.audit import bounds, checks
from flowctl.billing.audit.checks import RESOLUTION, Check, compare, total
from flowctl.i18n import _
from flowctl.site import runs
from flowctl.site.laws import Unknown, WaterMedium
from flowctl.site.tree import Settings

_HEAT = 0  # among a circuit's three quantities
_FREEZING = 273.15
WATER = WaterMedium({"fluid": {"kind": "water"}})


class _Pipe(NamedTuple):
    sign: int  # of its heat in the balance
    entry: Entry
    medium: WaterMedium

    def enthalpy(self, state: Conditions) -> float:
        return self.medium.at(state.pressure, state.temperature).enthalpy


def witness(name: str, entries: Mapping[str, Entry], tree: Settings) -> Iterator[Check]:
    """In an undisturbed hour each pipe's witness is of the circuit's cycle, or it was idle then."""
    circuit = entries[name]
    if not circuit.witness or circuit.values[kinds.DISTURBED_TIME]:
        return
    if runs.by_supply(tree["run"][name]):
        yield from _closed_witness(circuit.witness, _pipes(name, entries, tree))
        return
    watts = [
        pipe.sign * seen.flow * pipe.enthalpy(Conditions(*seen[:3]))
        for pipe in _pipes(name, entries, tree)
        if (seen := pipe.entry.witness)
    ]
    found = circuit.witness.flow * 1e6 + circuit.witness.drive
    choices = itertools.product(*[(each, 0.0) for each in watts])
    errors = [(found - sum(each)) / sum(map(abs, each)) for each in choices if any(each)]
    yield compare("witness", min(errors, key=abs, default=1.0))


def _closed_witness(seen: Witness, pipes: list[_Pipe]) -> Iterator[Check]:
    """The circuit's own witness has t2, and the mass flow times p2."""
    flows = [
        (each.flow, pipe.enthalpy(Conditions(*each[:3])))
        for pipe in pipes
        if pipe.sign > 0 and (each := pipe.entry.witness)
    ]
    errors = []
    for count in range(1, len(flows) + 1):
        for flowing in itertools.combinations(flows, count):
            mass, out = sum(x for x, _ in flowing), sum(x * h for x, h in flowing)
            with contextlib.suppress(ArithmeticError, ValueError):
                back = mass * WATER.at(seen.drive / mass, seen.differential).enthalpy
                errors.append((seen.flow * 1e6 - (out - back)) / (out + back))
    yield compare("witness", min(errors, key=abs, default=1.0))


def hour(name: str, entries: Mapping[str, Entry], tree: Settings) -> Iterator[Check]:
    """Deviations are shares of all the heat that the pipes carried, as the balance may be nil."""
    circuit, run = entries[name], tree["run"][name]
    pipes = _pipes(name, entries, tree)
    if runs.by_supply(run):
        yield from _closed_hour(circuit, [pipe for pipe in pipes if pipe.sign > 0])
        return
    masses = [total(pipe.entry, checks.MASS) for pipe in pipes]
    flowing = [
        (pipe, mass * pipe.enthalpy(pipe.entry.weighted))
        for pipe, mass in zip(pipes, masses, strict=True)
        if pipe.entry.weighted
    ]
    gross = sum(abs(joules) for _, joules in flowing)
    found = total(circuit, _HEAT) * 1e6
    if not gross:
        yield compare("heat_MJ", float(abs(found) > RESOLUTION * 1e6))
        return
    rounding = (1e6 + 4e6 * len(pipes)) * RESOLUTION / gross

    def widening() -> float:
        return rounding + sum(abs(joules) * _curvature(pipe) for pipe, joules in flowing) / gross

    cold = circuit.drive
    agreed = run.get("cold_water", {"value": _FREEZING}).get("value")
    if agreed is not None:
        lost = sum(pipe.sign * mass for pipe, mass in zip(pipes, masses, strict=True))
        cold = lost * cold_enthalpy(run["heat"]["cold_water_pressure"], agreed)
    expected = sum(pipe.sign * joules for pipe, joules in flowing) - cold
    yield compare("heat_MJ", (found - expected) / gross, widening)


def _closed_hour(circuit: Entry, supply: list[_Pipe]) -> Iterator[Check]:
    """M1*(h1 - h2), with the mass of the supply's own entries."""
    flowing = [
        (pipe, mass, mass * pipe.enthalpy(pipe.entry.weighted))
        for pipe in supply
        if pipe.entry.weighted and (mass := total(pipe.entry, checks.MASS))
    ]
    found, cooled = total(circuit, _HEAT) * 1e6, circuit.weighted_return
    if not (flowing and cooled):
        yield compare("heat_MJ", float(bool(flowing) or abs(found) > RESOLUTION * 1e6))
        return

    def enthalpy(state: Conditions) -> float:
        return WATER.at(state.pressure, state.temperature).enthalpy

    out = sum(joules for _, _, joules in flowing)
    back = sum(mass for _, mass, _ in flowing) * enthalpy(cooled)

    def widening() -> float:
        joules = (1e6 + 8e6 * len(supply)) * RESOLUTION
        joules += sum(each * _curvature(pipe) for pipe, _, each in flowing)
        if circuit.least and circuit.greatest:
            least, greatest = (
                cooled._replace(temperature=max(each.differential, _FREEZING))
                for each in (circuit.least, circuit.greatest)
            )
            joules += back * bounds.curvature(enthalpy, least, cooled, greatest)
        return joules / (out + back)

    yield compare("heat_MJ", (found - (out - back)) / (out + back), widening)


def _pipes(name: str, entries: Mapping[str, Entry], tree: Settings) -> list[_Pipe]:
    circuit = tree["run"][name]["heat"]
    named = [(1, each) for each in circuit["supply"]]
    named += [(-1, each) for each in circuit.get("return", ())]
    if any(each not in entries for _, each in named):
        raise Unknown(_("the record lacks one of its pipes"))
    return [_Pipe(sign, entries[each], WaterMedium(tree["run"][each])) for sign, each in named]


def _curvature(pipe: _Pipe) -> float:
    least, mean, greatest = pipe.entry.least, pipe.entry.weighted, pipe.entry.greatest
    if not (least and mean and greatest):
        return 0.0
    return bounds.curvature(
        pipe.enthalpy, *(each._replace(differential=0.0) for each in (least, mean, greatest))
    )


def cold_enthalpy(pressure: float, temperature: float) -> float:
    from flowctl.gases import water_state

    return water_state.liquid(pressure, temperature).enthalpy if temperature > _FREEZING else 0.0
