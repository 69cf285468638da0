"""Brings a folder up to date with its device. It may be cut anywhere, and simply run again."""

import time
from dataclasses import dataclass, field
from typing import Protocol

from flowcomputer import signing
from flowcomputer.ports import registers
from flowcomputer.records import codes, frames
from flowctl.billing.records import known_devices, margins, model, timeline
from flowctl.billing.records.folder import MISSING, OVERWRITTEN, SKIPPED, WANTED, Folder
from flowctl.billing.records.model import Record, Statement
from flowctl.billing.records.source import Source, statement_of
from flowctl.billing.records.window import Named, Window
from flowctl.device.client import Device, Refusal
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _
from flowctl.remedies import Remedy

_ORDER = (frames.EVENTS, frames.ALARMS, frames.MONTHLY, frames.DAILY, frames.HOURLY)
_ROUNDS = 3  # of catching up with records that were made meanwhile
_SAVE_EVERY_S = 5
_MOST_MISSES = 200  # among numbers that may be waiting in FRAM


class Progress(Protocol):
    def expect(self, archive: str, count: int) -> None: ...
    def advance(self) -> None: ...


@dataclass
class Outcome:
    """Adds up over the attempts of one download."""

    new: list[int] = field(default_factory=lambda: [0] * len(frames.ARCHIVES))
    window: Window = field(default_factory=Window)
    answered: bool = False
    warnings: list[str] = field(default_factory=list)
    ahead_s: int = 0  # the device's clock, of this PC's
    acknowledged: int = 0  # the last event that the device may overwrite
    folder: Folder = field(init=False, repr=False, compare=False)


