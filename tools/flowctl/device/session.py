"""Logging in, and the operations that change a device. `flowcomputer.config.access` is its peer."""

import contextlib
import hashlib
import hmac
import secrets
import struct
import time
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from flowcomputer import reasons
from flowcomputer.config import access
from flowcomputer.ports import operations, registers
from flowcomputer.records import codes
from flowctl.device import settings
from flowctl.device.client import Device, Refusal
from flowctl.device.line import LostLine, SilentDevice
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _
from flowctl.site import changes
from flowctl.site.provision import json_text

ROLES = {"operator": codes.OPERATOR, "engineer": codes.ENGINEER, "panel": codes.PANEL}

_SHORTEST_PASSWORD = 8
_PIN_DIGITS = range(4, 9)
_LONGEST_SET = operations.REQUEST_SIZE - operations.HEADER_SIZE - access.TAG_SIZE
_SHORT_SET = 220  # goes in one frame, which a device knows when it comes again
_CLOCK_SLACK_S = 5

# What a device may answer to a request that it has carried out, when that is sent again because
# the reply was lost: it gets only the last frame of a long one, or has counted the first.
_REPEATED = (reasons.REQUEST_INCOMPLETE, reasons.NOT_LOGGED_IN, reasons.NO_CHALLENGE)


class Session:
    """Each change returns only if the device has it, whichever frame was lost or repeated."""

    def __init__(
        self, device: Device, key: bytes, role: str = "", password_key: bytes = b""
    ) -> None:
        self.device = device
        self._key = key
        self._count = 0
        self._role, self._password_key = role, password_key
        self._paused = False

    def set(self, values: Mapping[str, Any], from_file: bool = False) -> None:
        """Store parameters, by dotted key and in SI units, all or none. None removes one.

        `change.send` does this, and then sees them into use.
        """
        texts = {key: json_text(value) for key, value in values.items()}
        if from_file:
            texts["origin"] = "file"
        if len(json_text(texts).encode()) > _LONGEST_SET and self.device.protocol >= 2:
            texts = _shared(texts, self.device.runs)
        request = json_text(texts).encode()
        with _outcome_in_doubt():
            try:
                self._store(request)
            except Refusal as refusal:
                if refusal.reason not in _REPEATED:
                    raise
                with contextlib.suppress(Refusal):
                    self.device.outcome(operations.RESULT)
                if not changes.unlike(settings.read(self.device), values):
                    return
                if len(request) < _SHORT_SET or not self._password_key:
                    raise
                self._paused = True  # a new log-in gets the true cause of the refusal
                self._store(request)

    def _store(self, request: bytes) -> None:
        if self._request(operations.SET, request)[0] == operations.WORKING:
            self.device.outcome(operations.RESULT)

    def set_clock(self, seconds: int) -> None:
        began = time.monotonic()

        def is_set() -> bool:
            shown = self.device.block(0, registers.DEVICE)["time"]
            return 0 <= shown - seconds <= time.monotonic() - began + _CLOCK_SLACK_S

        _read_back(lambda: self.ask(operations.CLOCK, struct.pack(">I", seconds)), is_set)

    def set_password(self, role: str, password: str) -> None:
        salt, key = _new_secret(role, password)
        self._resume()
        masked = bytes(a ^ b for a, b in zip(key, _sign(self._key, b"mask" + salt), strict=True))
        _read_back(
            lambda: self.ask(operations.PASSWORD, bytes((ROLES[role],)) + salt + masked),
            lambda: _has_salt(self.device, role, salt),
        )

    def acknowledge(self, number: int) -> None:
        """Say that the events up to this one are safe on the PC, and may be overwritten."""
        _read_back(
            lambda: self.ask(operations.ACKNOWLEDGE, struct.pack(">I", number)),
            # The device leaves out the entry of the last acknowledgement, if that is all.
            lambda: self.device.identification()["acknowledged"] >= number - 1,
        )

    def log_out(self) -> None:
        if not self._paused:
            self.ask(operations.LOG_OUT)

    def pause(self) -> None:
        """Log out until the next change, since a log-in takes heap that a gas's table may need."""
        if self._password_key:
            with contextlib.suppress(FlowctlError):  # it times out in any case
                self.log_out()
            self._paused = True

    def ask(self, code: int, payload: bytes = b"") -> bytes:
        """Any signed operation."""
        return self._request(code, payload)[1]

    def _resume(self) -> None:
        if self._paused:
            self._key = _log_in(self.device, self._role, lambda salt: self._password_key)[0]
            self._count, self._paused = 0, False

    def _request(self, code: int, payload: bytes) -> tuple[int, bytes]:
        self._resume()
        self._count += 1
        tag = _sign(self._key, b"%d %d " % (self._count, code) + payload)[: access.TAG_SIZE]
        return self.device.request(code, payload + tag)


