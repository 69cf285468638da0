"""The stations' figures of a month, and which of them may be added."""

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from flowctl.billing.report.marks import Marks

GAS = "natural_gas"


class Basis(NamedTuple):
    """Only figures of one basis are added. `celsius` is a standard volume's temperature.

    It has two where that changed within a record.
    """

    quantity: str
    fluid: str
    celsius: tuple[float, ...]

    def order(self) -> tuple[bool, bool]:
        return self.quantity != "vc_m3", self.fluid != GAS


@dataclass
class Line:
    """A station. With no `marks` it has no report of that month."""

    name: str
    inlet: bool
    serial: str = ""
    start: datetime | None = None
    end: datetime | None = None
    billed: dict[Basis, Decimal] = field(default_factory=dict)
    marks: Marks | None = None
    adjusted: bool = False
    problems: list[str] = field(default_factory=list)
    file_problems: list[str] = field(default_factory=list)  # no figure rests on those files


@dataclass(frozen=True)
class Balance:
    """`billed` is of the stations that are not inlets, for an inlet meters the same gas."""

    basis: Basis
    billed: Decimal
    inlet: Decimal | None

    @property
    def imbalance(self) -> Decimal | None:
        return None if self.inlet is None else self.inlet - self.billed


def outside(total: Balance, lines: list[Line]) -> list[Line]:
    """The stations that have the fluid of a balance, but at other standard conditions."""
    alike = total.basis[:2]
    return [x for x in lines if any(y != total.basis and y[:2] == alike for y in x.billed)]


def balances(lines: list[Line]) -> list[Balance]:
    """Natural gas is first, at the conditions that most stations have."""
    bases = [basis for line in lines for basis in line.billed]
    found = []
    for basis in sorted(dict.fromkeys(bases), key=lambda x: (x.order(), -bases.count(x))):
        inlets, others = (
            [x.billed[basis] for x in lines if basis in x.billed and x.inlet == side]
            for side in (True, False)
        )
        inlet = sum(inlets, Decimal(0)) if inlets else None
        found.append(Balance(basis, sum(others, Decimal(0)), inlet))
    return found
