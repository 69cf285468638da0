"""The public keys that this PC has met, by device. A key in a folder proves nothing by itself."""

import contextlib
import re
from pathlib import Path

from flowctl.billing.records import files, keyring
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _

# Where a fingerprint came from.
DEVICE = "device"  # the device gave its key in a download
GIVEN = "given"  # the user typed it
FOLDER = "folder"  # it was in the first folder of that device that this PC checked

_LEAST_DIGITS = 16
_MOST_BYTES = 1_000_000
_LOOKALIKES = str.maketrans("асеоo", "ace00")


def path_of(serial: str) -> Path:
    return keyring.folder() / f"{serial}.device"


def fingerprints(serial: str) -> dict[str, str]:
    """Each with where it came from."""
    return {words[0]: words[-1] for words in _lines(serial)}


def retirements(serial: str) -> dict[str, int]:
    """The keys that the device has given up, each with the Unix time of that."""
    lines = (words for words in _lines(serial) if len(words) == 3)
    return {words[0]: int(words[1]) for words in lines if words[1].isdecimal()}


def remember(serial: str, fingerprint: str, source: str) -> None:
    """A key that the device itself gives is in use, whatever a folder has said."""
    known, retired = fingerprints(serial), retirements(serial)
    revived = source == DEVICE and retired.pop(fingerprint, None) is not None
    if revived or known.get(fingerprint, FOLDER) == FOLDER:
        _save(serial, known | {fingerprint: source}, retired)


def retire(serial: str, times: dict[str, int]) -> None:
    """A key that this PC relies on has signed that it replaced these. The first time told stays."""
    retired = retirements(serial)
    if times.keys() - retired.keys():
        _save(serial, dict.fromkeys(times, DEVICE) | fingerprints(serial), times | retired)


def _lines(serial: str) -> list[list[str]]:
    text = (files.read(path_of(serial), _MOST_BYTES) or b"").decode("utf-8-sig", "replace")
    return [line.split() for line in text.splitlines() if line.split()]


def _save(serial: str, sources: dict[str, str], retired: dict[str, int]) -> None:
    """A PC whose profile cannot be written still downloads and verifies."""
    lines = (
        f"{key} {retired[key]} {source}\n" if key in retired else f"{key} {source}\n"
        for key, source in sources.items()
    )
    with contextlib.suppress(OSError, FlowctlError):
        keyring.folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        files.write(path_of(serial), "".join(lines).encode())


def typed(text: str) -> str:
    """The digits of a fingerprint, or of its beginning, as a person copies them."""
    digits = re.sub(r"[\s:-]", "", text).lower().translate(_LOOKALIKES)
    if not re.fullmatch(f"[0-9a-f]{{{_LEAST_DIGITS},32}}", digits):
        message = _(
            'the fingerprint "{text}" is not the 32 hex digits on the device\'s display, '
            "or at least the first {least} of them"
        )
        raise InputError(message.format(text=text[:80], least=_LEAST_DIGITS))
    return digits
