"""Keeps an idle line idle for a while, when the transmitter that showed it to be so has gone.

Otherwise a substitute would bill gas whenever a transmitter is taken off for verification.
"""

from array import array
from binascii import crc32

from micropython import const

from flowcomputer.inputs.signal import LIVE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.signal import Signal
    from flowcomputer.inputs.source import Bank

HOLD_S = const(14_400)  # unless the run has `idle_hold`
_PROOF_MS = const(2000)  # a dying transmitter may read zero on its way down
_SAVE_MS = const(600_000)
# A signal has moved when it has changed by this share of its value, and so much more.
_MOVES = {"pressure": (0.02, 5e3), "temperature": (0.0, 5.0)}

_UNREAD = const(-2)
_NO = const(-1)

# What a transmitter's failure just under its zero is taken for. The last two outlast a restart.
_AT_REST = const(0)  # a drift, for the line was idle when last seen, or has not been seen
_FLOWED = const(1)  # a failure, if it comes now
_FAILED = const(2)
_DRIFTED = const(3)  # a drift, after a flow too: this is where it rested when the line last stood
_REST_MS = const(60_000)  # that show where its zero is; one that is starting up fails for less


class Idle:
    _hold_ms = HOLD_S * 1000
    _seen_ms = _NO  # how long it has been seen idle, until that is proof
    _zero = _UNREAD
    _rested_ms = 0
    _before: "array[float] | None" = None  # the signals when it was last seen idle

    def __init__(self, name: str) -> None:
        self._name = name
        self._held_ms = _UNREAD  # how long an idle line has gone unseen; _NO for any other line

    def configure(self, settings: "Settings", signals: "Sequence[Signal]", inputs: "Bank") -> None:
        """A move of any pressure or temperature among the run's `signals` ends a hold."""
        if "idle_hold" in settings or self._hold_ms != Idle._hold_ms:
            self._hold_ms = round(settings.get("idle_hold", HOLD_S) * 1000)
        self._signals, self._inputs = signals, inputs

    def drifted(self, idle: bool, signal: "Signal", elapsed_ms: int, vague: bool = False) -> bool:
        """Whether `signal` has failed just under its zero on a line that is taken to be idle.

        Such a line may be as sound as it is idle, so the substitute never starts. A `vague` flow,
        which may be only the error of a zero, is treated alike.
        """
        memory, was = self._inputs.memory, self._zero
        if was == _UNREAD:
            stored = memory.recall(self._key("z")) if memory else None
            was = _FAILED if stored == _FAILED else _DRIFTED if stored else _AT_REST
        live = signal.origin == LIVE and not vague
        under = vague or (not live and signal.under_zero())
        zero = was
        if live and was != _DRIFTED:
            zero = _AT_REST if idle else _FLOWED
        elif under and was == _FLOWED:
            zero = _FAILED
        if live and idle if zero == _DRIFTED else under and zero == _AT_REST:
            self._rested_ms += elapsed_ms
            if self._rested_ms > _REST_MS:
                zero, self._rested_ms = _AT_REST if live else _DRIFTED, 0
        elif self._rested_ms:
            self._rested_ms = 0
        self._zero = zero
        if memory and zero != was:
            memory.remember(self._key("z"), zero if zero >= _FAILED else None)
        return under and zero != _FAILED

    def holds(self, idle: bool, sure: bool, elapsed_ms: int) -> bool:
        """Whether to take the line as idle.

        `idle` is what the signals say, substitutes included. It is `sure` if none took part.
        """
        if self._held_ms == _UNREAD:
            memory = self._inputs.memory
            seconds = memory.recall(self._key()) if memory else None
            known = seconds is not None and 0 <= seconds < 1e6
            self._held_ms = round(seconds * 1000) if seconds is not None and known else _NO
        if sure and idle:
            self._seen(elapsed_ms)
            return True
        if self._seen_ms != _NO:
            self._seen_ms = _NO
        if self._held_ms == _NO:
            return idle
        held = self._held_ms + elapsed_ms
        if sure or held >= self._hold_ms or self._moved():
            self._store(_NO)
            return idle
        if held // _SAVE_MS != self._held_ms // _SAVE_MS:
            self._store(held)
        self._held_ms = held
        return True

    def _seen(self, elapsed_ms: int) -> None:
        if self._held_ms == _NO:
            self._seen_ms = 0 if self._seen_ms == _NO else self._seen_ms + elapsed_ms
            if self._seen_ms < _PROOF_MS:
                return
        if self._held_ms:
            self._store(0)
        before = self._references()
        for at, signal in enumerate(self._signals):
            before[at] = signal.value if signal.origin == LIVE else 0.0

    def _moved(self) -> bool:
        before = self._references()
        for at, signal in enumerate(self._signals):
            if signal.origin == LIVE and signal.quantity in _MOVES:
                share, step = _MOVES[signal.quantity]
                was = before[at] = before[at] or signal.value
                if abs(signal.value - was) > share * abs(was) + step:
                    return True
        return False

    def _references(self) -> "array[float]":
        if self._before is None:
            self._before = array("f", bytes(4 * len(self._signals)))
        return self._before

    def _key(self, letter: str = "i") -> str:
        return "%s%08x" % (letter, crc32(self._name.encode()))

    def _store(self, held_ms: int) -> None:
        self._held_ms = held_ms
        if self._inputs.memory:
            self._inputs.memory.remember(self._key(), None if held_ms == _NO else held_ms / 1000)
