"""The rule that a device stores for a time zone, made from the IANA's data.

The data is that of the package `tzdata` on every system, so that one command renews it.
`flowcomputer.zone` gives the rule's form.
"""

import functools
import re
import time
from datetime import UTC, datetime
from importlib import resources
from importlib.resources.abc import Traversable
from itertools import pairwise
from zoneinfo import ZoneInfo

import tzdata

from flowcomputer import zone
from flowctl.i18n import _
from flowctl.remedies import Remedy
from flowctl.text.textfiles import nearest
from flowctl.text.zones import Zone

_DAY = 86400
# As people write it after a name. A rule counts westward, so it would read this as its opposite.
_AN_OFFSET = re.compile(r"(?:[A-Z]*\+|(?:UTC|GMT)-|-|)[\d:]+", re.IGNORECASE)
_YEARS_LISTED = 2  # after this one, whose changes are stored singly if no yearly rule gives them
_NOTICE_S = 400 * _DAY  # how far ahead a device's rule is compared with this PC's data


def setting(typed: str, now: float | None = None) -> str:
    """A zone's name with its rule. A rule that is typed after the name is kept as it is.

    A ValueError has the cause, to follow the value.
    """
    name, _space, rule = " ".join(typed.split()).rpartition(" ")
    year = datetime.fromtimestamp(time.time() if now is None else now, UTC).year
    named = "/" in name or (name in _names().values() and not _AN_OFFSET.fullmatch(rule))
    if not (named and any(map(str.isdigit, rule))):
        return _setting(_known(typed), year)
    given = Zone.of({"time_zone": f"{name} {rule}"})
    if not given.setting or _AN_OFFSET.fullmatch(rule):
        raise ValueError(_("has a rule that cannot be read; write the name alone"))
    return given.setting


def outdated(site: Zone, now: float | None = None) -> list[str]:
    """A warning if this PC knows another law for the coming year than the stored rule has."""
    since = int(time.time() if now is None else now)
    if site.name not in _names().values() or not site.setting:
        return []
    differing = _differences(site, site.name, since, since + _NOTICE_S)
    if not differing:
        return []
    message = _(
        "from {date}, the stored rule of {name} differs from this PC's time-zone data "
        "({version}); {remedy}; if this PC's data is old, run pip install --upgrade tzdata"
    )
    date = site.local(differing[0][0]).date()
    remedy = str(Remedy.RENEW_ZONE).format(name=site.name)
    return [message.format(date=date, name=site.name, remedy=remedy, version=tzdata.IANA_VERSION)]


def alike(one: str, other: str, now: float | None = None) -> bool:
    """Whether two settings name one zone, and give the same times from now on."""
    since = int(time.time() if now is None else now)
    zones = [Zone.of({"time_zone": each}) for each in (one, other)]
    times = [since, *(x for each in zones for x in each.changes(since, since + 10 * _NOTICE_S))]
    first, second = ([each.name, each.standard, *map(each.offset_at, times)] for each in zones)
    return first == second


def _known(typed: str) -> str:
    """The name as the data spells it."""
    names, folded = _names(), "_".join(typed.replace("\\", "/").casefold().split())
    if folded in names:
        return names[folded]
    if any(map(str.isdigit, folded)):
        raise ValueError(_('is not a name such as "Europe/Berlin"; an offset goes in utc_offset'))
    cities = {name.rpartition("/")[2]: name for name in names.values() if "/" in name}
    city = nearest(folded.rpartition("/")[2], list(cities))
    likely = cities[city] if city else nearest(folded, list(names.values()))
    if likely:
        raise ValueError(_("is not a time zone; did you mean {name}?").format(name=likely))
    raise ValueError(_('is not a time zone; write an area and a city, such as "Europe/Berlin"'))


def _setting(name: str, year: int) -> str:
    """The yearly rule ends the zone's file. Before it comes each offset since last year began,
    up to the last that the yearly rule does not give.
    """
    yearly = _data(name).read_bytes().split(b"\n")[-2].decode()
    since, until = (
        int(datetime(each, 1, 1, tzinfo=UTC).timestamp())
        for each in (year - 1, year + 1 + _YEARS_LISTED)
    )
    differing = _differences(Zone.of({"time_zone": f"{name} {yearly}"}), name, since, until)
    earlier = ""
    if differing:
        last = differing[-1][1]
        for end in [*_changes(name, since, last), last]:
            earlier += f"{_fixed(_offset_at(name, end - 1))};{end};"
    return f"{name} {earlier}{yearly}"


def _fixed(offset: int) -> str:
    """As the data writes it, such as `<+0530>-5:30`. POSIX counts westward."""
    text = zone.offset_text(offset).removesuffix(":00")
    return f"<{text.replace(':', '')}>{'-' * (offset > 0)}{int(text[1:3])}{text[3:]}"


def _differences(site: Zone, name: str, since: int, until: int) -> list[tuple[int, int]]:
    """The start and the end of each time in which the data has another offset than `site`."""
    edges = sorted({since, *site.changes(since, until), *_changes(name, since, until), until})
    spans = pairwise(edges)
    return [each for each in spans if site.offset_at(each[0]) != _offset_at(name, each[0])]


def _changes(name: str, since: int, until: int) -> list[int]:
    """As `Zone.changes`, by the data. zoneinfo does not list them, so each day is searched."""
    found = []
    for low in range(since, until, _DAY):
        high, before = min(low + _DAY, until - 1), _offset_at(name, low)
        if _offset_at(name, high) != before:
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if _offset_at(name, middle) == before else (low, middle)
            found.append(high)
    return found


def _offset_at(name: str, seconds: int) -> int:
    offset = datetime.fromtimestamp(seconds, _info(name)).utcoffset()
    return int(offset.total_seconds()) if offset else 0


@functools.lru_cache(maxsize=8)
def _info(name: str) -> ZoneInfo:
    with _data(name).open("rb") as file:
        return ZoneInfo.from_file(file, name)


def _data(name: str) -> Traversable:
    return resources.files(tzdata).joinpath("zoneinfo", *name.split("/"))


@functools.cache
def _names() -> dict[str, str]:
    """By their lower case."""
    listed = resources.files(tzdata).joinpath("zones").read_text(encoding="utf-8").split()
    return {name.casefold(): name for name in listed}
