"""Where in the source an exception of the event log was raised.

A note from linked firmware has short names, and the digest of that firmware. A download looks them
up once and keeps the answer in the folder, so that its files are the same on every PC.
"""

import contextlib
import re
from collections.abc import Iterable, Mapping

from flowcomputer.records import codes, frames
from flowctl.billing.records.model import Event, Record
from flowctl.billing.records.source import Source
from flowctl.device.client import Device, Refusal
from flowctl.toolchain import bundle

_LINKED = re.compile(r" \(((\w+, line \d+, in [\w<>]+), firmware ([0-9a-f]{8}))\)\Z")
_SOURCE = re.compile(r"[a-z0-9_/]{1,60}\.py, in [\w.<>]{1,80}", re.ASCII)
_EVENTS_SEARCHED = 20


def look_up(records: Iterable[Record], known: Mapping[str, str]) -> dict[str, str]:
    """`known`, and the source of each other place in these notes that this PC has a map for."""
    found = dict(known)
    for record in records:
        note = isinstance(record, Event) and record.code == codes.EXCEPTION and record.new
        if note and (match := _LINKED.search(note)) and match[1] not in found:
            found[match[1]] = bundle.symbol_map(match[3]).get(match[2], "")
    return {place: source for place, source in found.items() if source}


def readable(note: str, sources: Mapping[str, str]) -> str:
    """The note as it was signed, followed by its source if that is known."""
    match = _LINKED.search(note)
    source = sources.get(match[1], "") if match else ""
    return f"{note} = {source}" if _SOURCE.fullmatch(source) else note


def latest(device: Device, last: int) -> str:
    """The task and its note, among the newest events up to `last`. Empty if there is none."""
    log = Source(device, frames.EVENTS)
    with contextlib.suppress(Refusal):
        for event in map(log.exactly, range(last, max(0, last - _EVENTS_SEARCHED), -1)):
            if isinstance(event, Event) and event.code == codes.EXCEPTION:
                return f"{event.subject}: {readable(event.new, look_up([event], {}))}"
    return ""
