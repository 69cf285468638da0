"""The site files that `flowctl init` starts from: every file in `templates/`.

The first line of each is a comment that says what it is for.
"""

import json
import re
from pathlib import Path

from flowctl import i18n
from flowctl.i18n import N_, _
from flowctl.text import numbers, units
from flowctl.toolchain import boards

DEFAULT = "natural-gas"

_FOLDER = Path(__file__).parent / "templates"
_BOARDS = {
    "pico2-modules": N_("A Pico 2 with ready-made modules (recommended)"),
    "pico-modules": N_("A Pico with the same modules"),
    "pico2": N_("A Pico 2 on a circuit board of your own"),
    "pico": N_("A Pico on a circuit board of your own"),
}
# A line that gives a name, or refers to a run or a chromatograph by its name.
_NAMING_LINE = re.compile(
    r'^((?:# )?(?:name|run|supply|return|chromatograph|psychrometer) = \[?)("[^"]*"\]? *)',
    re.MULTILINE,
)
NAME = "name in an example"  # the context of its translation
_BOARD_LINE = re.compile(r'^board = "[^"]*" *', re.MULTILINE)


def names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def board_choices() -> dict[str, str]:
    """What each board is, by its name. The recommended one is first."""
    known = {name: _(words) for name, words in _BOARDS.items()}
    return known | {name: name for name in boards.names() if name not in known}


def own_board(name: str) -> str:
    """The board for which a template is written: a Pico, unless it needs more."""
    found = _BOARD_LINE.search(_english(name))
    return found[0].split('"')[1] if found else boards.DEFAULT


def text(name: str, board: str | None = None) -> str:
    """For that board or else its own, with its comments in the user's language."""
    board = board or own_board(name)
    english, line = _english(name), f'board = "{board}"'
    if _BOARD_LINE.search(english):
        english = _BOARD_LINE.sub(lambda found: f"{line} ".ljust(len(found[0])), english)
    elif board != boards.DEFAULT:
        english = english.replace("\n[site]\n", f"\n[site]\n{line}\n")
    return i18n.commented(english)


def example(name: str, board: str | None = None, site_name: str | None = None) -> str:
    """`text`, with its names and units in the user's language too."""
    names = {each: i18n.pgettext(NAME, each) for each in names_in(name)}
    if site_name:
        names[next(iter(names))] = site_name

    def renamed(line: re.Match[str]) -> str:
        _start, old, end = line[2].split('"')
        new = json.dumps(names.get(old, old), ensure_ascii=False) + end.rstrip()
        return line[1] + (f"{new} ".ljust(len(line[2])) if end.endswith(" ") else new)

    return _NAMING_LINE.sub(renamed, in_own_units(text(name, board)))


def names_in(name: str) -> list[str]:
    """Those that a template gives, with the site's first."""
    return [line[2].split('"')[1] for line in _NAMING_LINE.finditer(_english(name))]


def _english(name: str) -> str:
    return (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")


def summary(name: str) -> str:
    return text(name).partition("\n")[0].lstrip("# ")


def in_own_units(template: str) -> str:
    """With its quantities as they are written in the user's language. Remarks keep their column."""
    language = i18n.language()
    symbols = {x.symbol: x.typed(language) for each in units.UNITS.values() for x in each}

    def quantity(found: re.Match[str]) -> str:
        return f'"{numbers.marked(found[1], language)} {symbols.get(found[2], found[2])}"'

    def line(found: re.Match[str]) -> str:
        setting = re.sub(r'"(-?[\d.]+) ([^"]+)"', quantity, found[1])
        return f"{setting} ".ljust(len(found[0])) if found[2] else setting

    return re.sub(r"(?m)^((?:# )?\w+ = [^#\n]*[^#\s])( +(?=#))?", line, template)