def log_in(device: Device, role: str, password: str) -> Session:
    key, password_key = _log_in(device, role, lambda salt: _password_key(salt, password))
    return Session(device, key, role, password_key)


def _log_in(
    device: Device, role: str, key_for: Callable[[bytes], bytes], retry: bool = True
) -> tuple[bytes, bytes]:
    """The session's key, and the password's."""
    salt, nonce = _challenge(device, role)
    key = key_for(salt)
    try:
        device.ask(operations.LOG_IN, _sign(key, b"login" + nonce))
    except Refusal as refusal:
        if retry and refusal.reason in _REPEATED:
            return _log_in(device, role, key_for, retry=False)
        raise
    return _sign(key, b"session" + nonce), key


@contextlib.contextmanager
def logged_in(device: Device, role: str, password: str) -> Iterator[Session]:
    session = log_in(device, role, password)
    reachable = True
    try:
        yield session
    except (LostLine, SilentDevice):
        reachable = False
        raise
    finally:
        if reachable:
            with contextlib.suppress(FlowctlError):  # it times out in any case
                session.log_out()


def set_first_password(device: Device, role: str, password: str) -> None:
    """With no log-in, which takes USB and an open seal."""
    salt, key = _new_secret(role, password)
    _read_back(
        lambda: device.ask(operations.FIRST_PASSWORD, bytes((ROLES[role],)) + salt + key),
        lambda: _has_salt(device, role, salt),
    )


def _read_back(order: Callable[[], object], is_done: Callable[[], bool]) -> None:
    """The device's state decides, and not its reply."""
    with _outcome_in_doubt():
        try:
            order()
        except Refusal as refusal:
            if refusal.reason in _REPEATED and is_done():
                return
            raise
        if not is_done():
            raise FlowctlError(_("the device has accepted the change, but does not show it"))


@contextlib.contextmanager
def _outcome_in_doubt() -> Iterator[None]:
    try:
        yield
    except (SilentDevice, LostLine) as error:
        doubt = _("The change may have been made. Look at the device when it answers again.")
        raise type(error)(f"{error.message}\n{doubt}") from error


def _has_salt(device: Device, role: str, salt: bytes) -> bool:
    """Each password has its own."""
    return device.ask(operations.CHALLENGE, bytes((ROLES[role],))).startswith(salt)


def _challenge(device: Device, role: str) -> tuple[bytes, bytes]:
    """The salt and the nonce. A request that arrives twice gets two, and only the last is good."""
    reply = device.ask(operations.CHALLENGE, bytes((ROLES[role],)))
    salt, size = reply[: access.SALT_SIZE], operations.HEADER_SIZE + len(reply)
    request = struct.pack(">BHH", 3, operations.REPLY, size // 2)
    last = device.line.exchange(device.address, request, 2 + size)[-len(reply) :]
    return salt, (last if last.startswith(salt) else reply)[access.SALT_SIZE :]


def _shared(texts: dict[str, str], runs: list[str]) -> dict[str, str]:
    """The same request, with a value that several runs take given once."""
    shared = {}
    takers: dict[tuple[str, str], list[str]] = {}
    for key, text in texts.items():
        steps = key.split(".", 2)
        if len(steps) == 3 and steps[0] == "run" and steps[1] in runs:
            takers.setdefault((steps[2], text), []).append(str(runs.index(steps[1])))
        else:
            shared[key] = text
    for (rest, text), indexes in takers.items():
        shared[f"{operations.SEVERAL_RUNS}{','.join(indexes)}.{rest}"] = text
    return shared


def _new_secret(role: str, password: str) -> tuple[bytes, bytes]:
    salt = secrets.token_bytes(access.SALT_SIZE)
    if role == "panel":
        if not (password.isascii() and password.isdigit() and len(password) in _PIN_DIGITS):
            message = _("a PIN is {least} to {most} digits")
            raise InputError(message.format(least=_PIN_DIGITS[0], most=_PIN_DIGITS[-1]))
        return salt, access.pin_key(salt, password)
    if len(password) < _SHORTEST_PASSWORD:
        message = _("a password has at least {least} characters")
        raise InputError(message.format(least=_SHORTEST_PASSWORD))
    return salt, _password_key(salt, password)


def _password_key(salt: bytes, password: str) -> bytes:
    """Slow, so that a recorded log-in is no quick way to try passwords."""
    text = unicodedata.normalize("NFKC", password).encode()
    return hashlib.scrypt(text, salt=salt, n=2**14, r=8, p=1, dklen=access.KEY_SIZE)


def _sign(key: bytes, message: bytes) -> bytes:
    return hmac.digest(key, message, "sha256")
