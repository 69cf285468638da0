"""The viscosity of natural gas from its composition, by the method of GOST 30319.3-2015.

It is that of the dilute gas, and an excess by corresponding states with methane.
"""

from array import array
from math import sqrt

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

# Methane, ethane, propane, isobutane, n-butane, isopentane, n-pentane, hexane, nitrogen, carbon
# dioxide, helium and hydrogen. Each has two lines: M in g/mol, the critical temperature in K and
# density in kg/m3, the acentric factor, and a0 to a3 of the dilute gas; then d1 to d6.
_MASS = const(0)
_CRITICAL_K = const(1)
_CRITICAL_DENSITY = const(2)
_ACENTRIC = const(3)
_DILUTE = const(4)
_SHAPE = const(8)
_FIGURES = const(14)
_DATA = (
    "16.043 190.564 162.66 0.064294 -0.838029104 4.88406903 -0.344504244 0.0151593109 "
    "0 0 0 0 0 0",
    "30.07 305.32 206.58 0.10958 -1.2192449 4.05145591 -0.200150993 0.00662746099 "
    "0.04156931 0 0.06408111 0.04763455 -0.1889656 0.1533738",
    "44.097 369.825 220.49 0.18426 0.254518256 2.54779249 0.0683095277 -0.0114348793 "
    "0.03976538 0.08375624 0.174718 1.250272 -0.5283498 0.2458511",
    "58.123 407.85 224.36 0.16157 1.04273843 1.69220741 0.194077419 -0.0159867334 "
    "0.07234927 0.00943521 -0.03673568 0.4516722 -0.327268 -0.6135352",
    "58.123 425.16 227.85 0.2134 -0.524058048 2.81260308 -0.0496574363 0 "
    "-0.06667775 0.2100174 0.06330205 0.318266 0.1474434 -1.113935",
    "72.15 460.39 236 0.26196 0.550744125 1.75702204 0.173363456 -0.0167839786 "
    "0.02229787 0.08380246 0.04639638 -0.1450583 0.03725585 -0.4106772",
    "72.15 469.65 232 0.29556 0.452603096 1.79775689 0.157002776 -0.0158057627 "
    "0 0.1651156 -0.07126922 0.06698673 -0.5283166 -0.7803174",
    "86.177 507.85 233.6 0.29965 0.658064311 1.50818329 0.178280027 -0.0161050134 "
    "0.1753529 -0.08018375 -0.03543316 -0.09677546 -0.2015218 -1.206562",
    "28.0135 126.2 313.1 0.013592 -0.279070091 7.81221301 -0.699863421 0.0378831186 "
    "-0.00535269 0.09101896 0.015012 0.2640642 -0.1032012 -0.1078872",
    "44.01 304.2 468 0.20625 -0.468233636 5.37907799 -0.034963335 -0.0126198032 "
    "-0.03468202 0.1130498 0.05811886 0.05767935 -0.1814105 -0.5971794",
    "4.0026 5.19 69.64 -0.14949 2.95929817 7.1775132 -0.641191946 0.0451852767 "
    "0.299249 -0.1490941 -0.1577329 -0.225324 -0.2731058 -0.8827831",
    "2.0159 32.938 31.36 -0.12916 1.42410895 3.03739469 -0.203048737 0.0106137856 "
    "-0.03937273 0.01532106 -0.03423876 -0.1399209 -0.06955475 -1.049055",
)  # fmt: skip
# The stand-in for each of `table_spec.COMPONENTS`: hexane for the heavier alkanes; nitrogen
# for oxygen, argon and carbon monoxide; methane for water; carbon dioxide for hydrogen sulfide.
_NEAREST = (0, 8, 9, 1, 2, 3, 4, 5, 6, 7, 7, 7, 7, 7, 11, 8, 8, 0, 9, 10, 8)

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
        for which, figures in enumerate(_DATA):
            x = sum(share for share, nearest in zip(fractions, _NEAREST) if nearest == which)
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
