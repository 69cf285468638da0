"""A message that can be said again in another language, as a report must."""

from typing import Self

from flowctl.i18n import N_, _


class Text(str):
    """`template` is marked with `N_`. A value may be a `Text` too."""

    template: str
    values: dict[str, object]

    def __new__(cls, template: str, **values: object) -> Self:
        text = super().__new__(cls, _(template).format(**values))
        text.template, text.values = template, values
        return text


def again(text: object) -> str:
    """In the language of the moment."""
    if not isinstance(text, Text):
        return str(text)
    return _(text.template).format(**{key: again(each) for key, each in text.values.items()})


def at(place: object, cause: str) -> Text:
    return Text(N_("{place}: {cause}"), place=place, cause=cause)
