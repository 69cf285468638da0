"""Passwords, log-in by challenge and response, and the lock-out.

The device keeps a salt and a key for each role, in the ledger. The PC derives the key from the
password, and the panel from the PIN. Neither the password nor the key crosses the wire at log-in.
"""

import os
from binascii import hexlify, unhexlify

from micropython import const

from flowcomputer import reasons
from flowcomputer.records import codes
from flowcomputer.refusal import refusal
from flowcomputer.signing import Signer, equal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from flowcomputer.config.lockout import Lockout
    from flowcomputer.records.storage import Storage

    class Guarded(Protocol):
        """What access control asks of the station."""

        storage: Storage
        lockout: Lockout
        uptime_ms: int

        def require_changeable(self) -> None: ...


SALT_SIZE = const(16)
KEY_SIZE = const(32)
NONCE_SIZE = const(16)
TAG_SIZE = const(16)
TIME_OUT_MS = const(300_000)
_ANSWER_MS = const(15_000)  # a host also asks for a challenge only to read a new salt back
ROLES = (codes.OPERATOR, codes.ENGINEER, codes.PANEL)


def pin_key(salt: bytes, pin: str) -> bytes:
    return Signer(salt).sign(pin.encode())


def secret(station: "Guarded", role: int) -> bytes:
    """A role's salt and key. Raises ValueError if it has none."""
    text = station.storage.ledger.notes.secrets.get(str(role))
    if text is None:
        raise refusal(reasons.NO_PASSWORD)
    return unhexlify(text)


def set_secret(station: "Guarded", role: int, salt_and_key: bytes, who: int) -> None:
    """Nothing holds up a reset with the seal open: it takes a password to release a full log."""
    if role not in ROLES or len(salt_and_key) != SALT_SIZE + KEY_SIZE:
        raise refusal(reasons.NO_SUCH_ROLE)
    if who != codes.FLASHER:
        station.require_changeable()
    station.lockout.succeed(role)
    storage = station.storage
    storage.journal.log(codes.PASSWORD_CHANGED, codes.WHO_NAMES.split()[role], who=who)
    storage.ledger.amend().secrets[str(role)] = hexlify(salt_and_key).decode()
    storage.journal.want_checkpoint()
    storage.commit_durably()


def check_pin(station: "Guarded", pin: str) -> None:
    """Raises ValueError unless the PIN is right."""
    stored = secret(station, codes.PANEL)
    _attempt(station, codes.PANEL, pin_key(stored[:SALT_SIZE], pin), stored[SALT_SIZE:])


def _attempt(station: "Guarded", role: int, given: bytes, expected: bytes) -> None:
    # The attempt is counted before it is judged, so that cutting the power gains nothing.
    station.lockout.attempt(role)
    if not equal(given, expected):
        raise refusal(reasons.WRONG_PASSWORD)
    station.lockout.succeed(role)


class Session:
    """One port's log-in. Each command in it is signed and counted, so none can be replayed."""

    def __init__(self, station: "Guarded") -> None:
        self.who = codes.DEVICE
        self._station = station
        self._challenged = codes.DEVICE
        self._nonce = b""
        self._signer = Signer(b"")
        self._secret = b""
        self._count = 0
        self._last_used = 0

    def challenge(self, role: int) -> bytes:
        """The role's salt, and a nonce that is good for one answer."""
        salt = secret(self._station, role)[:SALT_SIZE]
        self._challenged, self._nonce = role, os.urandom(NONCE_SIZE)
        if not self.who:
            self._last_used = self._station.uptime_ms
        return salt + self._nonce

    def log_in(self, proof: bytes) -> None:
        role, self._challenged = self._challenged, codes.DEVICE
        if role not in (codes.OPERATOR, codes.ENGINEER):
            raise refusal(reasons.NO_CHALLENGE)
        stored = secret(self._station, role)
        signer = Signer(stored[SALT_SIZE:])
        _attempt(self._station, role, proof, signer.sign(b"login", self._nonce))
        self._signer = Signer(signer.sign(b"session", self._nonce))
        self.who, self._secret, self._count = role, stored, 0
        self._last_used = self._station.uptime_ms

    def is_open(self) -> bool:
        """Whether it is logged in or has been challenged, and has not timed out."""
        idle = self._station.uptime_ms - self._last_used
        return idle <= TIME_OUT_MS if self.who else bool(self._challenged) and idle <= _ANSWER_MS

    def authenticate(self, code: int, signed: bytes) -> bytes:
        """The payload of a signed command, which ends in its tag."""
        station = self._station
        idle = station.uptime_ms - self._last_used
        if not self.who or idle > TIME_OUT_MS or secret(station, self.who) != self._secret:
            self.who = codes.DEVICE
            raise refusal(reasons.NOT_LOGGED_IN)
        payload = signed[:-TAG_SIZE]
        tag = self._signer.sign(b"%d %d " % (self._count + 1, code), payload)
        if not equal(signed[-TAG_SIZE:], tag[:TAG_SIZE]):
            raise refusal(reasons.NOT_LOGGED_IN)
        self._count += 1
        self._last_used = station.uptime_ms
        return payload

    def unmask(self, salt: bytes, masked: bytes) -> bytes:
        """A new key travels under a mask that only this session can make."""
        return bytes(a ^ b for a, b in zip(masked, self._signer.sign(b"mask", salt)))
