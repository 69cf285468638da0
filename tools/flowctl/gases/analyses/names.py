"""The components of natural gas, by their English and Russian names, formulas and short forms.

All 60 of ISO 6976 are known. A hydrocarbon that the device lacks counts there as the normal alkane
nearest in molar mass.
"""

import functools
import re
import unicodedata
from dataclasses import dataclass

from flowcomputer.fluids import table_spec
from flowctl.gases.energy import COMPONENTS, iso6976
from flowctl.i18n import _, pgettext, speaking
from flowctl.i18n.catalogues import KEY, in_lower_case
from flowctl.remedies import Remedy
from flowctl.text import textfiles

_LONGEST = 120
_ALKANES = "methane ethane propane n_butane n_pentane hexane heptane octane nonane decane".split()  # noqa: SIM905
_HEAVY = "n_undecane n_dodecane n_tridecane n_tetradecane n_pentadecane".split()  # noqa: SIM905
_ISOMERS = {("iso", 4): "isobutane", ("iso", 5): "isopentane", ("neo", 5): "neopentane"}
_CARBONS = {name: n for n, name in enumerate(_ALKANES, 1)} | {
    v: n for (_, n), v in _ISOMERS.items()
}


@dataclass(frozen=True)
class Species:
    """What a name stands for. Two names of one thing give equal `Species`."""

    component: str  # as a site file calls what it is counted as
    # Empty if it is just that; otherwise what sets it apart from others counted the same way.
    variety: str = ""
    # For a group such as C6+: the components of which it may be only a subtotal.
    covers: frozenset[str] = frozenset()
    substance: str = ""  # its row of ISO 6976, if that is not `component`


