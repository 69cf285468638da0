"""What the site editor had while its mistakes were plain texts."""

from dataclasses import dataclass, field

from flowctl.site import values
from flowctl.site.meanings import Meaning
from flowctl.ui.draft import Field


@dataclass
class Verdict:
    """`mistakes` has each one's text, after the id of its field or section."""

    mistakes: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    meanings: list[Meaning] = field(default_factory=list)

    def by_place(self) -> dict[str, str]:
        found = self.mistakes
        return {place: "\n".join(x for at, x in found if at == place) for place, _text in found}


def _default(it: Field) -> str:
    value = it.parameter.default
    return "" if value is None else values.format_value(it.parameter, it.section.quantity, value)


default = property(_default)
