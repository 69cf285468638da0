"""What is wrong with a site file, all at once."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from flowctl.errors import InputError
from flowctl.i18n import explained, ngettext

_MOST_SHOWN = 50
# One step of the place that a message starts with: `run "line1": `, `nozzle.` or the last key.
_STEP = re.compile(r'([\w+-]+)(?: ["«]([^"»]*)["»])?(\.(?=\w)|(?<=["»]): )?')


@dataclass(frozen=True)
class Mistake:
    """`text` starts with its place: `run "line1": nozzle.diameter`, or else a line."""

    text: str
    line: int | None = None  # only of one that is not TOML

    @property
    def path(self) -> tuple[str, ...]:
        """The keys and names that lead to it, as far as it is in any one place."""
        return tuple(step for match in self._steps() for step in _names(match))

    def after(self, steps: int) -> str:
        """The text without that many steps of its path, unless the last begins a sentence."""
        start = 0
        for match in self._steps():
            steps -= len(_names(match))
            if steps >= 0 and (match[3] or self.text.startswith(": ", match.end())):
                start = match.end()
        return self.text[start:].removeprefix(": ")

    def _steps(self) -> Iterator[re.Match[str]]:
        at = 0
        while not self.line and (match := _STEP.match(self.text, at)):
            yield match
            if not match[3]:
                break
            at = match.end()


def _names(step: re.Match[str]) -> list[str]:
    return [each for each in step.group(1, 2) if each is not None]


class Mistakes(ValueError):
    def __init__(self, mistakes: Iterable[Mistake]) -> None:
        self.mistakes = list(dict.fromkeys(mistakes))
        super().__init__("\n".join(each.text for each in self.mistakes))


def mistakes_of(error: ValueError, place: str = "") -> list[Mistake]:
    """Those that an error holds, or else one for each of its lines, with `place` before each."""
    lines = explained(error).split("\n")
    found = error.mistakes if isinstance(error, Mistakes) else map(Mistake, lines)
    return [Mistake(place + each.text, each.line) for each in found]


class SiteError(InputError):
    """Its message has a line for each of `mistakes`."""

    def __init__(self, name: object, mistakes: Iterable[Mistake]) -> None:
        self.mistakes = list(dict.fromkeys(mistakes))
        count = len(self.mistakes)
        lines = [each.text for each in self.mistakes[:_MOST_SHOWN]]
        lines += ["..."] * (count > _MOST_SHOWN)
        if count > 1:
            heading = ngettext("has {count} mistake:", "has {count} mistakes:", count)
            lines.insert(0, heading.format(count=count))
        super().__init__(f"{name}: " + "\n  ".join(lines))
