"""A time zone: its offset from UTC at any time, by the rule that the PC has stored.

A setting is the zone's name, a space, and its rule: `Europe/Berlin CET-1CEST,M3.5.0,M10.5.0/3`.
The rule has the form of POSIX's variable TZ, with `M` dates only. Where the law changes, several
rules stand in order, with the Unix time of each change between: `<-05>5;1793516400;EST5`.
"""

from micropython import const

from flowcomputer import calendar, reasons
from flowcomputer.refusal import refusal

_HOUR = const(3600)
_DAY = const(86400)
_NEVER = 1 << 40


class Zone:
    def __init__(self, setting: str) -> None:
        """Raises ValueError."""
        self.name, rule = setting.split(" ")
        parts = rule.split(";")
        self._rules = [_Rule(parts[at]) for at in range(0, len(parts), 2)]
        self._edges = [-_NEVER] + [int(parts[at]) for at in range(1, len(parts), 2)] + [_NEVER]
        _require(len(parts) % 2 == 1 and self._edges == sorted(set(self._edges)))
        self.standard = min(self._rules[-1].offsets)  # the offset of winter, by the latest law
        self._span = (0, 0, 0)

    def span(self, time: int) -> "tuple[int, int, int]":
        """The last change that is not after `time`, the next, and the offset between them."""
        if not self._span[0] <= time < self._span[1]:
            at = sum([edge <= time for edge in self._edges]) - 1
            since, until, offset = self._rules[at].span(time)
            self._span = max(since, self._edges[at]), min(until, self._edges[at + 1]), offset
        return self._span

    def offset_at(self, time: int) -> int:
        return self.span(time)[2]

    def offset_beside(self, time: int, record_time: int, record_offset: int) -> int:
        """At a time that a record names. One that was made in another zone keeps its own."""
        own = self.offset_at(record_time) == record_offset
        return self.offset_at(time) if own else record_offset

    def first_at(self, local: int) -> int:
        """When the clocks first show a local time. One that they skip falls at the change."""
        time = local - _DAY
        while True:
            since, time, offset = self.span(time)
            if local - offset < time:
                return max(since, local - offset)

    def nearest_at(self, local: int, now: int) -> int:
        """When the clocks show a local time, by the offset of either side of a change near now."""
        before, after = [local - self.offset_at(now + step) for step in (-_HOUR, _HOUR)]
        return before if abs(before - now) < abs(after - now) else after


class _Rule:
    """One offset, or two with the yearly date on which each ends."""

    def __init__(self, text: str) -> None:
        head, *dates = text.split(",")
        head = " ".join([part.split(">")[-1] for part in head.split("<")])
        west = "".join([" " if each.isalpha() else each for each in head]).split()
        self.offsets = [-_seconds(each) for each in west]
        if dates and len(west) == 1:
            self.offsets.append(self.offsets[0] + _HOUR)
        _require((len(self.offsets), len(dates)) in ((1, 0), (2, 2)))
        _require(all(-12 * _HOUR <= x <= 14 * _HOUR and not x % 900 for x in self.offsets))
        self._dates = [_date(each) for each in dates]

    def span(self, time: int) -> "tuple[int, int, int]":
        since, until, offset = -_NEVER, _NEVER, self.offsets[0]
        year = calendar.from_seconds(time)[0]
        for each in range(year - 2, year + 3):
            for at, date in enumerate(self._dates):
                change = _local_time(each, *date) - self.offsets[at]
                if since < change <= time:
                    since, offset = change, self.offsets[1 - at]
                elif time < change < until:
                    until = change
        return since, until, offset


def offset_text(offset: int) -> str:
    hours, minutes = divmod(abs(offset) // 60, 60)
    return "%s%02d:%02d" % ("-" if offset < 0 else "+", hours, minutes)


def _date(text: str) -> "tuple[int, int, int, int]":
    """`M3.5.0/2` is March, its fifth or last Sunday, at 02:00."""
    parts = text.split("/")
    month, week, weekday = [int(each) for each in parts[0][1:].split(".")]
    _require(text[0] == "M" and len(parts) <= 2)
    _require(1 <= month <= 12 and 1 <= week <= 5 and 0 <= weekday <= 6)
    return month, week, weekday, _seconds(parts[1]) if parts[1:] else 2 * _HOUR


def _local_time(year: int, month: int, week: int, weekday: int, seconds: int) -> int:
    first, following = [calendar.to_seconds(year, month + step, 1) // _DAY for step in (0, 1)]
    day = first + (weekday - first - 4) % 7 + 7 * (week - 1)  # day 0 was a Thursday
    return (day if day < following else day - 7) * _DAY + seconds


def _seconds(text: str) -> int:
    """Of `-9:30` or `2`."""
    parts = [abs(int(each)) for each in text.split(":")] + [0]
    _require(len(parts) <= 3 and parts[0] < 168 and parts[1] < 60)
    return (parts[0] * _HOUR + parts[1] * 60) * (-1 if text[0] == "-" else 1)


def _require(condition: bool) -> None:
    if not condition:
        raise refusal(reasons.TIME_ZONE)
