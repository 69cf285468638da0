"""A loop that is converted several times in a cycle, and gives the cycle their mean.

Flow follows the root of a pressure difference, so that is what is averaged. Between cycles only
small integers are added, and nothing is allocated.
"""

from time import ticks_diff

from micropython import const

from flowcomputer import alarms
from flowcomputer.inputs import loop, quality
from flowcomputer.inputs.source import CONFIRM_MS, FAILED, FORGIVEN_IN, GOOD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.bank import Inputs

# Every scan is a multiple of this. It divides no round period, so that no conversion keeps falling
# on the same phase of a pulsation.
SCAN_MS = const(229)
_SLOW_SCANS = const(4)  # for a loop that is not of a pressure difference
_LATENCY_MS = const(26)  # from the middle of a conversion to its end
_GAP_MS = const(3000)  # conversions further apart than this do not stand for the time between
_MOST_SAMPLES = const(512)  # whose sum is still a small integer

# A *level* is what is averaged: a code less the code of zero, in eights; or its root, in 256ths.
_EIGHTS = const(3)
_ROOT_BITS = const(8)

# Pulsation is judged over blocks of conversions. In a block that swings, the level both rises and
# falls by 1/32 of its mean at each conversion. That is about 10 % rms of the pressure difference.
_BLOCK = const(12)
_SWING_BITS = const(5)
_BLOCKS = const(2)  # in a row raise the alarm, and as many clear it
_FAINT = 0.1  # of the greatest flow; below it, a swing may be the transmitter's noise


