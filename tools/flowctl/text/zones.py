"""A site's local time: a fixed offset, or the rule that its device follows.

It never asks this PC's time-zone data, so every PC gives a folder the same times. `zone_rules`
makes the rule from that data.
"""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from typing import Any

from flowcomputer import zone


@dataclass(frozen=True)
class Zone:
    standard: int = 0  # seconds east of UTC, in winter
    setting: str = ""  # `site.time_zone` as a device stores it; empty for a fixed offset

    @classmethod
    def of(cls, site: Mapping[str, Any], otherwise: int = 0) -> "Zone":
        """Of a `[site]` table, or of a device's identification, which has the same two keys."""
        setting = site.get("time_zone") or ""
        rule = _rule(setting)
        return cls(rule.standard, setting) if rule else cls(site.get("utc_offset", otherwise))

    @property
    def name(self) -> str:
        return self.setting.partition(" ")[0] or "UTC" + zone.offset_text(self.standard)

    def offset_at(self, seconds: int) -> int:
        rule = _rule(self.setting)
        return rule.offset_at(seconds) if rule else self.standard

    def local(self, seconds: int) -> datetime:
        """With the offset of that moment alone, so that a difference of two is elapsed time."""
        return local_time(seconds, self.offset_at(seconds))

    def beside(self, seconds: int, record_time: int, record_offset: int) -> datetime:
        """A time that a record names. One that was made in another zone keeps its own offset."""
        rule = _rule(self.setting)
        offset = rule.offset_beside(seconds, record_time, record_offset) if rule else record_offset
        return local_time(seconds, offset)

    def seconds(self, moment: datetime) -> int:
        """A local time that is skipped falls at the change, and a repeated one is the first."""
        if moment.tzinfo:
            return int(moment.timestamp())
        local, rule = int(moment.replace(tzinfo=UTC).timestamp()), _rule(self.setting)
        return rule.first_at(local) if rule else local - self.standard

    def changes(self, since: int, until: int) -> list[int]:
        """The moments after `since`, and before `until`, at which the offset changes."""
        found, rule = [], _rule(self.setting)
        while rule and (since := rule.span(since)[1]) < until:
            found += [since] * (rule.offset_at(since - 1) != rule.offset_at(since))
        return found


def as_zone(given: Zone | int) -> Zone:
    """For the functions to which released scripts give an offset in seconds."""
    return given if isinstance(given, Zone) else Zone(given)


def local_time(seconds: int, offset: int) -> datetime:
    return datetime.fromtimestamp(seconds, timezone(timedelta(seconds=offset)))


@functools.lru_cache(maxsize=64)
def _rule(setting: str) -> zone.Zone | None:
    """None for a fixed offset, and for a setting that no device would have taken."""
    try:
        return zone.Zone(setting) if setting else None
    except ValueError:
        return None
