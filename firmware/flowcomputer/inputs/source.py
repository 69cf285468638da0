"""The one interface of all transmitters: a value, its quality and its age."""

import time

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from flowcomputer.config.schema import Settings
    from flowcomputer.hardware import Channel
    from flowcomputer.inputs.quality import Validator

    class Memory(Protocol):
        """Numbers that outlast a restart, by keys of twelve bytes at most."""

        def recall(self, key: str) -> "float | None": ...

        def remember(self, key: str, value: "float | None") -> None: ...

    class Bank(Protocol):
        """What a signal needs of `bank.Inputs`."""

        cycle: int
        cycle_ms: int
        atmosphere: float
        atmosphere_failed: bool
        memory: "Memory | None"

        def source(self, settings: Settings, quantity: str) -> "Source": ...

        def sample(self, source: "Source", elapsed_ms: int) -> None: ...


GOOD = const(0)
WAITING = const(1)  # nothing has been read since the start, and it is too early to call it a fault
FAILED = const(2)

CONFIRM_MS = const(4000)  # NAMUR NE 43's, which serves all wired signals
FORGIVEN_IN = const(10)  # so many good milliseconds make up for a bad one


class Source:
    validator: "Validator"  # every transmitter has one
    held = False  # the quality is GOOD still, but `value` is from before the signal went bad
    disputed = False  # another transmitter contradicts `value`, and may be the right one
    lowest = 1e30  # what the true value may be, if `value` may be only the error of a cell's zero
    pulsating = False  # it is a pressure difference that swings too widely for its element
    _bad_ms = 0  # of late, so that a loose wire is not believed for ever

    def __init__(self) -> None:
        self.value = 0.0  # in SI units; the last good one unless the quality is GOOD
        self.known = False  # whether there has ever been a good one
        self.quality = WAITING
        self.age_ms = 0  # of `value`
        self.alarms = 0  # those that do not make it fail
        self.cycle = -1  # the cycle that last sampled it, since runs may share a source

    def sample(self, elapsed_ms: int) -> None:
        """Bring the attributes up to date. Called once a cycle; never waits."""
        raise NotImplementedError

    def side(self) -> int:
        """As `Validator.side`, of the latest reading."""
        return self.validator.side

    def accept(self, value: float, age_ms: int, elapsed_ms: int = 0) -> None:
        """Take what the validator has just passed."""
        if self.held:
            self.held = False
            self._bad_ms = self._worse(elapsed_ms) if self.known else 0
        elif self._bad_ms:
            self._bad_ms = max(0, self._bad_ms - elapsed_ms // FORGIVEN_IN)
        self.value, self.known, self.quality = value, True, GOOD
        self.age_ms, self.alarms = age_ms, self.validator.alarms

    def doubt(self, elapsed_ms: int) -> None:
        """Hold the value until the failure is confirmed."""
        if self.held:
            self._bad_ms = self._worse(elapsed_ms)
        self.held = True
        if self._bad_ms >= CONFIRM_MS:
            self.quality = FAILED
        elif self.quality != FAILED:
            self.age_ms += elapsed_ms

    def _worse(self, elapsed_ms: int) -> int:
        """Two breaks are remembered, however long a cycle makes them."""
        return min(self._bad_ms + elapsed_ms, 2 * max(CONFIRM_MS, elapsed_ms))


class Converted(Source):
    """A signal that a converter on the board measures. `calibration` is changed in place."""

    def __init__(self, channel: "Channel", calibration: "list[float]", scan_ms: int) -> None:
        super().__init__()
        self._channel = channel
        self._calibration = calibration  # gain and offset
        self._stale_ms = 2 * scan_ms + 1000

    def convert(self, reading: float) -> "float | None":
        """The value for that many mA or ohms; None if no sound transmitter gives them."""
        raise NotImplementedError

    def sample(self, elapsed_ms: int) -> None:
        channel = self._channel
        taken = None if channel.fault else channel.taken
        age = -1 if taken is None else time.ticks_diff(time.ticks_ms(), taken)
        if 0 <= age <= self._stale_ms:
            value = self.convert(channel.value * self._calibration[0] + self._calibration[1])
            if value is not None:
                self.accept(value, age, elapsed_ms)
                return
        else:
            self.validator.side = 0
        self.doubt(elapsed_ms)
        if self.quality == WAITING and (taken is not None or channel.fault):
            self.quality = FAILED  # there is nothing to hold
