"""Writes the display's Russian names of parameters: `python -m flowctl.upkeep.panel_names`.

`settings_en.py` lists the keys that the display needs. Their Russian is in `parameters.po`.
"""

import re
from pathlib import Path

from flowcomputer.panel.words import settings_en
from flowctl.site import key_names
from flowctl.text.locales import Locale

SHORT = "key on the display"  # the context of a name that is too long for it
TARGET = Path(settings_en.__file__).with_name("settings_ru.py")

_HEADING = '''"""The names of the other parameters, and of their values, in Russian.

`python -m flowctl.upkeep.panel_names` writes this file from parameters.po.
"""'''
_ENTRY = re.compile(r"([\w.]+)=(.*)")


def english() -> dict[str, str]:
    return dict(line.split("=", 1) for line in settings_en.WORDS.splitlines() if line)


def source() -> str:
    """The English file with its names translated, so that a feature's still go with it."""
    code = Path(settings_en.__file__).read_text(encoding="utf-8").split('"""', 2)[2]
    return _HEADING + _ENTRY.sub(lambda found: f"{found[1]}={_russian(*found.groups())}", code)


def _russian(key: str, in_english: str) -> str:
    """It begins with a small letter where the English does."""
    russian = Locale("ru")
    if (short := russian.pgettext(SHORT, key)) != key:
        return short
    return (key_names.word if in_english[0].islower() else key_names.label)(key, russian)


if __name__ == "__main__":
    TARGET.write_text(source(), encoding="utf-8")
