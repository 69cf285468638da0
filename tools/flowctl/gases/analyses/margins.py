"""What stands around a table's figures: its titles, its headings and its footnotes."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass

from flowctl.gases.analyses import basis, footnotes, labels, measures, rows, wording
from flowctl.gases.analyses.grids import Cell
from flowctl.gases.analyses.rows import Row
from flowctl.gases.analyses.wording import Wording


@dataclass
class Margins:
    _rows: list[Row]
    _first: int  # the row of the first component
    _names_at: int  # the column of the names
    _prose: dict[int, str]  # the lines that have neither a figure nor a gas
    _titles: list[str]  # those of a table that was turned, which are in none of its rows
    _alone: bool  # whether the table has one analysis

    def said_of(self, column: int, name: str) -> Wording:
        """The unit of a column's shares, and the conditions in its heading. Raises InputError."""
        above = [row for row in self._rows[: self._first] if not labels.quantity(row.label)]
        stated = self._valued(column)
        heads = [row for row in above if row not in stated and row.cells[column].text]
        own = [row.cells[column].text for row in heads]
        titles = [row.label for row in above if row not in stated]
        titles += self._titles
        # "Test conditions;at 22 C" stands above the column, but is not its heading.
        about = (x.cells[column].text for x in heads if not self._is_ambient(x))
        found = Wording(conditions=wording.read(" ".join(about)).conditions.of_heat())
        for text in (*own[::-1], *filter(labels.is_about_composition, titles[::-1])):
            said = wording.read(text)
            if not said.unit or said.unit.kind == measures.SHARE:
                found = found.within(Wording("", said.unit, said.basis, said.fraction))
        gases = [row for row in self._rows if row.species]
        in_rows = _basis_of_rows(gases, column)
        marked = footnotes.marks(" ".join(f"{x.words} {x.cells[column].text}" for x in gases))
        places = [row.cells[self._names_at].line for row in gases]
        lines = [
            Cell(x, line) for line, text in self._asides.items() for x in footnotes.clauses(text)
        ]
        single = [
            x for x in lines if x.line > max(places) or (x.line < min(places) and x.text in titles)
        ]
        known = basis.of_footnotes(name, single, found.basis or in_rows, marked)
        for cell in single:
            basis.check_title(name, cell)
        for cell in self._headings(column, heads):
            basis.check_heading(name, cell, known)
        return found._replace(basis=found.basis or (None if in_rows else known))

    def _headings(self, column: int, heads: list[Row]) -> Iterator[Cell]:
        """The cells that should say what a column's shares are by, unlike a sample's name."""
        for row in heads:
            said = wording.read(row.cells[column].text)
            is_name = not self._alone or row is not heads[-1] or basis.names_sample(row.label)
            if said.unit or said.basis or not is_name:
                yield row.cells[column]
        # A unit may also stand above the names, or above a column of units.
        for row in self._rows[: self._first][-1:]:
            for at, cell in enumerate(row.cells):
                unit = wording.read(cell.text).unit
                beside = at == self._names_at or labels.heads_units(cell.text)
                if (
                    beside
                    and unit
                    and unit.kind == measures.SHARE
                    and row not in self._valued(column)
                ):
                    yield cell

    def _is_ambient(self, row: Row) -> bool:
        is_heading = row is self._rows[self._first - 1] and not labels.heads_remarks(row.label)
        return footnotes.is_elsewhere(row.label) and not is_heading

    def _valued(self, column: int) -> list[Row]:
        """The rows above the components that have a figure, and so are no headings."""
        return [
            x for x in self._rows[: self._first] if x.label and _begins_with_figure(x.cells[column])
        ]

    @functools.cached_property
    def _asides(self) -> dict[int, str]:
        """`_prose`, without a line of units under a line of names."""
        lines = [x.line for row in self._rows if row.species for x in row.cells if x.text]
        return {line: text for line, text in self._prose.items() if lines.count(line) < 2}

    def notes(self, column: int) -> list[footnotes.Footnote]:
        """From the titles, the footnotes, and rows such as "Reference temperature;°C;0"."""
        heads = (
            row.cells[column] for row in self._rows[: self._first] if not self._is_ambient(row)
        )
        headed = {x.line for x in heads if x.text and any(wording.read(x.text).conditions)}
        lines = list(self._asides.items())
        marked: set[str] = set()
        for at, row in enumerate(self._rows):
            cell = row.cells[column]
            if not cell.text:
                cell = next((x for x in row.cells[1:] if wording.is_figure(x.text)), cell)
            if cell.line in self._prose or not cell.text:
                if at < self._first and _begins_with_figure(cell):
                    headed.discard(cell.line)
                continue
            if row.species or labels.quantity(row.label) or at >= self._first:
                marked |= footnotes.marks(f"{row.words} {cell.text}".lstrip("*"))
            if not (row.species or labels.quantity(row.label)) and _may_give_conditions(row):
                lines.append((cell.line, rows.sentence(row, cell)))
        lines = sorted((x for x in lines if x[0] not in headed), key=lambda x: x[0])
        return list(footnotes.read(lines, marked))


def _begins_with_figure(cell: Cell) -> bool:
    return bool(re.match(r"\W?\d", cell.text))


def _basis_of_rows(gases: list[Row], column: int) -> str | None:
    """What most of the components' own rows say."""
    said = [row.said.basis or wording.read(row.cells[column].text).basis for row in gases]
    return max(said, key=said.count, default=None)


def _may_give_conditions(row: Row) -> bool:
    """False for rows such as "at 0 C;0.76" and "Sulfur;mg/Nm3;4", which have their own."""
    said = wording.read(row.label)
    if row.said.unit and row.said.unit.kind != measures.SHARE:
        return False
    more = wording.leftover(said.rest, labels.QUANTITY_WORDS)
    return not any(said.conditions) or bool(more and footnotes.is_reference(row.label))
