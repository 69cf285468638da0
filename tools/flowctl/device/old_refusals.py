"""Refusals that come with no code, as those of protocols 1 and 2 do, in replies and in events.

They are English and already formatted, and are recognised by the format strings in
`locale/*/firmware.po`. So that catalogue keeps the sentences that today's firmware has dropped.
"""

import functools
import re

from flowctl.i18n.catalogues import FIELD, catalogues, language
from flowctl.i18n.refusals import declared

_LONGEST = 1000  # no refusal is longer, and matching a device's babble must not take long


def reason_of(text: str) -> str | None:
    """Which of `flowcomputer.reasons` it is, if that has no values."""
    return next((each for each in declared().values() if each.partition(" ")[2] == text), None)


def from_firmware(text: str) -> str:
    """The key or the place that stands before the text is kept, and so is an unknown text."""
    if len(text) > _LONGEST:
        return text
    found = [
        (match, to) for pattern, to in _patterns(language()) if (match := pattern.search(text))
    ]
    if not found:
        return text
    match, translation = min(found, key=lambda each: each[0].start())
    return text[: match.start()] + _filled(translation, match.groups())


def _filled(translation: str, values: tuple[str, ...]) -> str:
    """A value may itself be a text of the firmware."""
    rest = iter(values)
    return FIELD.sub(
        lambda field: "%" if field[0] == "%%" else from_firmware(next(rest)), translation
    )


@functools.cache
def _patterns(chosen: str) -> list[tuple[re.Pattern[str], str]]:
    """The wordiest first: of two that match from the same place, that one is meant."""
    messages = catalogues(chosen).get("firmware", ())
    pairs = [(str(each.id), str(each.string)) for each in messages if each.id and each.string]
    pairs.sort(key=lambda pair: -len(FIELD.sub("", pair[0])))
    return [(_pattern(english), translation) for english, translation in pairs]


def _pattern(english: str) -> re.Pattern[str]:
    fields = [{"%%": "%", "%s": "(.+)"}.get(each, r"(\S+)") for each in FIELD.findall(english)]
    parts = zip(FIELD.split(english), [*fields, "$"], strict=True)
    return re.compile(r"(?<![^ .])" + "".join(re.escape(words) + field for words, field in parts))
