"""The verdict on a download folder. docs/reference/verification.md says what it proves.

Only signed bytes can pass anything. The index is believed where it accuses, and nowhere else.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from flowcomputer.records import frames
from flowctl.billing.records import comparing, exports, known_devices, model, tables, trust
from flowctl.billing.records.chains import Chains, unanchored
from flowctl.billing.records.configurations import is_digest
from flowctl.billing.records.findings import Text, at
from flowctl.billing.records.folder import (
    INDEX,
    MISSING,
    OVERWRITTEN,
    RAW,
    SKIPPED,
    WANTED,
    DamagedIndex,
    Folder,
    archive_file,
    require_download,
)
from flowctl.billing.records.model import Statement
from flowctl.billing.records.record_keys import RecordKeys, require_small
from flowctl.billing.records.window import Window
from flowctl.i18n import N_

_ARCHIVES = range(len(frames.ARCHIVES))
_CHANGED = N_("has been changed or damaged")
_ACCUSATIONS = {
    None: N_("removed"),
    WANTED: N_("not downloaded yet; download again"),
    MISSING: N_("lost or damaged on the device; see its event log"),
}


@dataclass
class Verdict:
    """`problems` fail the folder. `notes` are what a reader should know, such as a sound gap."""

    records: int = 0
    signed: bool = False  # whether the signatures could be checked
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    fingerprint: str = ""  # of the key that signed the newest statement; format 1 has none
    key_known: bool = False  # whether that came from the device itself, or from the user
    shared_key: bool = False  # whether some records are of format 1, whose key can also forge
    as_of: str = ""  # the time of the device's statement, in ISO 8601
    complete: bool = True  # whether nothing is left out, though with good reason
    settings_proved: bool = True  # whether a signature covers each configuration that was judged
    logs_proved: bool = True  # whether the logs pass outside the scope too
    earlier_keys: list[str] = field(default_factory=list)  # that this key says it has replaced
    other_boards: list[str] = field(default_factory=list)  # their fingerprints, oldest first
    file_problems: list[str] = field(default_factory=list)  # see `verdict_on`

    @property
    def passed(self) -> bool:
        return self.signed and not self.problems

    @property
    def key_confirmed(self) -> bool:
        """Whether it has passed under a key that is known to be the device's."""
        return self.passed and (self.key_known or not self.fingerprint)

    @property
    def proved(self) -> bool:
        """Whether it earns a green mark."""
        return self.key_confirmed and not self.file_problems


@dataclass(frozen=True)
class Scope:
    """The part of a folder that something rests on: numbers by archive, and digests."""

    numbers: list[list[range]]
    configurations: set[str]


class _Finding(NamedTuple):
    first: int
    last: int
    cause: str
    fails: bool = True


def verify(
    path: Path,
    key_files: tuple[Path, ...] = (),
    keyless: bool = False,
    fingerprint: str | None = None,
) -> Verdict:
    """The whole folder. Format 2 needs no secret, but `fingerprint` says whose key to expect.

    `key_files` are for format 1. With `keyless`, having none is no problem: accidents are found
    then, but not forgery.
    """
    require_download(path)
    _require_sound(key_files, fingerprint)
    folder = Folder(path)
    try:
        folder.read_index()
    except DamagedIndex as error:
        return Verdict(sum(map(len, folder.records)), problems=[error.message])
    folder.exports.kinds = None
    return verdict_on(folder, key_files, keyless, fingerprint)


def verdict_on(
    folder: Folder,
    key_files: tuple[Path, ...] = (),
    keyless: bool = False,
    fingerprint: str | None = None,
    scope: Scope | None = None,
) -> Verdict:
    """What commands, pages and reports all say: of the records, and of the files made from them.

    A report does not rest on those files. So with a `scope`, what is wrong with them is among the
    `file_problems`, which deny it a green mark and do not fail it.
    """
    verdict = judge(folder, key_files, keyless, fingerprint, scope)
    failures = verdict.file_problems if scope else verdict.problems
    rows = [None if x == frames.MONTHLY else scope.numbers[x] for x in _ARCHIVES] if scope else None
    for remark, finding in comparing.compare(folder, rows):
        (verdict.notes if remark else failures).append(finding)
    hidden = (len(folder.records[x]) - len(tables.shown_numbers(folder, x)) for x in _ARCHIVES)
    if not scope and (count := sum(hidden)):
        text = N_("the readable files show only some dates; records that they leave out: {count}")
        verdict.notes.append(Text(text, count=count))
        verdict.complete = False
    return verdict


