"""What is wrong or doubtful in a site file, each at its field and in the form's own words."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from flowctl import gases, site
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.site import Mistake, Site, meanings, review
from flowctl.site.meanings import Meaning
from flowctl.text import units
from flowctl.ui import labels
from flowctl.ui.draft import Draft, Field, Section

# What a message says first of its own key: `key: `, or `key = "as typed"`.
_OWN_KEY = re.compile(r'(?:: | = (?=(?P<typed>"(?:\\.|[^"\\])*"|\[[^]]*\]|\S+)))')


@dataclass(frozen=True)
class Finding:
    """`place` is the id of its field or section, and `trail` the labels that lead there."""

    text: str
    place: str = ""
    trail: str = ""

    @property
    def whole(self) -> str:
        return f"{self.trail}: {self.text}" if self.trail else self.text


@dataclass
class Verdict:
    mistakes: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    meanings: list[Meaning] = field(default_factory=list)

    def marks(self) -> dict[str, tuple[str, str]]:
        """By place, the tone and the text to show there."""
        found: dict[str, tuple[str, str]] = {}
        for tone, findings in (("warning", self.warnings), ("bad", self.mistakes)):
            for place in {each.place for each in findings}:
                found[place] = tone, "\n".join(x.text for x in findings if x.place == place)
        return found


def of(load: Callable[[], Site], draft: Draft | None, with_tables: bool = False) -> Verdict:
    """All that flashing would say. Building the tables may take a minute, so it is a choice.

    With no `draft` the user edits the text, and so needs the keys themselves.
    """
    with units.as_typed():
        try:
            loaded = load()
        except site.SiteError as error:
            return Verdict([located(each, draft) for each in error.mistakes])
        warnings = findings(review.all_warnings(loaded), loaded, draft)
        verdict = Verdict([], warnings, meanings.of(loaded.tree))
        try:
            if with_tables:
                gases.tables_for(loaded.tree)
        except InputError as error:
            verdict.mistakes.append(located(Mistake(error.message), draft))
    return verdict


def findings(messages: Iterable[str], loaded: Site, draft: Draft | None) -> list[Finding]:
    return [located(Mistake(each.removeprefix(f"{loaded.path}: ")), draft) for each in messages]


def located(mistake: Mistake, draft: Draft | None) -> Finding:
    if not draft or mistake.line:
        return Finding(mistake.text)
    section, steps = _within(draft.root, mistake.path)
    depth, key = len(section.path), next(iter(steps), "")
    text = mistake.after(depth)
    if section.get(key) is not None and not labels.is_declared(key.casefold()):
        return Finding(_('{mistake}. Mend it under "As text".').format(mistake=text), *_at(section))
    own = next((each for each in section.fields if each.parameter.key == key), None)
    names = {each.name for each in draft.root.walk()}
    if not own:
        if section.written is None and section.table.required:
            return Finding(_("Fill this in."), *_at(section))
        text = text.removeprefix(f"{key}: ") if labels.is_declared(key) else text
        return Finding(_sentence(labels.in_message(text, names)), *_at(_first_named(section, text)))
    if own.parameter.required and own.written is None:
        return Finding(_("Fill this in."), *_at(own))
    typed = ""
    if match := _OWN_KEY.match(text, len(key)):
        typed = match["typed"] or ""
        text = text[match.end() + len(typed) :]
    return Finding(_sentence(typed + labels.in_message(text, names)), *_at(own))


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _within(section: Section, steps: tuple[str, ...]) -> tuple[Section, tuple[str, ...]]:
    """The innermost section on that path, and the rest of it. Of namesakes, the last is wrong."""
    for inner in reversed(section.sections):
        key, *name = inner.path[len(section.path) :]
        starts = steps and steps[0] in (key, labels.label(key).lower())
        if starts and list(steps[1 : 1 + len(name)]) == name:
            return _within(inner, steps[1 + len(name) :])
    return section, steps


def _first_named(section: Section, text: str) -> Section | Field:
    for steps in labels.mentioned(text):
        inner, rest = _within(section, tuple(steps))
        for each in inner.fields:
            if (each.parameter.key,) == rest:
                return each
    return section


def _at(part: Section | Field) -> tuple[str, str]:
    trail = [labels.label(part.parameter.key)] if isinstance(part, Field) else []
    section = part.section if isinstance(part, Field) else part
    while section.parent:
        trail.insert(0, f"{labels.label(section.table.key)} {section.name}".strip())
        section = section.parent
    return part.id if trail else "", " › ".join(trail)
