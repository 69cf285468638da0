"""A folder's entries, checked against its records and against each other."""

from collections.abc import Mapping
from itertools import combinations, groupby
from pathlib import Path

from flowcomputer.records import frames
from flowctl.billing.adjustments import corrections, entries, estimates
from flowctl.billing.adjustments.corrections import Correction
from flowctl.billing.adjustments.entries import FILE, Adjustment, WrongKey
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Period
from flowctl.billing.records.window import Calendar, Named
from flowctl.errors import InputError
from flowctl.gases import analyses
from flowctl.i18n import _
from flowctl.site import values
from flowctl.site.mistakes import Mistake, SiteError
from flowctl.site.tree import Settings
from flowctl.text import textfiles

MOST_BYTES = 1_000_000


def text_of(path: Path) -> str:
    """Of a file of entries, which need not be there."""
    return textfiles.read_text(path, MOST_BYTES) if path.exists() else ""


def read(folder: Folder, unsaved: Mapping[Path, bytes] | None = None) -> list[Adjustment]:
    """Those of every board's file, numbered on. Raises SiteError."""
    found: list[Adjustment] = []
    for path in dict.fromkeys(each.path / FILE for each in folder.boards):
        text = unsaved[path].decode() if unsaved and path in unsaved else text_of(path)
        found += entries.parse(text, path, len(found) + 1)
    return found


