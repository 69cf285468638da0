"""The downloads of a board and of those that replaced it, read as one history.

A processor that takes over the FRAM goes on with its record numbers, so its records join the old
ones as they are. A whole new board numbers its records from 1. They are then numbered on from the
old board's, as if that board had lost its totals, and each moment is taken from one board only.
"""

import copy
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from flowcomputer.records import frames
from flowctl.billing.records import model
from flowctl.billing.records.chains import unanchored
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Period, Record
from flowctl.billing.records.shelf import Shelf
from flowctl.errors import InputError
from flowctl.i18n import _

_ARCHIVES = range(len(frames.ARCHIVES))
_NOWHERE = Path()  # which is no file of records


@dataclass
class _Board:
    """The history has its records `taken`, each under its own number plus `shifts`. By archive."""

    folder: Folder
    taken: list[range]
    shifts: list[int] = field(default_factory=lambda: [0] * len(_ARCHIVES))

    def last(self, archive: int) -> int:
        return self.taken[archive].stop - 1 + self.shifts[archive]


class _Joined(Shelf):
    def __init__(self, boards: list[_Board], archive: int) -> None:
        super().__init__(_NOWHERE, archive)
        for board in boards:
            own, shift = board.folder.records[archive], board.shifts[archive]
            for number in own.within(board.taken[archive]):
                self.frames[number + shift] = own.frames[number]
                self.times[number + shift] = own.times[number]
        self._ends: dict[int, int] = {}  # of each old board's last hour: where the next began
        for number in [x.last(archive) for x in boards[:-1] if archive == frames.HOURLY]:
            last, after = self._bare(number), self._bare(number + 1)
            if isinstance(last, Period) and isinstance(after, Period) and after.start < last.time:
                self._ends[number] = self.times[number] = max(last.start, after.start)

    def adapt(self, number: int, record: Record) -> Record:
        """A board's last hour is no outage from the moment that its successor began."""
        if isinstance(record, Period) and (end := self._ends.get(number)):
            downtime = record.downtime and max(0, record.downtime - (record.time - end))
            record = replace(record, time=end, downtime=downtime)
        return replace(record, number=number)


class Succession(Folder):
    """It is only read. What it says of the device is of the newest board."""

    def __init__(self, folders: Iterable[Folder]) -> None:
        first, *later = sorted(folders, key=_order)
        self._boards = [_whole(first)]
        self.tested = False  # whether a board metered something before it went into service
        for folder in later:
            self._take(folder)
        vars(self).update(vars(self._boards[-1].folder), _known={})
        self.records = [_Joined(self._boards, archive) for archive in _ARCHIVES]
        for archive in model.PERIODS:
            self.records[archive].siblings = [self.records[each] for each in model.PERIODS]
        self.configurations = copy.deepcopy(self.configurations)
        for folder in self.boards[:-1]:
            self.crash_sources = folder.crash_sources | self.crash_sources
            self.configurations.paths = folder.configurations.paths | self.configurations.paths
            self.configurations.elsewhere.append(
                partial(folder.configurations.exact, log=folder.events)
            )

    @property
    def boards(self) -> list[Folder]:
        return [board.folder for board in self._boards]

    def last(self, archive: int) -> int:
        return max(board.last(archive) for board in self._boards)

    def numbers_on(self, folder: Folder, archive: int, ranges: list[range]) -> list[range]:
        """Those of the history's records that this board answers for, in its own numbers."""
        board = next(each for each in self._boards if each.folder is folder)
        own, shift = folder.records[archive], board.shifts[archive]
        numbers = {
            number - shift
            for each in ranges
            for number in each
            if number - shift in board.taken[archive]
            and (number - shift in own or number not in self.records[archive])
        }
        return [range(first, last + 1) for first, last in model.spans(numbers)]

    def _take(self, new: Folder) -> None:
        old, board = self._boards[-1], _whole(new)
        self._boards.append(board)
        if _continues(old.folder, new):
            board.shifts = old.shifts
            return
        last = _last_metered(old.folder)
        began = min(_starts(new), default=0)
        for archive in _ARCHIVES:
            if archive in model.PERIODS and last:
                old.taken[archive] = _until(old.folder, archive, max(last.time, began))
                board.taken[archive] = _after(new, board.taken[archive].start, archive, last)
            board.shifts[archive] = old.last(archive) + 1 - board.taken[archive].start
        early = [each for x in model.PERIODS for each in _metered(new, x, board.taken[x].start)]
        early = [each for each in early if last and each.time <= last.time]
        if early:
            _require_a_test(old.folder, new, early)
            self.tested = True


