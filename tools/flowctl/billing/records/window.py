"""Stretches of time as people name them, on the site's calendar."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from flowctl.billing.records.model import Month, Period, Record
from flowctl.i18n import _
from flowctl.site.tree import Settings
from flowctl.text.zones import Zone, as_zone

__all__ = ["Calendar", "Month", "Named", "Window", "parse"]

_YEARS = range(2000, 2100)  # of the device's clock
_RUSSIAN_DATE = re.compile(r"^(?:(\d{1,2})\.)?(\d{1,2})\.(\d{4})")
_MONTH = re.compile(r"(\d{4})-(\d{1,2})")
_DAY = re.compile(r"(\d{4})-(\d{1,2})-(\d{1,2})")


@dataclass(frozen=True)
class Window:
    """In Unix seconds. None is no limit."""

    since: int | None = None
    until: int | None = None

    def holds(self, record: Record) -> bool:
        """A period belongs where its last second lies."""
        return self.has(record.time - isinstance(record, Period))

    def has(self, time: int) -> bool:
        return (self.since is None or self.since <= time) and (
            self.until is None or time < self.until
        )


Named = Month | date | datetime


@dataclass(frozen=True, init=False)
class Calendar:
    """A contract day or month is named for the date on which it begins."""

    zone: Zone
    hour: int = 0
    day: int = 1

    def __init__(self, zone: Zone | int = 0, hour: int = 0, day: int = 1) -> None:
        vars(self).update(zone=as_zone(zone), hour=hour, day=day)

    @classmethod
    def of(cls, settings: Settings, offset: int) -> "Calendar":
        """`offset` serves a device that has no configuration."""
        if site := settings.get("site"):
            return cls(Zone.of(site), site["contract_hour"], site["contract_day"])
        return cls(offset)

    def start(self, named: Named) -> int:
        if isinstance(named, Month):
            named = date(named.year, named.month, self.day)
        if not isinstance(named, datetime):
            named = datetime(named.year, named.month, named.day, self.hour)
        return self.zone.seconds(named)

    def end(self, named: Named) -> int:
        if isinstance(named, Month):
            return self.start(named.plus(1))
        return self.start(named if isinstance(named, datetime) else named + timedelta(days=1))

    def window(self, since: Named | None, until: Named | None) -> Window:
        return Window(
            None if since is None else self.start(since), None if until is None else self.end(until)
        )

    def day_at(self, seconds: int) -> date:
        day = (self.zone.local(seconds) - timedelta(hours=self.hour)).date()
        return day + timedelta(seconds >= self.end(day))  # the clocks went back over its end

    def month_at(self, seconds: int) -> Month:
        return self.month_of(self.day_at(seconds))

    def month_of(self, day: date) -> Month:
        return Month(day.year, day.month).plus(-(day.day < self.day))


def parse(text: str) -> Named:
    """A month, a day or a moment, in ISO 8601 or as 15.01.2026. Raises ValueError."""
    iso = _RUSSIAN_DATE.sub(_reordered, text.strip()).upper()
    named: Named
    try:
        if match := _MONTH.fullmatch(iso):
            first = date(int(match[1]), int(match[2]), 1)
            named = Month(first.year, first.month)
        elif match := _DAY.fullmatch(iso):
            named = date(int(match[1]), int(match[2]), int(match[3]))
        else:
            named = date.fromisoformat(iso) if iso.isdigit() else datetime.fromisoformat(iso)
    except ValueError:
        message = _(
            '"{text}" is not a date; write 2026-01, 2026-01-15, 15.01.2026 or 2026-01-15T10:00'
        )
        raise ValueError(message.format(text=text)) from None
    if named.year not in _YEARS:
        message = _('"{text}" is outside the years {first} to {last}')
        raise ValueError(message.format(text=text, first=_YEARS[0], last=_YEARS[-1]))
    return named


def _reordered(match: re.Match[str]) -> str:
    return "-".join(part.zfill(2) for part in reversed(match.groups()) if part)
