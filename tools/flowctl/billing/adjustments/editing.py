"""Changes to `adjustments.toml`. Each is first a `Proposal`, whose effect can be shown."""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path, PurePath
from typing import Any

import tomlkit
from tomlkit.exceptions import ConvertError

from flowcomputer.records import kinds
from flowctl.billing.adjustments import book, doubts, hours
from flowctl.billing.adjustments.book import Book
from flowctl.billing.adjustments.effects import Adjuster, Outcome, Sums
from flowctl.billing.adjustments.entries import FILE, GAS_FILE, TABLE, Adjustment
from flowctl.billing.records import files, times
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Month
from flowctl.billing.records.timeline import HOUR
from flowctl.errors import FlowctlError, InputError
from flowctl.gases import analyses
from flowctl.i18n import _
from flowctl.remedies import Remedy
from flowctl.site.mistakes import SiteError

ANALYSES = "analyses"  # the subfolder for laboratories' files

_WITHDRAWN = re.compile(r"\s*[\"']?withdrawn\W", re.IGNORECASE)
_LEAST_STRETCH_S = 1


@dataclass(frozen=True)
class Proposal:
    """`difference` is what the bill gains, by month, and by the run's name and type.

    It includes what the change does to other entries. `outcomes` are of the entries themselves.
    """

    outcomes: list[Outcome]
    difference: dict[tuple[Month, str, int], Sums]
    warnings: list[str] = field(default_factory=list)
    unsaved: dict[Path, bytes] = field(default_factory=dict)
    old_text: str = ""

    @property
    def path(self) -> Path:
        return self.outcomes[0].entry.path

    def save(self) -> None:
        """The file of entries goes last, so that it never names a file that is not there."""
        path = self.path
        if book.text_of(path) != self.old_text:
            raise FlowctlError(_("{path}: has changed meanwhile; begin again").format(path=path))
        for each in sorted(self.unsaved, key=path.__eq__):
            files.write(each, self.unsaved[each])


@dataclass
class Uncounted:
    """Whole hours that follow each other, in which some of a run's time was not counted."""

    run: str
    start: int
    end: int
    seconds: Decimal


def adding(
    folder: Folder, runs: Sequence[str], table: Mapping[str, Any], analysis: bytes | None = None
) -> Proposal:
    """An entry for each of the runs, with the other keys of the file in `table`.

    `analysis` is the content of its `gas_file`, to be kept in the folder. Raises InputError.
    """
    if not (runs := list(dict.fromkeys(runs))):
        raise InputError(_("Choose a run."))
    before, path, unsaved = Book(folder), folder.boards[-1].path / FILE, {}
    if analysis is not None:
        kept = _place_for(path.parent, table[GAS_FILE], analysis)
        table, unsaved = {**table, GAS_FILE: f"{ANALYSES}/{kept.name}"}, {kept: analysis}
    old = book.text_of(path)
    keys = "\n".join(f"{key} = {_toml(value)}" for key, value in table.items())
    new = (f"[[{TABLE}]]\nrun = {_toml(run)}\n{keys}" for run in runs)
    text = "\n\n".join(filter(None, [old.rstrip(), *new])) + "\n"
    unsaved[path] = text.encode(errors="replace")
    try:
        after = Book(folder, unsaved)
        after.require_hours_of(after.entries[-1])
    except SiteError as error:  # its lines are in no file yet
        texts = dict.fromkeys(each.text.partition(": ")[2] for each in error.mistakes)
        raise InputError("\n".join(texts)) from None
    outcomes = Adjuster(after).outcomes({x: after.spans[x] for x in after.entries[-len(runs) :]})
    warnings = []
    if found := after.analyses.get(after.entries[-1]):
        warnings += analyses.assess_at(found, folder.settings()["site"]).warnings
    warnings += doubts.of(folder, outcomes)
    if not (difference := _difference(before, after, outcomes[0])):
        warnings.append(
            _(
                "this entry changes no bill; check its dates, the hours that it leaves as "
                "metered, and whether another entry says the same"
            )
        )
    return Proposal(outcomes, difference, warnings, unsaved, old)


