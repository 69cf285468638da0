"""The checks of a meter's own readings of temperature and density (7.3.2, 7.3.3)."""

from collections.abc import Sequence
from dataclasses import dataclass

from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.site.tree import Settings
from flowctl.text import textfiles

LEAST_READINGS = 3
# By quantity, the columns of the meter's reading and of the reference's.
_PAIRS = {
    "temperature": ("shown_t_C", "reference_t_C"),
    "density": ("shown_density_kg_m3", "reference_density_kg_m3"),
}
COLUMNS = tuple(column for pair in _PAIRS.values() for column in pair)


@dataclass(frozen=True)
class Check:
    """Each of the `readings` is the meter's and the reference's, in degrees Celsius or kg/m3."""

    quantity: str
    readings: list[tuple[float, float]]
    limit: float

    @property
    def errors(self) -> list[float]:
        """(7, 8). Rounded, so that 20.6 - 20.1 meets a limit of 0.5."""
        return [round(shown - true, 9) for shown, true in self.readings]

    @property
    def worst(self) -> float:
        return max(self.errors, key=abs)

    @property
    def passed(self) -> bool:
        return abs(self.worst) <= round(self.limit, 9)


def checks(rows: Sequence[textfiles.Row], proving: Settings) -> list[Check]:
    """Those for which the file has readings, or the site a limit. Each needs both."""
    found = []
    for quantity, (shown, true) in _PAIRS.items():
        own = [row for row in rows if row.has(shown) or row.has(true)]
        key = f"{quantity}_limit"
        if not own and key not in proving:
            continue
        names = {"path": rows[0].path, "key": key, "shown": shown, "true": true}
        if key not in proving:
            message = _("{path}: has {shown}, so [run.proving] needs the meter's {key}")
            raise InputError(message.format(**names))
        if len(own) < LEAST_READINGS:
            message = _("{path}: to check {key}, at least three rows need {shown} and {true}")
            raise InputError(message.format(**names))
        readings = [(row.number(shown), row.number(true)) for row in own]
        found.append(Check(quantity, readings, proving[key]))
    return found
