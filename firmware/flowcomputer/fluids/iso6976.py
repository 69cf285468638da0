"""Calorific value, density and Wobbe index from a composition, by ISO 6976:2016.

It is in the heap only while a gas takes a new composition.
"""

from math import sqrt

from micropython import const

from flowcomputer import reasons
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

# In kelvins; the third is 60 F. Gas is metered at one of the first four, and at 101.325 kPa.
TEMPERATURES = (273.15, 288.15, 288.70556, 293.15, 298.15)

_GAS_CONSTANT = 8.3144621
_KILOPASCALS = 101.325
_AIR_MOLAR_MASS = 28.96546
_AIR_Z = (0.999419, 0.999595, 0.999601, 0.999645)
_VAPORISATION = (45.064, 44.431, 44.408, 44.222, 44.013)  # of water, in kJ/mol

# One component a line, as in `table_spec.NAMES`: M in g/mol; atoms of hydrogen; the summation
# factor at each metering temperature; the gross value in kJ/mol at each combustion temperature.
_MOLAR_MASS = const(0)
_HYDROGEN = const(1)
_SUMMATION = const(2)
_GROSS = const(6)
_COMPONENTS = (  # not `str`, since each new one is first sought among all known names
    b"16.04246 4 0.04886 0.04452 0.04437 0.04317 892.92 891.51 891.46 891.05 890.58",
    b"28.0134 0 0.0214 0.017 0.0169 0.0156 0 0 0 0 0",
    b"44.0095 0 0.0821 0.0752 0.0749 0.073 0 0 0 0 0",
    b"30.06904 6 0.0997 0.0919 0.0916 0.0895 1564.35 1562.14 1562.06 1561.42 1560.69",
    b"44.09562 8 0.1465 0.1344 0.134 0.1308 2224.03 2221.1 2220.99 2220.13 2219.17",
    b"58.1222 10 0.1885 0.1722 0.1717 0.1673 2874.21 2870.58 2870.45 2869.39 2868.2",
    b"58.1222 10 0.2022 0.184 0.1834 0.1785 2883.35 2879.76 2879.63 2878.58 2877.4",
    b"72.14878 12 0.2458 0.2251 0.2244 0.2189 3536.01 3531.68 3531.52 3530.25 3528.83",
    b"72.14878 12 0.2586 0.2361 0.2354 0.2295 3542.91 3538.6 3538.45 3537.19 3535.77",
    b"86.17536 14 0.3319 0.3001 0.299 0.2907 4203.24 4198.24 4198.06 4196.6 4194.95",
    b"100.20194 16 0.4076 0.3668 0.3654 0.3547 4862.88 4857.18 4856.98 4855.31 4853.43",
    b"114.22852 18 0.4845 0.4346 0.4329 0.4198 5522.41 5516.01 5515.78 5513.9 5511.8",
    b"128.2551 20 0.5617 0.503 0.501 0.4856 6182.92 6175.82 6175.56 6173.48 6171.15",
    b"142.28168 22 0.6713 0.5991 0.5967 0.5778 6842.69 6834.9 6834.62 6832.33 6829.77",
    b"2.01588 2 -0.01 -0.01 -0.01 -0.01 286.64 286.15 286.13 285.99 285.83",
    b"31.9988 0 0.0311 0.0276 0.0275 0.0265 0 0 0 0 0",
    b"28.0101 0 0.0258 0.0217 0.0215 0.0203 282.8 282.91 282.91 282.95 282.98",
    b"18.01528 2 0.3093 0.2562 0.2546 0.2419 45.064 44.431 44.408 44.222 44.013",
    b"34.08088 2 0.1006 0.0923 0.092 0.0898 562.93 562.38 562.36 562.19 562.01",
    b"4.002602 0 -0.01 -0.01 -0.01 -0.01 0 0 0 0 0",
    b"39.948 0 0.0307 0.0273 0.0272 0.0262 0 0 0 0 0",
    b"72.14878 12 0.2245 0.204 0.2033 0.1979 3521.75 3517.44 3517.28 3516.02 3514.61",
)


def column(temperature: float) -> int:
    """Which of `TEMPERATURES` this is. The standard's 15.55 C stands for 60 F."""
    for at, listed in enumerate(TEMPERATURES):
        if abs(temperature - listed) < 0.02:
            return at
    raise refusal(reasons.NO_COMBUSTION_DATA)


class Properties:
    """Of a real gas. `amounts` are by moles, and of any sum: one for each line of `table`."""

    def __init__(
        self,
        amounts: "Sequence[float]",
        combustion: float,
        metering: float,
        table: "Sequence[bytes]" = _COMPONENTS,
    ) -> None:
        burnt, metered = column(combustion), column(metering)
        total = sum(amounts)
        mass = summation = gross = hydrogen = 0.0
        for amount, line in zip(amounts, table):
            if amount:
                figures, x = line.split(), amount / total
                mass += x * float(figures[_MOLAR_MASS])
                hydrogen += x * float(figures[_HYDROGEN])
                summation += x * float(figures[_SUMMATION + metered])
                gross += x * float(figures[_GROSS + burnt])
        self.molar_mass = mass  # kg/kmol
        self.z = 1 - summation * summation
        self.molar_volume = self.z * _GAS_CONSTANT * TEMPERATURES[metered] / _KILOPASCALS  # m3/kmol
        self.gross = gross  # MJ/kmol
        # Water vapour alone has no net value, and rounding must not give it a negative one.
        self.net = max(0.0, gross - _VAPORISATION[burnt] * hydrogen / 2)
        self.density = mass / self.molar_volume
        self.relative_density = mass / _AIR_MOLAR_MASS * _AIR_Z[metered] / self.z

    def per_kg(self, net: bool = False) -> float:
        """The calorific value in MJ/kg."""
        return (self.net if net else self.gross) / self.molar_mass

    def per_m3(self, net: bool = False) -> float:
        """The calorific value in MJ per standard m3."""
        return (self.net if net else self.gross) / self.molar_volume

    def wobbe(self, net: bool = False) -> float:
        """In MJ/m3. Unqualified, the index is the gross one."""
        return self.per_m3(net) / sqrt(self.relative_density)