def withdrawing(folder: Folder, number: int, note: str) -> Proposal:
    """The entry stays in the file, marked with the `note`. Raises InputError."""
    entry = next((each for each in book.read(folder) if each.number == number), None)
    if not entry or entry.withdrawn:
        message = _("there is no entry {number} in force")
        raise InputError(message.format(number=number), Remedy.LIST_ADJUSTMENTS)
    old = book.text_of(entry.path)
    lines = old.split("\n")
    own = slice(entry.line, entry.line + len(entry.lines) - 1)
    mark = f"withdrawn = {_toml(note.strip() or True)}"
    lines[own] = [mark, *(line for line in lines[own] if not _WITHDRAWN.match(line))]
    unsaved = {entry.path: "\n".join(lines).encode(errors="replace")}
    after = Book(folder, unsaved)
    try:
        before = Book(folder)
    except SiteError:  # this entry is the mistake, so no act has had it
        entry = after.entries[number - 1]
        return Proposal([Outcome(entry, *after.spans[entry])], {}, [], unsaved, old)
    entry = before.entries[number - 1]
    (outcome,) = Adjuster(before).outcomes({entry: before.spans[entry]})
    return Proposal([outcome], _difference(before, after, outcome), [], unsaved, old)


def listed(folder: Folder) -> list[Outcome]:
    """Of every entry, over all its time. A withdrawn one has no effects."""
    found = Book(folder)
    outcomes = Adjuster(found).outcomes({each: found.spans[each] for each in found.in_force})
    outcomes += [Outcome(x, *found.spans[x]) for x in found.entries if x.withdrawn]
    return sorted(outcomes, key=lambda each: each.entry.number)


def uncounted(folder: Folder, start: int, end: int) -> list[Uncounted]:
    """The stretches between those times that no estimate covers yet."""
    entries, found = Book(folder), []
    latest: dict[str, Uncounted] = {}
    estimates = [(x.run, entries.spans[x]) for x in entries.in_force if x.estimate]
    for hour in hours.between(folder, start, end):
        for run in hour.period.runs:
            seconds = hour.times(folder, run)[times.UNCOUNTED]
            covered = any(name == run.name and hour.within(*span) for name, span in estimates)
            if run.kind == kinds.PSYCHROMETER or covered or seconds < _LEAST_STRETCH_S:
                continue
            first = hours.hour_start(folder, hour.end - 1)
            last = first + HOUR
            if run.name not in latest or latest[run.name].end < first:
                latest[run.name] = Uncounted(run.name, first, last, Decimal(0))
                found.append(latest[run.name])
            latest[run.name].end = last
            latest[run.name].seconds += seconds
    return found


def pairs(texts: Iterable[str]) -> dict[str, Any]:
    """An inner table of an entry, from texts such as "pressure = -3 %". Raises InputError."""
    found: dict[str, Any] = {}
    for text in texts:
        key, _equals, value = (part.strip().strip('"') for part in text.partition("="))
        if not (key and value) or key in found:
            message = _('"{text}": write NAME=VALUE, with each name once')
            raise InputError(message.format(text=text))
        found[key] = value
    return found


def _difference(before: Book, after: Book, own: Outcome) -> dict[tuple[Month, str, int], Sums]:
    """An estimate may go by hours outside its own, so every estimate is worked out again."""
    found: dict[tuple[Month, str, int], Sums] = {}
    for sign, each in ((-1, before), (1, after)):
        spans = {x: _concerned(x, each.spans[x], own) for x in each.in_force}
        outcomes = Adjuster(each).outcomes({x: y for x, y in spans.items() if y[0] < y[1]})
        for effect in itertools.chain.from_iterable(outcome.effects for outcome in outcomes):
            sums = found.setdefault((effect.billed_in, effect.run, effect.kind), {})
            for name, amount in effect.amounts.items():
                sums[name] = sums.get(name, Decimal(0)) + sign * amount
    return {key: found[key] for key in sorted(found) if any(found[key].values())}


def _concerned(entry: Adjustment, span: tuple[int, int], own: Outcome) -> tuple[int, int]:
    return span if entry.estimate else (max(span[0], own.start), min(span[1], own.end))


def _place_for(folder: Path, name: str, content: bytes) -> Path:
    """A file that an earlier entry names is never overwritten."""
    plain = PurePath(re.sub(r"[^\w. -]", "_", re.split(r"[/\\]", name)[-1]).strip(". ") or "gas")
    names: Iterable[str] = (f"{plain.stem}-{n}{plain.suffix}" for n in itertools.count(2))
    paths = (folder / ANALYSES / each for each in itertools.chain([plain.name], names))
    return next(each for each in paths if not each.exists() or each.read_bytes() == content)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{tomlkit.key(key).as_string()} = {_toml(x)}" for key, x in value.items())
        return "{ " + ", ".join(pairs) + " }"
    try:
        return tomlkit.item(value).as_string()
    except ConvertError:
        message = _("{value} cannot be in an entry; give text, or leave the key out")
        raise InputError(message.format(value=repr(value)[:60])) from None