class Transmitter(loop.Transmitter):
    def __init__(self, settings: "Settings", quantity: str, inputs: "Inputs") -> None:
        super().__init__(settings, quantity, inputs)
        self._differential = quantity == "pressure_difference"
        self._roots = self._differential and not settings.get("square_root")
        self._ends = quality.loop_ends(settings)
        zero, top = settings["range"]
        self._zero_share = zero / (zero - top) if self._roots else 0.0
        self._one_way = self._differential and 0.0 <= zero < top
        self._gain = self._offset = 0.0  # the calibration for which the codes are found
        self._count = self._sum = self._least = self._greatest = 0
        self._first = 0  # the level that the last cycle shared with this one
        self._spent = 0.0  # and the share that it took
        self._spacing_ms = 0
        self._broken = self._failed = False  # the latest conversion; and one that confirmed a fault
        self._broken_ms = self._bad_code = 0
        self._taken: int | None = None
        self._root = 1
        self._level = self._rises = self._falls = self._levels = self._in_block = self._blocks = 0
        scans = 1 if self._differential else min(_SLOW_SCANS, inputs.cycle_ms // SCAN_MS)
        inputs.carrier.analog(settings["input"], SCAN_MS * max(1, scans))
        self._find_codes()
        self._channel.listeners += (self,)

    def take(self, taken: int) -> None:
        """The channel has ended the conversion that it began at that tick."""
        channel = self._channel
        code = 0 if channel.fault else channel.code
        ms = 0 if self._taken is None else ticks_diff(taken, self._taken)
        self._taken, self._spacing_ms = taken, ms
        if ms > _GAP_MS or self._count == _MOST_SAMPLES:
            self._count = self._in_block = self._blocks = 0
            self._spent = 0.0
            self._failed = self.pulsating = False
        good = not channel.fault and self._failed_low < code < self._failed_high
        if self._broken:
            self._broken_ms = min(self._broken_ms + ms, 2 * CONFIRM_MS)
        elif good:
            self._broken_ms = max(0, self._broken_ms - ms // FORGIVEN_IN)
        self._broken = not good
        if good:
            self._add(code)
        elif self._broken_ms >= CONFIRM_MS:
            self._failed, self._bad_code = True, code

    def sample(self, elapsed_ms: int) -> None:
        """The latest conversion is judged as any other, and then those before it."""
        super().sample(elapsed_ms)
        validator, side = self.validator, self.validator.side
        left = self._share_left()
        if self._failed:
            self.quality = FAILED
            if not self.held:
                self._value_of(self._bad_code)  # for its side
        elif self.quality == GOOD and self._count and (self.held or self._least < self._greatest):
            mean = self._sum - self._spent * self._first - left * self._level
            mean /= self._count - self._spent - left
            mean = mean * abs(mean) / (1 << 2 * _ROOT_BITS) if self._roots else mean * 8
            value = self._value_of(self._zero + mean)
            if value is not None:
                self.value, self.alarms = value, 0
                self._notice_stop()
            if self.held:
                validator.side = side
        self._count, self._spent, self._failed = 0, 0.0, False
        if left:
            self._count, self._spent = 1, 1.0 - left
            self._sum = self._first = self._level
            self._least = self._greatest = self._channel.code
        if self._gain != self._calibration[0] or self._offset != self._calibration[1]:
            self._find_codes()

    def _share_left(self) -> float:
        """A conversion stands for a scan, so the latest has a share in the next cycle.

        Otherwise cycles of four and of five would weigh a swing in step with them unevenly.
        """
        if self._differential and self._count and not self.held and self._spacing_ms < 2 * SCAN_MS:
            return min(max(0, SCAN_MS - self.age_ms + _LATENCY_MS), SCAN_MS - 1) / SCAN_MS
        return 0.0

    def _add(self, code: int) -> None:
        level = code - self._zero
        if level < 0 and self._one_way:
            level = 0
        if self._roots:
            level = self._root_of(level) if level >= 0 else -self._root_of(-level)
        else:
            level = level + 4 >> _EIGHTS
        if self._count:
            self._least, self._greatest = min(self._least, code), max(self._greatest, code)
            self._sum += level
        else:
            self._least = self._greatest = code
            self._sum = level
        self._count += 1
        if self._differential:
            self._watch_swing(level)

    def _root_of(self, number: int) -> int:
        """By Newton's method from the last root, and then by a chord between whole roots."""
        if not number:
            return 0
        root = self._root + number // self._root >> 1
        while root > number // root:
            root = root + number // root >> 1
        self._root = root
        return (root << _ROOT_BITS) + ((number - root * root << _ROOT_BITS) + root) // (
            2 * root + 1
        )

    def _watch_swing(self, level: int) -> None:
        """A flow that only rises or only falls, however fast, does not swing."""
        step, self._level = level - self._level, level
        if not self._in_block:
            self._rises = self._falls = self._levels = 0
        self._rises += max(step, 0)
        self._falls += max(-step, 0)
        self._levels += abs(level)
        self._in_block = (self._in_block + 1) % _BLOCK
        if not self._in_block:
            swings = min(self._rises, self._falls) > self._levels >> _SWING_BITS
            swings = swings and self._levels > _BLOCK * self._faint
            self._blocks = self._blocks + 1 if swings != self.pulsating else 0
            if self._blocks == _BLOCKS:
                self.pulsating, self._blocks = swings, 0

    def _notice_stop(self) -> None:
        """A mean is too low if its peaks were clipped."""
        for code in (self._greatest, self._least):
            if self._value_of(code) is not None and self.validator.alarms:
                self.alarms = alarms.OVER_RANGE
                return

    def _value_of(self, code: float) -> "float | None":
        return self.convert(code * self._channel.scale * self._gain + self._offset)

    def _find_codes(self) -> None:
        self._gain, self._offset = self._calibration
        self._zero = self._code_at(self._zero_share)
        self._failed_low = self._code_at(self._ends[0])
        self._failed_high = self._code_at(self._ends[3])
        span = abs(self._code_at(1.0) - self._code_at(0.0))
        greatest = self._root_of(span) if self._roots else span >> _EIGHTS
        self._faint = round(_FAINT * greatest)

    def _code_at(self, share: float) -> int:
        return round((4.0 + 16.0 * share - self._offset) / (self._gain * self._channel.scale))
