"""A stand-in for a lost table: the ideal gas. What is counted with it is disturbed."""

from math import sqrt

from flowcomputer.fluids import table_spec

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

# In g/mol, rounded, in the order of `table_spec.COMPONENTS` and of `table_spec.KINDS`.
_COMPONENT_MASSES = (
    16, 28, 44, 30, 44, 58, 58, 72, 72, 86, 100, 114, 128, 142, 2, 32, 28, 18, 34, 4, 40
)  # fmt: skip
_KIND_MASSES = (0, 28, 40, 29, 16, 44, 32, 18, 29)
_KIND_KAPPAS = (1.3, 1.4, 1.67, 1.4, 1.3, 1.3, 1.4, 1.3, 1.4)


class Estimate:
    """Reads like a `Table` of a gas."""

    identifier = ""
    size = 0

    def __init__(self, spec: "Sequence[float]") -> None:
        kind = int(spec[table_spec.KIND])
        percent = spec[table_spec.IN_USE :]
        grams = _KIND_MASSES[kind] + sum(x * m for x, m in zip(percent, _COMPONENT_MASSES)) / 100
        kappa = _KIND_KAPPAS[kind]
        standard_z = 0.0 if table_spec.KINDS.split()[kind] == "steam" else 1.0
        self.constants = [grams / 1000, standard_z, 1e30, 0.0, 1e30] + list(spec)
        c_star = sqrt(kappa * (2 / (kappa + 1)) ** ((kappa + 1) / (kappa - 1)))
        self._values = (1.0, kappa, 1.5e-5, c_star)

    def locate(self, pressure: float, temperature: float) -> bool:
        return True

    def value(self, index: int) -> float:
        return self._values[index]
