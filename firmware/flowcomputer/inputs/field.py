"""The field port's master: polls each instrument in turn, and never waits in a slice."""

from time import ticks_add, ticks_diff, ticks_ms

from micropython import const

from flowcomputer.inputs.quality import ABOVE
from flowcomputer.inputs.source import FAILED, WAITING, Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator, Sequence
    from typing import Protocol, TypeVar

    from flowcomputer import hardware
    from flowcomputer.config.schema import Settings

    Finder = Callable[[bytes], bytes | None]
    Exchange = Generator[int, None, bytes | None]

    class Poll(Protocol):
        """One instrument, or one value of it."""

        @property
        def readings(self) -> "Sequence[Reading]": ...

        def poll(self, bus: "Bus") -> Iterator[int]:
            """Yields the ms to wait."""

    class Line(Protocol):
        """HART's rules of who may speak."""

        burst: bytes
        calm: bool

        def turn(self, bus: "Bus", listening: bool = False) -> Iterator[int]: ...

    P = TypeVar("P", bound=Poll)

_ROOM = const(320)
_REST_MS = const(5000)  # before a silent instrument is tried again, so that the others stay fresh
_MAX_AGE_MS = const(10_000)
_LISTEN_MS = const(10)


class Reading:
    """What an instrument last said: as a `Channel`, with the unit if it names one."""

    def __init__(self) -> None:
        self.value = 0.0
        self.unit = 0
        self.taken: int | None = None
        self.fault = False  # the instrument says that the value is no good
        self.silent = False

    def take(self, value: float, sound: bool) -> None:
        self.silent = False
        self.fault = not (sound and -1e30 < value < 1e30)
        if not self.fault:
            self.value, self.taken = value, ticks_ms()


class Digital(Source):
    """A reading serves until it is too old. An instrument's own fault flag is believed at once."""

    is_loop = False  # read through an input module, so that NAMUR NE 43's delay holds

    def __init__(self, reading: Reading, settings: "Settings", cycle_ms: int) -> None:
        super().__init__()
        self._reading = reading
        self._max_age_ms = round(settings.get("max_age", 0) * 1000) or _MAX_AGE_MS + cycle_ms

    def convert(self, reading: Reading) -> "float | None":
        """In SI units; None for a wrong unit, or for what the validator rejects."""
        raise NotImplementedError

    def sample(self, elapsed_ms: int) -> None:
        reading, value = self._reading, None
        self.validator.side = ABOVE if reading.fault else 0  # one beyond its range flags a fault
        if reading.taken is not None:
            self.age_ms = ticks_diff(ticks_ms(), reading.taken)
            if self.age_ms > self._max_age_ms:
                reading.taken = None
            elif not reading.fault:
                value = self.convert(reading)
                if value is None and self.is_loop and self.quality != WAITING:
                    self.doubt(elapsed_ms)
                    return
        elif not (reading.fault or reading.silent or self.known):
            return  # it has not had its first turn
        if value is None:
            self.quality = FAILED
        else:
            self.accept(value, self.age_ms, elapsed_ms)
            self.held = reading.silent


class Address:
    """One address on the bus."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.requests = self.failures = 0
        self.resting_until: int | None = None  # set while it is silent


class Bus:
    """A task, which gives each of `polls` its turn."""

    line: "Line | None" = None  # given by the first HART transmitter

    def __init__(self, carrier: "hardware.Inputs", cycle_ms: int) -> None:
        self.polls: dict[object, Poll] = {}
        self.addresses: dict[int, Address] = {}
        self._carrier = carrier
        self._cycle_ms = cycle_ms
        self._buffer = memoryview(bytearray(_ROOM))
        self._work: Iterator[int] | None = None

    def configure(self, settings: "Settings") -> None:
        self._hart = settings["protocol"] == "hart"
        self._round_ms = round(settings.get("interval", 0) * 1000) or self._cycle_ms
        if self._hart:
            baud, parity, stop_bits = 1200, "odd", 1
            self._timeout_ms, self._attempts = 303, 4  # a primary master's link quiet time
        else:
            baud, parity, stop_bits = settings["baud"], settings["parity"], settings["stop_bits"]
            self._timeout_ms, self._attempts = round(settings["timeout"] * 1000), 3
        self._link = self._carrier.field_port(baud, parity, stop_bits)
        self._character_us = 12_000_000 // baud

    def share(self, key: object, poll: "P") -> "P":
        """The poll that has that key already, or else this one."""
        return self.polls.setdefault(key, poll)  # type: ignore[return-value]

    def hear(self) -> bytes:
        """What has come since the last look."""
        return bytes(self._buffer[: self._link.read_into(self._buffer)])

    def ready(self) -> bool:
        readings = [reading for poll in self.polls.values() for reading in poll.readings]
        return all(each.taken is not None or each.fault or each.silent for each in readings)

    def step(self, now: int) -> int:
        work, self._work = self._work or self._round(), None  # one that raises is begun afresh
        for wait in work:
            self._work = work
            return wait
        return 0

    def _round(self) -> "Iterator[int]":
        began = ticks_ms()
        for poll in list(self.polls.values()):
            yield from poll.poll(self)
        yield max(1, self._round_ms - ticks_diff(ticks_ms(), began))

    def _address(self, address: int) -> Address:
        if address not in self.addresses:
            name = "%s %d" % ("HART" if self._hart else "Modbus", address)
            self.addresses[address] = Address(name)
        return self.addresses[address]

    def overheard(self, address: int) -> None:
        """The instrument has spoken unasked."""
        self._address(address).resting_until = None

    def ask(self, address: int, frame: bytes, find: "Finder") -> "Exchange":
        """The reply that `find` picks out of what is heard, or None after the last retry."""
        known = self._address(address)
        resting = known.resting_until
        if resting is not None and ticks_diff(resting, ticks_ms()) > 0:
            return None
        reply, missed = None, 0
        while reply is None and missed < (self._attempts if resting is None else 1):
            known.requests += 1
            reply = yield from self._attempt(frame, find)
            missed += reply is None
        known.failures += missed
        if missed and not self._hart:
            # A Modbus reply does not name its register, so late ones must be over before the next.
            yield self._timeout_ms * (missed + 1 if reply else 1)
        known.resting_until = None if reply else ticks_add(ticks_ms(), _REST_MS)
        return reply

    def _silence(self) -> "Iterator[int]":
        link, buffer = self._link, self._buffer
        for _ in range(20):  # a line that never falls silent is talked over
            link.read_into(buffer)
            yield link.silence_ms
            if not link.read_into(buffer):
                return

    def _attempt(self, frame: bytes, find: "Finder") -> "Exchange":
        link, buffer = self._link, self._buffer
        yield from self.line.turn(self) if self.line else self._silence()
        link.write(frame)
        yield len(frame) * self._character_us // 1200
        while link.sending():
            yield 1
        sent, size = ticks_ms(), 0
        while size < _ROOM:
            yield _LISTEN_MS
            count = link.read_into(buffer[size:])
            size += count
            reply = find(bytes(buffer[:size])) if count else None
            waited = ticks_diff(ticks_ms(), sent) - size * self._character_us // 1000
            if reply is not None or (waited > self._timeout_ms and not count):
                return reply
        return None
