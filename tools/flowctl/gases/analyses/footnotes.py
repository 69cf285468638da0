"""The standard conditions that a file gives outside its figures' own rows.

A title, a footnote or a row such as "Reference temperature" gives them, or is about another place
(the laboratory's room, the pipe), or is unclear. An unclear one is never passed over in silence.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from flowcomputer.fluids import iso6976, table_spec
from flowctl.gases.analyses import labels, names, wording
from flowctl.gases.analyses.conditions import Conditions
from flowctl.i18n import _

REFERENCE, ELSEWHERE, UNCLEAR = "reference", "elsewhere", "unclear"

_MARK = re.compile(r"\*+(?![*\w])|[†‡]|(?<![mмt⁻])[¹²³⁴]")
_LEADING_MARK = re.compile(r"\*+|[†‡¹²³⁴]")
_NEXT_CLAUSE = re.compile(
    r"(?<=[^*\s]) (?=\*+ ?[^\W\d]|[†‡¹²³⁴])"
    r"|(?<=\.)(?<![Rr]ef\.)(?<!td\.) (?=[A-ZА-Я][a-zа-я]{2})"
    r"|(?<=[CСFKК.][,;]) (?=плотност|теплот|результат|density|calorific|heating|results)"
)
# Words that only standard conditions are given with, and words that promise their figures.
_REFERENCE = re.compile(
    r"привед|пересч[еи]т|стандартн\w+ (?:услов|темпер|давлен)|сгорани|сжигани|базов"
    r"|\bt?ref(?:er\w*)?\b(?![. ]*(?:no|number|#))|\bbase\b|standard (?:cond|temp|press)"
    r"|\biso (?:standard|cond)|combustion|\bmeter(?:ed|ing)\b(?! station)|(?:correct|convert)ed to"
)
_PROMISE = re.compile(
    r"\b(?:[sn]tp|satp)\b|\b(?:standard|std|normal|ref\w*|base|metering|contract)\W+"
    r"(?:cond|temp|press|state|cubic|[tp]\b)|\b(?:at|under) (?:\w+ ){0,3}conditions"
    r"|\b[tp]\W?(?:ref|base)\b|(?:temperature|pressure) base|combustion temp"
    r"|volume basis|din ?1343|13443|degrees|градус"
    r"|\bпри (?:\w+ ){1,2}услови|привед\w+ к\b|(?:температур|давлени|услови)\w+ (?:приведен|сгоран)"
)
_ROOM = re.compile(
    r"лаборатор|воздуха|атмосферн|барометр|влажност|микроклимат|колонк|детектор|термостат|баллон"
    r"|(?:температур|давлени)\w+ газа|\blab(?:oratory)?\b|atmospheric|baromet|humidity|\boven\b"
    r"|environment|column|detector|cylinder|\b(?:gas|air) (?:temp|press)|хранить"
)
_TEST = re.compile(
    r"услови\w+ (?:проведения|выполнения|испытан|анализ|измерени\w+\b(?! объем))"
    r"|\b(?:test\w*|analy\w+|measur\w+) (?:cond|temp|press)|conditions (?:of|during)"
    r"|calibrat|калибр|градуир|поверочн"
)
_QUALIFIER = re.compile(r"saturated|\bwet\b|\bideal\b|влажн\w+ газ|насыщенн\w+ (?:газ|вод)|идеальн")
_BARE = re.compile(r"\W*(?:температура|давление|temp(?:erature)?|pressure|[tp])\b")
_KNOWN = re.compile(f"{labels.QUANTITY_WORDS.pattern}|{labels.NOTE_WORDS.pattern}")
# 1 bar, 1 atm, and the bases of American contracts: 14.65, 14.73 and 15.025 psi.
_PRESSURES = (1e5, table_spec.STANDARD_PRESSURE, 101_008.0, 101_560.0, 103_594.0)


class Footnote(NamedTuple):
    text: str
    line: int
    kind: str
    conditions: Conditions
    mark: str  # as in "* at 0 C"; empty if no row has it
    keys: frozenset[str]  # the figures that it names; empty for all

    def is_for(self, key: str, marked: set[str]) -> bool:
        return self.mark in marked if self.mark else not self.keys or key in self.keys

    def cause(self) -> str:
        message = _('line {line}, "{text}", may give its conditions; put them in its row')
        return message.format(line=self.line, text=self.text[:60])


class Given(NamedTuple):
    """For one figure."""

    conditions: Conditions
    refusal: str = ""
    unclear: tuple[Footnote, ...] = ()


def marks(text: str) -> set[str]:
    return set(_MARK.findall(text))


def leading_mark(text: str) -> str:
    return match[0] if (match := _LEADING_MARK.match(text)) else ""


def clauses(line: str) -> list[str]:
    return _NEXT_CLAUSE.split(line)


def qualifies(remark: str) -> bool:
    """Whether words that are not understood could change what a figure means."""
    return any(each.search(names.plain(remark)) for each in (_PROMISE, _QUALIFIER))


def is_reference(text: str) -> bool:
    return bool(_REFERENCE.search(names.plain(text)))


def is_elsewhere(text: str) -> bool:
    """Whether it speaks of the laboratory's room, the sample or the pipe."""
    text = names.plain(text)
    return bool(_TEST.search(text) or _ROOM.search(text)) or labels.is_about_the_line(text)


