"""Who may set the clock, and how far."""

from micropython import const

from flowcomputer import clock, reasons
from flowcomputer.records import codes
from flowcomputer.refusal import refusal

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
        raise refusal(reasons.YEAR_OUT_OF_RANGE)
    station.require_changeable()
    if who != codes.ENGINEER or (station.sealed and storage.clock.sure):
        now = storage.clock.now()
        since, used = storage.ledger.notes.corrected
        if abs(now - since) >= 86400:
            since, used = now, 0
        if used + abs(seconds - now) > DAILY_CORRECTION_S:
            raise refusal(
                reasons.CORRECTION_TOO_LARGE, DAILY_CORRECTION_S, DAILY_CORRECTION_S - used
            )
        storage.ledger.amend().corrected = [since, used + abs(seconds - now)]
    try:
        storage.set_clock(seconds, who)
    except OSError:
        raise refusal(reasons.CLOCK_CHIP_SILENT)
