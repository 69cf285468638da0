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
from flowctl.metrology.budget import Budget, RunModel
from flowctl.metrology.channels import Serving, switches
from flowctl.metrology.flow import FluidFlow
from flowctl.metrology.fluid_budget import FLUIDS, ElementModel, FluidModel, MeterModel
from flowctl.metrology.fluid_method import ElementConditions, FluidConditions
from flowctl.metrology.method import Conditions
from flowctl.metrology.nozzle_budget import NozzleModel

_PRESSURES, _TEMPERATURES = 7, 5
_REFINEMENTS = 4
_MODELS = {"nozzle": NozzleModel, "differential": ElementModel, "linear": MeterModel}


@dataclass(frozen=True)
class Survey:
    """`worst` is by the result's index in `budget.RESULTS`.

    `grid` has a row for each pressure, and at each state the main result's worst load.
    """

    model: RunModel
    grid: list[list[Budget]]
    worst: dict[int, Budget]
    loaded: site.Site | None = None

    @property
    def main(self) -> int:
        """The result that is invoiced: standard volume, or the mass of steam."""
        return _main(self.model)

    @property
    def limit(self) -> float | None:
        return self.model.data.get("limit")

    def expanded(self, result: int) -> float:
        return self.worst[result].expanded(result)

    def stated(self, result: int) -> float:
        return levels.stated(self.expanded(result), self.limit)

    @property
    def has_levels(self) -> bool:
        """The accuracy levels are those of the nozzles' standard."""
        return isinstance(self.model, NozzleModel)

    def level(self, result: int) -> levels.Level | None:
        """None also where the method does not hold."""
        if self.breaches() or not self.has_levels:
            return None
        return levels.level_met(self.expanded(result))

    def by_load(self) -> list[Budget]:
        """For each load, the main result's worst state."""
        loads = self.model.loads
        return [max(self._at(load), key=lambda at: at.expanded(self.main)) for load in loads]

    def _at(self, load: float) -> list[Budget]:
        states = [self.worst[self.main], *itertools.chain(*self.grid)]
        return [self.model.at(at.pressure, at.temperature, load) for at in states]

    @property
    def meets_limit(self) -> bool | None:
        if self.limit is None:
            return None
        return not self.breaches() and self.expanded(self.main) <= self.limit

    def stated_with(self, serving: Serving) -> float:
        """The main result's U' with other transmitters in use."""
        points = [at for load in self.model.loads for at in self._at(load)]
        worst = max(self.model.served_by(at, serving).expanded(self.main) for at in points)
        return levels.stated(worst, self.limit)

    @functools.cached_property
    def conditions(self) -> Conditions | FluidConditions:
        if isinstance(self.model, ElementModel):
            return ElementConditions(self.model)
        if isinstance(self.model, FluidModel):
            return FluidConditions(self.model)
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
    run = loaded.tree["run"][name]
    if (kind := run.get("fluid", {}).get("kind")) not in (None, *FLUIDS):
        cause = _('there is no budget for "{kind}"; only for gases, superheated steam and water')
        raise InputError(place + cause.format(kind=kind))
    for key in ("pressure", "temperature"):
        if "operating" not in run[key]:
            cause = _("{key}.operating is missing; give the range over which U' must hold")
            raise InputError(place + cause.format(key=key))
    try:
        _try_range(loaded.tree, name)
    except (ArithmeticError, ValueError) as error:
        cause = _("the flow cannot be calculated over the operating range: {cause}")
        raise InputError(place + cause.format(cause=i18n.explained(error))) from None
    try:
        model = _MODELS[run["type"]](loaded.tree, name)
        pressures = _axis(run["pressure"], numpy.geomspace, _PRESSURES)
        temperatures = _axis(run["temperature"], numpy.linspace, _TEMPERATURES)
        main = _main(model)
        grid = [[_worst_load(model, main, p, t) for t in temperatures] for p in pressures]
        worst = {each: _worst(model, each, pressures, temperatures) for each in model.results}
    except ValueError as error:
        raise InputError(f"{place}metrology.{error}") from None
    return Survey(model, grid, worst, loaded)


def _try_range(tree: site.Settings, name: str) -> None:
    run = tree["run"][name]
    if "nozzle" in run:
        Conditions(tree, name).warnings()
        return
    fluid = FluidFlow(run, tree["site"]["reference_temperature"])
    for corner in itertools.product(run["pressure"]["operating"], run["temperature"]["operating"]):
        fluid.properties(*corner)


def _main(model: RunModel) -> int:
    return 1 if 1 in model.results else 0


def _axis(
    signal: site.Settings, spacing: Callable[..., Iterable[float]], count: int
) -> list[float]:
    low, high = signal["operating"]
    return sorted([*map(float, spacing(low, high, count)), *switches(signal, low, high)])


def _worst_load(model: RunModel, result: int, p: float, t: float) -> Budget:
    return max((model.at(p, t, load) for load in model.loads), key=lambda at: at.expanded(result))


def _worst(
    model: RunModel, result: int, pressures: list[float], temperatures: list[float]
) -> Budget:
    """The worst node, and then the worst of ever finer grids around it."""
    for _round in range(1 + _REFINEMENTS):
        points = itertools.product(pressures, temperatures)
        p, t = max(points, key=lambda point: _worst_load(model, result, *point).expanded(result))
        pressures, temperatures = _around(p, pressures), _around(t, temperatures)
    return _worst_load(model, result, p, t)


def _around(value: float, axis: list[float]) -> list[float]:
    at = axis.index(value)
    return [(value + near) / 2 for near in axis[max(0, at - 1) : at + 2]]
