"""What the rows and columns of an analysis are called, in English and in Russian."""

import re

from flowctl.gases.analyses import conditions, measures, wording
from flowctl.gases.analyses.measures import MASS as MASS
from flowctl.gases.analyses.measures import MOLES as MOLES
from flowctl.gases.analyses.measures import VOLUME as VOLUME
from flowctl.gases.analyses.names import plain

_ABOUT_COMPOSITION = re.compile(
    r"%|дол[яие]|состав|компонент|fraction|composition|component|percent|analysis|ppm|млн|mol/"
)
_ABOUT_THE_LINE = re.compile(
    r"отбор|\bпроб|росы|рабоч|окружающ|помещени|трубопровод|газопровод|хранени"
    r"|sampl|\bdew|working|operating|\bline\b|flowing|ambient|\broom\b|stor(?:ed|age)|actual"
)
_TOTAL = re.compile(r"\W*(?:итого|всего|сумма(?: компонентов| долей)?|σ|∑|totals?|sum)\b[^+]{0,20}")
_NOT_A_RESULT = re.compile(
    r"норм(?!ализ|иров|альн\w+ усл)|допус|погрешн|неопредел|±|\bмин\b|\bмакс|\bминим|требован"
    r"|limit|\bspec|uncertain|toleran|\bmin(?:imum)?\b|\bmax(?:imum)?\b|molar mass|\bmw\b"
    r"|молярная масса|unnormali|ненормализ|ненормиров|метод|method"
    r"|\bno\b(?!\.? ?\d)"  # also №
)
_MEAN = re.compile(r"средн|average|\bmean\b|\bavg\b")
_UNITS = re.compile(r"\bunits?\b|\buom\b|\bед(?:\.|иниц)|размерност")
_REMARKS = re.compile(r"примечан|коммент|услови|\bnotes?\b|remark|comment|condition")
_DATE = re.compile(r"\b(?:дата|день|сутки|date|day)\b")
_OTHER = re.compile(
    r"температур|давлени|дат[аы]|время|номер|проб[аы]|масса|сжимаем|росы|сер[аы]\b|примес|запах"
    r"|теплот|плотност|воббе|метановое|вязкост|объем\b|расход|паспорт|\b(?:день|сутки|месяц|год)\b"
    r"|temperature|pressure|date|time|number|sample|\bid\b|molar mass|weight|compress|dew"
    r"|sul(?:f|ph)ur|calorific|heating|density|gravity|wobbe|viscos|flow|\b(?:day|month|year|no)\b"
    r"|влажност|humidity|°|[kмкm][pп][aа]\b|\bbar\b|\bz\b"
)
_NOT_STANDARD = re.compile(r"рабоч|working|operating|flowing|actual|\bline\b|идеальн|ideal")
_NET = r"низш\w*|net|lower|inferior|l[hc]v|n[hc]v|hi|qн|wi"
_GROSS = r"высш\w*|gross|higher|upper|superior|[hg][hc]v|hs|qв|ws"
_WOBBE = r"воббе|wobbe|w[is]"
_HEAT = r"теплот\w*|калорийн\w*|calorific|heating|heat|energy|[lhgn][hc]v|cv|h[is]|q[нв]"
_DENSITY = r"плотност\w*|density|gravity|sg|rd|ρ(?:c|ст?)?|rho"
_RELATIVE = r"относит\w*|отн|воздух\w*|relative|rel|gravity|sg|rd|air"
# All that may stand in the name of a density, a calorific value or a Wobbe index.
QUANTITY_WORDS = re.compile(
    f"{_NET}|{_GROSS}|{_WOBBE}|{_HEAT}|{_DENSITY}|{_RELATIVE}"
    r"|сгорани\w+|сжигани\w+|способность|числ[оа]|индекс|удельн\w+|абсолютн\w+|объем\w*|реальн\w+"
    r"|combustion|burnt|meter(?:ed|ing)|index|number|specific|absolute|volumetric|t[12]|[dhqvw]"
    r"|область"
)
# The words of a footnote or a heading that change nothing.
NOTE_WORDS = re.compile(
    r"примечани\w|все|всех|данные|результат\w*|указан\w*|дан[аоы]?|выражен\w*|определен\w*"
    r"|представлен\w*|показател\w+|наименование|параметр\w*|ед|единиц\w+|изм|паспорт\w*|качества"
    r"|notes?|nb|all|an?|are|figures|values|results|data|given|stated|expressed|reported|quoted"
    r"|shown|above|below|under|parameters?|propert(?:y|ies)|units?|components|compositions"
    r"|concentrations|shares|volumes|certificate"
)
# What belongs to the figure before it, in running text.
LEADING_UNIT = re.compile(
    rf"(?:[ ;,.(]*(?:{measures.MENTION.pattern}|(?:mole?|vol|wt|mass|моль?|об|масс?)\b"
    rf"|(?:(?:at|при|@|and|и) ?)?(?:{conditions.MENTION.pattern}))[.)]?)*"
)


