"""Who may set the clock, and how far."""

from micropython import const

from flowcomputer import clock
from flowcomputer.records import codes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from flowcomputer.records.storage import Storage

    class Timed(Protocol):
        storage: Storage

        @property
        def sealed(self) -> bool: ...

        def require_changeable(self) -> None: ...


DAILY_CORRECTION_S = const(120)


def set_clock(station: "Timed", seconds: int, who: int) -> None:
    """The engineer may set any time while the seal is open or no chip vouches for the time.

    Otherwise the corrections of one day may add up to `DAILY_CORRECTION_S`. Raises ValueError.
    """
    storage = station.storage
    if not clock.EARLIEST <= seconds < clock.LATEST:
        raise ValueError("the clock holds the years 2000 to 2099")
    station.require_changeable()
    if who != codes.ENGINEER or (station.sealed and storage.clock.sure):
        now = storage.clock.now()
        since, used = storage.ledger.notes.corrected
        if abs(now - since) >= 86400:
            since, used = now, 0
        if used + abs(seconds - now) > DAILY_CORRECTION_S:
            raise ValueError(
                "the clock may be corrected by %d s a day, of which %d s are left; "
                "more takes the engineer and an open seal"
                % (DAILY_CORRECTION_S, DAILY_CORRECTION_S - used)
            )
        storage.ledger.amend().corrected = [since, used + abs(seconds - now)]
    try:
        storage.set_clock(seconds, who)
    except OSError:
        raise ValueError("the clock chip is silent, so the new time lasts only until a restart")