def joined(folders: list[Folder]) -> Folder:
    """What a report may be made from."""
    plain = not any(unanchored(folders[0], archive) for archive in _ARCHIVES)
    if len(folders) == 1 and (plain or isinstance(folders[0], Succession)):
        return folders[0]
    return Succession(folders)


def _whole(folder: Folder) -> _Board:
    starts = (aside.stop if (aside := unanchored(folder, x)) else 1 for x in _ARCHIVES)
    return _Board(folder, [range(start, folder.last(x) + 1) for x, start in enumerate(starts)])


def _order(folder: Folder) -> tuple[int, int]:
    """An old board may have been switched on again later, to be read."""
    last = _last_metered(folder)
    assert folder.statement
    return last.time if last else folder.statement.time, folder.statement.time


def _last_metered(folder: Folder) -> Period | None:
    for archive in model.PERIODS:
        for each in folder.records[archive].read(reversed(folder.records[archive].numbers)):
            if isinstance(each, Period) and not each.is_empty:
                return each
    return None


def _continues(old: Folder, new: Folder) -> bool:
    for archive, (ours, theirs) in enumerate(zip(old.records, new.records, strict=True)):
        shared = ours.frames.keys() & theirs.frames.keys()
        if any(ours.frames[number] != theirs.frames[number] for number in shared):
            return False
        if new.last(archive) < old.last(archive):
            return False
    return True


def _starts(folder: Folder) -> Iterable[int]:
    firsts = (folder.period(x, n) for x in model.PERIODS for n in folder.records[x].numbers[:1])
    return (each.start for each in firsts if each)


def _until(folder: Folder, archive: int, time: int) -> range:
    """All but the records at the end that close after then."""
    times, stop = folder.records[archive].times, folder.last(archive) + 1
    while times.get(stop - 1, 0) > time:
        stop -= 1
    return range(1, stop)


def _after(folder: Folder, start: int, archive: int, last: Period) -> range:
    """The records that began once the old board had stopped, within or after its `last` hour."""
    for each in folder.records[archive].read():
        if isinstance(each, Period):
            if each.start > last.start or (not archive and each.time > last.time):
                break
            start = max(start, each.number + 1)
    return range(start, max(start, folder.last(archive) + 1))


def _metered(folder: Folder, archive: int, stop: int = model.MOST_RECORDS) -> list[Period]:
    shelf = folder.records[archive]
    found = shelf.read(shelf.within(range(stop)))
    return [each for each in found if isinstance(each, Period) and not each.is_empty]


def _require_a_test(old: Folder, new: Folder, early: list[Period]) -> None:
    """The `early` records of a new board are left out only if the old one has that time's gas."""
    names = [each.settings().get("site", {}).get("name") for each in (old, new)]
    if names[0] != names[1]:
        message = _(
            '{old} ("{old_site}") and {new} ("{new_site}") metered at the same time, so they are '
            "not a board and its replacement; make a report of each"
        )
        raise InputError(
            message.format(old=old.path, new=new.path, old_site=names[0], new_site=names[1])
        )
    spans = [(x.start, x.time) for archive in model.PERIODS for x in _metered(old, archive)]
    for each in early:
        if not any(start < each.time and each.start < end for start, end in spans):
            message = _(
                "{new} metered both before {old} and after it, so neither replaced the other. "
                "Each has totals of its own: make a report of each, and add them."
            )
            raise InputError(message.format(old=old.path, new=new.path))
