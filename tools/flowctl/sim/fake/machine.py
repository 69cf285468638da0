"""Stand-in for `machine` on the RP2040: as much of it as the boards use."""

from .streams import Uart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .processor import Processor

_SCRATCH = 0x4005800C
_PWM = 0x40050000
_TIMERAWL = 0x40054028
_LONGEST_WATCHDOG_MS = 8388


def _fill(buffer: "Any", data: bytes) -> None:
    """Copy bytes into a buffer whose items may be wider."""
    if hasattr(memoryview, "cast"):
        memoryview(buffer).cast("B")[:] = data
    else:
        import uctypes

        uctypes.bytearray_at(uctypes.addressof(buffer), len(data))[:] = data


class _Pin:
    IN, OUT, OPEN_DRAIN, ALT = 0, 1, 2, 3
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8
    ALT_PWM = 4
    pico: "Processor"

    def __init__(self, gpio: int, mode: int = -1, pull: int = -1, **options: int) -> None:
        self.gpio = gpio
        self._model = self.pico.model
        self.init(mode, pull, **options)

    def init(self, mode: int = -1, pull: int = -1, value: int | None = None, alt: int = 0) -> None:
        if value is not None:
            self(value)
        if pull == self.PULL_UP:
            self._model.pull_up(self.gpio)

    def __call__(self, level: int | None = None) -> int | None:
        if level is None:
            return self._model.read_pin(self.gpio)
        self._model.write_pin(self.gpio, level)
        return None

    value = __call__

    def irq(self, handler: "Callable[[Any], None]", trigger: int, hard: bool = False) -> None:
        def listener(gpio: int, level: int) -> None:
            if gpio == self.gpio and trigger & (self.IRQ_RISING if level else self.IRQ_FALLING):
                handler(self)

        self.pico.pin_listeners.append(listener)


class _Spi:
    def __init__(self, pico: "Processor") -> None:
        self._model = pico.model
        self._model.spi_mode = 0

    def init(self, baudrate: int, phase: int) -> None:
        self._model.spi_mode, self._model.spi_hz = phase, baudrate

    def write(self, data: "Any") -> None:
        self._model.spi(bytes(data))

    def readinto(self, buffer: "Any") -> None:
        _fill(buffer, self._model.spi(bytes(len(bytes(buffer)))))

    def write_readinto(self, data: "Any", buffer: bytearray) -> None:
        if len(data) != len(buffer):
            raise ValueError("buffers must be the same length")
        buffer[:] = self._model.spi(bytes(data))


class _I2c:
    def __init__(self, pico: "Processor") -> None:
        self._model = pico.model

    def writeto(self, address: int, data: "Any") -> None:
        self._model.i2c_write(address, bytes(data))

    def writevto(self, address: int, parts: "Any") -> None:
        self._model.i2c_write(address, b"".join([bytes(part) for part in parts]))

    def writeto_mem(self, address: int, register: int, data: "Any") -> None:
        self._model.i2c_write(address, bytes((register,)) + bytes(data))

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        self._model.i2c_write(address, bytes((register,)))
        buffer[:] = self._model.i2c_read(address, len(buffer))


class _Timer:
    ONE_SHOT, PERIODIC = 0, 1
    pico: "Processor"

    def __init__(self, unit: int = -1, **options: "Any") -> None:
        if options:
            self.init(**options)

    def init(
        self,
        period: int,
        callback: "Callable[[Any], None]",
        mode: int = 1,
        tick_hz: int = 1000,
        hard: bool = False,
    ) -> None:
        self.deinit()
        self._period_us = self.pico.true_us(period * 1000000 // tick_hz)
        self._periodic = mode == self.PERIODIC
        self._callback = callback
        self.due = self.pico.clock.us + self._period_us
        self.pico.timers.append(self)

    def deinit(self) -> None:
        if self in self.pico.timers:
            self.pico.timers.remove(self)

    def expire(self) -> None:
        self.due += self._period_us
        if not self._periodic:
            self.deinit()
        self._callback(self)


class _Watchdog:
    def __init__(self, pico: "Processor", timeout: int) -> None:
        if timeout > _LONGEST_WATCHDOG_MS:
            raise ValueError("timeout exceeds %d" % _LONGEST_WATCHDOG_MS)
        self._pico = pico
        self._timeout_us = pico.true_us(timeout * 1000)
        pico.watchdog_since = pico.clock.us
        self.feed()

    def feed(self) -> None:
        self._pico.watchdog_at = self._pico.clock.us + self._timeout_us


class _Memory:
    """`mem32`: the watchdog's scratch register, the timer, and PWM slices that count edges."""

    def __init__(self, pico: "Processor") -> None:
        self._pico = pico
        self._counters: dict[int, tuple[Any, int]] = {}

    def __getitem__(self, address: int) -> int:
        if address == _SCRATCH:
            return self._pico.scratch
        if address == _TIMERAWL:
            return self._pico.uptime_us() & 0xFFFFFFFF
        train, first = self._counters[address]
        return (train.count() - first) & 0xFFFF

    def __setitem__(self, address: int, value: int) -> None:
        model = self._pico.model
        if address == _SCRATCH:
            self._pico.scratch = value
        elif not _PWM <= address < _PWM + 8 * 0x14:
            raise ValueError("address %08x is not modelled" % address)
        for gpio, train in zip(model.pins.PULSES, model.pulses):
            if address == _PWM + gpio // 2 % 8 * 0x14 and value == 0x21:
                self._counters[address + 8] = (train, train.count())


def names(processor: "Processor") -> "dict[str, Any]":
    class Pin(_Pin):
        pico = processor

    class Timer(_Timer):
        pico = processor

    return {
        "Pin": Pin,
        "Timer": Timer,
        "SPI": lambda unit, **pins: _Spi(processor),
        "I2C": lambda unit, **pins: _I2c(processor),
        "UART": lambda unit, txbuf=256, rxbuf=256, **pins: Uart(processor, unit, txbuf, rxbuf),
        "WDT": lambda timeout: _Watchdog(processor, timeout),
        "mem32": _Memory(processor),
        "PWRON_RESET": 1,
        "WDT_RESET": 3,
        "reset_cause": lambda: 3 if processor.warm else 1,
        "reset": processor.reset,
        "unique_id": lambda: processor.unique_id,
    }