class Fetcher:
    def __init__(
        self, folder: Folder, progress: Progress, since: Named | None, until: Named | None
    ) -> None:
        self.outcome = Outcome()
        self.outcome.folder = self._folder = folder
        self._superseded: list[Statement] = []
        self._progress = progress
        self._dates = since, until
        self._saved_at = time.monotonic()

    def fetch(self, device: Device) -> None:
        """Whatever has arrived is on disk when this returns or raises."""
        folder = self._folder
        identity = device.identity
        self.outcome.answered = True
        self.outcome.acknowledged = identity.get("acknowledged", 0)
        statement = statement_of(device)
        sources = {archive: Source(device, archive) for archive in _ORDER}
        self._require_same_history(sources, statement)
        try:
            for _round in range(_ROUNDS):
                self._take_key(device, statement)
                folder.identify(identity)
                self._adopt(statement)
                self._fetch_configuration(device)
                self._choose_window()
                for archive, source in sources.items():
                    self._fetch_archive(source, archive, statement)
                if self.outcome.window != Window() and statement.format > 1:
                    for archive in (frames.HOURLY, frames.DAILY):
                        self.outcome.new[archive] += margins.fetch(folder, sources[archive])
                if self._is_level(device, statement):
                    break
                before, statement = statement, statement_of(device)
                if (statement.firsts, statement.lasts) == (before.firsts, before.lasts):
                    break
                identity = device.identification()
            self._forget_superseded()
        finally:
            if folder.statement:
                folder.save()

    def _is_level(self, device: Device, statement: Statement) -> bool:
        """Whether the folder has all that there is, as one request shows with no signing."""
        block = device.block(0, registers.DEVICE)
        self.outcome.ahead_s = block["time"] - round(time.time())
        lasts = tuple(value for name, value in block.items() if name.startswith("last_"))
        wanted = any(WANTED in each.values() for each in self._folder.absent)
        return lasts == statement.lasts and not wanted

    def _require_same_history(self, sources: dict[int, Source], statement: Statement) -> None:
        folder = self._folder
        known = folder.statement
        if known and known.serial != statement.serial:
            message = _(
                '{path}: holds the records of device {known} ("{site}"), and this is {serial}'
            )
            names = {"known": known.serial, "serial": statement.serial}
            raise InputError(
                message.format(path=folder.path, site=folder.identity["site"], **names),
                Remedy.OTHER_FOLDER,
            )
        verdicts = [self._continues(sources[archive], statement) for archive in _ORDER]
        if False in verdicts:
            message = _(
                "{path}: the device's {archive} records do not continue those in this "
                "folder, as after its memory was erased or replaced. Nothing was changed"
            )
            name = frames.ARCHIVES[_ORDER[verdicts.index(False)]]
            raise InputError(message.format(path=folder.path, archive=name), Remedy.NEW_FOLDER)
        if not known and any(folder.records) and True not in verdicts:
            message = _("{path}: has records that cannot be traced to this device")
            raise InputError(message.format(path=folder.path), Remedy.OTHER_FOLDER)

    def _take_key(self, device: Device, statement: Statement) -> None:
        """A key that the device itself names is one that this PC can rely on."""
        if statement.format < 2:
            return
        folder = self._folder
        held = {signing.fingerprint(each): each for each in folder.public_keys}
        if not (key := held.get(device.identity.get("fingerprint", "")) or device.public_key()):
            return
        name = signing.fingerprint(key)
        if (known := known_devices.fingerprints(statement.serial)) and name not in known:
            message = _(
                "device {serial} has a new key, {found}, in place of {known}; "
                "its event log says when and why"
            )
            names = {"found": name, "known": list(known)[-1]}
            self.outcome.warnings.append(message.format(serial=statement.serial, **names))
        known_devices.remember(statement.serial, name, known_devices.DEVICE)
        folder.public_keys = [*(each for each in folder.public_keys if each != key), key]

    def _continues(self, source: Source, statement: Statement) -> bool | None:
        """Whether the device still agrees with the folder's newest record; None if unknown."""
        archive = source.archive
        held, known = self._folder.records[archive], self._folder.statement
        newest = max(held, default=0)
        if statement.lasts[archive] < max(newest, known.lasts[archive] if known else 0):
            return False
        if not newest:
            return None
        frame = held.frames[newest]
        if statement.lasts[archive] > newest:
            found = source.exactly(newest + 1)
            return found.link == frames.link_to(frame) if found else None
        if statement.format == 1:
            return statement.links[archive] == frames.link_to(frame)
        if known and known.links[archive] == statement.links[archive]:
            return True
        found = source.exactly(newest)
        return found.frame == frame if found else None

    def _adopt(self, statement: Statement) -> None:
        """List the new numbers as wanted, and those that the device has let go as overwritten."""
        folder = self._folder
        for archive, (held, absent) in enumerate(zip(folder.records, folder.absent, strict=True)):
            known = folder.statement.lasts[archive] if folder.statement else 0
            for number in range(known + 1, statement.lasts[archive] + 1):
                absent[number] = WANTED
            for number in absent.keys() & held.frames.keys():
                del absent[number]
            number = statement.firsts[archive] - 1
            while absent.get(number, OVERWRITTEN) != OVERWRITTEN:
                absent[number] = OVERWRITTEN
                number -= 1
                if statement not in folder.witnesses:
                    folder.witnesses.append(statement)
            for older in range(1, number + 1):
                if absent.get(older) == WANTED:  # it lies before records fetched by their dates
                    absent[older] = SKIPPED
        if statement.configuration:
            folder.identity["configuration"] = statement.configuration[:8]
        known_before = folder.statement
        if known_before and known_before.format > 1 and known_before not in folder.witnesses:
            folder.witnesses.append(known_before)
            self._superseded.append(known_before)
        folder.statement = statement
        folder.exports.current = False
        folder.save()

    def _forget_superseded(self) -> None:
        """A statement is kept only for what no later one proves: its settings, or a chain's end."""
        folder = self._folder
        assert folder.statement
        for old in self._superseded:
            continued = all(
                number in held
                for archive, held in enumerate(folder.records)
                for number in range(old.lasts[archive] + 1, folder.last(archive) + 1)
            )
            if continued and old.configuration == folder.statement.configuration:
                folder.witnesses.remove(old)
        self._superseded = []

    def _fetch_configuration(self, device: Device) -> None:
        digest = self._folder.identity["configuration"]
        if digest and digest not in self._folder.configurations:
            try:
                self._folder.add_configuration(device.configuration())
            except (Refusal, ValueError) as error:
                message = _("configuration {digest} could not be read: {cause}")
                self.outcome.warnings.append(message.format(digest=digest, cause=error))

    def _choose_window(self) -> None:
        self.outcome.window = self._folder.calendar().window(*self._dates)

    def _fetch_archive(self, source: Source, archive: int, statement: Statement) -> None:
        held, absent = self._folder.records[archive], self._folder.absent[archive]
        on_device = range(statement.firsts[archive], statement.lasts[archive] + 1)
        lacking = {n for n in on_device if n not in held}  # even those once found missing
        readable = True
        wanted = lacking
        try:
            # Every month is fetched, so that reports join up whatever days are left out. So is
            # every day once the clock has gone far back, for their dates then tell too little.
            by_dates = archive == frames.DAILY and self._setbacks() <= timeline.LEAST_STEP
            if lacking and (by_dates or archive == frames.HOURLY):
                dated = self._numbers_in_window(source, on_device)
                wanted = {number for number in lacking if number in dated}
                for number in lacking & absent.keys():
                    absent[number] = WANTED if number in wanted else SKIPPED
            self._progress.expect(frames.ARCHIVES[archive], len(wanted))
            self._read_flash(source, archive, wanted)
        except Refusal:
            readable = False
        self._read_fram(source, archive, wanted)
        if readable:
            try:
                self._read_flash(source, archive, wanted)  # some may have been filed meanwhile
            except Refusal:
                return
            self._give_up(source, archive, wanted)

    def _read_flash(self, source: Source, archive: int, wanted: set[int]) -> None:
        for first, last in model.spans(wanted):
            for record in source.between(first, last):
                self._keep(archive, record, wanted)

    def _read_fram(self, source: Source, archive: int, wanted: set[int]) -> None:
        """Waiting records are the newest, but for numbers used up while FRAM had no room."""
        misses = 0
        for number in sorted(wanted, reverse=True):
            if record := source.pending(number):
                self._keep(archive, record, wanted)
            elif (misses := misses + 1) >= _MOST_MISSES:
                return

    def _give_up(self, source: Source, archive: int, wanted: set[int]) -> None:
        """Those that the ring has dropped meanwhile stay wanted, for the next statement."""
        absent = self._folder.absent[archive]
        if wanted:
            first = statement_of(source.device).firsts[archive]
            absent.update((number, MISSING) for number in wanted & absent.keys() if number >= first)

    def _keep(self, archive: int, record: Record, wanted: set[int]) -> None:
        if record.number not in wanted:
            return
        wanted.remove(record.number)
        self._folder.add(archive, record)
        self.outcome.new[archive] += 1
        self._progress.advance()
        if time.monotonic() - self._saved_at > _SAVE_EVERY_S:
            self._folder.save()
            self._saved_at = time.monotonic()

    def _numbers_in_window(self, source: Source, numbers: range) -> range:
        """By bisection. Where the clock was set back, times repeat, so the search is widened."""
        window, slack = self.outcome.window, self._setbacks()
        start, stop = numbers.start, numbers.stop
        if window.since is not None:
            start = _first_after(source, range(start, stop), window.since - slack)
        if window.until is not None:
            stop = _first_after(source, range(start, stop), window.until + slack)
        return range(start, stop)

    def _setbacks(self) -> int:
        return sum(
            max(0, int(event.old) - int(event.new))
            for event in self._folder.events()
            if event.code == codes.CLOCK_SET and event.old.isdigit() and event.new.isdigit()
        )


def _first_after(source: Source, numbers: range, seconds: int) -> int:
    """The first of these periods that ends after that time, or the number after them all."""
    low, high = numbers.start, numbers.stop
    while low < high:
        middle = (low + high) // 2
        record = source.at_or_after(middle) or source.pending(middle)
        if record and record.time <= seconds:
            low = min(high, record.number + 1)
        else:
            high = middle
    return low


def require_complete(folder: Folder) -> None:
    for name, absent in zip(frames.ARCHIVES, folder.absent, strict=True):
        if left := model.spans(number for number in absent if absent[number] == WANTED):
            message = _("{archive} {records} could not be read")
            records = model.span_text(*left[0])
            raise FlowctlError(message.format(archive=name, records=records), Remedy.SEE_ALARMS)
