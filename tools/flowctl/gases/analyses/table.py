"""A grid with a component on each row: what its columns hold, and which of them are analyses."""

import functools
import itertools
import re
from dataclasses import replace

from flowctl.gases.analyses import (
    amounts,
    composition,
    footnotes,
    grids,
    labels,
    measures,
    names,
    rows,
    wording,
)
from flowctl.gases.analyses.analysis import Analysis
from flowctl.gases.analyses.grids import Cell, Grid
from flowctl.gases.analyses.margins import Margins
from flowctl.gases.analyses.rows import Row as Row

_HEADING_ROWS = 3
_NUMBERED_NOTE = re.compile(r"(?:[¹²³⁴]\)?|\d[.)]) ?[^\W\d]")


class Table:
    def __init__(self, grid: Grid, title: str = "") -> None:
        self.title = title
        self._grid = grid
        width = len(grid[0]) if grid else 0
        found = [{wording.gas(row[at].text) for row in grid} - {None} for at in range(width)]
        self._names_at = max(range(width), key=lambda at: len(found[at]), default=0)
        self._columns = [at for at in range(width) if at != self._names_at]
        self._named = [self._row(cells) for cells in grid]
        self._first = next((at for at, row in enumerate(self._named) if row.species), 0)
        gases = [row for row in self._named if row.species]
        # How many gases have a figure: the measure of whether the file was parted rightly.
        counts = (sum(1 for row in gases if _share(row.cells[at])) for at in self._columns)
        self.score = max(counts, default=0)

    def is_one_list(self) -> bool:
        """Whether it has a list of gases, and no second one beside it."""
        beside = (
            other
            for row in self._named
            if row.species
            for cell in row.cells
            if (other := wording.gas(cell.text))
            and other != row.species
            and not wording.gas(f"{row.label} {cell.text}")  # its own formula
        )
        return self.score > 1 and not any(beside)

    def _row(self, cells: list[Cell]) -> Row:
        texts = [cell.text for cell in cells if cell.text and not wording.value(cell.text)]
        label = cells[self._names_at].text or next(iter(texts), "")
        words = " ".join(dict.fromkeys([label, *texts]))
        found = wording.gas(label)
        if not found and not labels.is_other(label):  # its formula may stand in another column
            found = next(filter(None, map(wording.gas, texts)), None)
        return Row(label, words, found, cells)

    @functools.cached_property
    def _prose(self) -> dict[int, str]:
        """The lines of the file that have neither a figure nor a gas, such as its titles."""
        lines: dict[int, list[str]] = {}
        for cell in itertools.chain.from_iterable(self._grid):
            lines.setdefault(cell.line, []).extend(filter(None, [cell.text]))
        return {
            line: " ".join(texts)
            for line, texts in sorted(lines.items())
            if not any(wording.is_figure(text) or wording.gas(text) for text in texts)
            or (len(texts) == 1 and _NUMBERED_NOTE.match(texts[0]) and not wording.gas(texts[0]))
        }

    @functools.cached_property
    def _titles(self) -> dict[int, str]:
        """Those of them that fall among the cells of the first row, in a grid that was turned."""
        later = [cell.line for row in self._grid[1:] for cell in row if cell.text]
        return {
            cell.line: self._prose[cell.line]
            for cell in self._grid[0]
            if cell.line in self._prose and later.count(cell.line) < 3 and " " in cell.text
        }

    @functools.cached_property
    def _rows(self) -> list[Row]:
        """With what each one's other cells say of its figure."""
        headings = {at: self.heading(at) for at in self._columns}
        columns = [at for at in headings if labels.is_result(headings[at])]
        remarks = {at for at in columns if labels.heads_remarks(headings[at])}
        strict = {at for at in columns if labels.heads_units(headings[at])}
        # A cell under any other heading is a method, say, or a word in place of a day's figure.
        for at in columns:
            if not wording.leftover(names.plain(headings[at])) and not self._has_figures(at):
                (remarks if self._is_prose(at) else strict).add(at)
        return [self._described(row, columns, strict - remarks, remarks) for row in self._named]

    def _is_prose(self, column: int) -> bool:
        """Whether a column with no heading has words for every gas, and never a unit."""
        filled = all(row.cells[column].text for row in self._named if row.species)
        return filled and not any(wording.read(x.cells[column].text).unit for x in self._named)

    def _has_figures(self, column: int) -> bool:
        return any((x := _share(row.cells[column])) and x.value for row in self._named)

    def _described(self, row: Row, columns: list[int], strict: set[int], remarks: set[int]) -> Row:
        said, line = wording.read(row.label), row.cells[self._names_at].line
        strange, remark = [], []
        for at in columns:
            cell = row.cells[at]
            if not cell.text or cell.text == row.label or wording.value(cell.text):
                continue
            if cell.line != line and cell.line in self._titles:
                continue
            if labels.is_about_the_line(cell.text) and at in remarks:
                remark.append(cell.text)
                continue
            more = wording.read(cell.text)
            said = said.joined(more)
            if wording.gas(cell.text):
                continue
            left = wording.leftover(more.rest, None if row.species else labels.QUANTITY_WORDS)
            weighty = labels.is_about_the_line(left) or (
                not row.species and footnotes.qualifies(left)
            )
            if left and (at in strict or "/" in more.rest or weighty):
                strange.append(cell.text)
            elif left and at in remarks:
                remark.append(cell.text)
        by_volume = said.unit and said.unit.kind == measures.DENSITY
        species = None if by_volume else row.species
        return replace(
            row, species=species, said=said, strange=" ".join(strange), remark=" ".join(remark)
        )

    def heading(self, column: int) -> str:
        above = [row for row in self._named[: self._first] if not labels.quantity(row.label)]
        texts = [text for row in above if (text := row.cells[column].text)][-_HEADING_ROWS:]
        # A pressure above the composition is no part of the heading, though a sample's number is.
        words = [text for text in texts if not amounts.amount(text)]
        return " ".join(words or texts[:1])

    def name_of(self, column: int) -> str:
        """Of an analysis: its date, or else its heading."""
        dates = [row.cells[column].text for row in self._named if labels.is_date(row.label)]
        dates = [text.removesuffix(" 00:00:00") for text in dates if re.search(r"\d", text)]
        return f"{self.title} {dates[0] if dates else self.heading(column)}".strip()[:40]

    def figures(self, column: int) -> list[float | None]:
        """Those of its gases, its density and the like. It is empty if no gas has one."""
        known = [row for row in self._rows if row.species or labels.quantity(row.label)]
        found = [(row, _share(row.cells[column])) for row in known]
        if not any(row.species and x and (x.value or x.rest) for row, x in found):
            return []
        return [x.value if x else None for _row, x in found]

    def results(self) -> list[int]:
        """The columns that are analyses, with those of a series that repeat or lack figures."""
        figures = {at: self.figures(at) for at in self._columns}
        columns = [at for at in figures if figures[at] and not self._counts_rows(at)]
        columns = [at for at in columns if labels.is_result(self.heading(at))] or columns
        columns = [at for at in columns if any(figures[at])] or columns  # not "by difference" alone
        short = composition.is_short(row.species for row in self._rows if row.species)
        for unit in () if short else (1, 100):
            if alike := [at for at in columns if self._could_make_100(at, unit)]:
                break
        else:
            counts = {at: sum(x is not None for x in figures[at]) for at in columns}
            alike = [at for at in columns if counts[at] == max(counts.values())]
            alike = alike if short else alike[-1:]
        bases = {at: labels.basis(self.heading(at)) for at in alike}
        for kept in (labels.MOLES, None, labels.VOLUME):
            if preferred := [at for at in alike if bases[at] == kept]:
                alike = preferred
                break
        return [at for at in self._columns if at in alike or self._is_in_series(at, alike)]

    def _is_in_series(self, column: int, analyses: list[int]) -> bool:
        """Whether a column is headed as the analyses are, such as a day that has none."""

        def form(at: int) -> str:
            return re.sub(
                r"[^\W\d]+", "a", re.sub(r"\d+", "9", self.name_of(at)[len(self.title) :])
            )

        def kind(at: int) -> tuple[bool, str | None]:
            return labels.is_result(self.heading(at)), labels.basis(self.heading(at))

        texts = [names.plain(row.cells[column].text) for row in self._rows if row.species]
        missing = all(wording.MISSING.fullmatch(text) for text in texts)
        inside = bool(analyses) and analyses[0] < column < analyses[-1] and self.figures(column)
        its_form, its_kind = form(column), kind(column)
        return any(
            its_kind == kind(at)
            and (missing or inside or ("9" in its_form and its_form == form(at)))
            for at in analyses
        )

    def _counts_rows(self, column: int) -> bool:
        gases = [row for row in self._rows if row.species]
        cells = [row.cells[column] for row in (gases if len(gases) > 2 else self._rows)]
        values = [x.value for x in map(_share, cells) if x]
        steps = {later - earlier for earlier, later in itertools.pairwise(values)}
        return len(values) > 2 and all(x.is_integer() for x in values) and steps <= {1, 2}

    def _could_make_100(self, column: int, bare: float) -> bool:
        """With `bare` percent for each unit of a figure that has no unit."""
        total = 0.0
        for row in self._rows:
            if row.species and (found := wording.value(row.cells[column].text)):
                if found[0].rest:
                    return True
                unit = found[1].unit or row.said.unit
                total += found[0].value * (unit.factor if unit else bare)
        return 80 < total < 120

    def analysis(self, column: int, name: str) -> Analysis:
        """Raises InputError."""
        alone = len(self.results()) == 1
        turned = self._grid[0][0].line != self._grid[0][-1].line
        titles = list(self._titles.values()) if turned else []
        margins = Margins(self._rows, self._first, self._names_at, self._prose, titles, alone)
        reading = rows.Reading(name, margins.said_of(column, name), margins.notes(column))
        places = [at for at, row in enumerate(self._rows) if row.species] or [0]
        for at, row in enumerate(self._rows):
            cell = row.cells[column]
            if alone and labels.quantity(row.label) and not wording.value(cell.text):
                cell = self._only_figure(row) or cell
            if not cell.text and not row.species:
                row, cell = _in_one_cell(row) or (row, cell)
            reading.add(row, cell, places[0] <= at < places[-1])
        return reading.analysis()

    def _only_figure(self, row: Row) -> Cell | None:
        """A density or the like may stand in another column than the shares."""
        cells = [row.cells[at] for at in self._columns if labels.is_result(self.heading(at))]
        figures = [x for x in cells if (found := _share(x)) and not found.value.is_integer()]
        return figures[0] if len(figures) == 1 else None


def _in_one_cell(row: Row) -> tuple[Row, Cell] | None:
    """A line such as "helium 0.05", which lacks the delimiter of the others."""
    parted = grids.running_text(row.label)
    if len(parted) != 1 or len(parted[0]) != 2 or not labels.is_known(parted[0][0].text):
        return None
    label, figure = (each.text for each in parted[0])
    cell = Cell(figure, row.cells[0].line)
    return Row(label, label, wording.gas(label), [cell], wording.read(label)), cell


def _share(cell: Cell) -> amounts.Amount | None:
    found = wording.value(cell.text)
    return found[0] if found and not found[1].rest else None
