"""DS3231, the battery-backed clock. It counts in 24-hour mode, from 2000 to 2099.

Faults: `stop()` halts the oscillator, and `garbage` (seven bytes) replaces the time registers.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_YEAR_2000 = 946684800
_MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_BCD = bytes(value // 10 << 4 | value % 10 for value in range(100))
_STATUS = 0x0F
_REGISTERS = 0x13


def _month_days(year: int, month: int) -> int:
    return _MONTH_DAYS[month - 1] + (month == 2 and year % 4 == 0)


def _date(days: int) -> bytes:
    """Registers 3 to 6, so many days after 1 January 2000."""
    weekday = (days + 5) % 7 + 1
    year, month = days // 1461 * 4, 1
    days %= 1461
    while days >= _month_days(year, month):
        days -= _month_days(year, month)
        year, month = year + month // 12, month % 12 + 1
    century = year // 100 & 1
    return bytes((weekday, _BCD[days + 1], century << 7 | _BCD[month], _BCD[year % 100]))


class DS3231:
    def __init__(self, clock: "Callable[[], int]") -> None:
        self._clock = clock
        self.present = True
        self.on_set: Callable[[], None] | None = None
        self._since: int | None = None
        self._day, self._date = -1, b""
        self._pointer = 0
        self._registers = bytearray(_REGISTERS)
        self._registers[0x0E] = 0x1C
        self.set_time(_YEAR_2000)
        self.oscillator_stopped = True  # as at the first power-up

    def set_time(self, seconds: int) -> None:
        """Make it a clock that somebody has set to these Unix seconds."""
        self._load(seconds)
        self.oscillator_stopped = False

    def time(self) -> int:
        if self._since is None:
            return self._seconds
        return self._seconds + (self._clock() - self._since) // 1000000

    def stop(self) -> None:
        """Halt the oscillator until the time is next written."""
        self._seconds = self.time()
        self._since = None
        self.oscillator_stopped = True

    def write(self, data: bytes) -> None:
        if data:
            self._pointer = data[0] % _REGISTERS
        if len(data) < 2:
            return
        registers = self._latch()
        timed = False
        for byte in data[1:]:
            registers[self._pointer] = byte
            timed = timed or self._pointer < 7
            if self._pointer == _STATUS and not byte & 0x80:  # the flag can only be cleared
                self.oscillator_stopped = False
            self._pointer = (self._pointer + 1) % _REGISTERS
        if timed:
            second, minute, hour, _, day, month, year = [
                (byte >> 4) * 10 + (byte & 15) for byte in registers[:7]
            ]
            days = year * 365 + (year + 3) // 4 + day - 1
            days += sum(_month_days(year, earlier) for earlier in range(1, month % 80))
            self._load(_YEAR_2000 + days * 86400 + hour * 3600 + minute * 60 + second)
        if self.on_set:
            self.on_set()

    def read(self, count: int) -> bytes:
        first = self._pointer
        self._pointer = (first + count) % _REGISTERS
        return (bytes(self._latch()) * ((first + count) // _REGISTERS + 1))[first : first + count]

    def _load(self, seconds: int) -> None:
        self._seconds = seconds
        self._since = self._clock()
        self.garbage: bytes | None = None

    def _latch(self) -> bytearray:
        day, second = divmod(self.time() - _YEAR_2000, 86400)
        if day != self._day:
            self._day, self._date = day, _date(day)
        registers = self._registers
        registers[0] = _BCD[second % 60]
        registers[1] = _BCD[second // 60 % 60]
        registers[2] = _BCD[second // 3600]
        registers[3:7] = self._date
        if self.garbage:
            registers[:7] = self.garbage
        registers[_STATUS] = registers[_STATUS] & 0x7F | self.oscillator_stopped << 7
        return registers
