"""The signer's long work: seeing to the key, and signing one statement."""

import os
from binascii import hexlify, unhexlify
from hashlib import sha256
from time import ticks_us

from micropython import const

from flowcomputer import ecdsa, files, signing
from flowcomputer.records import codes, frames, journal, notes, statement

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from flowcomputer.records.ledger import Ledger

_SECRET_SIZE = const(32)
_DRAWS = const(32)  # of 32 bytes each: a processor's random bits are far from perfect
_HASH_LINE = const(65)  # a configuration ends with its SHA-256 in hex, and a line's end


class SigningJob:
    def __init__(
        self, ledger: "Ledger", log: journal.Journal, serial: bytes, configuration: str
    ) -> None:
        self._ledger = ledger
        self._journal = log
        self._serial = serial
        self._configuration = configuration

    def make(
        self, asked: bool, for_day: bool, unsettled: "Callable[[], bool]" = bool
    ) -> "Generator[None, None, bytes | None]":
        """The statement, or b"" if none is wanted. None if there is no sound key.

        One `for_day` is left for the next hourly record to carry.
        """
        key = yield from self._key()
        if not (key and (asked or for_day)):
            return key and b""
        yield
        while unsettled():
            yield
        ledger = self._ledger
        day = ledger.notes.heads[frames.DAILY][notes.LAST]
        body = self._body()
        yield
        digest = statement.digest(key[_SECRET_SIZE:], body)
        signed = body + (yield from ecdsa.sign(key[:_SECRET_SIZE], digest))
        if for_day and self._write(journal.STATEMENT_FILE, signed):
            ledger.notes.heads[frames.HOURLY][notes.OWED] |= frames.STATED
            ledger.amend().stated = day
        return signed

    def _body(self) -> bytes:
        ledger, log = self._ledger, self._journal
        if ledger.changed:
            ledger.commit()  # or a power cut could give a signed number to another record
        heads = [
            statement.Head(log.first(archive), head[notes.LAST], unhexlify(head[notes.CHAIN]))
            for archive, head in enumerate(ledger.notes.heads)
        ]
        try:
            with open(self._configuration, "rb") as file:
                file.seek(-_HASH_LINE, 2)
                configuration = unhexlify(file.read(_HASH_LINE - 1))
        except (OSError, ValueError):
            configuration = bytes(frames.HASH_SIZE)
        return statement.body(log.clock.now(), self._serial, configuration, heads)

    def _key(self) -> "Generator[None, None, bytes | None]":
        """The private key and then the public. A damaged file is written again from the other."""
        paths = signing.SIGNING_FILES
        found = [files.read_checked(path) for path in paths]
        key = found[0] or found[1]
        if not key:
            if files.exists(paths[0]) or files.exists(paths[1]):
                return None  # only somebody who opens the seal may replace it
            key = yield from self._new_key()
        sound = False
        for path, held in zip(paths, found):
            yield
            damaged = held != key and files.exists(path)
            if held == key or self._write(path, key):
                sound = True
                if damaged:
                    self._journal.log(codes.KEY_RESTORED, path)
        if sound:
            self._log_change(key[_SECRET_SIZE:])
        return key if sound else None

    def _new_key(self) -> "Generator[None, None, bytes]":
        secret = self._serial
        while not ecdsa.is_secret(secret):
            pool = sha256(secret)
            for _ in range(_DRAWS):
                yield
                pool.update(os.urandom(32) + str(ticks_us()).encode())
            secret = pool.digest()
        return secret + (yield from ecdsa.public_key(secret))

    def _log_change(self, public_key: bytes) -> None:
        ledger = self._ledger
        old, new = ledger.notes.signer, signing.fingerprint(public_key)
        if old != new:
            files.remove(journal.STATEMENT_FILE)
            self._journal.log(codes.SIGNING_KEY, "", old, hexlify(public_key).decode())
            ledger.amend().signer = new
            self._journal.want_checkpoint()

    def _write(self, path: str, data: bytes) -> bool:
        try:
            files.write_checked(path, data)
        except OSError:
            self._journal.fail()
            return False
        return True