def read(lines: Iterable[tuple[int, str]], marked: set[str]) -> Iterator[Footnote]:
    """Those of a file's other lines that bear on conditions. Its rows have the marks `marked`."""
    above = ""  # the kind of a heading such as "Reference conditions", for the rows under it
    for line, whole in lines:
        mark = ""
        for text in clauses(whole):
            mark = leading_mark(text) or mark
            text = text.removeprefix(mark).lstrip(" )")
            plain, said = names.plain(text), wording.read(text)
            inherited = above if _BARE.match(plain) else ""
            kind, above = _kind(plain, said, inherited, mark in marked)
            if kind:
                own = mark if mark in marked else ""
                yield Footnote(text, line, kind, said.conditions.of_heat(), own, labels.keys(text))


def _kind(text: str, said: wording.Wording, above: str, marked: bool) -> tuple[str, str]:
    """Of a line, or "" if it has nothing of conditions; and of the rows that may follow it."""
    at, cue = said.conditions, is_reference(text)
    test, elsewhere = bool(_TEST.search(text)), is_elsewhere(text)
    if _QUALIFIER.search(text) and (marked or not elsewhere):
        return UNCLEAR, ""
    if not (any(at) or said.doubt):
        if elsewhere:
            return ELSEWHERE if marked and _PROMISE.search(text) else "", ELSEWHERE
        return (UNCLEAR, REFERENCE) if _PROMISE.search(text) else ("", above)
    if cue and elsewhere:  # "the standard conditions are a gas temperature of 20 C"
        clear = _is_standard(at) and not (said.doubt or test or labels.is_about_the_line(text))
        return (REFERENCE, REFERENCE) if clear else (UNCLEAR, "")
    if elsewhere or (above == ELSEWHERE and not cue):
        # No room is at 0 C, or at exactly one atmosphere.
        odd = at.metering == iso6976.TEMPERATURES[0] or at.pressure == table_spec.STANDARD_PRESSURE
        of_figures = labels.keys(text) and at.metering and _is_standard(at)
        return UNCLEAR if (test and odd) or of_figures else ELSEWHERE, ELSEWHERE
    if said.doubt:
        return UNCLEAR, ""
    understood = not wording.leftover(said.rest, _KNOWN)
    if cue or above == REFERENCE:
        return (REFERENCE, REFERENCE) if understood or _is_standard(at) else (UNCLEAR, "")
    stated = understood and not _BARE.match(text)  # "at 0 C", but not "Temperature 0 C"
    if stated and (marked or _is_standard(at)):
        return REFERENCE, REFERENCE
    if said.unit and not any(at[:3]) and not understood:  # "sulfur is in mg/Nm3"
        return "", ""
    return UNCLEAR if stated or _is_standard(at) else ELSEWHERE, ""


def _is_standard(at: Conditions) -> bool:
    listed = not at.metering or at.metering in iso6976.TEMPERATURES
    return listed and (not at.pressure or any(abs(at.pressure - x) < 20 for x in _PRESSURES))


def given(
    footnotes: Iterable[Footnote], key: str, marked: set[str], own: Conditions, per_volume: bool
) -> Given:
    """A figure's `own` conditions come first, then its marked footnote's, and then the file's."""
    mine = [each for each in footnotes if each.is_for(key, marked)]
    for each in mine:
        if each.mark and each.kind != REFERENCE:
            return Given(own, each.cause())
    found = own
    for rank in sorted({(not x.mark, not x.keys) for x in mine}):
        said = Conditions()
        try:
            for each in mine:
                if each.kind == REFERENCE and (not each.mark, not each.keys) == rank:
                    said = said.joined(each.conditions.of_heat(per_volume or not each.mark))
        except ValueError:
            if not (found.spelt_out().metering if per_volume else found.combustion):
                return Given(own, _("the file has two sets of conditions; add its own"))
        else:
            found = found.within(said)
    unclear = [each for each in mine if each.kind == UNCLEAR]
    if unclear and per_volume and key != "relative_density" and not found.spelt_out().metering:
        return Given(found, unclear[0].cause())
    return Given(found, "", tuple(each for each in unclear if _adds_to(each, found)))


def _adds_to(footnote: Footnote, found: Conditions) -> bool:
    known = found.spelt_out()._replace(pressure=found.pressure or table_spec.STANDARD_PRESSURE)
    pairs = zip(footnote.conditions.spelt_out()[:3], known[:3], strict=True)
    more = any(its and its != ours for its, ours in pairs)
    return more or bool(_QUALIFIER.search(names.plain(footnote.text)))
