"""The proof of format 1: a tag on each record, by a key that the device shares with a PC."""

import hmac
from collections.abc import Iterable
from pathlib import Path

from flowcomputer.records import codes, frames
from flowctl.billing.records import files, keyring, model
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Statement

_MOST_KEY_BYTES = 1000
_LINK = slice(frames.HEADER_SIZE - frames.LINK_SIZE, frames.HEADER_SIZE)


def require_small(key_files: tuple[Path, ...]) -> None:
    for file in key_files:
        files.require_at_most(file, _MOST_KEY_BYTES)


class RecordKeys:
    """With no key `at_hand` every tag passes. `used` says whether any was asked about."""

    def __init__(self, folder: Folder, key_files: tuple[Path, ...]) -> None:
        self._folder = folder
        self._secrets = [keyring.read(file) for file in key_files] or self._on_this_pc()
        self.at_hand, self.used = bool(self._secrets), False

    def signed(self, said: Statement) -> bool:
        body, tag = said.data[: -frames.TAG_SIZE], said.data[-frames.TAG_SIZE :]
        return self._has_tag(b"statement" + body, tag)

    def tagged(self, frame: bytes) -> bool:
        end = len(frame) - frames.TRAILER_SIZE
        return self._has_tag(frame[:end], frame[end : end + frames.TAG_SIZE])

    def names(self, digest: str) -> bool:
        """Whether a configuration is from the time of format 1, which signed no whole hash."""
        folder = self._folder
        if folder.statement and folder.statement.format == 1:
            return True
        changes = (x for x in folder.events() if x.code == codes.CONFIGURATION_CHANGED)
        return any(x.format == 1 and digest in (x.old, x.new) for x in changes)

    def unlinked(self, archive: int, numbers: Iterable[int]) -> set[int]:
        """Format 1 never follows format 2, whose chain begins with the last link of format 1."""
        held, said = self._folder.records[archive].frames, self._folder.statement
        found = set()
        for number in numbers:
            before, after = held.get(number - 1), held.get(number + 1)
            own = frames.link_to(held[number])
            sound = not before or (
                frames.format_of(before) == 1 and frames.link_to(before) == held[number][_LINK]
            )
            if after and frames.format_of(after) > 1:
                sound &= model.preamble(after)[0] == own.ljust(frames.HASH_SIZE, b"\0")
            if said and said.format == 1 and number == said.lasts[archive]:
                sound &= own == said.links[archive]
            if not sound:
                found.add(number)
        return found

    def _on_this_pc(self) -> list[bytes]:
        """A device got a new key if its flash was erased, and its log names them all."""
        changes = [event for event in self._folder.events() if event.code == codes.KEY_CHANGED]
        names = {
            self._folder.identity["key"],
            *(x for each in changes for x in (each.old, each.new)),
        }
        return [key for key in map(keyring.find, sorted(filter(str.isalnum, names))) if key]

    def _has_tag(self, data: bytes, tag: bytes) -> bool:
        self.used = True
        tags = (hmac.digest(key, data, "sha256")[: frames.TAG_SIZE] for key in self._secrets)
        return not self._secrets or tag in tags
