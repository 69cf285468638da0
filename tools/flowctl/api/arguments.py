"""What the functions of the API take."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypedDict

from flowctl.errors import InputError
from flowctl.i18n import _

File = str | Path


class Link(TypedDict, total=False):
    """The keywords of every function that takes a port, named as the commands' options are."""

    address: int
    baud: int
    parity: str
    stop_bits: int
    timeout: float


def require_among(name: str, choices: Sequence[str]) -> None:
    if name not in choices:
        message = _('"{name}" is not one of {choices}')
        raise InputError(message.format(name=name, choices=", ".join(choices)))
