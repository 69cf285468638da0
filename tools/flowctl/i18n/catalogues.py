"""The language in use, and the look-up of a message in `locale/ru/*.po`."""

import functools
import gettext
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from babel.messages import Catalog

LANGUAGES = ("en", "ru")
LOCALE = Path(__file__).parents[1] / "locale"
KEY = "key of a site file"  # the context of the name of a key, a choice or a component
FIELD = re.compile(r"%(?:[-+0#]?\d*(?:\.\d+)?[a-z]|%)")  # of a sentence of the firmware

_language: ContextVar[str] = ContextVar("language", default="en")


def language() -> str:
    return _language.get()


@contextmanager
def speaking(chosen: str) -> Iterator[None]:
    """Give messages in that language, in this thread."""
    token = _language.set(chosen)
    try:
        yield
    finally:
        _language.reset(token)


@functools.cache
def catalogues(chosen: str) -> dict[str, "Catalog"]:
    """By the name of their file. English has none."""
    found = {}
    for path in sorted((LOCALE / chosen).glob("*.po")):
        from babel.messages import pofile  # slow to import

        with path.open("rb") as file:
            found[path.stem] = pofile.read_po(file, locale=chosen)
    return found


@functools.cache
def translations(chosen: str) -> gettext.NullTranslations:
    found = gettext.NullTranslations()
    for catalogue in catalogues(chosen).values():
        from babel.messages import mofile

        compiled = io.BytesIO()
        mofile.write_mo(compiled, catalogue)
        compiled.seek(0)
        found.add_fallback(gettext.GNUTranslations(compiled))
    return found


def _(message: str) -> str:
    # To gettext, the empty message is a catalogue's header.
    return message and translations(language()).gettext(message)


def pgettext(context: str, message: str) -> str:
    """For a short message that has another Russian text elsewhere."""
    return translations(language()).pgettext(context, message)


def ngettext(singular: str, plural: str, count: int) -> str:
    return translations(language()).ngettext(singular, plural, count)


def N_(message: str) -> str:
    """Marks a message that is translated later, where it is used."""
    return message


def in_lower_case(name: str) -> str:
    """A `KEY`'s Russian name, to stand within a sentence. A symbol stays as it is."""
    return re.sub("^(н-)?[А-ЯЁ](?=[а-яё])", lambda start: start[0].lower(), name)
