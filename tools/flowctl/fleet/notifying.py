"""Messages by Apprise. Each receiver is told once of a condition, and once when it clears."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

import apprise

from flowcomputer.records import codes
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Alarm
from flowctl.errors import InputError
from flowctl.fleet import contact
from flowctl.fleet.conditions import CLEARED, Conditions
from flowctl.fleet.stations import read_note, write_note
from flowctl.i18n import _
from flowctl.text import alarm_advice
from flowctl.text.textfiles import printable

_MOST_FAILURES = 3  # in a row, after which a receiver waits for the next run


@dataclass(frozen=True)
class _Told:
    """What a receiver has heard of: conditions, and the alarm log up to that entry."""

    conditions: list[str] = field(default_factory=list)
    alarms: int = -1


class Receivers:
    """A URL is never shown or stored: any part of it may be a secret."""

    def __init__(self, urls: Sequence[str]) -> None:
        self._receivers: dict[str, tuple[int, apprise.Apprise]] = {}
        self._failures: Counter[int] = Counter()
        alike: Counter[str] = Counter()
        for number, url in enumerate(dict.fromkeys(urls), 1):
            if (service := apprise.Apprise.instantiate(url)) is None:
                message = _(
                    "--notify: URL number {number} is not one that Apprise knows; "
                    "an example is mailtos://user:password@example.org"
                )
                raise InputError(message.format(number=number))
            masked = service.url(privacy=True).partition("?")[0]
            alike[masked] += 1
            name = hashlib.sha256(f"{masked} {alike[masked]}".encode()).hexdigest()[:16]
            self._receivers[name] = number, apprise.Apprise(service)

    def tell(self, place: Path, subject: str, now: Conditions, folder: Folder | None) -> list[str]:
        """Send what is news, and note it under `place`. Returns what could not be sent."""
        errors = []
        for name, (number, receiver) in self._receivers.items():
            note = place / ".told" / f"{name}.json"
            told = read_note(note, _Told)
            lines = [text for key, text in now.items() if text and key not in told.conditions]
            lines += [_(CLEARED[key]) for key in told.conditions if key in CLEARED.keys() - now]
            lines += _alarm_news(folder, told.alarms) if folder else []
            if lines and not self._send(number, receiver, subject, lines):
                message = _(
                    "--notify: URL number {number} did not take a message; check its server and "
                    "its password. The next run sends it again."
                )
                errors.append(message.format(number=number))
                continue
            standing = [key for key, text in now.items() if text or key in told.conditions]
            seen = [each.number for each in folder.alarms()[-1:]] or [0] if folder else []
            heard = _Told(standing, max([told.alarms, *seen]))
            if heard != told:
                write_note(note, asdict(heard))
        return errors

    def _send(self, number: int, receiver: apprise.Apprise, subject: str, lines: list[str]) -> bool:
        """Apprise escapes a body for each service, but not every title. So no name is in that."""
        sent = self._failures[number] < _MOST_FAILURES and bool(
            receiver.notify(
                "\n".join(map(printable, [subject, *lines])),
                title="flowctl",
                body_format=apprise.NotifyFormat.TEXT,
            )
        )
        self._failures[number] = 0 if sent else self._failures[number] + 1
        return sent


def _alarm_news(folder: Folder, seen: int) -> Iterator[str]:
    """A new receiver hears of the alarms that stand, and not of the station's past."""
    new = [x for x in folder.alarms() if x.number > seen]
    groups: dict[tuple[str, str], list[Alarm]] = {}
    for entry in contact.standing_alarms(folder) if seen < 0 else new:
        groups.setdefault((entry.run, entry.name), []).append(entry)
    for entries in groups.values():
        raised = [each for each in entries if each.state != codes.CLEARED]
        if len(raised) > 1:
            yield _line(_("Alarm at {time}, {count} times: {alarm}"), raised[0], len(raised))
        elif raised:
            yield _line(_("Alarm at {time}: {alarm}"), raised[0])
        if entries[-1].state == codes.CLEARED:
            yield _line(_("Cleared at {time}: {alarm}"), entries[-1])


def _line(template: str, entry: Alarm, count: int = 1) -> str:
    alarm = ": ".join(filter(None, [entry.run, alarm_advice.listed([entry.name])]))
    return template.format(time=entry.moment.isoformat(" ", "minutes"), alarm=alarm, count=count)
