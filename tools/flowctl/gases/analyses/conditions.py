"""The temperatures and the pressure for which a laboratory gives a figure."""

import re
from typing import NamedTuple

from flowcomputer.fluids import iso6976, table_spec
from flowctl.i18n import _
from flowctl.text import units

# Conditions that go by a name. Each pattern is tried in turn.
NORMAL, GOST, AMERICAN, SM3, ISO = "normal", "gost", "american", "sm3", "iso"
_NAMES = {
    NORMAL: r"\bнорм(?:альн\w+|\.) ?усл\w*|\bн\. ?у\b\.?|(?<=при )ну\b|\bnormal (?:cond|dens)\w*"
    r"|(?<![\w/])(?:[nн][mм]3\b|[mм]3 ?\([nн]\))"
    r"|\bnormal cubic met\w+|\bнормальн\w+ куб\w*(?: метр\w*)?",
    GOST: r"\bст(?:анд(?:артн\w+|\.)|\.) ?усл\w*|\bст?\. ?у\b\.?|\bстандартная\b"
    r"|(?<![\w/])ст\.? ?м3",
    SM3: r"(?<![\w/])sm3\b|\bstandard cubic met\w+",
    AMERICAN: r"(?<![\w/])scf\b|\bstandard cubic f[eo]+t",
    ISO: r"\biso (?:standard |reference )*cond\w*",  # of ISO 13443
}
_ZERO_C, _FIFTEEN_C, _SIXTY_F, _TWENTY_C, _TWENTY_FIVE_C = iso6976.TEMPERATURES
# A standard cubic metre, Sm3, is at 15 C in some countries and at 20 C in others.
_IMPLIED = {NORMAL: _ZERO_C, GOST: _TWENTY_C, AMERICAN: _SIXTY_F, ISO: _FIFTEEN_C}

_NUMBER = r"\d+(?:[.,]\d+)?"
_DEGREES = r"(?:[°˚] ?|deg(?:rees?|\.)? ?|град(?:ус\w*|\.)? ?)"
_SCALE = rf"(?:{_DEGREES}(?:celsius|цельсия|[cсf])?|[oо?][cс])(?!\w)"
_LISTED = r"(?:0|15|15[.,]5[56]?|15[.,]6|20|25|60)"
_TEMPERATURE = re.compile(
    rf"(?<![\w.])(?<!\d[,/:])(?:(?P<first>{_LISTED}) ?[/:] ?)?"
    rf"(?P<number>(?:(?<![\w)])[-+])?{_NUMBER}(?= ?{_SCALE})|{_LISTED}(?= ?[cсf]\b)"
    rf"|2[6-9]\d(?:[.,]\d+)?(?= ?[kк]\b)|(?<=[05]/)(?:0|15|20)(?![\w/:]|[.,]\d))"
    rf"(?P<scale> ?(?:{_SCALE}|[cсfkк]\b))?"
)
_PRESSURE = re.compile(
    rf"(?<![\w.])(?P<number>10\d[ ,]\d{{3}}(?= ?(?:pa|па))|{_NUMBER}) ?"
    r"(?P<unit>[kmh]?pa|[кмг]?па|m?bar|м?бар|psi|atm|атм|mm ?hg|мм\.? ?рт\.? ?ст)"
    r"(?:a| ?\(?(?:abs|абс)\b\)?| ?\(a\))?(?!\w)"
)
_HEAT = re.compile(r"теплот\w+ сгорания|(?:heat|enthalpy) of combustion|объемная|volumetric")
_ROLE = re.compile(
    r"(?P<combustion>сгоран|сжиган|горени|combust|burn|\bt1\b)"
    r"|(?P<metering>измерен|объем|\bmeter|volum|\bt2\b)"
)
# What tells a figure from a condition in running text.
MENTION = re.compile(f"{_TEMPERATURE.pattern}|{_PRESSURE.pattern.replace('<number>', '<size>')}")


