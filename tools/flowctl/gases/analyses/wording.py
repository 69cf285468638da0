"""Takes a cell apart into a unit, conditions, a value, and the words that are left over."""

import functools
import re
from typing import NamedTuple

from flowctl.gases.analyses import amounts, conditions, measures, names
from flowctl.gases.analyses.conditions import Conditions
from flowctl.gases.analyses.measures import MASS, MOLES, SHARE, VOLUME, Measure
from flowctl.i18n import _
from flowctl.text import units

_LONGEST = 400
_NUMBER = r"\d+(?:[.,]\d+)?"
# Methods and norms, which say nothing about the result.
ASIDES = re.compile(
    r"\b(?:гост(?: р)?|(?:en )?iso|исо|astm|gpa|din|en) ?[a-z]?\d(?:[\d.:-]*\d)?"
    r"(?: ?- ?\d+\.\d+-\d+)?"
    r"|(?:не более|не менее|не выше|не ниже|not (?:more|less) than|\bmax\.?|\bmin\.?)"
    rf" ?{_NUMBER}(?: ?\(\d+\))?"
    r"|не (?:норм(?:ируется|\.)?|регламентир\w+)|в норме|\bн/н\b|not specified"
    r"|\b(?:air|воздух) ?= ?1(?:[.,]0+)?\b"
)
# How a group is shared out, as in "C6+ 60/30/10".
SPLIT = re.compile(
    r"(?:(?<=\+)|(?<=plus)|(?<=выше)|(?<=высшие))\)?[ ,(]*(?:split )?"
    r"(?P<shares>\d+(?:\.\d+)?(?: ?[/:] ?\d+(?:\.\d+)?){1,4}|\d\d(?:-\d\d?){2,4})"
)
MISSING = re.compile(
    r"#?(?:n ?/ ?a|н ?/ ?д)|n\.? ?a\.?|nan|null|no data|нет данных|не определял\w+"
    r"|not (?:measured|analy[sz]ed|determined|available)"
)
_BASES = {
    MOLES: r"\bмол(?:ярн|ьн)\w*+(?! (?:масс|теплот))|\bмол[ья]?\b|\bmol(?:es?|ar)?\b(?! (?:m|we))",
    MASS: r"\b(?:масс|вес)ов\w+|по (?:массе|весу)|\bω\b|(?<!ая )\b(?:масс?|вес)\b|\bwt\b|\bw/w\b"
    r"|(?<!molar )(?<!molecular )\b(?:mass|weight)\b",
    VOLUME: r"\bобъемн\w*|по объему|\bоб\b|\bvol(?:ume)?\b|\bv/v\b|\bφ\b"
    r"|\bvolumetric(?= %| frac| comp)",
}
_FRACTION = re.compile(r"\bдол(?:[ияе]|ей|ях)\b|\bд\.|\bfrac(?:tions?)?\b")
# Words that change nothing.
_FILLERS = re.compile(
    r"при|в|во|и|по|на|к|для|от|газ[аеу]?|природн\w+|горюч\w+|сух\w+|проб[аеы]|содержание|состав\w*"
    r"|концентрация|компонент\w*|значени\w+|результат|средн\w+|фактическ\w+|факт|расчет\w*|измерен\w+"
    r"|метод\w*|хроматограф\w*|соответствует|сумма|общ\w+|за|месяц|сутки|услови\w+|температур\w+"
    r"|давлени\w+|привед\w+|равн[аоы]|составляет|разност[иь]|остальное|рассчитан\w*|вычислен\w*"
    r"|at|in|of|by|and|the|to|per|for|as|on|is|x|gas|natural|dry|basis|sample|content|amount|real"
    r"|concentration|composition|component|value|result|mean|average|monthly|daily|measured|gc"
    r"|calc(?:ulated)?|method|chromatograph\w*|pass|ok|total|sum|normali[sz]ed|analysis|conditions?"
    r"|temp(?:erature)?|pressure|standard|std|base|ref(?:erence)?|split|[tp]|diff(?:erence)?"
    r"|balance"
)