def basis(text: str) -> str | None:
    """Whether shares are by `MOLES`, `MASS` or `VOLUME`, if the text says."""
    return wording.read(text).basis


def basis_of_title(text: str) -> str | None:
    """The same from a line above the table, which may speak of other things."""
    return basis(text) if is_about_composition(text) else None


def is_about_composition(text: str) -> bool:
    return bool(_ABOUT_COMPOSITION.search(plain(text)))


def is_about_the_line(text: str) -> bool:
    return bool(_ABOUT_THE_LINE.search(plain(text)))


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(plain(label))) and not wording.gas(label)


def is_result(heading: str) -> bool:
    """False for a column of norms, methods, uncertainties, extremes or row numbers."""
    return not _NOT_A_RESULT.search(plain(heading))


def is_mean(heading: str) -> bool:
    return bool(_MEAN.search(plain(heading)))


def heads_units(heading: str) -> bool:
    return bool(_UNITS.search(plain(heading)))


def heads_remarks(heading: str) -> bool:
    return bool(_REMARKS.search(plain(heading)))


def is_date(label: str) -> bool:
    return bool(_DATE.search(plain(label)))


def in_ppm(text: str) -> bool:
    unit = wording.read(text).unit
    return bool(unit and unit[:2] == (measures.SHARE, 1e-4))


def is_concentration(text: str) -> bool:
    """In mass per volume, as sulfur and water are given."""
    unit = wording.read(text).unit
    return bool(unit and unit.kind == measures.DENSITY)


def is_other(text: str) -> bool:
    """Whether a row is plainly about something other than a component's share."""
    unit = wording.read(text).unit
    return bool(_OTHER.search(plain(text)) or (unit and unit.kind != measures.SHARE))


def is_known(label: str) -> bool:
    return bool(wording.gas(label) or quantity(label) or is_total(label))


def quantity(text: str) -> str | None:
    """Which key of `Analysis.stated` a row is. "calorific" is gross or net."""
    text = wording.read(text).rest

    def has(words: str) -> bool:
        return bool(re.search(rf"\b(?:{words})\b", text))

    if _NOT_STANDARD.search(text):
        return None
    if has(_WOBBE):
        return "net_wobbe" if has(_NET) else "wobbe"
    if has(_HEAT):
        return "net" if has(_NET) else "gross" if has(_GROSS) else "calorific"
    if has(_DENSITY):
        return "relative_density" if has(_RELATIVE) else "density"
    return None


def keys(text: str) -> frozenset[str]:
    """All the keys of `quantity` that a footnote speaks of."""
    heats = ("gross", "net", "calorific", "wobbe", "net_wobbe")
    named = {_DENSITY: ("density", "relative_density"), _HEAT: heats, _WOBBE: heats[3:]}
    found = (x for words, x in named.items() if re.search(rf"\b(?:{words})\b", plain(text)))
    return frozenset(key for each in found for key in each)


def energy_unit(text: str) -> str:
    """The first unit of calorific value per volume that the text names."""
    unit = wording.read(text).unit
    symbols = ("kcal/m3", "kWh/m3", "kJ/m3", "Btu/ft3")
    return next((each for each in symbols if wording.read(each).unit == unit), "MJ/m3")