# Patterns are matched against a name in lower case, with no spaces, hyphens or underscores.
_ENDING = "(?:а|ы|ов)?"
_C, _H, _O = "[cс]", "[hн]", "[oо0]"  # as Latin or Cyrillic letters, or a zero
_INORGANIC = {
    "nitrogen": f"nitrogen|азот{_ENDING}|n2",
    "carbon_dioxide": "carbondioxide|(?:диоксида?|двуокис[ьи])углерода|углерода(?:диоксид|двуокись)"
    f"|углекисл(?:ыйгаз|огогаза|ота|оты)|{_C}{_O}2",
    "carbon_monoxide": "carbonmonoxide|(?:(?:моно?)?оксида?|окис[ьи])углерода"
    f"|угарн(?:ыйгаз|огогаза)|{_C}[oо]",
    "hydrogen": f"hydrogen|водород{_ENDING}|{_H}2",
    "oxygen": f"oxygen|кислород{_ENDING}|[oо]2",
    "water": f"water(?:vapou?r)?|вод[аы]|водян(?:ойпар|ыепары|огопара)|пар(?:ы|ов)воды|{_H}2{_O}",
    "hydrogen_sulfide": f"hydrogensul(?:f|ph)ide|сероводород{_ENDING}|{_H}2s",
    "helium": f"helium|гели[йя]|{_H}[eе]",
    "argon": f"argon|аргон{_ENDING}|[aа]r",
}
_STEMS = (
    "methane|метан", "ethane|этан", "propane|пропан", "butane|бутан", "pentane|пентан",
    "hexane|гексан", "heptane|гептан", "octane|октан", "nonane|нонан", "decane|декан",
    "undecane|ундекан", "dodecane|додекан", "tridecane|тридекан", "tetradecane|тетрадекан",
    "pentadecane|пентадекан",
)  # fmt: skip
_STEM = "|".join(_STEMS)
_FORMS = {"iso": "iso|i|изо|из|и", "neo": "neo|нео", "n": "normal|norm|n|нормальн(?:ый|ого)|норм|н"}
_FORM = "|".join(_FORMS.values())
_HEAVIER = "higher|heavier|heavies|above|высш(?:ие|их|е)?|выше|(?:более)?тяжел(?:ые|ых|ее)|в"
_ALKANE = re.compile(
    f"(?P<before>{_FORM})?"
    f"(?:(?P<stem>{_STEM})(?P<ending>s|а|ы|ов)?"
    f"|{_C}(?P<carbons>[1-9][0-9]?)?(?:{_H}(?P<hydrogens>[0-9]{{1,2}}))?(?P<several>s)?)"
    f"(?P<after>{_FORM})?"
    f"(?P<plus>\\+|plus|плюс|(?:\\+|plus|and|&|и)(?:{_HEAVIER})(?:hydrocarbons|углеводород(?:ы|ов))?)?"
)
_BUTENE = "(?:butene|butylene|бутен|бутилен)"
_BUTADIENE = "(?:butadiene|бутадиен)"
_XYLENE = "(?:xylene|ксилол)"
# The other rows of ISO 6976. An isomer that it lacks, or a group of isomers, takes one that it has.
_OTHERS = {
    "ethylene": ("ethylene|ethene|этилен|этен",),
    "acetylene": ("acetylene|ethyne|ацетилен|этин",),
    "propylene": ("propylene|propene|пропилен|пропен",),
    "propadiene": ("propadiene|allene|пропадиен|аллен",),
    "1_butene": (f"1{_BUTENE}|{_BUTENE}1|but1ene", _BUTENE),
    "cis_2_butene": (f"(?:cis|цис)(?:2?{_BUTENE}2?|but2ene)", f"2{_BUTENE}|{_BUTENE}2"),
    "trans_2_butene": (f"(?:trans|транс)(?:2?{_BUTENE}2?|but2ene)",),
    "isobutylene": (f"(?:iso|i|изо|и){_BUTENE}|2?(?:methylpropene|метилпропен)",),
    "1_pentene": ("1?(?:pentene|пентен|амилен)1?|pent1ene",),
    "1_2_butadiene": (f"12{_BUTADIENE}|{_BUTADIENE}12",),
    "1_3_butadiene": (f"(?:13)?{_BUTADIENE}(?:13)?|дивинил",),
    "cyclopentane": ("cyclopentane|циклопентан",),
    "cyclohexane": ("cyclohexane|циклогексан",),
    "methylcyclopentane": ("methylcyclopentane|метилциклопентан",),
    "ethylcyclopentane": ("ethylcyclopentane|этилциклопентан",),
    "methylcyclohexane": ("methylcyclohexane|метилциклогексан",),
    "ethylcyclohexane": ("ethylcyclohexane|этилциклогексан",),
    "2_methylpentane": ("2(?:methylpentane|метилпентан)",),
    "3_methylpentane": ("3(?:methylpentane|метилпентан)",),
    "2_2_dimethylbutane": ("22(?:dimethylbutane|диметилбутан)",),
    "2_3_dimethylbutane": ("23(?:dimethylbutane|диметилбутан)",),
    "benzene": ("benzene|бензол",),
    "toluene": ("toluene|толуол",),
    "ethylbenzene": ("ethylbenzene|этилбензол",),
    "o_xylene": (
        f"(?:[oо]|ortho|орто){_XYLENE}",
        f"(?:[mм]|meta|мета){_XYLENE}",
        f"(?:(?:[mм]\\+?)?[pп]|para|пара){_XYLENE}",
        _XYLENE,
    ),
    "methanol": ("methanol|methylalcohol|метанол|метиловыйспирт|ch3oh|ch4o|meoh",),
    "methanethiol": ("methanethiol|methylmercaptan|метантиол|метилмеркаптан|ch3sh|ch4s",),
    "ammonia": ("ammonia|аммиак|nh3",),
    "hydrogen_cyanide": ("hydrogencyanide|циановодород|цианистыйводород|hcn",),
    "carbonyl_sulphide": (
        "carbonylsul(?:f|ph)ide|карбонилсульфид|серо?оксида?углерода|сероокис[ьи]углерода|cos",
    ),
    "carbon_disulphide": ("carbondisul(?:f|ph)ide|сероуглерод|дисульфида?углерода|cs2",),
    "neon": ("neon|неон|ne",),
    "sulphur_dioxide": ("sul(?:f|ph)urdioxide|(?:диоксида?|двуокис[ьи])серы|сернистыйгаз|so2",),
}
# What the device has in place of those that are no hydrocarbons.
_STAND_INS = {
    "methanol": "ethane",
    "methanethiol": "propane",
    "ammonia": "hydrogen",
    "hydrogen_cyanide": "ethane",
    "carbonyl_sulphide": "propane",
    "carbon_disulphide": "propane",
    "neon": "helium",
    "sulphur_dioxide": "carbon_dioxide",
}
_BRANCHED_HEXANES = {"iso": "2_methylpentane", "neo": "2_2_dimethylbutane"}
_SYSTEMATIC = {
    "2?(?:methylpropane|метилпропан)": "isobutane",
    "2?(?:methylbutane|метилбутан)": "isopentane",
    "(?:22)?(?:dimethylpropane|диметилпропан)": "neopentane",
}
_NUMBERING = re.compile(r"^(?:[-•*·\s]+|\d+(?:\.\d+)*[.)]?\s+|\d+[.)](?=\D))+")
# Words about the amount, which may stand in the same cell as the name.
_QUALIFIERS = re.compile(
    r"%|\b(?:mol[e]?|molar|vol|volume|mass|wt|weight|fraction|percent|pct|ppm[vw]?|content|of|by|in|x"
    r"|total|sum|мол|моль|об|масс?|доля|доли|долей|ед|сумма|содержание|концентрация|млн-1"
    r"|(?:молярн|мольн|объемн|массов)[а-я]+)\b"
)
_TO_CYRILLIC = str.maketrans("aceopxykmtbh", "асеорхукмтвн")
_TO_LATIN = str.maketrans("асеорхукмтвн", "aceopxykmtbh")


