"""The viscosity of natural gas from its composition, by the method of GOST 30319.3-2015.

It is that of the dilute gas, and an excess by corresponding states with methane.
"""

from array import array
from math import sqrt

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

# The places in each of `viscosity_data.COMPONENTS`.
_MASS = const(0)
_CRITICAL_K = const(1)
_CRITICAL_DENSITY = const(2)
_ACENTRIC = const(3)
_DILUTE = const(4)
_SHAPE = const(8)
_FIGURES = const(14)

# c, r and s of each term of the excess.
_EXCESS = (
    (3.06331302, 1, 1), (-8.64573627, 1, 2), (8.96123185, 1, 3), (-3.00860053, 1, 4),
    (1.27196662, 2, 1), (-0.875183697, 2, 2), (-0.0577055575, 3, 1), (0.0352272638, 5, 1),
)  # fmt: skip


class Viscosity:
    """Of one composition. Run `prepare` to its end before `at`."""

    def __init__(self) -> None:
        self._parts: list[array] = []  # the figures of each component that is present
        self._fractions = array("f")
        # Wilke's rule, for each pair i, j: (Mj/Mi)^(1/4), and xj/sqrt(8 (1 + Mi/Mj)).
        self._ratios, self._weights = array("f"), array("f")
        self._shape = array("f", (1, 1, 0, 1, 0, 1))
        self._volume = self._critical_k = self._scale = 0.0
        self._last = (0.0, 0.0)  # a temperature and the dilute gas's viscosity there

    def prepare(self, fractions: "Sequence[float]") -> "Iterator[None]":
        """`fractions` are in the order of `table_spec.COMPONENTS`."""
        from flowcomputer.fluids.viscosity_data import COMPONENTS, NEAREST

        for which, figures in enumerate(COMPONENTS):
            x = sum(share for share, nearest in zip(fractions, NEAREST) if nearest == which)
            if x > 0:
                self._parts.append(array("f", [float(word) for word in figures.split()]))
                self._fractions.append(x)
                yield
        present = list(zip(self._fractions, self._parts))
        edges = [(part[_MASS] / part[_CRITICAL_DENSITY]) ** (1 / 3) for part in self._parts]
        volume = weighted_k = mass = acentric = 0.0
        for (x_i, one), edge_i in zip(present, edges):
            mass += x_i * one[_MASS]
            acentric += x_i * one[_ACENTRIC]
            for at in range(_SHAPE, _FIGURES):
                self._shape[at - _SHAPE] += x_i * one[at]
            for (x_j, other), edge_j in zip(present, edges):
                pair = x_i * x_j * (edge_i + edge_j) ** 3 / 8
                volume += pair
                weighted_k += pair * sqrt(one[_CRITICAL_K] * other[_CRITICAL_K])
                self._ratios.append(sqrt(sqrt(other[_MASS] / one[_MASS])))
                self._weights.append(x_j / sqrt(8 * (1 + one[_MASS] / other[_MASS])))
            yield
        self._volume = volume  # m3/kmol
        self._critical_k = critical_k = weighted_k / volume
        critical_mpa = 8.31451e-3 * critical_k / volume * (0.291 - 0.08 * acentric)
        self._scale = 2.63094 * sqrt(mass) * critical_mpa ** (2 / 3) / critical_k ** (1 / 6)

    def at(self, density: float, temperature: float) -> float:
        """In Pa s, at this many mol/m3."""
        if temperature != self._last[0]:
            self._last = (temperature, self._dilute(temperature))
        w, t = density / 1000 * self._volume, temperature / self._critical_k
        phi = self._shape
        dense = phi[0] * w ** phi[1] * t ** phi[2]
        warm = phi[3] * w ** phi[4] * t ** phi[5]
        excess = sum(c * dense**r / warm**s for c, r, s in _EXCESS)
        return 1e-6 * (self._last[1] + self._scale * excess)

    def _dilute(self, temperature: float) -> float:
        """In uPa s, mixed by Wilke's rule."""
        t = temperature / 100
        own = [
            part[_DILUTE]
            + t * (part[_DILUTE + 1] + t * (part[_DILUTE + 2] + t * part[_DILUTE + 3]))
            for part in self._parts
        ]
        roots = [sqrt(each) for each in own]
        ratios, weights = self._ratios, self._weights
        mixed, pair = 0.0, 0
        for x, viscosity, root_i in zip(self._fractions, own, roots):
            drag = 0.0
            for root_j in roots:
                term = 1 + root_i / root_j * ratios[pair]
                drag += weights[pair] * term * term
                pair += 1
            mixed += x * viscosity / drag
        return mixed
