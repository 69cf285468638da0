"""Z, kappa and viscosity of a gas from its passport, by the equations of GOST 30319.2.

Its hydrocarbons count as one gas (1), beside nitrogen (2) and carbon dioxide (3).
"""

from math import sqrt

from flowcomputer import reasons
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from flowcomputer.fluids.passport import Passport

# The greatest pressure, and the least and greatest temperature.
LIMITS = (7.5e6, 250.0, 350.0)

# Each virial coefficient is a quadratic in T. Those of the hydrocarbons are also quadratics in H.
_B1 = (
    (-0.425468, 2.865e-3, -4.62073e-6),
    (8.77118e-4, -5.56281e-6, 8.81514e-9),
    (-8.24747e-7, 4.31436e-9, -6.08319e-12),
)
_C1 = (
    (-0.302488, 1.95861e-3, -3.16302e-6),
    (6.46422e-4, -4.22876e-6, 6.88157e-9),
    (-3.32805e-7, 2.2316e-9, -3.67713e-12),
)
_B2 = (-0.1446, 7.4091e-4, -9.1195e-7)
_B23 = (-0.339693, 1.61176e-3, -2.04429e-6)
_B3 = (-0.86834, 4.0376e-3, -5.1657e-6)
_C2 = (7.8498e-3, -3.9895e-5, 6.1187e-8)
_C223 = (5.52066e-3, -1.68609e-5, 1.57169e-8)
_C233 = (3.58783e-3, 8.06674e-6, -3.25798e-8)
_C3 = (2.0513e-3, 3.4888e-5, -8.3703e-8)


def _quadratic(terms: "Sequence[float]", x: float) -> float:
    return terms[0] + x * (terms[1] + x * terms[2])


def _cube_root(value: float) -> float:
    return value ** (1 / 3) if value >= 0 else -((-value) ** (1 / 3))


class Equations:
    def __init__(self, gas: "Passport") -> None:
        self._gas = gas
        self._b1 = [_quadratic(terms, gas.heat) for terms in zip(*_B1)]
        self._c1 = [_quadratic(terms, gas.heat) for terms in zip(*_C1)]

    def _virials(self, t: float) -> "tuple[float, float]":
        """The mixture's Bm and Cm."""
        xe, xa, xy = self._gas.hydrocarbons, self._gas.nitrogen, self._gas.dioxide
        b1, b2, b3 = _quadratic(self._b1, t), _quadratic(_B2, t), _quadratic(_B3, t)
        second = xe * xe * b1 + xa * xa * b2 + xy * xy * b3 + 2 * xa * xy * _quadratic(_B23, t)
        second += xe * xa * (0.72 + 1.875e-5 * (320 - t) ** 2) * (b1 + b2)
        second -= 1.73 * xe * xy * sqrt(max(0.0, b1 * b3))
        # Each share times the cube root of its own C.
        e = xe * _cube_root(_quadratic(self._c1, t))
        a, y = xa * _cube_root(_quadratic(_C2, t)), xy * _cube_root(_quadratic(_C3, t))
        third = e**3 + a**3 + y**3 + 6.6 * e * a * y + 2.76 * e * y * (e + y)
        third += 3 * (0.92 + 0.0013 * (t - 270)) * e * a * (e + a)
        third += 3 * xa * xy * (xa * _quadratic(_C223, t) + xy * _quadratic(_C233, t))
        return second, third

    def z(self, pressure: float, temperature: float) -> float:
        """Raises ValueError where the cubic has several roots, as it has for rich, cold gas."""
        second, third = self._virials(temperature)
        b = pressure / (2771.5 * temperature)
        u, w = b * second, b * b * third
        # A0^2 - A1^3, multiplied out, for as a difference it would be lost in single precision.
        spread = 3 * w + 2.25 * (u + w) ** 2 - u * u * (3 + u)
        if spread < 0:
            raise refusal(reasons.GAS_TOO_RICH, pressure / 1e6, temperature)
        a2 = _cube_root(1 + 1.5 * (u + w) - sqrt(spread))
        return (1 + a2 + (1 + u) / a2) / 3

    def kappa(self, pressure: float, temperature: float) -> float:
        xa, ratio = self._gas.nitrogen, pressure / 1e6 / temperature
        ideal = 1.556 * (1 + 0.074 * xa) - 3.9e-4 * temperature * (1 - 0.68 * xa)
        dense = ratio**1.43 * (384 * (1 - xa) * ratio**0.8 + 26.4 * xa)
        return ideal - 0.208 * self._gas.density + dense

    def viscosity(self, pressure: float, temperature: float) -> float:
        """In Pa s, by the formula of the 1996 edition."""
        density, xa, xy = self._gas.density, self._gas.nitrogen, self._gas.dioxide
        critical_pa = 2.9585e6 * (1.608 - 0.05994 * density + xy - 0.392 * xa)
        critical_k = 88.25 * (0.9915 + 1.759 * density - xy - 1.681 * xa)
        if temperature <= critical_k:
            raise refusal(reasons.GAS_CONDENSES, pressure / 1e6, temperature)
        dilute = 3.24e-6 * (sqrt(temperature) + 1.37 - 9.09 * density**0.125)
        dilute /= sqrt(density) + 2.08 - 1.5 * (xa + xy)
        return dilute * (1 + (pressure / critical_pa) ** 2 / (30 * (temperature / critical_k - 1)))