def plain(text: str) -> str:
    """In lower case, with subscripts as digits and one kind of dash and of space."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("ё", "е")
    text = re.sub("[\u00ad\u200b-\u200f\ufeff]", "", text)
    return " ".join(re.sub("[−–—‐‑]", "-", text).split())


def species(label: str) -> Species | None:
    """Like `substance`, for a site file, where only a hydrocarbon can count as another gas."""
    found = substance(label)
    return None if found and found.substance in _STAND_INS else found


@functools.lru_cache(4096)
def substance(label: str) -> Species | None:
    """What a label such as "изо-бутан", "CO2, mol %" or "Methane (C1)" names, if it names a gas."""
    if len(label) > _LONGEST:
        return None
    text = _QUALIFIERS.sub(" ", _NUMBERING.sub("", plain(label)).replace("_", " "))
    text = re.sub(r"^ ?[cс]([2-5])=\W*$", lambda x: f"c{x[1]}h{2 * int(x[1])}", text)  # an olefin
    words = re.findall(r"[\w+&]+", text)
    if whole := _named("".join(words)):
        return whole
    # Two names of it, or two gases that the chromatograph does not part.
    for at in range(1, len(words)):
        one, other = _named("".join(words[:at])), _named("".join(words[at:]))
        if one and other and (agreed := _agreed(one, other)):
            return agreed
    parts = re.split(r"\+|&| and | и |/", " ".join(words) if "/" not in text else text)
    together = [_named(re.sub(r"\W", "", part)) for part in parts]
    components = {each.component if each else "" for each in together}
    if len(parts) > 1 and components <= {"nitrogen", "oxygen", "argon"}:
        main = "nitrogen" if "nitrogen" in components else "oxygen"
        return Species(main, "air", frozenset(components))
    return None


def _agreed(one: Species, other: Species) -> Species | None:
    """The narrower of two names side by side, such as "isobutane C4H10"."""
    if one.component == other.component:
        named = bool(other.substance) and (not one.substance or one.variety.startswith("C"))
        return other if named or "+" in other.variety else one
    if one.component not in _CARBONS or _CARBONS[one.component] != _CARBONS.get(other.component):
        return None
    isomers = [each for each in (one, other) if each.component not in _ALKANES]
    return isomers[0] if len(isomers) == 1 else None


@functools.cache
def _spellings() -> tuple[re.Pattern[str], list[Species]]:
    """One pattern with a group for each of the species."""
    known = {pattern: Species(name) for name, pattern in _INORGANIC.items()}
    known |= {pattern: Species(name) for pattern, name in _SYSTEMATIC.items()}
    for name, patterns in _OTHERS.items():
        for at, pattern in enumerate(patterns):
            found = Species(nearest_held(name), pattern if at else name, substance=name)
            known[f"(?:{pattern})(?:s|{_ENDING})"] = found
    return re.compile("|".join(f"({pattern})" for pattern in known)), list(known.values())


def _named(word: str) -> Species | None:
    pattern, known = _spellings()
    for spelling in (word, word.translate(_TO_CYRILLIC), word.translate(_TO_LATIN)):
        if (match := pattern.fullmatch(spelling)) and match.lastindex:
            return known[match.lastindex - 1]
        if (match := _ALKANE.fullmatch(spelling)) and (found := _hydrocarbon(match)):
            return found
    return None


def nearest_held(name: str) -> str:
    """What a site file, and so the device, has in place of a row of ISO 6976."""
    if name in table_spec.NAMES.split():
        return name
    return _STAND_INS.get(name) or _nearest_alkane(*COMPONENTS[name][:2])


def alkane(carbons: int) -> str:
    """The row of ISO 6976 for a normal alkane, or else its last."""
    return [*_ALKANES, *_HEAVY][:carbons][-1]


def _nearest_alkane(carbons: int, hydrogens: int) -> str:
    # An alkane of n carbons weighs 14 n + 2.
    nearest = round((12 * carbons + hydrogens - 2) / 14)
    return _ALKANES[max(1, min(nearest, len(_ALKANES))) - 1]


def _hydrocarbon(match: re.Match[str]) -> Species | None:
    if match["before"] and match["after"]:
        return None
    if match["stem"]:
        carbons = next(n for n, stem in enumerate(_STEMS, 1) if re.fullmatch(stem, match["stem"]))
    elif match["carbons"] or match["hydrogens"] == "4":
        carbons = int(match["carbons"] or 1)
    else:
        return None
    hydrogens = int(match["hydrogens"] or 2 * carbons + 2)
    if carbons > 20 or hydrogens % 2 or not 0 < hydrogens <= 2 * carbons + 2:
        return None
    held = _nearest_alkane(carbons, hydrogens)
    heavy = alkane(carbons) if carbons > len(_ALKANES) else ""
    written = match["before"] or match["after"] or ""
    form = next((form for form, spelt in _FORMS.items() if re.fullmatch(spelt, written)), "")
    if match["plus"]:
        heavier = frozenset(name for name, n in _CARBONS.items() if n >= carbons)
        return Species(held, f"C{carbons}+", heavier, heavy) if carbons > 3 else None
    if hydrogens < 2 * carbons + 2 or heavy:
        alike = [x for x in _OTHERS if COMPONENTS[x][:2] == (carbons, hydrogens)]
        substance = next((x for x in alike if x not in _STAND_INS), heavy)
        if form == "iso" and "isobutylene" in alike:
            return _named("isobutylene")
        return Species(held, f"C{carbons}H{hydrogens}", substance=substance)
    if (form, carbons) in _ISOMERS:
        return Species(_ISOMERS[form, carbons])
    if form in _BRANCHED_HEXANES:
        substance = _BRANCHED_HEXANES[form] if carbons == 6 else ""
        return Species(held, form, substance=substance) if carbons > 5 else None
    if carbons > 3 and (match["several"] or match["ending"] in ("s", "ы", "ов")):
        isomers = frozenset(name for name, n in _CARBONS.items() if n == carbons)
        return Species(held, "isomers", isomers)
    return Species(held)


def components() -> list[str]:
    """All that have a `title`."""
    return [*table_spec.NAMES.split(), *_OTHERS, *_HEAVY]


def title(component: str) -> str:
    """A component's name in the user's language. Either is read back."""
    return in_lower_case(pgettext(KEY, component))


def _known_like(label: str) -> list[str]:
    """The names of a site file, in the alphabet that the label is written in."""
    with speaking("en" if label.isascii() else "ru"):
        return [title(name) for name in table_spec.NAMES.split()]


def misspelt(label: str) -> str | None:
    """The name of which an unknown one is likely a misspelling."""
    return textfiles.nearest(label, _known_like(label))


def suggestion(label: str) -> str:
    """The way out of an unknown name."""
    return textfiles.suggestion(label, _known_like(label))


def counted_as(label: str, found: Species) -> str:
    return _("{label}: is counted as {component}").format(
        label=label, component=title(found.component)
    )


def lumping_note(label: str, found: Species) -> str:
    """For a site file, which takes the nearest component as it is."""
    true, held, methane = (
        iso6976({name: 1}).gross
        for name in (found.substance or found.component, found.component, "methane")
    )
    if abs(error := (held - true) / methane) < 0.02:
        return counted_as(label, found)
    message = _("{note}, so each 1 % of it moves the calorific value by about {error:+.2f} %")
    return Remedy.READ_ANALYSIS.after(message.format(note=counted_as(label, found), error=error))


def trace_note(label: str, text: str) -> str:
    return _('{label}: "{text}" is counted as 0').format(label=label, text=text[:40])