def judge(
    folder: Folder,
    key_files: tuple[Path, ...] = (),
    keyless: bool = False,
    fingerprint: str | None = None,
    scope: Scope | None = None,
) -> Verdict:
    """The records in `raw/`, or only those of `scope`."""
    _require_sound(key_files, fingerprint)
    checker = _Checker(folder, RecordKeys(folder, key_files))
    verdict, serial = checker.verdict, checker.statement.serial
    checker.public_key(known_devices.typed(fingerprint) if fingerprint else None)
    checker.statements()
    for archive in _ARCHIVES:
        checker.archive(archive, scope.numbers[archive] if scope else None)
    checker.configurations(scope.configurations if scope else None)
    verdict.shared_key = checker.record_keys.used
    verdict.signed = checker.record_keys.at_hand or not verdict.shared_key
    if not verdict.signed and not keyless:
        text = N_(
            "this PC does not have the record key {key}, so the signatures cannot be checked; give "
            "the file from the PC that first flashed the device with --key, or do without with "
            "--no-key"
        )
        verdict.problems.insert(0, Text(text, key=folder.identity["key"]))
    # A key that the user names and that has signed is known, whatever else is wrong.
    if verdict.fingerprint and (verdict.key_known if fingerprint else not verdict.problems):
        source = known_devices.GIVEN if fingerprint else known_devices.FOLDER
        known_devices.remember(serial, verdict.fingerprint, source)
    trust.learn_retirements(folder, checker.chains)
    return verdict


def proved(folder: Folder, verdict: Verdict) -> list[set[int]]:
    """By archive, the records that the device's own key proves, even in a folder that has failed.

    `verdict` is that on the whole folder.
    """
    if verdict.key_confirmed and verdict.complete:
        return [set(shelf.numbers) for shelf in folder.records]
    checker = _Checker(folder, RecordKeys(folder, ()))
    checker.public_key(None)
    checker.statements()
    own = checker.verdict
    own.signed = checker.record_keys.at_hand or not checker.record_keys.used
    found = [checker.sound(archive) if own.key_confirmed else set() for archive in _ARCHIVES]
    for archive in model.PERIODS:  # a short record takes names and totals from another
        for number in sorted(found[archive]):
            lender = (period := folder.period(archive, number)) and period.leans_on
            if lender and lender[1] not in found[lender[0]]:
                found[archive].remove(number)
    return found


def signer_of(folder: Folder) -> str:
    """The fingerprint of the key that signed its newest statement, whoever's that is; or ""."""
    return Chains(folder, set()).signer


def _require_sound(key_files: tuple[Path, ...], fingerprint: str | None) -> None:
    """Before any long work."""
    require_small(key_files)
    if fingerprint is not None:
        known_devices.typed(fingerprint)


