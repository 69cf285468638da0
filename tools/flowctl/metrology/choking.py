"""The choking test of Annex A: how much back pressure leaves a nozzle's Cd unchanged."""

import itertools
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

LEAST_FLAT_POINTS = 3

# Where a short diffuser can lose its choking for a while, below this Reynolds number.
DIP_RATIOS = (0.35, 0.5)
DIP_REYNOLDS = 5e4
_WIDEST_STEP_IN_DIP = 0.05


@dataclass(frozen=True)
class Step:
    """One setting of the back-pressure valve. `ratio` is p2/p0."""

    line: int
    ratio: float
    cd: float
    reynolds: float | None = None


@dataclass(frozen=True)
class ChokeTest:
    """`steps` rise in back pressure, and the first `flat` of them are choked."""

    steps: list[Step]
    flat: int
    plateau: float
    uncertainty: float  # of Cd, expanded, in percent

    @property
    def limit(self) -> float:
        """The highest ratio shown to be choked. Nothing is assumed between two steps."""
        return self.steps[self.flat - 1].ratio

    @property
    def stated_limit(self) -> float:
        """The same, rounded down."""
        return math.floor(self.limit * 1000 + 1e-6) / 1000

    @property
    def departure(self) -> Step | None:
        """The first step off the plateau, if the test went that far."""
        return next((step for step in self.steps if not self.on_plateau(step)), None)

    @property
    def recovers(self) -> bool:
        """Whether Cd comes back to the plateau after leaving it."""
        first = self.departure
        return bool(first and any(self.on_plateau(s) and s.ratio > first.ratio for s in self.steps))

    @property
    def may_hide_a_dip(self) -> bool:
        """Whether the steps are too coarse, below the limit, where a dip can lie."""
        if all(step.reynolds and step.reynolds >= DIP_REYNOLDS for step in self.steps):
            return False
        ratios = [0.0, *(step.ratio for step in self.steps[: self.flat])]
        return any(
            min(high, DIP_RATIOS[1]) - max(low, DIP_RATIOS[0]) > _WIDEST_STEP_IN_DIP + 1e-3
            for low, high in itertools.pairwise(ratios)
        )

    def deviation(self, step: Step) -> float:
        """From the plateau, in percent."""
        return 100 * (step.cd / self.plateau - 1)

    def on_plateau(self, step: Step) -> bool:
        return abs(self.deviation(step)) <= self.uncertainty


def analyse(steps: Sequence[Step], uncertainty: float) -> ChokeTest:
    """Find the first departure of Cd from its level at the lowest back pressures.

    The level is not a running mean, which would follow a slow decline down.
    """
    ordered = sorted(steps, key=lambda step: step.ratio)
    if len({step.ratio for step in ordered}) < LEAST_FLAT_POINTS:
        raise ValueError(f"a test needs at least {LEAST_FLAT_POINTS} different back pressures")
    plateau = statistics.median(step.cd for step in ordered[:LEAST_FLAT_POINTS])
    whole = ChokeTest(ordered, len(ordered), plateau, uncertainty)
    departure = whole.departure
    if departure is None:
        return whole
    flat = sum(step.ratio < departure.ratio for step in ordered)
    if flat < LEAST_FLAT_POINTS:
        raise ValueError(
            f"line {departure.line}: Cd at p2/p0 = {departure.ratio:.3f} is already "
            f"{whole.deviation(departure):+.2f} % from its neighbours, so there is no flat part "
            f"within {uncertainty:g} %; start the test at a lower back pressure"
        )
    return ChokeTest(ordered, flat, plateau, uncertainty)
