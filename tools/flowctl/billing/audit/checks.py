"""One comparison of the device's figure with the one calculated again."""

from collections.abc import Callable
from dataclasses import dataclass

from flowcomputer.records import kinds
from flowcomputer.records.entries import Entry

TOLERANCE = 5e-5  # what API 21.1 allows a flow computer's arithmetic
RESOLUTION = 2e-6  # of a stored total, in its unit: one step at each end of the hour

# Indexes among a run's three quantities.
MASS, STANDARD_VOLUME, VOLUME = range(3)


@dataclass(frozen=True)
class Check:
    """`deviation` is the device's figure over ours, less one. It may be `bound` either way."""

    quantity: str
    deviation: float
    bound: float

    @property
    def passed(self) -> bool:
        return abs(self.deviation) <= self.bound

    @property
    def close(self) -> bool:
        """Whether it needs no wider bound than the tolerance."""
        return abs(self.deviation) <= TOLERANCE


def compare(quantity: str, deviation: float, widening: Callable[[], float] = float) -> Check:
    """The widening of the bound is slow to find, and most hours pass without it."""
    within = abs(deviation) <= TOLERANCE
    return Check(quantity, deviation, TOLERANCE + (0.0 if within else widening()))


def deviation(found: float, expected: float) -> float:
    return found / expected - 1 if expected else float(found != 0)


def total(entry: Entry, quantity: int) -> float:
    """Normal and disturbed together."""
    return (entry.values[kinds.PLAIN + quantity] + entry.values[kinds.DISTURBED + quantity]) / 1e6


def energy(entry: Entry) -> float:
    return (entry.values[kinds.ENERGY] + entry.values[kinds.DISTURBED_ENERGY]) / 1e6
