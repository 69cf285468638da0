"""The gas of one hour of a chromatograph, from its day's mean composition.

An hour's record has the gas's standard density and calorific value, and those two say how much
heavy hydrocarbon and how much inert gas to add to the day's mean. They do not say which heavy and
which inert gas, nor how much there was of anything else, such as hydrogen. So there are rivals that
fit as well, and their spread widens the hour's bound.
"""

from collections.abc import Iterator, Mapping

import numpy

from flowcomputer.fluids import table_spec
from flowctl.gases.direct import DirectGas
from flowctl.gases.energy import COMBUSTION_K, iso6976
from flowctl.site.tree import Settings

Composition = dict[str, float]

_NAMES = table_spec.COMPONENTS.split()
_HEAVY = _NAMES[_NAMES.index("ethane") : _NAMES.index("decane") + 1]
_INERT = ("nitrogen", "carbon_dioxide")
_OTHERS = [name for name in _NAMES if name not in ("methane", *_HEAVY, *_INERT)]
_SAME = 2e-6
_TRACE = 0.02  # mole percent of one of the others, too little to be worth a rival
_MOST = 20.0  # mole percent of one of the others
_HYDROGEN_SPREAD = 30.0  # how much more it varies than the other gases, each against its mean
_HYDROGEN_PER_LIGHTNESS = 120.0  # mole percent that would make a gas lighter by all its density
# Mole percent by which a component may have moved unseen, in exchange for others.
_UNSEEN = {"carbon_dioxide": 0.3, "propane": 0.3}


class Fitter:
    def __init__(self, run: Settings, site: Settings, mean: Mapping[str, float]) -> None:
        self._run, self._site, self._mean = run, site, dict(mean)
        self.mean_gas = DirectGas(run, site, mean)
        # The standard density in use is by AGA8, which is a little off that of ISO 6976.
        self._scale = self._wanted(self.mean_gas) / self._figures(self._mean)

    def fitted(self, density: float, calorific_value: float) -> DirectGas:
        wanted = numpy.array([density, calorific_value])
        if max(abs(wanted / self._wanted(self.mean_gas) - 1)) < _SAME:
            return self.mean_gas
        return DirectGas(self._run, self._site, self._likeliest(wanted))

    def rivals(
        self, density: float, calorific_value: float, share: float = 1.0, lighter: float = 0.0
    ) -> Iterator[DirectGas]:
        """An hour with this `share` of its day's mass had none of a component, or up to all of it.

        A moment at which the gas was `lighter` than in its hour may have had more hydrogen still.
        """
        wanted = numpy.array([density, calorific_value])
        likeliest = self._likeliest(wanted)
        start = _with(self._mean, "hydrogen", likeliest.get("hydrogen", 0.0))
        found = [
            self._fit(start, wanted, {heavy: 1.0}, {inert: 1.0})
            for heavy in ("ethane", "n_butane")
            for inert in _INERT
        ]
        for name, percent in _UNSEEN.items():
            moved = _moved(start, {name: 1.0}, percent)
            found.append(self._fit(moved, wanted, {"ethane": 1.0}, {"nitrogen": 1.0}))
        for name in filter(self._mean.get, _OTHERS):
            most = self._mean[name] / share if share else _MOST
            most += _HYDROGEN_PER_LIGHTNESS * lighter * (name == "hydrogen")
            for percent in (0.0, min(most, max(self._mean[name], _MOST))):
                if abs(percent - likeliest[name]) > _TRACE:
                    extreme = self._fit(_with(likeliest, name, percent), wanted, *self._ways())
                    found.append(_towards(likeliest, extreme))
        return (DirectGas(self._run, self._site, gas) for gas in found)

    def _likeliest(self, wanted: numpy.ndarray) -> Composition:
        """Hydrogen is blended in, so a day that has some owes most of its changes to that."""
        gas = self._mean
        if hydrogen := gas.get("hydrogen"):
            found, ways = self._figures(gas), [*self._ways(), {"hydrogen": 1.0}]
            spreads = [sum(gas.get(name, 0.0) for name in names) for names in (_HEAVY, _INERT)]
            spreads.append(_HYDROGEN_SPREAD * hydrogen)
            slopes = numpy.transpose([self._figures(_moved(gas, x, 1.0)) - found for x in ways])
            steps = numpy.linalg.pinv(slopes * spreads) @ (wanted / self._scale - found) * spreads
            gas = _with(gas, "hydrogen", max(0.0, hydrogen + float(steps[-1])))
        return self._fit(gas, wanted, *self._ways())

    def _fit(
        self, gas: Composition, wanted: numpy.ndarray, heavy: Composition, inert: Composition
    ) -> Composition:
        """By Newton's method. Both figures are nearly linear in the composition."""
        for _ in range(2):
            found = self._figures(gas)
            slopes = [self._figures(_moved(gas, way, 1.0)) - found for way in (heavy, inert)]
            steps = numpy.linalg.solve(numpy.transpose(slopes), wanted / self._scale - found)
            gas = _moved(_moved(gas, heavy, float(steps[0])), inert, float(steps[1]))
        return gas

    def _ways(self) -> tuple[Composition, Composition]:
        return self._shares(_HEAVY), self._shares(_INERT)

    def _shares(self, names: list[str] | tuple[str, ...]) -> Composition:
        total = sum(self._mean.get(name, 0.0) for name in names)
        return {n: self._mean.get(n, 0.0) / total for n in names} if total else {names[0]: 1.0}

    def _figures(self, gas: Composition) -> numpy.ndarray:
        site = self._site
        combustion = site.get("combustion_temperature", COMBUSTION_K)
        found = iso6976(gas, combustion, site["reference_temperature"])
        return numpy.array([found.density, found.per_m3(site.get("calorific_value") == "net")])

    @staticmethod
    def _wanted(gas: DirectGas) -> numpy.ndarray:
        return numpy.array([gas.standard_density, gas.calorific_value])


def _moved(gas: Composition, way: Composition, percent: float) -> Composition:
    """With that much methane replaced by the mixture `way`."""
    moved = {**gas, "methane": gas.get("methane", 0.0) - percent}
    return moved | {name: moved.get(name, 0.0) + percent * share for name, share in way.items()}


def _with(gas: Composition, name: str, percent: float) -> Composition:
    return _moved(gas, {name: 1.0}, percent - gas.get(name, 0.0))


def _towards(gas: Composition, other: Composition) -> Composition:
    """As near to the other as a gas can be with no less than nothing of each component."""
    limits = (gas[x] / (gas[x] - other[x]) for x in gas if other[x] < 0 <= gas[x])
    part = min(limits, default=1.0)
    return {name: gas[name] + part * (other[name] - gas[name]) for name in gas}
