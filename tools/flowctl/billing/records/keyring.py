"""The PC's copies of format 1's record keys, each in a file named for its fingerprint.

A device never gives its key out, so the copy made at its first flashing is the only other one.
"""

import os
import secrets
from pathlib import Path

import platformdirs

from flowcomputer.signing import Signer
from flowctl.errors import InputError
from flowctl.i18n import _

_KEY_BYTES = 32


def folder() -> Path:
    return platformdirs.user_data_path("flowctl", appauthor=False) / "keys"


def path_of(fingerprint: str) -> Path:
    return folder() / f"{fingerprint}.key"


def create() -> bytes:
    """A new key, which is on disk before any device has it."""
    key = secrets.token_bytes(_KEY_BYTES)
    folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    path = path_of(Signer(key).fingerprint())
    with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
        file.write(key.hex() + "\n")
        file.flush()
        os.fsync(file.fileno())
    return key


def find(fingerprint: str) -> bytes | None:
    path = path_of(fingerprint)
    return read(path) if fingerprint.isalnum() and path.is_file() else None


def read(path: Path) -> bytes:
    try:
        key = bytes.fromhex(path.read_text(encoding="utf-8-sig"))
    except ValueError:
        key = b""
    if len(key) != _KEY_BYTES:
        message = _("{path}: is not a record key, which is {count} hex digits")
        raise InputError(message.format(path=path, count=2 * _KEY_BYTES))
    return key
