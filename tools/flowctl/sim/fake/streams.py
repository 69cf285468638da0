"""Stand-ins for the things that can be polled: USB stdio, the UARTs, and `select.poll`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .processor import Processor

_POLLOUT = 4
_FIFO_BYTES = 32


class Usb:
    """Both sys.stdin and sys.stdout, and the `buffer` of each."""

    def __init__(self, pico: "Processor") -> None:
        self._pico = pico
        self.buffer = self

    def ready_at(self) -> int | None:
        return 0 if self._pico.usb_input else None

    def readinto(self, buffer: "Any") -> int:
        waiting, count = self._pico.usb_input, len(buffer)
        if len(waiting) < count:
            raise RuntimeError("this read of stdin would block")
        buffer[:] = waiting[:count]
        waiting[:count] = b""
        return count

    def write(self, data: "Any") -> int:
        if self._pico.usb_blocked:
            self._pico.advance(500000)  # MicroPython's time-out
            return 0
        self._pico.usb_write(data.encode() if isinstance(data, str) else bytes(data))
        return len(data)


class Uart:
    def __init__(self, pico: "Processor", unit: int, txbuf: int, rxbuf: int) -> None:
        self._pico = pico
        self._line = pico.model.field if unit else pico.model.host
        self._tx_capacity = txbuf + _FIFO_BYTES
        self._rx_capacity = rxbuf + _FIFO_BYTES
        self._line.receive()
        self._received = b""
        pico.uarts.append(self)

    def init(self, baudrate: int, bits: int = 8, parity: int | None = None, stop: int = 1) -> None:
        self._line.configure(baudrate, 1 + bits + (parity is not None) + stop)

    def any(self) -> int:
        self._received = (self._received + self._line.receive())[: self._rx_capacity]
        return len(self._received)

    def ready_at(self) -> int | None:
        return 0 if self._received else self._line.next_arrival()

    def readinto(self, buffer: "Any", count: int) -> int:
        if count > self.any():
            raise RuntimeError("this read of the UART would block")
        buffer[:count] = self._received[:count]
        self._received = self._received[count:]
        return count

    def write(self, data: "Any") -> int:
        data = bytes(data)[: self._tx_capacity]
        line = self._line
        if line.automatic:
            line.drive(1)
        line.transmit(data)
        if line.automatic:
            self._turn_round()
        return len(data)

    def _turn_round(self) -> None:
        if self._pico.clock.us < self._line.idle_at:
            self._pico.at(self._line.idle_at, self._turn_round)
        else:
            self._line.drive(0)

    def txdone(self) -> bool:
        early = self._line.character_us if self._pico.early_txdone else 0
        return self._pico.clock.us >= self._line.idle_at - early

    def mask(self, masked: bool) -> None:
        """While interrupts are masked, only the FIFOs work."""
        line, now = self._line, self._pico.clock.us
        if masked:
            self.any()
            self._dry_at = now + _FIFO_BYTES * line.character_us
            return
        self._received += line.receive()[:_FIFO_BYTES]
        if self._dry_at < min(now, line.idle_at):
            line.idle_at += now - self._dry_at


class Poll:
    def __init__(self, pico: "Processor") -> None:
        self._pico = pico
        self._streams: list[Any] = []
        self._writing = False

    def register(self, stream: "Any", events: int) -> None:
        self._streams.append(stream)
        self._writing = events == _POLLOUT

    def ready_at(self, limit: int) -> int:
        """When a stream will be readable, `limit` at the latest; -1 if one is already."""
        for stream in self._streams:
            time = stream.ready_at()
            if time is not None:
                if time <= self._pico.clock.us:
                    return -1
                limit = min(limit, time)
        return limit

    def ipoll(self, ms: int) -> "Any":
        pico = self._pico
        if self._writing:
            return () if pico.usb_blocked else ((self._streams[0], _POLLOUT),)
        if ms:
            pico.idle(pico.true_us(ms * 1000), self)
        if self.ready_at(0) >= 0:
            return ()
        now = pico.clock.us
        return [(s, 1) for s in self._streams if s.ready_at() is not None and s.ready_at() <= now]

    poll = ipoll
