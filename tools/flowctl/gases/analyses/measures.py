"""The units in which laboratories give shares, densities and calorific values."""

import re
from typing import NamedTuple

from flowctl.gases.analyses import conditions
from flowctl.text import units

MOLES, MASS, VOLUME, ENERGY = "moles", "mass", "volume", "energy"
SHARE, DENSITY = "share", "density"


class Measure(NamedTuple):
    """A unit. `factor` makes percent, kg/m3, or MJ per m3, kg or kmol."""

    kind: str  # SHARE, DENSITY or ENERGY
    factor: float
    per: str | None = None  # MOLES, MASS or VOLUME; for a share, what it is by, if the unit says


PERCENT = Measure(SHARE, 1.0)

_FOOT3, _POUND = 0.3048**3, 0.45359237
_KCAL, _BTU = (float(units.unit(x, "calorific_value").factor) for x in ("kcal/m3", "Btu/ft3"))
_CUBED = r"(?: ?\^?3|\?)"
_METRE3 = rf"(?:[mм]{_CUBED}|куб\.? ?м|м\.? ?куб|cu\.? ?m|[mм](?![\w.]))"
_FEET = rf"(?:s?cf|ft{_CUBED}|cu\.? ?ft|фут{_CUBED})"
# Each part of a ratio: its kind, its size in kmol, kg, m3 or MJ, and the conditions that it names.
_PARTS = {
    "kmol|кмоль": (MOLES, 1.0, ""),
    "mole?|моль": (MOLES, 1e-3, ""),
    "cmol": (MOLES, 1e-5, ""),
    "mmol|ммоль": (MOLES, 1e-6, ""),
    "[μu]mol|мкмоль": (MOLES, 1e-9, ""),
    "100 ?(?:mol|моль)": (MOLES, 0.1, ""),
    "kg|кг": (MASS, 1.0, ""),
    "g|г": (MASS, 1e-3, ""),
    "100 ?[gг]": (MASS, 0.1, ""),
    "100 ?(?:kg|кг)": (MASS, 100.0, ""),
    "mg|мг": (MASS, 1e-6, ""),
    "[μu]g|мкг": (MASS, 1e-9, ""),
    "lb[sm]?": (MASS, _POUND, ""),
    "gr(?:ains?)?": (MASS, _POUND / 7000, ""),
    rf"(?:n|н\.? ?|норм\.? ?){_METRE3}|{_METRE3} ?(?:\([nн]\)|n)": (VOLUME, 1.0, conditions.NORMAL),
    rf"ст?\.? ?{_METRE3}(?<!см3)": (VOLUME, 1.0, conditions.GOST),
    rf"s(?:td?\.? ?)?{_METRE3}|{_METRE3} ?\(st?\)|scm": (VOLUME, 1.0, conditions.SM3),
    _METRE3: (VOLUME, 1.0, ""),
    rf"(?:1000|тыс\.?) ?{_METRE3}": (VOLUME, 1e3, ""),
    f"(?:dm|дм){_CUBED}|l|л": (VOLUME, 1e-3, ""),
    f"(?:cm|см){_CUBED}|ml|мл": (VOLUME, 1e-6, ""),
    f"100 ?(?:(?:cm|см){_CUBED}|ml|мл)": (VOLUME, 1e-4, ""),
    _FEET: (VOLUME, _FOOT3, conditions.AMERICAN),
    f"(?:100 ?|[ch]){_FEET}": (VOLUME, 100 * _FOOT3, conditions.AMERICAN),
    f"m{_FEET}": (VOLUME, 1e3 * _FOOT3, conditions.AMERICAN),
    f"mm{_FEET}": (VOLUME, 1e6 * _FOOT3, conditions.AMERICAN),
    "gj|гдж": (ENERGY, 1e3, ""),
    "mj|мдж": (ENERGY, 1.0, ""),
    "kj|кдж": (ENERGY, 1e-3, ""),
    "kcal|ккал": (ENERGY, _KCAL, ""),
    "mcal|мкал": (ENERGY, 1e3 * _KCAL, ""),
    "gcal|гкал": (ENERGY, 1e6 * _KCAL, ""),
    r"kw\W?h|квт\W{0,3}ч": (ENERGY, 3.6, ""),
    "btu|бте": (ENERGY, _BTU * _FOOT3, ""),
}
_PART = "|".join(_PARTS)
_ENERGIES = "|".join(pattern for pattern, part in _PARTS.items() if part[0] == ENERGY)
_SHARES = {
    r"%|\bper ?cent\w*|\bpct\b|\bпроц(?:ент\w*|\.)": PERCENT,
    "‰|промилле": Measure(SHARE, 0.1),
    r"(?<![^\W\d])ppm ?\(?(?:wt?|mass)\b\)?": Measure(SHARE, 1e-4, MASS),
    r"(?<![^\W\d])(?:ppm(?:v|mol)?|млн ?\^?-1)(?!\w)": Measure(SHARE, 1e-4),
    r"(?<![^\W\d])(?:ppb[vw]?|млрд ?\^?-1)(?!\w)": Measure(SHARE, 1e-7),
    r"\b(?:дол(?:[ияе]|ях|ей|\.)|д\.|отн\.) ?(?:ед(?:иницы?)?|е)\b\.?"
    r"|\bfractions? of (?:one|unity|1)\b": Measure(SHARE, 100.0),
}
MENTION = re.compile(
    rf"(?<![^\W\d])(?:(?P<over>{_PART})(?: ?/ ?| per | на )(?P<under>{_PART})"
    rf"|(?P<alone>{_ENERGIES})(?! ?/))(?![\w/])|{'|'.join(_SHARES)}"
)
_NEGATIVE_POWER = re.compile(r"[ ·⋅*.]([mм](?=\^?-3)|mol|моль|kg|кг)\^?-([13])\b")


def with_slashes(text: str) -> str:
    """Makes "kg m-3" into "kg/m3"."""
    return _NEGATIVE_POWER.sub(lambda match: f"/{match[1]}{match[2].strip('1')}", text)


def taken_from(text: str) -> tuple[list[Measure], str, str]:
    """The units in a plain text, the conditions that they name, and the rest of the text."""
    found, name = [], ""

    def take(match: re.Match[str]) -> str:
        nonlocal name
        if not (match["over"] or match["alone"]):
            found.append(next(x for spelt, x in _SHARES.items() if re.fullmatch(spelt, match[0])))
            return " "
        kind, size, _name = _part(match["over"] or match["alone"])
        per, under, named = _part(match["under"] or ("scf" if match[0] == "btu" else "m3"))
        if kind == per != ENERGY:
            found.append(Measure(SHARE, round(100 * size / under, 12), per))
        elif (kind == ENERGY and per != ENERGY) or (kind, per) == (MASS, VOLUME):
            found.append(Measure(ENERGY if kind == ENERGY else DENSITY, size / under, per))
        else:
            return match[0]
        name = name or (named if len(found) == 1 else "")
        return " "

    rest = MENTION.sub(take, with_slashes(text))
    # In "% (mol/mol)", the ratio only says what the percent is by.
    if len(found) == 2 and found[0][::2] == (SHARE, None) and found[1][:2] == (SHARE, 100):
        found = [found[0]._replace(per=found[1].per)] if found[1].per else found
    return found, name, rest


def _part(text: str) -> tuple[str, float, str]:
    return next(part for pattern, part in _PARTS.items() if re.fullmatch(pattern, text))
