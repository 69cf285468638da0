"""Accuracy levels (section 5), and U' as it is stated (13.1.3)."""

import math
from typing import NamedTuple


class Level(NamedTuple):
    latin: str
    cyrillic: str
    limit: float  # U', in percent

    def letter(self, language: str) -> str:
        return self.cyrillic if language == "ru" else self.latin


LEVELS = (
    Level("A", "А", 0.5),
    Level("B", "Б", 0.8),
    Level("V", "В", 1.5),
    Level("G", "Г", 2.0),
    Level("D", "Д", 2.5),
)


def level_met(expanded: float) -> Level | None:
    """The best level that this U' meets before rounding."""
    return next((level for level in LEVELS if expanded <= level.limit), None)


def stated(expanded: float, limit: float | None = None) -> float:
    """U' to two significant digits. It is never rounded down to a limit that it exceeds."""
    rounded = float(f"{expanded:.2g}")
    limits = [level.limit for level in LEVELS] + ([limit] if limit else [])
    if any(rounded <= each < expanded for each in limits):
        return float(f"{rounded + 10 ** (math.floor(math.log10(rounded)) - 1):.2g}")
    return rounded
