"""Annex V of GOST R 8.972: the critical mass flux of natural gas from an empirical equation."""

from array import array

from flowcomputer.fluids.critical_flow import flow_function

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

# The greatest pressure, and the least and greatest temperature.
LIMITS = (12e6, 270.0, 320.0)

# The annex's figures for each of its three ranges of composition.
# A term of q_ref or S is a coefficient and the exponents of pi and tau.
_Q_REF = (
    """
    10824.4635 1 -0.5
    -73.6494058 1 1.5
    -2876.36821 2 -9.5
    2935.05438 2 -4.5
    213.32164 2.5 -3.5
    4706.80038 3.5 -12.5
    -1.13603383 5 -0.5
    -9.49791998 9 -15.5
    """,
    """
    11096.6325 1 -0.5
    -81.2543416 1 1.5
    -2970.16307 2 -6.5
    4337.74605 2 -4.5
    1484.26025 3 -7.5
    7046.94512 4 -15.5
    -2.54996358 4.5 -0.5
    -22.4612799 9 -15.5
    """,
    """
    11557.2303 1 -0.5
    -249.894765 1 0.5
    -2405.31018 2 -7.5
    4040.06226 2 -4.5
    2717.06092 3 -7.5
    -12604.9305 4 -15.5
    55333.1233 5 -18.5
    -115.934413 5 -7.5
    -26258.6997 6 -20.5
    """,
)
_S = (
    """
    4840.93947 1 -4.5
    -13605.1287 1 -2.5
    13281.9568 1 -1.5
    124.74284 1.5 -0.5
    2704.00184 2 -4.5
    4659.31801 2.5 -5.5
    -52230.5671 3.5 -15.5
    72830.5715 4 -15.5
    6.26536557 4 -0.5
    8.6383729 6 -8.5
    -2.18148488 6 -0.5
    -205.507321 9 -15.5
    1.72829796 11 -10.5
    0.00366195951 16 -10.5
    """,
    """
    0.598807893 0 -0.5
    618.961744 1 -1.5
    3028.09257 1 -0.5
    1340.89681 1.5 -3.5
    523.229697 2 -1.5
    -8626.89783 3 -8.5
    23542.42 3 -7.5
    -767.928108 3.5 -3.5
    -85907.1767 4.5 -12.5
    7247.78127 4.5 -8.5
    153097.473 5 -15.5
    -1354.20339 6 -10.5
    -29280.7154 7 -20.5
    0.0884153806 16 -15.5
    """,
    """
    801.874088 1 -1.5
    2641.27915 1 -0.5
    247.996282 1.25 -0.5
    1788.51521 2 -8.5
    10139.7979 2.5 -5.5
    -29.6058326 3.5 -0.5
    -68091.1912 4 -15.5
    259571.626 5 -18.5
    -144795.597 7 -25.5
    -1107.28705 9 -15.5
    14.4085124 11 -10.5
    0.901740847 16 -15.5
    -0.132368505 16 -10.5
    """,
)
# A of C3, C4, C5 and C6+; A, B and C of nitrogen; the same of carbon dioxide; A_ref.
_F = (
    "2.0113 2.7517 3.8898 4.9478 1.0148 1.4643 0.765 2.2533 1.6733 0.8819 0.06636",
    "2.1575 2.8034 4.086 5.423 1.0411 1.6721 0.8794 2.3488 2.0024 1.0659 0.13694",
    "2.244 3.1238 4.3161 5.8693 1.1074 2.2689 1.2224 2.4347 2.125 1.1251 0.21773",
)


def groups(fractions: "Sequence[float]") -> "tuple[float, ...]":
    """Methane, C2, C3, C4, C5, C6+, nitrogen and carbon dioxide, from the 21 components."""
    x = fractions
    return x[0], x[3], x[4], x[5] + x[6], x[7] + x[8], sum(x[9:14]), x[1], x[2]


def composition_range(fractions: "Sequence[float]") -> int:
    """0, 1 or 2, by the ethane. A gas on the border of two ranges takes the lower."""
    return (fractions[3] > 0.0450001) + (fractions[3] > 0.0800001)


def _series(terms: array, pi: float, tau: float) -> float:
    return sum(
        terms[at] * pi ** terms[at + 1] * tau ** terms[at + 2] for at in range(0, len(terms), 3)
    )


class Flux:
    def __init__(self, fractions: "Sequence[float]", molar_mass: float) -> None:
        which = composition_range(fractions)
        self._q_ref, self._s, self._f = [
            array("f", [float(word) for word in texts[which].split()]) for texts in (_Q_REF, _S, _F)
        ]
        self._groups = groups(fractions)
        self._molar_mass = molar_mass

    def composition_factor(self, pi: float, tau: float) -> float:
        """f. The standard prints it without the fraction of carbon dioxide, which it needs."""
        _, c2, c3, c4, c5, c6, nitrogen, dioxide = self._groups
        a3, a4, a5, a6, a_n2, b_n2, c_n2, a_co2, b_co2, c_co2, a_ref = self._f
        alkanes = c2 + a3 * c3 + a4 * c4 + a5 * c5 + a6 * c6
        inerts = (a_n2 - (b_n2 - c_n2 * tau) * pi) * nitrogen
        inerts += (a_co2 - (b_co2 - c_co2 * tau) * pi) * dioxide
        return alkanes + inerts - a_ref

    def flux(self, pressure: float, temperature: float) -> float:
        """C_kr = q_ref + S f, in kg/(m2 s), at the stagnation state."""
        pi, tau = pressure / 5e6, temperature / 200
        factor = self.composition_factor(pi, tau)
        return _series(self._q_ref, pi, tau) + _series(self._s, pi, tau) * factor

    def c_star(self, pressure: float, temperature: float) -> float:
        flux = self.flux(pressure, temperature)
        return flow_function(flux, pressure, temperature, self._molar_mass)
