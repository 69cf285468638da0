"""Checks a download folder: the signed records, and the readable files against them."""

import hmac
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from flowcomputer.records import codes, frames
from flowctl import keyring
from flowctl.records import exports, files, model
from flowctl.records.folder import (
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
from flowctl.records.model import Statement
from flowctl.records.tables import tables
from flowctl.records.window import Window


@dataclass
class Verdict:
    """`problems` fail the folder. `notes` are gaps that have a sound reason."""

    records: int = 0
    signed: bool = False  # whether the signatures could be checked
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def verify(path: Path, key_files: tuple[Path, ...] = (), keyless: bool = False) -> Verdict:
    """With `keyless`, a missing key is no problem: accidents are found then, but not forgery."""
    require_download(path)
    folder = Folder(path)
    verdict = Verdict(sum(map(len, folder.records)))
    try:
        folder.read_index()
    except DamagedIndex as error:
        verdict.problems.append(error.message)
        return verdict
    keys = [keyring.read(file) for file in key_files] or _keys_on_this_pc(folder)
    verdict.signed = bool(keys)
    if not keys and not keyless:
        verdict.problems.append(
            f"this PC does not have the record key {folder.identity['key']}, so the signatures "
            "cannot be checked; give the file from the PC that first flashed the device with "
            "--key, or do without with --no-key"
        )
    checker = _Checker(folder, keys, verdict)
    checker.statements()
    for archive in range(len(frames.ARCHIVES)):
        checker.archive(archive)
    verdict.problems += _configurations(folder)
    verdict.problems += _exports(folder)
    return verdict


def _keys_on_this_pc(folder: Folder) -> list[bytes]:
    """A device gets a new key if its flash is erased, and its event log names them all."""
    changes = [event for event in folder.events() if event.code == codes.KEY_CHANGED]
    names = {folder.identity["key"], *(text for each in changes for text in (each.old, each.new))}
    return [key for key in map(keyring.find, sorted(names)) if key]


class _Checker:
    def __init__(self, folder: Folder, keys: list[bytes], verdict: Verdict) -> None:
        assert folder.statement
        self._folder = folder
        self._statement: Statement = folder.statement
        self._keys = keys
        self._verdict = verdict

    def statements(self) -> None:
        folder, serial = self._folder, self._statement.serial
        for each in (self._statement, *folder.witnesses):
            body, tag = each.data[: -frames.TAG_SIZE], each.data[-frames.TAG_SIZE :]
            if not self._is_signed(b"statement" + body, tag) or each.serial != serial:
                self._problem(INDEX, "the device's statement of its archives has been changed")
        if folder.identity["serial"] != serial:
            self._problem(INDEX, f"names device {folder.identity['serial']}, not {serial}")

    def archive(self, archive: int) -> None:
        folder, name = self._folder, archive_file(archive)
        held, last = folder.records[archive], self._statement.lasts[archive]
        if archive in folder.untidy:
            self._problem(name, "has damaged, repeated or reordered records")
        tag = slice(-frames.TRAILER_SIZE, -2)
        forged = [
            number
            for number, record in held.items()
            if not self._is_signed(record.frame[: tag.start], record.frame[tag])
        ]
        links = {number + 1: frames.link_to(record.frame) for number, record in held.items()}
        unlinked = [n for n, record in held.items() if links.get(n, record.link) != record.link]
        if last in held and links[last + 1] != self._statement.links[archive]:
            unlinked.append(last)
        for numbers, cause in (
            (forged, "not signed by the device's key"),
            (unlinked, "not chained to the neighbouring record"),
            ([number for number in held if number > last], "later than the device's statement"),
        ):
            for span in model.spans(set(numbers)):
                self._problem(name, f"{model.span_text(*span)}: {cause}")
        self._gaps(archive, [number for number in range(1, last + 1) if number not in held])

    def _gaps(self, archive: int, numbers: list[int]) -> None:
        reasons = self._folder.absent[archive]
        for reason in (None, WANTED, MISSING, SKIPPED, OVERWRITTEN):
            for first, last in model.spans(n for n in numbers if reasons.get(n) == reason):
                sound, cause = self._explain(archive, first, last, reason)
                text = f"{archive_file(archive)}: {model.span_text(first, last)}: {cause}"
                (self._verdict.notes if sound else self._verdict.problems).append(text)

    def _explain(self, archive: int, first: int, last: int, reason: str | None) -> tuple[bool, str]:
        folder = self._folder
        if reason == WANTED:
            return False, "not downloaded yet; download again"
        if reason == MISSING:
            return False, "lost or damaged on the device; see its event log"
        if reason == OVERWRITTEN and any(w.firsts[archive] == last + 1 for w in folder.witnesses):
            return True, "gone from the device before the download, as its signed statement shows"
        if reason == SKIPPED:
            window = Window(folder.exports.since, folder.exports.until)
            before, after = (folder.records[archive].get(n) for n in (first - 1, last + 1))
            early = window.since is not None and not (before and window.holds(before))
            late = window.until is not None and not (after and window.holds(after))
            if early or late:
                return True, "outside the dates that were downloaded"
            return False, "never downloaded"
        return False, "removed"

    def _is_signed(self, data: bytes, tag: bytes) -> bool:
        tags = (hmac.digest(key, data, "sha256")[: frames.TAG_SIZE] for key in self._keys)
        return not self._keys or tag in tags

    def _problem(self, file: str, text: str) -> None:
        self._verdict.problems.append(f"{file}: {text}")


def _configurations(folder: Folder) -> Iterator[str]:
    for file in sorted(folder.path.glob(f"{RAW}/*.config")):
        if file.stem not in folder.configurations:
            yield f"{RAW}/{file.name}: has been changed or damaged"


def _exports(folder: Folder) -> Iterator[str]:
    if not folder.exports.current:
        yield "the last download did not finish, so the readable files are behind; download again"
        return
    shown = tables(folder)
    expected = exports.text_files(folder, shown)
    for name, data in expected.items():
        found = files.read(folder.path / name)
        if found is None:
            yield f"{name}: is missing"
        elif cause := _difference(found.splitlines(), data.splitlines()):
            yield f"{name}: {cause}"
    if exports.JSON_FILE not in expected and (folder.path / exports.JSON_FILE).exists():
        yield f"{exports.JSON_FILE}: was not written by the last download"
    if book := files.read(folder.path / exports.WORKBOOK):
        from flowctl.records import workbook  # slow to import

        try:
            cause = _difference(*(list(workbook.lines(x)) for x in (book, workbook.build(shown))))
        except Exception:  # a zip of XML can be wrong in many ways
            cause = "cannot be read"
        if cause:
            yield f"{exports.WORKBOOK}: {cause}"


def _difference(found: list, expected: list) -> str:
    """How the first line that differs does so."""
    if found == expected:
        return ""
    at = next((at for at, (a, b) in enumerate(zip(found, expected, strict=False)) if a != b), None)
    if at is None:
        short = len(found) < len(expected)
        return f"is cut short after line {len(found)}" if short else "has lines added at its end"
    if sorted(found) == sorted(expected):
        return f"line {at + 1}: rows have been reordered"
    if found[at] in expected[at + 1 :]:
        return f"line {at + 1}: a row has been removed"
    return f"line {at + 1}: differs from the device's record"
