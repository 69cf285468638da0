"""Which declared column a table's heading means: "p_MPa" may be «Давление, бар»."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flowctl.text import units

# By the part of a declared column before its unit: the quantity, and its names in lower case.
_MEANINGS = {
    "p": ("pressure", "[pр]1?|(?:inlet |upstream )?pressure|давление(?: газа| пара| на входе)?"),
    "p2": ("pressure", "[pр]2|(?:downstream|outlet) pressure|давление (?:на выходе|за соплом)"),
    "dp": (
        "pressure_difference",
        "[dδ∆] ?[pр]|differential(?: pressure)?|перепад(?: давлени[яй])?",
    ),
    "t": ("temperature", "[tт]|temp(?:erature)?|температура(?: газа| пара)?"),
    "density": ("density", "density|ρ|плотность"),
    "standard_density": ("density", "standard density|плотность при (?:стандартных условиях|с у)"),
    "humidity": ("percent", "(?:relative )?humidity|(?:относительная )?влажность"),
    "dryness": ("percent", "dryness|(?:степень )?сухост[ьи]"),
}
_DATUM = re.compile(r"\b(?:(gauge|изб(?:ыточное)?)|abs(?:olute)?|абс(?:олютное)?)\b")
_LONGEST = 80


class Found(NamedTuple):
    column: str
    written: units.Unit | None = None  # if it is not the declared one
    declared: units.Unit | None = None
    gauge: bool = False

    def convert(self, number: float) -> float:
        if not self.written or not self.declared:
            return number
        return self.declared.from_si(self.written.to_si(number))


class Columns:
    def __init__(self, declared: Sequence[str], aliases: Mapping[str, str]) -> None:
        self._exact = {_folded(column): column for column in declared}
        self._exact |= {_folded(alias): column for alias, column in aliases.items()}
        self._measures = [each for column in declared if (each := _measure(column))]

    def of(self, header: Sequence[str]) -> list[Found | None]:
        """A heading in words counts only where no other has the column's own name."""
        exact = [self._exact.get(_folded(heading)) for heading in header]
        found = [
            Found(column) if column else self._in_words(heading)
            for heading, column in zip(header, exact, strict=True)
        ]
        return [
            None if each and not column and each.column in exact else each
            for each, column in zip(found, exact, strict=True)
        ]

    def _in_words(self, heading: str) -> Found | None:
        if len(heading) > _LONGEST:
            return None
        text = re.sub(r"[,_()\[\].]", " ", heading.casefold().replace("kg_m3", "kg/m3"))
        datum = _DATUM.search(text)
        words = _DATUM.sub(" ", text).split()
        for at in range(1, len(words)):
            symbol, gauge = units.split_datum(" ".join(words[at:]))
            for column, names, quantity, declared in self._measures:
                if re.fullmatch(names, " ".join(words[:at])) and (unit := _unit(symbol, quantity)):
                    gauge = quantity == "pressure" and bool(gauge or (datum and datum[1]))
                    return Found(column, unit, declared, gauge)
        return None


def _measure(column: str) -> tuple[str, str, str, units.Unit] | None:
    """For a column that is named as a quantity and its unit."""
    for stem, (quantity, names) in _MEANINGS.items():
        symbol = column.removeprefix(stem + "_").replace("_", "/").replace("percent", "%")
        if column.startswith(stem + "_") and (declared := _unit(symbol, quantity)):
            return column, names, quantity, declared
    return None


def _unit(symbol: str, quantity: str) -> units.Unit | None:
    try:
        return units.unit(symbol, quantity)
    except ValueError:
        return None


def _folded(text: str) -> str:
    """The same for "p_MPa", "P (MPa)" and "p, МПа"."""
    folded = re.sub(r"[-,()\[\]#\"']", "", units.fold(text))
    for russian, english in (("мпа", "mpa"), ("кпа", "kpa")):
        folded = folded.replace(units.fold(russian), english)
    return folded
