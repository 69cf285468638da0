"""Lets an Enron host correct the clock, by writing the registers of the date and the time."""

import struct

from micropython import const

from flowcomputer import calendar, features, reasons
from flowcomputer.config import timekeeping
from flowcomputer.ports import enron_map
from flowcomputer.ports.rtu import ILLEGAL_ADDRESS, ILLEGAL_VALUE, ModbusError, require
from flowcomputer.records import codes
from flowcomputer.refusal import is_for

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.timekeeping import Timed

_DAY = const(86400)


def write(station: "Timed", request: bytes) -> bytes:
    """The reply to function 6 or 16. A correction that an operator may not make is exception 3."""
    written = _written(request)
    storage = station.storage
    present = storage.clock.now()
    wanted = now = storage.journal.local(present)
    if "time_of_day" in written:
        hour, minute, second = _parts(written["time_of_day"])
        require(hour < 24 and minute < 60 and second < 60)
        # A time with no date is the nearest such, which may lie across midnight.
        wanted += (hour * 3600 + minute * 60 + second - now + _DAY // 2) % _DAY - _DAY // 2
    if "date" in written:
        month, day, year = _parts(written["date"])
        # No correction is as long as a day, so a date can only confirm the time.
        slack = 0 if "time_of_day" in written else timekeeping.DAILY_CORRECTION_S
        near = [calendar.from_seconds(wanted + step)[:3] for step in (-slack, slack)]
        require((2000 + year, month, day) in near)
    seconds = present + wanted - now
    if features.SUMMER_TIME and storage.journal.zone:  # the host may be across a change
        seconds = storage.journal.zone.nearest_at(wanted, present)
    if seconds != present:
        try:
            timekeeping.set_clock(station, seconds, codes.HOST)
        except ValueError as error:
            if not is_for(error, reasons.CLOCK_CHIP_SILENT):  # which takes the time all the same
                raise ModbusError(ILLEGAL_VALUE)
    return request if request[0] == 6 else request[:5]


def _written(request: bytes) -> "dict[str, float]":
    """The values by their registers' names."""
    require(len(request) >= 7)
    register, count, size = struct.unpack_from(">HHB", request, 1)
    data = request[6:]
    if request[0] == 6:
        count, size, data = 1, 4, request[3:]
    require(0 < len(data) == size == 4 * count)
    start = register - enron_map.register(enron_map.FLOATS, 0, "date")
    if not 0 <= start <= 2 - count:
        raise ModbusError(ILLEGAL_ADDRESS)
    return dict(zip(("date", "time_of_day")[start:], struct.unpack(">%df" % count, data)))


def _parts(value: float) -> "tuple[int, int, int]":
    """Of MMDDYY or HHMMSS."""
    require(0 <= value < 1e6)
    number = int(value)
    return number // 10000, number // 100 % 100, number % 100
