"""What somebody should be told about a station, besides its alarms.

A condition's text says that it holds. None says that it cannot be judged now, so it stays as it
was. One that is left out does not hold.
"""

from dataclasses import dataclass

from flowcomputer.records import frames
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import local_time
from flowctl.fleet.contact import Contact
from flowctl.i18n import N_, _
from flowctl.site import capacity

Conditions = dict[str, str | None]

CLEARED = {
    "silent": N_("The station is being read again."),
    "verification": N_("The records pass verification again."),
    "audit": N_("The last seven days pass the audit."),
    "clock": N_("The clock is right again."),
    "hours": N_("No hourly records are about to be overwritten any more."),
    "events": N_("The event log has room again."),
    "collecting": N_("Collecting works again."),
}

_NEARLY_FULL = 0.75
_HOUR_S = 3600


@dataclass(frozen=True)
class Limits:
    silent_hours: float = 36  # so a nightly run tells of the second miss
    drift_s: float = 60


def of_contact(
    contact: Contact | None, folder: Folder | None, error: str, now: float, limits: Limits
) -> Conditions:
    """`error` is why the station was not read this time, if it was not."""
    known = folder.statement.time if folder and folder.statement else 0
    last = contact.time if contact else known
    found: Conditions = {}
    if error and not last:
        found["silent"] = _("The station has never been read: {cause}").format(cause=error)
    elif error and now - last >= limits.silent_hours * _HOUR_S:
        when = (folder.local(last) if folder else local_time(last, 0)).isoformat(" ", "minutes")
        message = _("The station has not been read since {time}: {cause}")
        found["silent"] = message.format(time=when, cause=error)
    elif error:
        found["silent"] = None
    if contact:
        found |= _drift(contact.ahead_s, limits.drift_s)
    if folder and folder.settings().get("run"):
        found |= _wrapping(folder, (now - last) / _HOUR_S, contact)
    return found


def _drift(ahead_s: int, limit_s: float) -> Conditions:
    """It clears at half the limit, or a clock that is just at it would be told of every night."""
    if abs(ahead_s) > limit_s:
        message = _("The clock differs from this PC's by {seconds:+} s; set it with flowctl clock.")
        return {"clock": message.format(seconds=ahead_s)}
    return {"clock": None} if abs(ahead_s) > limit_s / 2 else {}


def _wrapping(folder: Folder, unread_hours: float, contact: Contact | None) -> Conditions:
    depth = capacity.depth(folder.settings())
    found: Conditions = {}
    if unread_hours >= _NEARLY_FULL * depth["hourly"]:
        found["hours"] = _(
            "Hourly records are about to be overwritten: the device holds about {held} days, and "
            "{unread} have not been downloaded."
        ).format(held=depth["hourly"] // 24, unread=int(unread_hours // 24))
    waiting = folder.last(frames.EVENTS) - contact.acknowledged if contact else 0
    if waiting >= _NEARLY_FULL * depth["events"]:
        found["events"] = _(
            "The event log is nearly full, and the device will then refuse changes; "
            "run flowctl download --acknowledge."
        )
    return found