class Book:
    """Raises SiteError for any mistake in any entry, so that no bill is made from part of them.

    A board and its replacement each have a file. `unsaved` stands in for files, by their paths.
    """

    def __init__(self, folder: Folder, unsaved: Mapping[Path, bytes] | None = None) -> None:
        self.folder, self._unsaved = folder, unsaved or {}
        self.entries: list[Adjustment] = []  # with the withdrawn ones
        self.spans: dict[Adjustment, tuple[int, int]] = {}  # in Unix seconds
        self.analyses: dict[Adjustment, analyses.Analysis] = {}
        self.trees: dict[Adjustment, list[Settings]] = {}  # that had its run, in its time
        self._corrections: dict[tuple[Adjustment, int], Correction] = {}
        for _path, found in groupby(read(folder, self._unsaved), key=lambda each: each.path):
            self._take(list(found))
        self.in_force = [each for each in self.entries if self._counts(each)]
        self._require_agreement()

    def correction(self, entry: Adjustment, tree: Settings) -> Correction:
        """Under one of the folder's configurations. Raises WrongKey."""
        key = entry, id(tree)
        if key not in self._corrections:
            self._corrections[key] = corrections.of(entry, tree, self.analyses.get(entry))
        return self._corrections[key]

    def usual_correction(self, entry: Adjustment) -> Correction:
        """Under the first configuration of its time. An estimate has none."""
        trees = [] if entry.estimate else self.trees[entry]
        return self.correction(entry, trees[0]) if trees else Correction()

    def beyond(self, other: "Book") -> list[Adjustment]:
        """The entries in force here that no entry of `other` is the same as, however worded."""
        theirs = [other._meaning(each) for each in other.in_force]
        return [each for each in self.in_force if self._meaning(each) not in theirs]

    def has_withdrawn(self, entry: Adjustment, span: tuple[int, int]) -> bool:
        """Whether it has withdrawn one of that kind, for that run and time."""
        found = ((x.run, x.kind, self.spans[x]) for x in self.entries if x.withdrawn)
        return (entry.run, entry.kind, span) in found

    def _meaning(self, entry: Adjustment) -> tuple[object, ...]:
        rule = entry.estimate or self.usual_correction(entry)
        return entry.run, self.spans[entry], rule, entry.bill_in

    def require_hours_of(self, entry: Adjustment) -> None:
        """Of a total that months share, since later hours would change an invoiced month's share.

        Raises SiteError.
        """
        folder, (start, end) = self.folder, self.spans[entry]
        last = folder.hours_end()
        months = {entry.billed_in(folder.calendar().month_at(each)) for each in (start, end - 1)}
        if entry.estimate and entry.estimate.is_a_total and end > last and len(months) > 1:
            message = _(
                "the amount is shared between months, and the records end on {time}; download its "
                "last hour first, or give each month an amount of its own"
            )
            text = message.format(time=f"{folder.local(last):%Y-%m-%d %H:%M}")
            raise SiteError(entry.path, [entry.mistake("to", text)])

    def _counts(self, entry: Adjustment) -> bool:
        """An entry that was copied to the next board's folder counts once, as it stands there."""
        return not entry.withdrawn and not any(
            _substance(later) == _substance(entry) and later.path != entry.path
            for later in self.entries[entry.number :]
        )

    def _take(self, found: list[Adjustment]) -> None:
        mistakes = []
        for entry in found:
            try:
                self.spans[entry] = self._span(entry)
                if not entry.withdrawn:
                    self._check(entry)
            except WrongKey as error:
                mistakes.append(entry.mistake(error.key, str(error)))
        if mistakes:
            raise SiteError(found[0].path, mistakes)
        self.entries += found

    def _span(self, entry: Adjustment) -> tuple[int, int]:
        opening, closing = self._calendar(entry.since), self._calendar(entry.until)
        start, end = opening.start(entry.since), closing.end(entry.until)
        for key, time, calendar in (("from", start, opening), ("to", end, closing)):
            moment = calendar.zone.local(time)
            if moment.minute or moment.second:
                message = _("{key}: {time} is not on the hour; the records are of whole hours")
                raise WrongKey(key, message.format(key=key, time=f"{moment:%Y-%m-%d %H:%M:%S}"))
        if start >= end:
            raise WrongKey("to", _("to must be later than from"))
        if entry.bill_in and entry.bill_in < (month := opening.month_at(start)):
            message = _("bill_in: {month} is before the month that is adjusted, {own}")
            raise WrongKey("bill_in", message.format(month=entry.bill_in, own=month))
        return start, end

    def _calendar(self, named: Named) -> Calendar:
        """That which was in force then."""
        time = self.folder.calendar().start(named)
        return self.folder.calendar(next(iter(self._periods(time, time + 1)), None))

    def _periods(self, start: int, end: int) -> list[Period]:
        """Enough of the records between those times to show every lasting configuration."""
        found = []
        for archive in (frames.HOURLY, frames.DAILY):
            timeline = self.folder.timeline(archive)
            places = timeline.between(start, end)
            numbers = timeline.numbers[places.start : max(places.stop, places.start + 1)]
            ends = numbers if archive == frames.DAILY else numbers[:1] + numbers[-1:]
            found += [self.folder.period(archive, number) for number in ends]
        return [each for each in found if each]

    def _check(self, entry: Adjustment) -> None:
        start, end = self.spans[entry]
        near = self._periods(start, end)
        own = [x for x in near if x.start < end and x.time > start]
        digests = dict.fromkeys(each.configuration for each in own or near) or [""]
        trees = [self.folder.settings(digest) for digest in digests]
        self.trees[entry] = [tree for tree in trees if entry.run in tree.get("run", ())]
        names = [
            *(x for tree in trees for x in tree.get("run", ())),
            *(x.name for y in own for x in y.runs),
        ]
        # Time before a folder's records may be that of another board, whose runs are unknown.
        if entry.run not in names and (own or not near):
            hint = textfiles.suggestion(entry.run, list(dict.fromkeys(names)))
            message = _('there is no run "{name}" at that time; {hint}')
            raise WrongKey("run", message.format(name=entry.run, hint=hint))
        if entry.gas_file:
            self.analyses[entry] = self._analysis(entry)
        for tree in self.trees[entry][:1]:
            if "psychrometer" in tree["run"][entry.run]:
                raise WrongKey("run", _("a psychrometer has no total to calculate"))
            if not entry.estimate:
                self.correction(entry, tree)
            elif entry.estimate.rule != entries.MEAN_OF_DAYS:
                estimates.column(entry.estimate, tree["run"][entry.run])

    def _analysis(self, entry: Adjustment) -> analyses.Analysis:
        path = corrections.gas_path(entry)
        try:
            content = self._unsaved.get(path) or textfiles.read_bytes(path, analyses.MOST_BYTES)
            return analyses.parse(content, entry.gas_file, entry.sample)
        except InputError as error:
            raise WrongKey(entries.GAS_FILE, error.message) from None

    def _require_agreement(self) -> None:
        mistakes: dict[Path, list[Mistake]] = {}
        for one, other in combinations(self.in_force, 2):
            starts, ends = zip(self.spans[one], self.spans[other], strict=True)
            if one.run != other.run or max(starts) >= min(ends):
                continue
            key = self.usual_correction(one).contradicts(self.usual_correction(other))
            if key := entries.ESTIMATE if one.estimate and other.estimate else key:
                message = _(
                    "{key}: entry {number} ({place}) gives another for some of the same hours; "
                    "withdraw one of them, or change its times"
                )
                place = textfiles.place(FILE if one.path == other.path else str(one.path), one.line)
                text = message.format(key=key, number=one.number, place=place)
                mistakes.setdefault(other.path, []).append(other.mistake(other.kind, text))
        for path, found in mistakes.items():
            raise SiteError(path, found)


def _substance(entry: Adjustment) -> dict[str, object]:
    return {key: x for key, x in entry.written.items() if values.fold(key) != "withdrawn"}
