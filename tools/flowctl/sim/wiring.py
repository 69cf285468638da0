"""Joins the emulated RP2040's pins and buses to the carrier's chip models."""

from collections.abc import Callable
from functools import partial
from typing import Any

from flowctl.sim.chips.carrier import CarrierModel
from flowctl.sim.chips.line import Line
from flowctl.sim.chips.pulses import PulseTrain

_LOW, _HIGH, _PULLED_UP = 0, 1, 3

# Bits of the PL011's line control register.
_PARITY_ENABLE, _TWO_STOP_BITS = 0x02, 0x08
_UART_LINE_CONTROL = 0x2C
# Bits of the PL022's first control register.
_SPI_POLARITY, _SPI_PHASE = 0x40, 0x80


class Terminals:
    """The pins, the serial lines and the pulses: all but the SPI and I2C buses."""

    def __init__(self, mcu: Any, model: CarrierModel) -> None:
        self._mcu = mcu
        self._model = model
        pins = model.pins
        self._miso = mcu.gpio[pins.MISO]
        # Each output's level while nothing drives it is that of the carrier's resistor.
        for gpio in pins.DECODER + pins.OUTPUT_PINS:
            mcu.gpio[gpio].add_listener(partial(self._output, gpio, 0))
        for gpio in (*model.selects, pins.SDA, pins.SCL):
            mcu.gpio[gpio].add_listener(partial(self._output, gpio, 1))
        for gpio in pins.KEYS:
            mcu.gpio[gpio].add_listener(partial(self._key, gpio))
        model.at = self._at
        model.on_pin = lambda gpio, level: mcu.gpio[gpio].set_input_value(bool(level))
        self._ports = [
            _Port(mcu, 0, pins.HOST_DRIVE, model.host),
            _Port(mcu, 1, pins.FIELD_DRIVE, model.field),
        ]
        self._pulses = [_Pulses(mcu, *pair) for pair in zip(pins.PULSES, model.pulses)]

    def refresh(self) -> None:
        """Notice what was done to the model while the processor stood still."""
        for gpio in self._model.input_pins:
            self._mcu.gpio[gpio].set_input_value(bool(self._model.read_pin(gpio)))
        for port in self._ports:
            port.receive()

    def _output(self, gpio: int, resting: int, state: int, _before: int) -> None:
        model = self._model
        model.write_pin(gpio, state if state in (_LOW, _HIGH) else resting)
        if gpio in (model.pins.SDA, model.pins.SCL):
            self._mcu.gpio[gpio].set_input_value(bool(model.read_pin(gpio)))
        else:
            self._miso.set_input_value(bool(model.read_pin(model.pins.MISO)))

    def _key(self, gpio: int, state: int, _before: int) -> None:
        if state == _PULLED_UP:
            self._model.pull_up(gpio)

    def _at(self, us: int, callback: Callable[[], None]) -> None:
        clock = self._mcu.clock
        clock.create_alarm(callback).schedule(max(1, us * 1000 - clock.nanos + 1))


class Wiring(Terminals):
    def __init__(self, mcu: Any, model: CarrierModel) -> None:
        super().__init__(mcu, model)
        mcu.spi[0].on_transmit = self._spi_byte
        self._i2c = _I2C(mcu, model)

    def reset(self) -> None:
        self._i2c.reset()
        self.refresh()

    def _spi_byte(self, byte: int) -> None:
        spi = self._mcu.spi[0]
        control = spi.read_uint32(0)
        self._model.spi_mode = 2 * bool(control & _SPI_POLARITY) + bool(control & _SPI_PHASE)
        self._model.spi_hz = spi.clock_frequency
        spi.complete_transmit(self._model.spi_byte(byte))


class _I2C:
    """Gathers bytes into the model's whole transfers. Each takes its nine clocks of bus time."""

    def __init__(self, mcu: Any, model: CarrierModel) -> None:
        self._mcu = mcu
        self._bus = bus = mcu.i2c[0]
        self._model = model
        self._alarm = mcu.clock.create_alarm(lambda: self._finish())
        self.reset()
        bus.on_connect = self._connect
        bus.on_write_byte = self._write
        bus.on_read_byte = self._read
        bus.on_stop = self._stop

    def reset(self) -> None:
        self._alarm.cancel()
        self._address = 0
        self._written = bytearray()
        self._finish: Any = None

    def _after_byte(self, completion: Any, value: int) -> None:
        self._finish = partial(completion, value)
        clocks = self._bus.scl_low_period + self._bus.scl_high_period
        self._alarm.schedule(9 * clocks * 1e9 / self._mcu.clk_sys)

    def _connect(self, address: int, _mode: int) -> None:
        self._deliver()
        self._address = address
        self._after_byte(self._bus.complete_connect, self._model.i2c_present(address))

    def _write(self, byte: int) -> None:
        self._written.append(byte)
        self._after_byte(self._bus.complete_write, self._model.i2c_present(self._address))

    def _read(self, _acknowledge: bool) -> None:
        self._deliver()
        present = self._model.i2c_present(self._address)
        byte = self._model.i2c_read(self._address, 1)[0] if present else 0xFF
        self._after_byte(self._bus.complete_read, byte)

    def _stop(self) -> None:
        self._deliver()
        self._bus.complete_stop()

    def _deliver(self) -> None:
        if self._written and self._model.i2c_present(self._address):
            self._model.i2c_write(self._address, bytes(self._written))
        self._written.clear()


class _Port:
    """A UART, its drive pin and the line behind them."""

    def __init__(self, mcu: Any, number: int, drive: int | None, line: Line) -> None:
        self._uart = mcu.uart[number]
        self._line = line
        self._alarm = mcu.clock.create_alarm(self.receive)
        self._clock = mcu.clock
        self._uart.on_byte = self._transmitted
        self._silence = mcu.clock.create_alarm(lambda: self._drive(_LOW, _HIGH))
        if drive is not None:
            mcu.gpio[drive].add_listener(self._drive)

    def receive(self) -> None:
        self._configure()
        for byte in self._line.receive():
            self._uart.feed_byte(byte)
        due = self._line.next_arrival()
        if due is not None:
            self._alarm.schedule(max(1000, due * 1000 - self._clock.nanos))

    def _configure(self) -> None:
        if self._uart.enabled and self._uart.baud_rate:
            control = self._uart.read_uint32(_UART_LINE_CONTROL)
            bits = 10 + bool(control & _PARITY_ENABLE) + bool(control & _TWO_STOP_BITS)
            self._line.configure(round(self._uart.baud_rate), bits)

    def _drive(self, state: int, _before: int) -> None:
        self._line.drive(state == _HIGH)
        self.receive()

    def _transmitted(self, byte: int) -> None:
        if self._line.automatic:
            self._line.drive(1)
            self._silence.schedule(1500 * self._line.character_us)
        # The emulator hands a byte over when its stop bit is out, not when it starts.
        self._line.transmit(bytes((byte,)))
        self._line.idle_at = int(self._clock.nanos) // 1000


class _Pulses:
    """Every edge of a pulse train, on its pin."""

    def __init__(self, mcu: Any, gpio: int, train: PulseTrain) -> None:
        self._pin = mcu.gpio[gpio]
        self._train = train
        self._clock = mcu.clock
        self._alarm = mcu.clock.create_alarm(self._edge)
        train.on_change = lambda: self._alarm.schedule(1)

    def _edge(self) -> None:
        now = int(self._clock.nanos) // 1000
        self._pin.set_input_value(bool(self._train.level(now)))
        due = self._train.next_edge(now)
        if due is not None:
            self._alarm.schedule(due * 1000 - self._clock.nanos + 1)
