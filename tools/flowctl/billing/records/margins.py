"""What a download of some dates needs beyond them, so that its records can be read and proved.

That is back to a full record, which has the runs' names and totals and the chain's hash, and on
to a record that the device has signed for.
"""

import contextlib
from collections.abc import Iterator

from flowcomputer.records import frames
from flowctl.billing.records import model
from flowctl.billing.records.folder import SKIPPED, Folder
from flowctl.billing.records.model import Period, Record, Statement
from flowctl.billing.records.source import Source
from flowctl.device.client import Refusal

_LONGEST_LEAN = 40  # records after a full one


def fetch(folder: Folder, source: Source) -> int:
    """Gives the number of records that it has added."""
    archive, count = source.archive, 0
    held, absent = folder.records[archive], folder.absent[archive]
    for first, last in model.spans(held):
        found: list[Record] = []
        with contextlib.suppress(Refusal):
            if absent.get(first - 1) == SKIPPED and not _is_full(held.get(first)):
                found += _back_from(first, source)
            if absent.get(last + 1) == SKIPPED:
                found += _on_from(last, source, folder)
        for record in found:
            if record.number not in held:
                folder.add(archive, record)
                count += 1
    return count


def _is_full(record: Record | None) -> bool:
    return isinstance(record, Period) and record.full


def _back_from(first: int, source: Source) -> list[Record]:
    for reach in (1, _LONGEST_LEAN):  # a day begins right after a full hour
        records = list(source.between(max(1, first - reach), first - 1))
        if full := [at for at, each in enumerate(records) if _is_full(each)]:
            return records[full[-1] :]
    return []


def _on_from(last: int, source: Source, folder: Folder) -> list[Record]:
    """A record carries a statement of the ones before it. That is kept, and the record is not."""
    archive = source.archive
    if frames.format_of(folder.records[archive].frames[last]) < 2:
        return []
    signed = min(each.lasts[archive] for each in folder.statements() if each.lasts[archive] >= last)
    found: list[Record] = []
    for record in _records(source, last + 1, signed):
        with contextlib.suppress(ValueError):
            said = Statement.of(model.preamble(record.frame)[1])
            if said.lasts[archive] >= last:
                folder.witnesses.append(said)
                return [each for each in found if each.number <= said.lasts[archive]]
        found.append(record)
    return found


def _records(source: Source, first: int, last: int) -> Iterator[Record]:
    if first <= last:
        for record in source.between(first, last):
            first = record.number + 1
            yield record
    yield from filter(None, map(source.pending, range(max(first, last - _LONGEST_LEAN), last + 1)))
