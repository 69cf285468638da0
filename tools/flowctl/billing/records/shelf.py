"""One archive's file in `raw/`. A record is taken apart only when it is asked for."""

import hashlib
from bisect import bisect_left
from collections.abc import Iterable, Iterator, MutableMapping
from pathlib import Path

from flowcomputer.records import frames
from flowctl.billing.records import files, model
from flowctl.billing.records.model import Period, Record
from flowctl.errors import InputError
from flowctl.i18n import _

_REMEMBERED = 4000  # records that stay taken apart
_MOST_LENDERS = 8


class Shelf(MutableMapping[int, Record]):
    """Records by number.

    One whose checksum holds but whose body makes no sense leaves when it is first read.
    """

    def __init__(self, path: Path, archive: int) -> None:
        self.path = path
        self.archive = archive
        self.siblings = [self]  # the archives of periods, which share their runs' numbers
        self.frames: dict[int, bytes] = {}
        self.times: dict[int, int] = {}
        self.misplaced: set[int] = set()  # repeated, or out of order
        self._decoded: dict[int, Record] = {}
        self._numbers: list[int] | None = None
        self._added: set[int] = set()
        self._removed = False
        data = files.read(path) or b""
        used = self._last = 0
        try:
            for number, time, frame in model.outline(data, archive):
                if number <= self._last:
                    self.misplaced.add(number)
                if number not in self.frames:
                    self.frames[number], self.times[number] = frame, time
                self._last = max(self._last, number)
                used += len(frame)
        except ValueError:
            raise InputError(_("{path}: is not a file of records").format(path=path)) from None
        # Whether the file holds more than its records in order.
        self.untidy = bool(self.misplaced) or used != len(data)

    def __len__(self) -> int:
        return len(self.frames)

    def __iter__(self) -> Iterator[int]:
        return iter(self.numbers)

    def __contains__(self, number: object) -> bool:
        return number in self.frames

    def __getitem__(self, number: int) -> Record:
        if len(self._decoded) >= _REMEMBERED:
            self._decoded.clear()
        if number not in self._decoded:
            record = self._bare(number)
            if record is None:
                raise KeyError(number)
            if isinstance(record, Period) and not record.full:
                self._complete(record)
            else:
                self._decoded[number] = record
        return self._decoded[number]

    def __setitem__(self, number: int, record: Record) -> None:
        self.frames[number], self.times[number] = record.frame, record.time
        self._decoded.clear()  # its neighbours may lean on it
        self._added.add(number)
        self._numbers = None

    def __delitem__(self, number: int) -> None:
        del self.frames[number], self.times[number]
        self._decoded.pop(number, None)
        self._added.discard(number)
        self._numbers, self._removed = None, True

    @property
    def numbers(self) -> list[int]:
        """In order."""
        if self._numbers is None:
            self._numbers = sorted(self.frames)
        return self._numbers

    def within(self, numbers: range) -> list[int]:
        held = self.numbers
        return held[bisect_left(held, numbers.start) : bisect_left(held, numbers.stop)]

    def read(self, numbers: Iterable[int] | None = None) -> Iterator[Record]:
        """Those of these records that are sound, or all."""
        found = map(self.get, self.numbers if numbers is None else numbers)
        return (record for record in found if record)

    def adapt(self, number: int, record: Record) -> Record:
        """As this shelf shows a record that it has just taken apart."""
        return record

    def save(self) -> None:
        """New records go on the end. A damaged file is kept aside before it is replaced."""
        if self.untidy and (old := files.read(self.path)):
            digest = hashlib.sha256(old).hexdigest()
            files.write(self.path.with_suffix(f".{digest[:8]}.damaged"), old)
        if self.untidy or self._removed or (self._added and not 0 < self._last < min(self._added)):
            files.replace(self.path, map(self.frames.__getitem__, self.numbers))
        elif self._added:
            files.append(self.path, map(self.frames.__getitem__, sorted(self._added)))
        self._last = max(self.frames, default=0)
        self._added, self.misplaced, self.untidy, self._removed = set(), set(), False, False

    def _bare(self, number: int) -> Record | None:
        if number not in self.frames:
            return None
        try:
            return self.adapt(number, model.decode(self.frames[number], self.archive))
        except ValueError:
            del self[number]
            self.untidy = True
            return None

    def _complete(self, period: Period) -> None:
        """From the last full record before it, or else from the next, or by names alone."""
        for step in (-1, 1):
            run = [period]
            while not run[-1].has_totals:
                number = run[-1].number + step
                neighbour = self._decoded.get(number) or self._bare(number)
                if not isinstance(neighbour, Period):
                    break
                run.append(neighbour)
            known = run.pop()
            if not known.has_totals:
                continue
            for each in reversed(run):
                known = model.completed(each, known)
                if known.has_totals:
                    self._decoded[each.number] = known
            if known.has_totals:
                return
        for lender in self._lenders(period):
            period = model.completed(period, lender)
            if all(run.entry and run.entry.name for run in period.runs):
                break
        self._decoded[period.number] = period

    def _lenders(self, period: Period) -> Iterator[Period]:
        """The full records nearest in time, in this archive or another."""
        near = sorted(
            (abs(time - period.time), at, number)
            for at, shelf in enumerate(self.siblings)
            for number, time in shelf.times.items()
            if frames.format_of(shelf.frames[number]) > 1
            and model.preamble(shelf.frames[number])[0]
        )
        found = (self.siblings[at]._bare(number) for _gap, at, number in near[:_MOST_LENDERS])
        return (each for each in found if isinstance(each, Period) and each.full)
