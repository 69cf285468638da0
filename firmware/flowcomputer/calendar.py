"""Gregorian dates and Unix time, independent of the port's own epoch."""

from micropython import const

_DAY = const(86400)
_DAYS_IN_400_YEARS = const(146097)
_DAYS_TO_1970 = const(719468)  # from 1 March of the year 0; a year that starts in March leaps last


def to_seconds(
    year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: int = 0
) -> int:
    """Month 13 is the next January."""
    if month <= 2:
        year -= 1
        month += 12
    days = _days_before(year) + (153 * (month - 3) + 2) // 5 + day - 1 - _DAYS_TO_1970
    return days * _DAY + (hour * 3600 + minute * 60 + second)


def from_seconds(seconds: int) -> "tuple[int, int, int, int, int, int]":
    """Year, month, day, hour, minute and second."""
    days, rest = divmod(seconds, _DAY)
    days += _DAYS_TO_1970
    year = (days + 2) * 400 // _DAYS_IN_400_YEARS
    if _days_before(year) > days:
        year -= 1
    days -= _days_before(year)
    month = (5 * days + 2) // 153
    day = days - (153 * month + 2) // 5 + 1
    year, month = (year, month + 3) if month < 10 else (year + 1, month - 9)
    return year, month, day, rest // 3600, rest // 60 % 60, rest % 60


def _days_before(year: int) -> int:
    return year * 365 + year // 4 - year // 100 + year // 400
