"""The ledger's notes as the dictionary that they were in the releases."""

from typing import Any

PULSES = "pulses"


def item(notes: Any, key: str) -> Any:
    return vars(notes)[key]


def set_item(notes: Any, key: str, value: object) -> None:
    setattr(notes, key, value)


def contains(notes: Any, key: str) -> bool:
    return get(notes, key) is not None


def get(notes: Any, key: str, default: object = None) -> Any:
    value = vars(notes).get(key)
    return default if value is None else value


def setdefault(notes: Any, key: str, default: object = None) -> Any:
    return vars(notes).setdefault(key, default)


def pop(notes: Any, key: str, *default: object) -> Any:
    return vars(notes).pop(key, *default)


def note(self: Any, key: str, value: object) -> None:
    setattr(self.amend(), key, value)


def notice(self: Any, key: str, value: str, code: int, subject: str = "") -> None:
    old = get(self.ledger.notes, key)
    if old != value:
        self.journal.log(code, subject, old or "", value)
        note(self.ledger, key, value)
