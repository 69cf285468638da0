"""Where the manual is, in a checkout or in an installed package."""

import re
from pathlib import Path

from flowctl import i18n, paths

FOLDER = paths.FIRMWARE.with_name("docs")


def page(name: str) -> Path:
    """A page such as "site-file.md", in the user's language if it has been written in that."""
    translated = FOLDER / i18n.language() / name
    return translated if translated.is_file() else FOLDER / name


def anchor(heading: str) -> str:
    """What follows # in a link to it."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
