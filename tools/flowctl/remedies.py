"""What to do about a refusal, where that depends on the face: an option, or a box on a page.

The code that refuses names a `Remedy`. The face chooses its words, as it chooses the language.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum

from flowctl.i18n import N_, _


class Remedy(Enum):
    """The values are the command line's words. Those of the pages are in `flowctl.ui.remedies`."""

    CHECK_LINE = N_("check the power, the cable, --address, --baud and --parity")
    CHECK_GATEWAY = N_(
        "check the power, the cable, --address, and the gateway's baud rate and parity"
    )
    WAIT_LONGER = N_(
        "if it is slow, raise --timeout, and otherwise set it to pass bytes on and use "
        "socket:// in place of tcp://"
    )
    SEE_STATUS = N_("see flowctl status")
    SEE_DISPLAY = N_("see its display, and try flowctl status")
    SEE_ALARMS = N_("see the device's alarms with `flowctl status`, and download again")
    SEE_PARTS = N_("see flowctl selftest")
    SET_CLOCK = N_("set its time with flowctl clock --set")
    FLASH = N_("give it a site file with flowctl flash")
    ADD_TABLE = N_("to add it, write it in the site file and run flowctl flash")
    RENEW_ZONE = N_(
        "if the law has changed, open the seal and run flowctl set site.time_zone={name}"
    )
    NAME_DRIVER = N_("--lib names a checkout of micropython-lib, or a folder with that file")
    COPY_DRIVER = N_(
        "with no internet, give --lib a copy of https://github.com/micropython/micropython-lib"
    )
    READ_ANALYSIS = N_("flowctl gas gives a composition without that error")
    OTHER_FOLDER = N_("give --out another folder")
    NEW_FOLDER = N_("keep this folder, check it with `flowctl verify`, and give --out a new one")
    NAME_DOWNLOAD = N_("name the folder that `flowctl download --out` wrote")
    CONFIRM_KEY = N_("compare it with the device's display, and confirm it with --fingerprint")
    ADD_STATION = N_("check --folder, or use flowctl station add")
    NAME_RUN = N_("name one with --run")
    ORDER_PERIOD = N_("--from is later than --to")
    LIST_ADJUSTMENTS = N_("`flowctl adjust DIR` lists them")

    def __str__(self) -> str:
        return _((_words.get() or {}).get(self, self.value))

    def after(self, cause: str) -> str:
        """The whole message."""
        return f"{cause}; {self}"


_words: ContextVar[Mapping[Remedy, str] | None] = ContextVar("remedies", default=None)


@contextmanager
def worded(words: Mapping[Remedy, str]) -> Iterator[None]:
    """Give remedies in these words, in this thread."""
    token = _words.set(words)
    try:
        yield
    finally:
        _words.reset(token)
