"""What flashing would change on a device, and which of that was entered there."""

import contextlib
import struct
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from mpremote.transport import Transport

from flowcomputer.config import schema, store
from flowcomputer.ports import operations
from flowcomputer.records import codes, frames
from flowcomputer.records.reading import Record
from flowctl.device import Device, Refusal, settings
from flowctl.device.client import ONE_FRAME
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _
from flowctl.site import Site, changes, dump, find, loads, provision
from flowctl.site.restating import restated
from flowctl.site.tree import Settings

_EVENTS_FOLDER = "data/events"
_NEXT_SEGMENT = 4  # bytes before the data in a reply to READ
_READ_BYTES = 1000


@dataclass(frozen=True)
class Change:
    """`old` and `new` are text to show. An `entered` value was last set on the device."""

    key: str
    old: str
    new: str
    entered: bool = False
    restated: str = ""  # an entered value at the file's standard conditions, if that differs


@dataclass
class Plan:
    """`present` is the device's settings: None for a new board, or one that cannot give them."""

    present: Settings | None = None
    changes: list[Change] = field(default_factory=list)
    firmware: str = ""  # the digest of what is running, if anything is
    serial: str = ""  # of a device that is running

    @property
    def entered(self) -> list[Change]:
        return [change for change in self.changes if change.entered]

    def keeping_entered(self, site: Site) -> Site:
        """The site with the device's entered values. Raises InputError if they do not fit it."""
        if not (self.present and self.entered):
            return site
        keys, had = tuple(change.key for change in self.entered), changes.flatten(self.present)
        try:
            values = {key: restated(key, had.get(key), self.present, site.tree) for key in keys}
            tree = changes.merged(site.tree, values)
            loads(dump(tree), site.path)
        except InputError as error:
            raise InputError(
                _(
                    "{problem}\nThe values entered on the device do not fit this site file, so "
                    "nothing was changed. Put those that you need into the file."
                ).format(problem=error.message)
            ) from None
        return provision.SiteWithEntries(site.path, tree, site.warnings, entered=keys)


def of_running(device: Device, site: Site, sent: Mapping[str, Any] | None = None) -> Plan:
    """Metering goes on. `sent` has values that are known to have come from a site file."""
    identity = device.identification()
    try:
        present = settings.read(device) if device.runs else None
    except Refusal:
        present = None  # its flash cannot be read there

    def entered(keys: set[str]) -> set[str]:
        if (listed := settings.entered_keys(device)) is not None:
            return listed
        has = changes.flatten(present or {})
        keys -= {key for key, value in (sent or {}).items() if has.get(key) == value}
        return _last_set_on_device(keys, _segments_by_modbus(device))

    return Plan(present, _compared(present, site, entered), identity["digest"], identity["serial"])


def of_stopped(board: Transport, site: Site) -> Plan:
    """Of a board at its REPL, as an interrupted flashing leaves it."""
    try:
        present = provision.settings_of(bytes(board.fs_readfile(store.CURRENT)))
    except (OSError, ValueError, FlowctlError):
        present = None

    def entered(keys: set[str]) -> set[str]:
        data = bytes(board.fs_readfile(store.ENTERED)) if board.fs_exists(store.ENTERED) else b""
        listed = provision.entered_keys_of(data)
        return _last_set_on_device(keys, _segments_by_repl(board)) if listed is None else listed

    return Plan(present, _compared(present, site, entered))


def _compared(
    present: Settings | None, site: Site, entered_among: Callable[[set[str]], set[str]]
) -> list[Change]:
    if not present:
        return []
    new = site.tree
    # As on the device, a calibration that the file does not mention stays.
    new = new | {"calibration": present.get("calibration", {}) | new.get("calibration", {})}
    found = list(_runs_changed(present, new))
    whole = tuple(f"{change.key}." for change in found if change.key != "run")
    before, after = changes.flatten(present), changes.flatten(new)
    differing = [
        key
        for key in before | after
        if before.get(key) != after.get(key) and not key.startswith(whole)
        # A key that the device's firmware did not know only spells out its default.
        if key in before or after[key] != find(new, key)[0].default
    ]
    keepable = {key for key in differing if _can_be_kept(key, present, new)}
    entered = keepable & entered_among(set(keepable)) if keepable else set()
    for key in differing:
        old_text = changes.shown(present, key, before.get(key))
        change = Change(key, old_text, changes.shown(new, key, after.get(key)), key in entered)
        if change.entered:
            with contextlib.suppress(InputError):  # it is raised again if the value is to be kept
                if (kept := restated(key, before.get(key), present, new)) != before.get(key):
                    change = replace(change, restated=changes.shown(new, key, kept))
        found.append(change)
    return found


def _runs_changed(old: Settings, new: Settings) -> Iterator[Change]:
    before, after = old["run"], new["run"]
    for name in before | after:
        was, now = (runs[name]["type"] if name in runs else _("(none)") for runs in (before, after))
        if was != now:
            yield Change(f"run.{name}", was, now)
    if [name for name in before if name in after] != [name for name in after if name in before]:
        yield Change("run", ", ".join(before), ", ".join(after))


def _can_be_kept(key: str, old: Settings, new: Settings) -> bool:
    try:
        return all(find(tree, key)[0].access != schema.FLASHED for tree in (old, new))
    except ValueError:
        return False


def _last_set_on_device(keys: set[str], segments: Iterable[bytes]) -> set[str]:
    """By the event log, for a device that keeps no list of them.

    If the log's beginning is gone, a key that it lacks may have been entered.
    """
    last: dict[str, Any] = {}
    whole = None
    for segment in segments:
        for frame in frames.scan(segment):
            record = Record(frame)
            whole = record.number == 1 if whole is None else whole
            code, who, subject = record.event()[:3]
            if code == codes.PARAMETER_CHANGED:
                # The subject may name a component or a point within the key.
                for key in keys:
                    if subject.startswith(key) and subject[len(key) :][:1] in ("", ".", "[", " "):
                        last[key] = who
    unknown = codes.FLASHER if whole else None
    return {key for key in keys if last.get(key, unknown) != codes.FLASHER}


def _segments_by_modbus(device: Device) -> Iterator[bytes]:
    try:
        position = device.ask(operations.LOCATE, struct.pack(operations.RECORD, frames.EVENTS, 1))
        segment, data = struct.unpack(operations.POSITION, position)[0], b""
        while segment:
            extent = struct.pack(operations.EXTENT, frames.EVENTS, segment, len(data), _READ_BYTES)
            reply = device.ask(operations.READ, extent, ONE_FRAME)
            data += reply[_NEXT_SEGMENT:]
            if len(reply) - _NEXT_SEGMENT < _READ_BYTES:
                yield data
                segment, data = int.from_bytes(reply[:_NEXT_SEGMENT]), b""
    except Refusal:
        return  # flashing may be the cure for a log that cannot be read


def _segments_by_repl(board: Transport) -> Iterator[bytes]:
    if board.fs_exists(_EVENTS_FOLDER):
        names = [entry.name for entry in board.fs_listdir(_EVENTS_FOLDER) if entry.name.isdigit()]
        for name in sorted(names, key=int):
            yield bytes(board.fs_readfile(f"{_EVENTS_FOLDER}/{name}", _READ_BYTES))