class _Checker:
    def __init__(self, folder: Folder, record_keys: RecordKeys) -> None:
        assert folder.statement
        self.statement: Statement = folder.statement
        self.record_keys = record_keys
        self.chains = Chains(folder, trust.confirmed_keys(self.statement.serial))
        self.verdict = Verdict(
            fingerprint=self.chains.signer,
            as_of=folder.zone.local(self.statement.time).isoformat(),
            earlier_keys=list(self.chains.retired),
        )
        self._folder = folder

    def public_key(self, expected: str | None) -> None:
        verdict = self.verdict
        if verdict.fingerprint:
            standing = trust.standing(self._folder, verdict.fingerprint, expected)
            verdict.key_known = standing.confirmed
            verdict.problems += filter(None, [standing.problem])
            verdict.notes += filter(None, [standing.note])
        elif expected and self.statement.format < 2:
            text = N_("the folder has no public key to compare the fingerprint with")
            verdict.problems.append(Text(text))

    def statements(self) -> None:
        folder, newest = self._folder, self.statement
        sound = bool(self.chains.signer) if newest.format > 1 else self.record_keys.signed(newest)
        later = (x for x in self.chains.statements if any(map(int.__gt__, x.lasts, newest.lasts)))
        if not sound or any(map(self.chains.is_signed, later)):
            text = N_("the device's statement of its archives has been changed")
            self._problem(INDEX, Text(text))
        if folder.identity["serial"] != newest.serial:
            text = N_("names device {named}, not {serial}")
            self._problem(INDEX, Text(text, named=folder.identity["serial"], serial=newest.serial))

    def archive(self, archive: int, ranges: list[range] | None) -> None:
        """A log is checked whole in any case, for an entry of another time can bear on a period."""
        shelf, name, verdict = self._folder.records[archive], archive_file(archive), self.verdict
        everything = [range(1, max([self.statement.lasts[archive], *shelf.numbers[-1:]]) + 1)]
        scope = everything if ranges is None else ranges
        own = {n for each in scope for n in shelf.within(each)}
        checked = scope if archive in model.PERIODS else everything
        findings = list(self._findings(archive, checked, own, set() if ranges is None else own))
        verdict.records += len(own & shelf.frames.keys())
        if shelf.untidy if ranges is None else shelf.misplaced & own:
            self._problem(name, Text(N_("has damaged, repeated or reordered records")))
        for first, last, cause, fails in findings:
            text = at(name, at(model.span_text(first, last), Text(cause)))
            within = any(each and first < each.stop and each.start <= last for each in scope)
            if fails and within:
                verdict.problems.append(text)
            elif fails or within:
                verdict.notes.append(text)
                verdict.complete = False
                verdict.logs_proved &= not fails

    def sound(self, archive: int) -> set[int]:
        shelf = self._folder.records[archive]
        everything = [range(1, max(shelf.numbers, default=0) + 1)]
        findings = list(self._findings(archive, everything, set(shelf.numbers), set()))
        faulty = {n for each in findings for n in shelf.within(range(each.first, each.last + 1))}
        least_format = 1 if self.record_keys.at_hand else 2
        return {n for n, x in shelf.frames.items() if frames.format_of(x) >= least_format} - faulty

    def configurations(self, digests: set[str] | None) -> None:
        """A record has only the beginning of a digest. A statement has all of it."""
        held, present = self._folder.configurations, self.statement.configuration[:8]
        if present and self._folder.identity["configuration"] != present:
            self._problem(INDEX, Text(_CHANGED))
        if digests is None:
            shown = self._folder.path.glob(exports.site_file_name("*"))
            digests = {*held.paths, *(each.stem for each in shown if is_digest(each.stem))}
            lost = digests - held.paths.keys()
        else:
            digests, lost = digests | set(held.sources.values()), set()
        for digest in sorted(filter(None, {*digests, present})):
            if digest in held.paths:
                self._configuration(digest)
            elif digest in lost or digest == present:
                self._problem(f"{RAW}/{digest}.config", Text(N_("is missing")))

    def _configuration(self, digest: str) -> None:
        held, name = self._folder.configurations, f"{RAW}/{digest}.config"
        naming = (x for x in self.chains.statements if x.configuration[:8] == digest)
        signed = next((x.configuration for x in naming if self.chains.is_signed(x)), None)
        whole = held.data(digest)[-65:-1].decode(errors="replace")
        if digest not in held or signed not in (None, whole):
            self._problem(name, Text(_CHANGED))
        elif not signed and not self.record_keys.names(digest):
            self.verdict.notes.append(at(name, Text(N_("no signature in the folder covers it"))))
            self.verdict.complete = self.verdict.settings_proved = False

    def _findings(
        self, archive: int, ranges: list[range], own: set[int], used: set[int]
    ) -> Iterator[_Finding]:
        """Records of format 1 need a secret, so only the `own` among them have their tags tried.

        `used` are those that a report rests on.
        """
        shelf, last = self._folder.records[archive], self.statement.lasts[archive]
        chosen = sorted({n for each in ranges for n in shelf.within(each)})
        numbers = [each.number for each in shelf.read(chosen)]
        held = shelf.frames
        old = {number for number in numbers if frames.format_of(held[number]) == 1}
        doubts = self.chains.doubts(archive, sorted(set(numbers) - old))
        untagged = {n for n in old & own if not self.record_keys.tagged(held[n])}
        aside = doubts.unproved.intersection(unanchored(self._folder, archive)) - used
        cause = N_("left in the FRAM by an earlier processor; cannot be proved, so is in no report")
        yield from (_Finding(*span, cause, False) for span in model.spans(aside))
        for faulty, cause in (
            (doubts.forged | untagged, N_("not signed by the device's key")),
            (self.record_keys.unlinked(archive, old), N_("not chained to the neighbouring record")),
            ({n for n in numbers if n > last}, N_("later than the device's statement")),
            (
                {n for n in doubts.unproved - aside if n <= last},
                N_("cannot be proved, for the chain from there to a signature is broken"),
            ),
        ):
            yield from (_Finding(*span, cause) for span in model.spans(faulty))
        absent: dict[tuple[str | None, bool], list[int]] = {}
        reasons, oldest = self._folder.absent[archive], self.statement.firsts[archive]
        for n in {n for each in ranges for n in each if n <= last and n not in held}:
            absent.setdefault((reasons.get(n), n < oldest), []).append(n)
        spans = sorted((*span, *key) for key, each in absent.items() for span in model.spans(each))
        yield from (self._gap(archive, *each) for each in spans)

    def _gap(self, archive: int, first: int, last: int, reason: str | None, gone: bool) -> _Finding:
        """`gone` is whether the signed statement shows that the device no longer had them.

        A download of some dates leaves out periods, but never an entry of a log.
        """
        if reason in _ACCUSATIONS:
            return _Finding(first, last, _ACCUSATIONS[reason])
        if gone:
            cause = N_("gone from the device before the download, as its signed statement shows")
            return _Finding(first, last, cause, False)
        if reason == OVERWRITTEN or archive not in model.PERIODS:
            return _Finding(first, last, _ACCUSATIONS[None])
        if reason == SKIPPED and self._is_beside_the_dates(archive, first, last):
            return _Finding(first, last, N_("outside the dates that were downloaded"), False)
        return _Finding(first, last, N_("never downloaded"))

    def _is_beside_the_dates(self, archive: int, first: int, last: int) -> bool:
        folder, absent = self._folder, self._folder.absent[archive]
        while absent.get(first - 1) == SKIPPED:
            first -= 1
        while absent.get(last + 1) == SKIPPED:
            last += 1
        window = Window(folder.exports.since, folder.exports.until)
        before, after = (folder.records[archive].get(n) for n in (first - 1, last + 1))
        early = window.since is not None and not (before and window.holds(before))
        return early or (window.until is not None and not (after and window.holds(after)))

    def _problem(self, file: str, text: str) -> None:
        self.verdict.problems.append(at(file, text))
