"""Whether a column's shares are by moles, mass or volume, as its heading and footnotes say."""

import re
from collections.abc import Iterable

from flowctl.errors import InputError
from flowctl.gases.analyses import footnotes, labels, measures, names, wording
from flowctl.gases.analyses.grids import Cell
from flowctl.gases.analyses.wording import Wording
from flowctl.i18n import _
from flowctl.text import textfiles

_FOREIGN = re.compile(r"\bliq|\blv\b|жидк|gravimetric|гравиметрич")  # no basis, or a vague one
_BY_MASS = re.compile(r"by (?:mass|weight)|по (?:массе|весу)|basis|\b(?:wt|w/w|m/m)\b")
_IMPURITY = re.compile(r"\bсер[аыо]|меркаптан|примес|запах|\bвод[аы]|sul(?:f|ph)|mercap|water|odo")
# What names a sample, to the end of its phrase.
_SAMPLE = re.compile(
    r"\b(?:проб[аы]|образец|анализ|точка|место|объект|скв\w*|грс|гис|поток|нитка|линия|заказчик"
    r"|sample|stream|run|well|station|site|point|line|location|meter|customer|client|id)\b[^,(%]*"
)
_KNOWN = re.compile(
    rf"{labels.NOTE_WORDS.pattern}|\w*\d\w*|[abcyг]|am|pm|avg|norm|conc|share|reading|actual|lab"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun)"
    r"(?:[a-z]*(?:ary|ber|day)|ch|il|e|y|ust)?|date|day|month|year|report(?:ed)?|test|found|final"
    r"|(?:январ|феврал|март|апрел|июн|июл|август|сентябр|октябр|ноябр|декабр)\w?|ма[йя]|год\w?"
    r"|дата|день|испытани\w+|анализ\w+|нормализ\w+|нормиров\w+|величина|количество|конц|знач|ср"
)


def names_sample(label: str) -> bool:
    """Whether what stands beside this label is a name, such as a station's, and not a heading."""
    return bool(_SAMPLE.search(names.plain(label))) or labels.is_other(label)


def check_heading(name: str, cell: Cell, known: str | None) -> None:
    """Raises InputError if words that are not understood may say what the shares are by.

    Where the rows or a title give the basis, which is then `known`, other words name the sample.
    """
    said = wording.read(cell.text)
    strange = wording.leftover(_SAMPLE.sub(" ", said.rest), _KNOWN)
    sure = said.basis == measures.MOLES if said.basis else known
    if strange and (not sure or _FOREIGN.search(strange)):
        raise _unclear(name, cell)


def check_title(name: str, cell: Cell) -> None:
    """Raises InputError for shares by the volume of liquid, and the like."""
    said = wording.read(cell.text)
    if not _FOREIGN.search(said.rest) or said.basis == measures.MOLES:
        return
    if _is_about_shares(cell, said) or not wording.leftover(_FOREIGN.sub("", said.rest), _KNOWN):
        raise _unclear(name, cell)


def of_footnotes(
    name: str, lines: Iterable[Cell], known: str | None, marked: set[str]
) -> str | None:
    """The basis that is `known` from the table, or else the footnotes'. Raises InputError.

    `marked` has the marks of single components, whose footnotes are not about the rest.
    """
    for cell in lines:
        said = wording.read(cell.text)
        if said.basis in (None, known) or not _is_about_shares(cell, said):
            continue
        strange = wording.leftover(said.rest, _KNOWN) or said.doubt
        if footnotes.leading_mark(cell.text) in marked and said.basis != measures.MOLES:
            raise _unclear(name, cell)
        if strange and (known or said.basis == measures.MOLES):
            continue
        if strange or known:
            raise _unclear(name, cell, contradicts=not strange)
        known = said.basis
    return known


def _is_about_shares(cell: Cell, said: Wording) -> bool:
    text = names.plain(cell.text)
    if _IMPURITY.search(text) or (said.unit and said.unit.kind != measures.SHARE):
        return False
    plainly = _BY_MASS.search(text) or not wording.leftover(said.rest, _KNOWN)
    by_mass = said.basis == measures.MASS and plainly and not labels.quantity(text)
    return bool(by_mass or ((said.basis or said.unit) and labels.is_about_composition(text)))


def _unclear(name: str, cell: Cell, contradicts: bool = False) -> InputError:
    unknown = _('"{text}" is not understood; say whether the shares are mol %, vol % or mass %')
    twice = _('"{text}" contradicts the unit of the shares; keep one')
    cause = (twice if contradicts else unknown).format(text=cell.text[:60])
    return InputError(f"{textfiles.place(name, cell.line)}: {cause}")