class Conditions(NamedTuple):
    """In kelvins and pascals. None is what the laboratory does not say."""

    metering: float | None = None
    combustion: float | None = None
    pressure: float | None = None
    name: str = ""

    def joined(self, other: "Conditions") -> "Conditions":
        """What both say. Raises ValueError if they contradict each other."""
        if any(a and b and abs(a - b) > 0.02 for a, b in zip(self[:3], other[:3], strict=True)):
            raise ValueError(_("has two sets of conditions; keep one"))
        return self._over(other)

    def within(self, outer: "Conditions") -> "Conditions":
        """A row's conditions, with the file's for what the row does not say."""
        own, theirs = self.spelt_out().metering, outer.spelt_out().metering
        defined = self.name and self.name == outer.name and not self.metering
        if own and not defined:  # as by "стандартные условия: 15 C"
            whole = self.name in (NORMAL, GOST, ISO) or theirs not in (None, own)
            outer = outer._replace(metering=None, pressure=None if whole else outer.pressure)
        return self._over(outer)

    def _over(self, other: "Conditions") -> "Conditions":
        return Conditions(
            self.metering or other.metering,
            self.combustion or other.combustion,
            self.pressure or other.pressure,
            self.name or other.name,
        )

    def of_heat(self, per_volume: bool = True) -> "Conditions":
        """A calorific value's only temperature is of combustion, if no gas is metered at it."""
        if self.combustion or not (self.metering == _TWENTY_FIVE_C or not per_volume):
            return self
        return self._replace(metering=None, combustion=self.metering)

    def spelt_out(self) -> "Conditions":
        """With the temperatures that its name stands for."""
        metering = self.metering or _IMPLIED.get(self.name)
        combustion = self.combustion or (_SIXTY_F if metering == _SIXTY_F else None)
        if self.name == ISO and metering == _FIFTEEN_C:
            combustion = combustion or metering
        return self._replace(metering=metering, combustion=combustion)


def taken_from(text: str) -> tuple[Conditions, str]:
    """The conditions in a plain text, and the rest of it. Raises ValueError."""
    found = _temperatures(_HEAT.sub(" ", text))
    text = _TEMPERATURE.sub(" ", text)
    for match in _PRESSURE.finditer(text):
        found = found.joined(Conditions(pressure=_pascals(match["number"], match["unit"])))
    text = _PRESSURE.sub(" ", text)
    for name, pattern in _NAMES.items():
        if re.search(pattern, text):
            found = found._replace(name=found.name or name)
            text = re.sub(pattern, lambda match: " density " * ("dens" in match[0]) or " ", text)
    return found, text


def _temperatures(text: str) -> Conditions:
    matches = list(_TEMPERATURE.finditer(text))
    edges = [0, *(at for match in matches for at in match.span()), len(text)]
    gaps = [text[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)]
    roles = [[each.lastgroup for each in _ROLE.finditer(gap)] for gap in gaps]
    # "combustion at 25 C, metering at 0 C", or "25 C (combustion), 0 C (metering)"
    trailing = not roles[0] and roles[-1]
    found = Conditions()
    free: dict[int, tuple[str, float]] = {}
    for at, match in enumerate(matches):
        scale = (match["scale"] or "c")[-1]
        kelvins = _kelvins(match["number"], scale)
        role = roles[at + 1][:1] if trailing else roles[at][-1:]
        if match["first"]:
            found = found.joined(Conditions(kelvins, _kelvins(match["first"], scale)))
        elif role:
            burnt = role == ["combustion"]
            found = found.joined(Conditions(combustion=kelvins) if burnt else Conditions(kelvins))
        elif all(kelvins != other or scale == its for its, other in free.values()):
            free[at] = scale, kelvins  # and not the same again, as in "20 C (293.15 K)"
    values = [kelvins for _scale, kelvins in free.values()]
    if len(values) > 1:  # ISO 6976 names the temperature of combustion first
        found = found.joined(Conditions(combustion=values.pop(0)))
    for kelvins in values:
        burnt = bool(found.metering and not found.combustion)
        found = found.joined(Conditions(combustion=kelvins) if burnt else Conditions(kelvins))
    if found.metering == _TWENTY_FIVE_C and found.combustion:
        return Conditions(found.combustion, found.metering)
    return found


def _kelvins(number: str, scale: str) -> float:
    symbol = "F" if scale == "f" else "K" if scale in "kк" else "C"
    kelvins = units.unit(symbol, "temperature").to_si(units.number(number))
    return next((each for each in iso6976.TEMPERATURES if abs(each - kelvins) < 0.16), kelvins)


def _pascals(number: str, symbol: str) -> float:
    if symbol in ("atm", "атм"):
        return units.number(number) * table_spec.STANDARD_PRESSURE
    size = units.number(re.sub("[ ,]", "", number) if symbol in ("pa", "па") else number)
    pascals = units.unit(symbol, "pressure").to_si(size)
    # 101.3 kPa and 14.7 psi are one atmosphere, rounded.
    return (
        table_spec.STANDARD_PRESSURE
        if abs(pascals - table_spec.STANDARD_PRESSURE) < 30
        else pascals
    )
