"""Reads each row of one analysis as a name, a unit, conditions and a value.

What is left over refuses the row. A row that is about something else is named in a note.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from flowcomputer.fluids import table_spec
from flowctl.errors import InputError
from flowctl.gases.analyses import footnotes, labels, measures, names, wording
from flowctl.gases.analyses.analysis import Analysis, Figure, Stated
from flowctl.gases.analyses.composition import Composition, Entry
from flowctl.gases.analyses.conditions import Conditions
from flowctl.gases.analyses.footnotes import Footnote
from flowctl.gases.analyses.grids import Cell
from flowctl.gases.analyses.wording import Wording
from flowctl.i18n import _
from flowctl.text import textfiles

_MOST_NAMED = 12
_TRACE = 0.002  # percent of an unknown substance that cannot move a bill
_BARE_UNIT = re.compile(r"(?:°|deg ?)?[cсf]|[kк]|[kкmмh]?[pп][aа]|m?bara?|м?бар|psia?")


@dataclass(frozen=True)
class Row:
    label: str
    words: str  # the label, with the row's unit and other remarks
    species: names.Species | None
    cells: list[Cell]
    said: Wording = field(default_factory=Wording)  # by its label, its unit and its remarks
    strange: str = ""  # what is not understood, beside the label
    remark: str = ""  # the same, in a column of remarks


class Reading:
    """Of one column. `heading` is what its heading and the titles of the file say of it."""

    def __init__(self, name: str, heading: Wording, notes: Sequence[Footnote] = ()) -> None:
        self._footnotes = notes
        self._unclear: dict[int, str] = {}  # the text of such footnotes, by their lines
        self._name = name
        self._heading = heading
        self._section = Wording()
        self._composition = Composition(name)
        self._figures: list[Figure] = []
        self._refused: dict[str, str] = {}  # the key of each figure, by the message
        self._strangers: list[tuple[Row, Cell, bool]] = []
        self._quantity = ""  # the name of the last row, if that is a density or the like
        self._remarks: dict[str, str] = {}  # with the first row that has each

    def add(self, row: Row, cell: Cell, among_gases: bool) -> None:
        """Raises InputError."""
        figure, own = wording.value(cell.text) or (None, Wording())
        said = own.joined(row.said._replace(unit=None) if own.unit else row.said)
        key = None if row.species else self._key(row, cell)
        if row.remark and (row.species or key):
            self._remarks.setdefault(row.remark[:60], row.label[:60])
        if key:
            self._add_figure(key, row, cell, said)
            return
        self._quantity = ""
        said = said.within(self._section)
        if wording.gas(row.label) and said.unit and said.unit.kind == measures.DENSITY:
            self._composition.leave_out(row.label, cell)
        elif row.species:
            if doubt := self._doubt(row, cell, said, row.strange):
                raise InputError(doubt)
            entry = Entry(row.species, row.label, cell, row.words, said)
            self._composition.add(entry)
        elif figure and labels.is_total(row.label):
            self._composition.total = figure.value
        elif row.label and (figure or re.match(r"\W?\d", cell.text)):
            self._strangers.append((row, cell, among_gases))
        elif among_gases and not cell.text and (row.said.unit or row.said.basis):
            self._section = row.said._replace(doubt="", conditions=Conditions())

    def _key(self, row: Row, cell: Cell) -> str | None:
        """A row such as "kcal/m3", "net" or "at 0 C" goes on from the one above it."""
        if key := labels.quantity(row.label):
            self._quantity = row.label
            return key
        if not wording.value(cell.text) and any(wording.read(cell.text).conditions):
            return None  # "T ref;15 °C"
        text = wording.read(row.label)
        says_more = row.said.unit or any(row.said.conditions) or wording.leftover(text.rest)
        is_share = row.said.unit and row.said.unit.kind == measures.SHARE
        foreign = wording.leftover(text.rest, labels.QUANTITY_WORDS) or is_share
        if self._quantity and says_more and not foreign and not labels.is_other(text.rest):
            return labels.quantity(f"{self._quantity} {row.label}")
        return None

    def _add_figure(self, key: str, row: Row, cell: Cell, said: Wording) -> None:
        figure, _own = wording.value(cell.text) or (None, None)
        is_blank = not cell.text or wording.MISSING.fullmatch(names.plain(cell.text))
        if is_blank or (figure and not figure.value):
            return
        said = said.within(wording.read(self._quantity))
        extra = wording.leftover(wording.read(row.label).rest, labels.QUANTITY_WORDS)
        doubt = self._doubt(row, cell, said, f"{extra} {row.strange}".strip())
        kind = measures.DENSITY if key == "density" else measures.ENERGY
        unit = said.unit or measures.Measure(kind, 1.0, measures.VOLUME)
        if key == "relative_density" and unit[:2] == (measures.SHARE, 100):
            unit = measures.Measure(kind, 1.0, measures.VOLUME)
        elif unit.kind != kind or (key.endswith("wobbe") and unit.per != measures.VOLUME):
            doubt = doubt or self._about(row, cell, _("has the unit of another quantity"))
        if doubt or not figure or figure.value < 0:
            message = _('"{text}" is not a number').format(text=cell.text[:40])
            self._refused[doubt or self._about(row, cell, message)] = key
            return
        # 8,164 kcal/m3 and 1,030 Btu/ft3 have a thousands separator.
        grouped = kind == measures.ENERGY and figure.value * unit.factor < 0.1
        factor = unit.factor * (1000 if grouped else 1)
        conditions = said.conditions
        if kind == measures.ENERGY and key != "relative_density":
            conditions = conditions.of_heat(unit.per == measures.VOLUME)
        marked = footnotes.marks(f"{self._quantity} {row.words} {cell.text}")
        own = conditions.within(self._heading.conditions)
        given = footnotes.given(self._footnotes, key, marked, own, unit.per == measures.VOLUME)
        if given.refusal:
            self._refused[self._about(row, cell, given.refusal)] = key
            return
        self._unclear |= {each.line: each.text for each in given.unclear}
        self._figures.append(
            Figure(
                key,
                Stated(figure.value * factor, figure.rounding * factor),
                unit.per or measures.VOLUME,
                given.conditions,
                unit.factor,
                f"{textfiles.place(self._name, cell.line)}: {(row.label or self._quantity)[:60]}",
            )
        )

    def _doubt(self, row: Row, cell: Cell, said: Wording, strange: str) -> str:
        """Why the row is refused, if it is."""
        if not row.species:
            strange = f"{strange} {said.rest}".strip()
        if strange:
            message = _('"{words}" is not understood; correct or remove it')
            return self._about(row, cell, message.format(words=strange[:40]))
        return said.doubt and self._about(row, cell, said.doubt)

    def _about(self, row: Row, cell: Cell, cause: str) -> str:
        label = (row.label or self._quantity)[:60]
        return f"{textfiles.place(self._name, cell.line)}: {label}: {cause}"

    def analysis(self) -> Analysis:
        """Raises InputError."""
        self._composition.heading = self._heading
        unused = self._unused()
        stated: dict[str, Stated] = {}
        for figure in self._figures:
            if figure.per == measures.VOLUME:
                stated.setdefault(figure.key, figure.stated)
        if (
            self._composition.is_short() and not self._composition.is_whole()
        ):  # then these figures are all that is known of the gas
            read = {figure.key for figure in self._figures}
            for refusal, key in self._refused.items():
                if key not in read and not key.endswith("wobbe"):
                    raise InputError(refusal)
            if not {"density", "relative_density"} & read:
                message = _("has neither a whole composition, nor a density at standard conditions")
                raise InputError(". ".join([f"{self._name}: {message}", *unused]))
        basis = self._heading.basis or self._composition.basis() or labels.MOLES
        found = self._composition.analysis(basis, stated)
        found.figures = self._figures
        message = _('{label}: the remark "{remark}" is not used')
        found.notes += [message.format(label=x, remark=text) for text, x in self._remarks.items()]
        found.notes += unused
        message = _("{refusal}. The row is not used")
        found.warnings += [message.format(refusal=each) for each in self._refused]
        message = _('{place}: "{text}" is not used; check that it is not about the figures')
        found.warnings += [
            message.format(place=textfiles.place(self._name, line), text=text[:60])
            for line, text in self._unclear.items()
        ]
        return found

    def _unused(self) -> list[str]:
        """A note of the rows with unknown names. One that could be a part of the gas is refused."""
        used = [each.text for each in self._footnotes if each.kind == footnotes.REFERENCE]
        strangers = [x for x in self._strangers if not any(y.startswith(x[0].label) for y in used)]
        for row, cell, among_gases in strangers:
            if self._could_be_a_share(row, cell, among_gases):
                raise _unknown(self._name, row.label, cell)
        unused = [row.label[:60] for row, _cell, _in in strangers if not labels.is_date(row.label)]
        others = [each.text for each in self._footnotes if each.kind == footnotes.ELSEWHERE]
        unused += [x[:60] for x in others if not x.startswith(tuple(unused))]
        named = list(dict.fromkeys(unused))
        named[_MOST_NAMED:] = ["..."] * (len(named) > _MOST_NAMED)
        return [_("Not used: {rows}").format(rows="; ".join(named))] if named else []

    def _could_be_a_share(self, row: Row, cell: Cell, among_gases: bool) -> bool:
        is_other = labels.is_other(f"{row.words} {cell.text}")
        figure, own = wording.value(cell.text) or (None, Wording())
        if not figure:
            return among_gases and not is_other
        unit = own.unit or row.said.unit
        percent = figure.value * (unit.factor if unit else 1)
        if not percent or (unit and (unit.kind != measures.SHARE or percent < _TRACE)):
            return False
        lacking = self._composition.lacks(percent)
        if is_other:  # a temperature, say, unless the sum shows otherwise
            return lacking and (among_gases or percent > table_spec.SUM_TOLERANCE)
        unseen = percent <= table_spec.SUM_TOLERANCE or (unit and self._composition.is_short())
        return bool(lacking or among_gases or unseen)


def sentence(row: Row, cell: Cell) -> str:
    """A row such as "Base temperature, °C;15", with its figure before its unit."""
    words = re.findall(r"[°\w]+", names.plain(row.words))
    unit = next((x for x in reversed(words) if _BARE_UNIT.fullmatch(x)), "")
    return f"{row.label} {cell.text} {unit if re.search(r'[0-9]$', cell.text) else ''}"


def _unknown(name: str, label: str, cell: Cell) -> InputError:
    message = _('{name}: line {line}: "{label}" is not a known component; {hint}')
    if likely := names.misspelt(wording.read(label).rest):
        hint = _("did you mean {name}?").format(name=likely)
    else:
        hint = _("give its name in ISO 6976, or remove the row if it is no part of the gas")
    return InputError(message.format(name=name, line=cell.line, label=label[:60], hint=hint))
