"""Uncertainty over a run's whole operating range, and its worst point (9.2.3)."""

import functools
import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy

from flowctl import i18n, site
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.metrology import findings, levels, site_warnings
from flowctl.metrology.budget import Budget, Model
from flowctl.metrology.channels import Serving
from flowctl.metrology.method import Conditions

_PRESSURES, _TEMPERATURES = 7, 5
_REFINEMENTS = 4
_PAST_SWITCH = 1 + 1e-9


@dataclass(frozen=True)
class Survey:
    """`grid` has a row for each pressure. `worst` is by the result's index in `budget.RESULTS`."""

    model: Model
    grid: list[list[Budget]]
    worst: dict[int, Budget]
    loaded: site.Site | None = None

    @property
    def main(self) -> int:
        """The result that is invoiced: standard volume, or the mass of steam."""
        return 1 if 1 in self.worst else 0

    @property
    def limit(self) -> float | None:
        return self.model.data.get("limit")

    def expanded(self, result: int) -> float:
        return self.worst[result].expanded(result)

    def stated(self, result: int) -> float:
        return levels.stated(self.expanded(result), self.limit)

    def level(self, result: int) -> levels.Level | None:
        """None also where the method does not hold."""
        return None if self.breaches() else levels.level_met(self.expanded(result))

    @property
    def meets_limit(self) -> bool | None:
        if self.limit is None:
            return None
        return not self.breaches() and self.expanded(self.main) <= self.limit

    def stated_with(self, serving: Serving) -> float:
        """The main result's U' with other transmitters in use."""
        points = [self.worst[self.main], *itertools.chain(*self.grid)]
        worst = max(self.model.served_by(at, serving).expanded(self.main) for at in points)
        return levels.stated(worst, self.limit)

    @functools.cached_property
    def conditions(self) -> Conditions:
        return Conditions(self.model.tree, self.model.name)

    def breaches(self) -> list[str]:
        """Each way in which the method does not hold, in the language now spoken."""
        return [*self.conditions.breaches(), *findings.breaches(self.model)]

    def own_warnings(self) -> list[str]:
        return [*self.conditions.warnings(), *findings.warnings(self)]

    def warnings(self) -> list[str]:
        """Its own, and then the site file's."""
        own = self.own_warnings()
        said = own + self.breaches()
        others = site_warnings.of_run(self.loaded, self.model.name) if self.loaded else []
        return own + [text for text in others if not any(each in text for each in said)]


def of(loaded: site.Site, name: str) -> Survey:
    place = _('{path}: run "{name}": ').format(path=loaded.path, name=name)
    try:
        Conditions(loaded.tree, name).warnings()
    except (ArithmeticError, ValueError) as error:
        cause = _("the flow cannot be calculated over the operating range: {cause}")
        raise InputError(place + cause.format(cause=i18n.explained(error))) from None
    try:
        model = Model(loaded.tree, name)
        pressures = _axis(model.run["pressure"], numpy.geomspace, _PRESSURES)
        temperatures = _axis(model.run["temperature"], numpy.linspace, _TEMPERATURES)
        grid = [[model.at(p, t) for t in temperatures] for p in pressures]
        worst = {each: _worst(model, each, pressures, temperatures) for each in model.results}
    except ValueError as error:
        raise InputError(f"{place}metrology.{error}") from None
    return Survey(model, grid, worst, loaded)


def _axis(
    signal: site.Settings, spacing: Callable[..., Iterable[float]], count: int
) -> list[float]:
    """With a point just past each switch to a wider transmitter, where uncertainty jumps."""
    low, high = signal["operating"]
    members = [signal, *signal.get("extra", {}).values()]
    switches = [each["up_to"] * _PAST_SWITCH for each in members if "up_to" in each]
    even = map(float, spacing(low, high, count))
    return sorted([*even, *(each for each in switches if low < each < high)])


def _worst(model: Model, result: int, pressures: list[float], temperatures: list[float]) -> Budget:
    """The worst node, and then the worst of ever finer grids around it."""
    for _round in range(1 + _REFINEMENTS):
        points = itertools.product(pressures, temperatures)
        worst = max((model.at(*point) for point in points), key=lambda at: at.expanded(result))
        pressures = _around(worst.pressure, pressures)
        temperatures = _around(worst.temperature, temperatures)
    return worst


def _around(value: float, axis: list[float]) -> list[float]:
    at = axis.index(value)
    return [(value + near) / 2 for near in axis[max(0, at - 1) : at + 2]]
