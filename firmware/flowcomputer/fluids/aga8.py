"""The AGA8 DETAIL equation of state (ISO 20765-1), in a form that single precision can carry.

Energies and temperatures are divided by 200 K, since their exponents reach 23.
"""

from array import array
from math import exp, log, sqrt

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from flowcomputer.fluids.critical_flow import State

_REFERENCE_K = 200.0
_VIRIAL_TERMS = const(18)
_FIRST_DENSE_TERM = const(12)


def _lines(blocks: "Sequence[str]") -> "Iterator[str]":
    for text in blocks:
        start = 0
        while start < len(text):
            end = text.index("\n", start)
            yield text[start:end]
            start = end + 1


def _numbers(line: str) -> array:
    return array("f", [float(word) for word in line.split()])


class Mixture:
    """A gas of one composition. Run `prepare` to its end before anything else."""

    gas_constant = 8.31451
    viscosity_method: "Callable[[float, float], float] | None" = None

    def __init__(self, fractions: "Sequence[float]") -> None:
        self.molar_mass = 0.0  # kg/mol
        self._fractions = fractions
        self._size_cubed = 0.0  # K^3, in m3/mol
        self._exponents: list[float] = []  # each u, once
        # These are flat, since many small objects would leave the heap with no large hole.
        self._coefficients = array("f")  # of each term
        self._places = bytearray()  # of each term's u in `_exponents`
        self._groups = bytearray()  # b, k, and how many terms in a row have them
        self._modes = array("f")  # weight, twice the temperature, and -1 for sinh or 1 for cosh
        self._cp_constant = 0.0
        self._temperature = 0.0
        self._isotherm: list[tuple[int, int, float, float, float]] = []
        self._ideal = (0.0, 0.0, 0.0)

    def prepare(self) -> "Iterator[None]":
        """Work out all that depends on the composition alone."""
        from flowcomputer.fluids import aga8_data  # here, so that it need not outlast this

        present = {}
        lines, heat = _lines(aga8_data.COMPONENT_BLOCKS), _lines(aga8_data.HEAT_CAPACITY_BLOCKS)
        for index, (x, line, heat_line) in enumerate(zip(self._fractions, lines, heat)):
            if x > 0:
                present[index] = _numbers(line)
                self.molar_mass += x * present[index][0] / 1000  # (9.9) of GOST R 8.972
                self._add_heat_capacity(x, _numbers(heat_line))
                yield
        lines = _lines(aga8_data.TERM_BLOCKS)
        terms = [_numbers(next(lines)) for _ in range(_VIRIAL_TERMS)]
        yield
        virial = [0.0] * _VIRIAL_TERMS
        size5 = energy5 = orientation = quadrupole = high_temperature = 0.0
        # Traces come first, so that they are not rounded away against methane.
        order = sorted(present, key=lambda index: self._fractions[index])
        for count, i in enumerate(order):
            _, e_i, k_i, g_i, q_i, f_i, s_i, w_i = present[i]
            quadrupole += self._fractions[i] * q_i
            high_temperature += self._fractions[i] ** 2 * f_i
            for j in order[: count + 1]:
                _, e_j, k_j, g_j, q_j, f_j, s_j, w_j = present[j]
                e_ij, u_ij, k_ij, g_ij = _binary(aga8_data.PAIR_BLOCKS, i, j)
                weight = self._fractions[i] * self._fractions[j] * (1 if i == j else 2)
                size = sqrt(k_i * k_j)
                energy = sqrt(e_i * e_j) / _REFERENCE_K
                g = g_ij * (g_i + g_j) / 2
                size5 += weight * (k_ij * size) ** 5
                energy5 += weight * (u_ij * energy) ** 5
                orientation += weight * g
                factors = (1.0, g, q_i * q_j, sqrt(f_i * f_j), s_i * s_j, w_i * w_j)
                weight *= size**3
                for n in range(_VIRIAL_TERMS):
                    factor = factors[int(terms[n][4])]
                    if factor:
                        virial[n] += weight * factor * (e_ij * energy) ** terms[n][3]
                yield
        size_cubed = size5**0.6
        self._size_cubed = size_cubed / 1000
        factors = (1.0, orientation, quadrupole**2, high_temperature, 0.0, 0.0)
        for n, (a, _, _, u, which) in enumerate(terms):
            dense = a * factors[int(which)] * energy5 ** (u / 5) if n >= _FIRST_DENSE_TERM else 0.0
            self._add_term(1, 0, u, a * virial[n] / size_cubed - dense)
        for n, line in enumerate(_lines(aga8_data.TERM_BLOCKS)):
            if n >= _FIRST_DENSE_TERM:
                a, b, k, u, which = _numbers(line)
                self._add_term(int(b), int(k), u, a * factors[int(which)] * energy5 ** (u / 5))
            if n % 10 == 0:
                yield

    def _add_heat_capacity(self, x: float, numbers: array) -> None:
        self._cp_constant += x * numbers[0]
        for at in range(1, len(numbers), 2):
            sign = -1 if at % 4 == 1 else 1
            self._modes.extend(array("f", [x * numbers[at], 2 * numbers[at + 1], sign]))

    def _add_term(self, b: int, k: int, u: float, coefficient: float) -> None:
        if not coefficient:
            return
        if u not in self._exponents:
            self._exponents.append(u)
        self._coefficients.append(coefficient)
        self._places.append(self._exponents.index(u))
        if self._groups[-3:-1] != bytes((b, k)):
            self._groups.extend(bytes((b, k, 0)))
        self._groups[-1] += 1

    def set_temperature(self, temperature: float) -> "Iterator[None]":
        """Work out all that does not depend on density."""
        self._temperature = temperature
        exponents = self._exponents
        inverse = _REFERENCE_K / temperature
        powers = [inverse**u for u in exponents]
        isotherm = self._isotherm = []
        terms, groups = zip(self._coefficients, self._places), iter(self._groups)
        for b, k, count in zip(groups, groups, groups):
            plain = by_u = by_uu = 0.0
            for _ in range(count):
                coefficient, place = next(terms)
                term = coefficient * powers[place]
                plain += term
                term *= exponents[place]
                by_u += term
                by_uu += term * exponents[place]
            isotherm.append((b, k, plain, by_u, by_uu - by_u))
        yield
        cp = enthalpy = entropy = 0.0
        modes = iter(self._modes)
        for weight, theta, sign in zip(modes, modes, modes):
            y = theta / temperature
            decay = exp(-y)
            divisor = 1.0 + sign * decay
            energy = weight * y * decay / divisor
            cp += energy * y / divisor
            enthalpy += energy
            entropy += energy + weight * sign * log(divisor)
        constant = self._cp_constant
        entropy += (constant - 1) * log(temperature / 300)
        self._ideal = (cp + constant, enthalpy + constant, entropy)
        yield

    def state(self, density: float) -> "State":
        """The state at this many mol/m3, on the isotherm last set."""
        reduced = density * self._size_cubed
        powers = [1.0]
        for _ in range(9):
            powers.append(powers[-1] * reduced)
        decays = [1.0] + [exp(-power) for power in powers[1:5]]
        phi = phi1 = phi2 = u_phi = u_phi1 = uu_phi = 0.0
        for b, k, plain, by_u, by_uu in self._isotherm:
            shape = powers[b] * decays[k]
            fall = k * powers[k]
            slope = b - fall
            plain *= shape
            by_u *= shape
            phi += plain
            phi1 += plain * slope
            phi2 += plain * (slope * (slope - 1.0) - k * fall)
            u_phi += by_u
            u_phi1 += by_u * slope
            uu_phi += by_uu * shape
        cp, enthalpy, entropy = self._ideal
        return (
            1 + phi1,
            (enthalpy + (u_phi + phi1)) * self._temperature,
            entropy + (u_phi - phi),
            cp - 1 - uu_phi,
            1 + 2 * phi1 + phi2,
            1 + phi1 - u_phi1,
        )

    def viscosity(self, density: float, temperature: float) -> float:
        """In Pa s, by Lee, Gonzalez and Eakin unless there is a `viscosity_method`."""
        if self.viscosity_method:
            return self.viscosity_method(density, temperature)
        rankine = 1.8 * temperature
        grams = self.molar_mass * 1000
        dilute = (9.379 + 0.01607 * grams) * rankine**1.5 / (209.2 + 19.26 * grams + rankine)
        x = 3.448 + 986.4 / rankine + 0.01009 * grams
        return 1e-7 * dilute * exp(x * (density * grams * 1e-6) ** (2.447 - 0.2224 * x))


def _binary(blocks: "Sequence[str]", i: int, j: int) -> "Sequence[float]":
    """E, U, K and G of a pair of components."""
    pair = "\n%d %d " % (min(i, j), max(i, j))
    for text in blocks:
        start = text.find(pair)
        if start >= 0:
            return _numbers(text[start : text.index("\n", start + 1)])[2:]
    return (1.0, 1.0, 1.0, 1.0)