class Wording(NamedTuple):
    rest: str = ""  # a name, a number, or what is not understood
    unit: Measure | None = None
    basis: str | None = None  # what a share is by
    fraction: bool = False  # "mole fraction", which laboratories write above percentages too
    conditions: Conditions = Conditions()
    split: tuple[float, ...] = ()  # adds up to 1
    doubt: str = ""  # how it contradicts itself

    def joined(self, other: "Wording") -> "Wording":
        """What two cells of a row say together. `rest` is that of the first."""
        doubt, said = self.doubt or other.doubt, self.conditions
        try:
            said = said.joined(other.conditions)
        except ValueError as error:
            doubt = str(error)
        two_units = self.unit and other.unit and self.unit[:2] != other.unit[:2]
        if two_units or len({self.basis, other.basis} - {None}) > 1:
            doubt = _("has two units; keep one")
        return self.within(other)._replace(conditions=said, doubt=doubt)

    def within(self, outer: "Wording") -> "Wording":
        """With what a heading says, where the row itself says nothing."""
        return self._replace(
            unit=self.unit or outer.unit,
            basis=self.basis or outer.basis,
            fraction=self.fraction or outer.fraction,
            conditions=self.conditions.within(outer.conditions),
            split=self.split or outer.split,
        )


@functools.lru_cache(4096)
def read(text: str) -> Wording:
    text = re.sub(r"(?<=\d)_", "-", names.plain(text[:_LONGEST]))  # as in "2_methylpentane"
    text = re.sub(r"(?<![\w/])(?:m/m|м/м)(?![\w^/?]| 3)", " wt ", text.replace("_m3", "/m3"))
    text = ASIDES.sub(" ", text.replace("_", " "))
    found = Wording()
    if match := SPLIT.search(text):
        shares = [units.number(each) for each in re.split("[/:-]", match["shares"])]
        if any(abs(sum(shares) / whole - 1) <= 0.02 for whole in (1, 100)):
            found = Wording(split=tuple(each / sum(shares) for each in shares))
            text = f"{text[: match.start()]} {text[match.end() :]}"
    given, name, text = measures.taken_from(text)
    try:
        said, text = conditions.taken_from(text)
        found = found._replace(conditions=said._replace(name=said.name or name))
    except ValueError as error:
        found = found._replace(doubt=str(error))
    # "MJ/m3 (kcal/m3)" heads a figure that is followed by the same in brackets.
    for unit in given if given and given[0].kind == SHARE else given[:1]:
        found = found.joined(Wording(unit=unit, basis=unit.per if unit.kind == SHARE else None))
    for basis, pattern in _BASES.items():
        text, count = re.subn(pattern, " ", text)
        if count and (not found.unit or found.unit.kind == SHARE):
            found = found.joined(Wording(basis=basis))
    text, fractions = _FRACTION.subn(" ", text)
    return found._replace(rest=" ".join(text.split()), fraction=bool(fractions))


def leftover(text: str, known: re.Pattern[str] | None = None) -> str:
    """The words of `Wording.rest` that could change a figure's meaning."""
    words = [] if MISSING.fullmatch(text) else re.findall(r"\w+", text)
    return " ".join(
        x for x in words if not _FILLERS.fullmatch(x) and not (known and known.fullmatch(x))
    )


@functools.lru_cache(4096)
def gas(label: str) -> names.Species | None:
    """What a label such as "Содержание азота в газе, доли ед." names, if it has nothing more."""
    words = re.split(r"[ ,;:]+(?!\d)|[ ;:]+", read(label).rest)
    idle = [not leftover(word) and "+" not in word for word in words] + [False]
    first, last = idle.index(False), len(words) - [*idle[-2::-1], False].index(False)
    starts, ends = (
        range(max(0, first - 2), first + 1),
        range(min(len(words), last + 2), last - 1, -1),
    )
    spans = (" ".join(words[start:end]) for start in starts for end in ends)
    return next(filter(None, map(names.substance, spans)), None)


@functools.lru_cache(4096)
def value(text: str) -> tuple[amounts.Amount, Wording] | None:
    """A cell such as "0,76 кг/м3 при 0 °C". `Wording.rest` is what is not understood."""
    text = names.plain(text[:_LONGEST])
    if not re.search(r"[^\d.,-]", text):
        return (figure := amounts.amount(text)) and (figure, Wording())
    # An uncertainty, or the same figure in another unit.
    text = re.sub(rf"(?:±|\+/?-) ?{_NUMBER}(?: ?%)?", " ", text)
    text = re.sub(r"\(\d[^()]*\)", lambda x: x[0] if conditions.MENTION.search(x[0]) else " ", text)
    said = read(re.sub(r"(?<=\d)(?=mol|vol|wt|мол|об|мас)", " ", text))
    number, tail = re.split(r"(?<=\d)(?=[^\d]*$)|$", said.rest, maxsplit=1)
    figure = amounts.amount(number) or amounts.amount(number.strip(" .,()"))
    if not figure:
        return None
    return figure._replace(unit=""), said._replace(rest=leftover(f"{figure.unit} {tail}"))


def is_figure(text: str) -> bool:
    found = value(text)
    return bool(found and not found[1].rest)
