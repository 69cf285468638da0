"""Where the manual is, in a checkout or in an installed package."""

import re
from pathlib import Path

from flowctl import i18n, paths

ROOT = paths.FIRMWARE.parent
FOLDER = ROOT / "docs"
PARTS = ("docs", "boards", "examples")  # the folders of `ROOT` that its links lead to


def page(name: str) -> Path:
    """A page such as "site-file.md", in the user's language if it has been written in that."""
    translated = FOLDER / i18n.language() / name
    return translated if translated.is_file() else FOLDER / name


def language_of(path: Path) -> str:
    return path.parent.name if path.parent.name in i18n.LANGUAGES else "en"


def versions(path: Path) -> dict[str, Path]:
    """That page in each language in which it has been written."""
    if FOLDER not in path.parents:
        return {"en": path}
    name = path.name if language_of(path) != "en" else path.relative_to(FOLDER)
    found = {each: FOLDER / ("" if each == "en" else each) / name for each in i18n.LANGUAGES}
    return {language: each for language, each in found.items() if each.is_file()}


def anchor(heading: str) -> str:
    """What follows # in a link to it."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
