"""The firmware's refusals in the user's language, by their codes: see `flowcomputer.refusal`."""

import functools
import json

from flowcomputer import reasons, refusal
from flowctl.i18n.catalogues import _


def explained(error: Exception) -> str:
    """An error's text. That of the firmware's code, when it runs on the PC, is translated."""
    code, text = refusal.code_and_text(refusal.cause_of(error))
    return worded(text, code)


def worded(text: str, code: str) -> str:
    """The place before the sentence is kept. So is the whole text, if its code is not known."""
    try:
        number, length, *values = json.loads(code)
        return text[: len(text) - length] + sentence(declared()[number], *values)
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
        return text


def sentence(reason: str, *values: object) -> str:
    return _(reason.partition(" ")[2]) % values


def reason_of(code: str) -> str | None:
    """Which of `flowcomputer.reasons` it is."""
    number = code.removeprefix("[").partition(",")[0]
    return declared().get(int(number)) if number.isdecimal() else None


@functools.cache
def declared() -> dict[int, str]:
    return {int(each.split()[0]): each for name, each in vars(reasons).items() if name.isupper()}
