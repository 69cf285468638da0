"""Whether a cell that a spreadsheet has saved again still has its value."""

import functools
import re
from datetime import datetime, timedelta
from decimal import ROUND_HALF_DOWN, ROUND_HALF_UP, Context, Decimal

_KEPT_DIGITS = 10  # Excel writes no more of a number in its General format
_NUMBER = re.compile(r"[-+]?\d{1,30}(?:[.,]\d{0,30})?(?:[eE][-+]?\d{1,7})?")
# Thousands set apart. 1,234 alone is always taken for a fraction.
_GROUPS = re.compile(r"[-+]?\d{1,3}(?![.,]\d{3}$)([ ,.'’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_SPACES = re.compile(r"\s+")
_TRUTHS = {
    "true": "true истина wahr vrai verdadero vero prawda",
    "false": "false ложь falsch faux falso fałsz",
}
_OUR_DATE = re.compile(
    r"(?:(?P<y>\d{4})-(?P<m>\d\d)(?:-(?P<d>\d\d))?|(?P<D>\d\d)\.(?P<M>\d\d)\.(?P<Y>\d{4}))"
    r"(?:[ T](?P<time>\d\d:\d\d:\d\d)(?P<zone>[-+]\d\d:\d\d)?)?"
)
_PART = r"(\d{1,4}|[^\W\d_]{3,12})"
_DATE = re.compile(
    rf"{_PART}([-./, ]{{1,2}}){_PART}(?:[-./, ]{{1,2}}{_PART})?\.?(?: ?г\.)?"
    r"(?:(?:,? |t)(\d{1,2})[:.](\d\d)(?:[:.](\d\d)(?:[.,]0+)?)?(?: ?([ap])\.? ?m\.?)?"
    r" ?([-+]\d\d:?\d\d)?)?"
)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")  # a date in a cell that is formatted as a number
_EXCEL_EPOCH = datetime(1899, 12, 30)
_ORDERS = ("ymd", "dmy", "mdy")
_LANGUAGES = "en ru de fr es it pt nl pl cs sv tr uk be kk az uz"


class Cells:
    """Of one file. 02/01/2026 may be either date, but a file keeps to one order throughout."""

    def __init__(self) -> None:
        self._orders: dict[str, set[str]] = {}  # that are still possible, by the mark between

    def same(self, found: str, expected: str) -> bool:
        found, expected = (_SPACES.sub(" ", x).strip().removeprefix("'") for x in (found, expected))
        if found == expected or found.lower() in _TRUTHS.get(expected, "").split():
            return True
        if _NUMBER.fullmatch(expected):
            grouped = _GROUPS.fullmatch(found)
            readings = [found, *([found.replace(grouped[1], "")] if grouped else [])]
            return any(_NUMBER.fullmatch(x) and _same_number(x, expected) for x in readings)
        ours, theirs = _OUR_DATE.fullmatch(expected), _DATE.fullmatch(found.lower())
        if ours and _SERIAL.fullmatch(found):
            seconds = round(86400 * float(found.replace(",", ".")))
            theirs = _DATE.fullmatch(str(_EXCEL_EPOCH + timedelta(seconds=seconds)))
        if not (ours and theirs):
            return False
        return _same_time(theirs, ours) and self._same_day(theirs, ours)

    def _same_day(self, theirs: re.Match[str], ours: re.Match[str]) -> bool:
        """A month may have become its first day."""
        wanted = {key: int(ours[key] or ours[key.upper()] or 1) for key in "ymd"}
        parts = [each for each in theirs.group(1, 3, 4) if each]

        def fits(order: str) -> bool:
            return all(_is(x, key, wanted[key]) for key, x in zip(order, parts, strict=True))

        if len(parts) == 2:
            return not (ours["d"] or ours["D"]) and (fits("my") or fits("ym"))
        orders = set(filter(fits, _ORDERS))
        if orders and len(parts[0]) < 4 and all(map(str.isdecimal, parts)):
            usual = {"dmy", "ymd"} if "." in theirs[2] else set(_ORDERS)
            orders &= self._orders.get(theirs[2], usual)
            if orders:
                self._orders[theirs[2]] = orders
        elif len(parts[0]) == 4 and parts[0].isdecimal():
            orders &= {"ymd"}
        return bool(orders)


def _same_number(found: str, expected: str) -> bool:
    number, wanted = (Decimal(text.replace(",", ".")) for text in (found, expected))
    digits = max(_KEPT_DIGITS, len(number.as_tuple().digits))
    ways = (Context(digits, way, traps=[]) for way in (ROUND_HALF_UP, ROUND_HALF_DOWN))
    return number in (wanted, *(each.plus(wanted) for each in ways))


def _same_time(theirs: re.Match[str], ours: re.Match[str]) -> bool:
    """The seconds may have been left out, and so may midnight, and the offset from UTC."""
    hour, minute, second, half, zone = theirs.group(5, 6, 7, 8, 9)
    wanted = [int(each) for each in (ours["time"] or "0:0:0").split(":")]
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour or 0)
    if zone and zone.replace(":", "") != (ours["zone"] or "").replace(":", ""):
        return False
    return [hours, int(minute or 0), int(second or wanted[2])] == wanted


def _is(text: str, key: str, wanted: int) -> bool:
    if not text.isdecimal():
        return key == "m" and any(name.startswith(text) for name in _month_names(wanted))
    return int(text) == (wanted % 100 if key == "y" and len(text) == 2 else wanted)


@functools.cache
def _month_names(month: int) -> set[str]:
    from babel import Locale  # slow to import

    forms = (
        names
        for language in _LANGUAGES.split()
        for use in Locale(language).months.values()
        for names in (use["wide"], use["abbreviated"])
    )
    return {each.get(month, "").lower() for each in forms} | ({"mrz"} if month == 3 else set())
