"""What shows that a meter's pulses cannot be trusted: a second channel, and a tamper contact."""

from micropython import const

from flowcomputer import alarms
from flowcomputer.runs.base import DISTURBED, STOPPED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer import hardware
    from flowcomputer.config.schema import Settings
    from flowcomputer.runs.base import BaseRun

# In pulses of the coarser channel: the most that the two may differ by within a window.
_MOST_APART = 3.5
_WINDOW = const(100)
_SHORTEST_WINDOW_MS = const(60_000)
_APART_SHARE = 0.03  # of a window that has more pulses: they are not read at the same instant
_COUNT_MASK = const(0x3FFFFFFF)


def counter_of(channel: "Settings", carrier: "hardware.Inputs") -> "hardware.PulseCounter":
    if "debounce" in channel:
        carrier.debounce(channel["input"], channel["debounce"])
    return carrier.pulses(channel["input"])


class Guard:
    """Only the first channel is billed. While it is in doubt, a line that shows no flow may have
    some, and its time is uncounted."""

    def __init__(self, meter: "Settings", carrier: "hardware.Inputs") -> None:
        tamper = meter.get("tamper_input")
        self._contact = carrier.contact(tamper) if tamper else None
        self._comparison = _Comparison(meter, carrier) if "second_channel" in meter else None

    def configure(self, meter: "Settings") -> None:
        if self._comparison:
            self._comparison.configure(meter)

    def check(self, run: "BaseRun", elapsed_ms: int) -> None:
        """Called once the run has its state."""
        raised, blind = 0, False
        if self._contact:
            closed = self._contact.closed()
            raised = alarms.INPUT_FAILED if self._contact.fault else 0
            raised |= 0 if closed else alarms.METER_TAMPERED
            blind = not closed
        if self._comparison:
            ahead = self._comparison.ahead(elapsed_ms)
            raised |= alarms.PULSES_DISAGREE if ahead else 0
            blind = blind or ahead < 0
        run.alarms |= raised
        run.flow_known = not (blind and run.state == STOPPED)
        if raised and run.state != STOPPED:
            run.state = DISTURBED


class _Comparison:
    def __init__(self, meter: "Settings", carrier: "hardware.Inputs") -> None:
        self._counters = [counter_of(each, carrier) for each in (meter, meter["second_channel"])]
        self._opened = [counter.count() for counter in self._counters]
        self._ms = self._ahead = 0

    def configure(self, meter: "Settings") -> None:
        factors = meter["k_factor"], meter["second_channel"].get("k_factor", meter["k_factor"])
        self._scales = [min(factors) / each for each in factors]

    def ahead(self, elapsed_ms: int) -> int:
        """1 if the first channel has too many pulses, and -1 if too few.

        That stands until the two have agreed through a whole window.
        """
        counts = [counter.count() for counter in self._counters]
        first, second = [
            ((count - opened) & _COUNT_MASK) * scale
            for count, opened, scale in zip(counts, self._opened, self._scales)
        ]
        self._ms = min(self._ms + elapsed_ms, _SHORTEST_WINDOW_MS)
        if abs(first - second) > max(_MOST_APART, _APART_SHARE * first):
            self._ahead = 1 if first > second else -1
        elif first >= _WINDOW and self._ms == _SHORTEST_WINDOW_MS:
            self._ahead = 0
        else:
            return self._ahead
        self._opened, self._ms = counts, 0
        return self._ahead
