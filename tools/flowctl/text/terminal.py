"""The user's console: its language, its code page, and progress bars."""

import codecs
import io
import json
import locale
import os
import sys
import unicodedata
from typing import TYPE_CHECKING, Any

from flowctl.i18n import LANGUAGES

if TYPE_CHECKING:
    from tqdm import tqdm

_RUSSIAN = "абвгдеёжзийклмнопрстуфхцчшщъыьэюя"
_LATIN = "a b v g d e yo zh z i y k l m n o p r s t u f kh ts ch sh shch ' y ' e yu ya"
_PLAIN = dict(zip(_RUSSIAN, _LATIN.split(), strict=True))
_PLAIN |= {letter.upper(): latin.capitalize() for letter, latin in _PLAIN.items()}
_PLAIN |= dict(zip("«»„“”’—–−⁻·×°µΔβ", [*'"""""\'----*x', "", "u", "d", "beta"], strict=True))
_PLAIN |= {"±": "+-", "≤": "<=", "≥": ">=", "→": "->"}


def known_language(name: str) -> str | None:
    """The language of a name such as "ru", "RU" or "ru_RU.UTF-8", if the tool speaks it."""
    return name[:2].lower() if name[:2].lower() in LANGUAGES and not name[2:3].isalpha() else None


def system_language() -> str:
    for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if name := os.environ.get(variable):
            return known_language(name) or "en"
    if sys.platform == "win32":
        import ctypes

        name = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
        return known_language(name) or "en"
    return "en"


def is_watched() -> bool:
    """Whether a person reads all the output, and no script any of it."""
    return all(stream and stream.isatty() for stream in (sys.stdout, sys.stderr))


def survive_code_page(as_json: bool = False) -> None:
    """Have what the console cannot show spelled in Latin letters, or in JSON escaped."""
    codecs.register_error("flowctl.spell", _spell)
    codecs.register_error("flowctl.escape", _escape)
    for stream, exact in ((sys.stdout, as_json), (sys.stderr, False)):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="flowctl.escape" if exact else "flowctl.spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return _PLAIN.get(letter, bare or "?"), error.start + 1


def _escape(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return json.dumps(error.object[error.start : error.end])[1:-1], error.end


def progress_bar(*arguments: Any, disable: bool = False, **options: Any) -> "tqdm":
    """A tqdm that stays out of redirected output."""
    from tqdm import tqdm

    return tqdm(*arguments, disable=disable or None, **options)
