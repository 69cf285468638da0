"""What an analysis says."""

from dataclasses import dataclass, field
from typing import NamedTuple

from flowctl.gases.analyses.conditions import Conditions
from flowctl.gases.analyses.measures import VOLUME


class Stated(NamedTuple):
    """A figure that the laboratory worked out itself, in kg/m3 or MJ/m3."""

    value: float
    rounding: float  # half of its last digit


class Figure(NamedTuple):
    """One row with a density, a calorific value or a Wobbe index, at the row's own conditions."""

    key: str  # as in `Analysis.stated`
    stated: Stated
    per: str = VOLUME  # a calorific value may be per kg or per kmol instead
    conditions: Conditions = Conditions()
    factor: float = 1.0  # the size of the unit that the file has
    place: str = ""  # how a message about the row begins


@dataclass
class Analysis:
    """`stated` has any of "density", "relative_density", "gross", "net", "wobbe", "net_wobbe"."""

    name: str  # of its file, for messages
    mole_percent: dict[str, float]  # by the names of a site file
    stated: dict[str, Stated] = field(default_factory=dict)  # the first of each in `figures`
    notes: list[str] = field(default_factory=list)  # all that was lumped, converted or left out
    # False for a short passport, which has only nitrogen, carbon dioxide and a stated density.
    complete: bool = True
    # The mole percent by ISO 6976's own rows, if it has any that a site file cannot name.
    components: dict[str, float] = field(default_factory=dict)
    figures: list[Figure] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # rows that were refused
