"""The events, outages and alarms that belong to a report's period."""

from dataclasses import dataclass
from typing import cast

from flowcomputer.records import codes, frames
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Alarm, Event
from flowctl.billing.records.timeline import times_of


@dataclass(frozen=True)
class Outage:
    """Whole, though only `seconds` of it are in the period. A failed clock leaves no `end`."""

    start: int
    end: int | None
    cause: str
    seconds: int
    record: int


@dataclass(frozen=True)
class Fault:
    """An alarm's stretch. It has no `start` if the log begins later, nor `end` if it lasts."""

    run: str
    name: str
    start: int | None
    end: int | None
    seconds: int  # within the period, while the device was on
    repeats: int  # above zero, it came and went, and so lasted less than that
    records: tuple[int, int]


def is_whole(folder: Folder, archive: int, start: int, end: int) -> bool:
    """Whether the folder has every entry that this log can have had between those times."""
    timeline = folder.timeline(archive)
    places, held = timeline.between(start, end), timeline.numbers
    before = held[places.start - 1] if places.start else 0
    after = held[places.stop] if places.stop < len(held) else folder.last(archive) + 1
    if after - before - 1 > len(places):
        before = max(before, _lost_before(folder, archive, start))
    return after - before - 1 <= len(places)


def _lost_before(folder: Folder, archive: int, time: int) -> int:
    """The last number of a log that the device had by then reported lost, as a new board does."""
    found = (x for x in events(folder, 0, time) if x.code == codes.RECORDS_LOST)
    return max((_seconds(x.new) for x in found if x.subject == frames.ARCHIVES[archive]), default=0)


def events(folder: Folder, start: int, end: int) -> list[Event]:
    timeline = folder.timeline(frames.EVENTS)
    numbers = [timeline.numbers[at] for at in timeline.between(start, end)]
    return cast(list[Event], list(folder.records[frames.EVENTS].read(numbers)))


def outages(folder: Folder, start: int, end: int) -> list[Outage]:
    """An outage is logged when it ends, which may be months after the period."""
    timeline, found = folder.timeline(frames.EVENTS), []
    reached = 0
    for at in range(max(0, timeline.between(start, end).start - 1), len(timeline.numbers)):
        event, settled = (
            folder.records[frames.EVENTS].get(timeline.numbers[at]),
            timeline.settled[at],
        )
        if isinstance(event, Event) and event.code == codes.OUTAGE:
            times = times_of(event)
            began, ended = times or (min(settled, _seconds(event.old) or settled), None)
            if times and timeline.moved(at):
                began, ended = max(reached, settled - (times[1] - times[0])), settled
            if began < end and (began >= start or (ended or settled) > start):
                within = max(0, min(end, ended) - max(start, began)) if ended else 0
                found.append(Outage(began, ended, event.subject, within, event.number))
        if end <= reached < settled:  # a start may log other events before its outage
            break
        reached = settled
    return found


def faults(folder: Folder, start: int, end: int) -> list[Fault]:
    """Each stretch of an alarm that touches the period, though it began before."""
    timeline, shelf = folder.timeline(frames.ALARMS), folder.records[frames.ALARMS]
    active: dict[tuple[str, int], tuple[Alarm, int]] = {}
    off = [(each.start, each.end) for each in outages(folder, start, end) if each.end]
    found = []

    def close(first: Alarm, began: int | None, last: Alarm | None, ended: int | None) -> None:
        if (began or ended or 0) < end and (ended is None or ended >= start):
            since, until = max(start, began or start), min(end, ended or end)
            lost = sum(max(0, min(until, on) - max(since, cut)) for cut, on in off)
            seconds = max(0, until - since - lost)
            records = first.number, (last or first).number
            repeats = last.count if last else int(first.state == codes.CHATTERING)
            found.append(Fault(first.run, first.name, began, ended, seconds, repeats, records))

    for number, settled in zip(timeline.numbers, timeline.settled, strict=True):
        if settled >= end and not any(began < end for _, began in active.values()):
            break
        if not isinstance(alarm := shelf.get(number), Alarm):
            continue
        key = alarm.run, alarm.bit
        if alarm.state != codes.CLEARED:
            active.setdefault(key, (alarm, settled))
        else:
            first, began = active.pop(key, (alarm, None))
            close(first, began, alarm, settled)
    for first, began in active.values():
        close(first, began, None, None)
    return sorted(found, key=lambda each: each.records)


def _seconds(text: str) -> int:
    return int(text) if text.isascii() and text.isdigit() and len(text) <= 10 else 0
