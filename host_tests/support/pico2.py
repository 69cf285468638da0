"""An emulated Pico 2 on its carrier, with the interface of `flowctl.sim.emulator.Pico`.

The RP2350 runs in Node, on rp2350js and the corrections in rp2350/, whose main.js gives the
protocol. The chip models stay here, and see each event at the time when it happened.
"""

import base64
import json
import math
import subprocess
import weakref
from pathlib import Path
from types import SimpleNamespace

from flowctl.sim import emulator, wiring
from flowctl.sim.chips.carrier import CarrierModel
from flowctl.toolchain import boards

FOLDER = Path(__file__).parent / "rp2350"
_GPIOS = 48


class Pico2(emulator.Emulated):
    """`serial` is a part of the chip's number, and seeds its random numbers."""

    def __init__(self, image, filesystem=None, board="pico2", serial=1):
        pieces = emulator.read_image(image, "RP2350")
        if not (FOLDER / "node_modules").exists():
            raise RuntimeError("rp2350js is not installed; make test-board IMAGE2=… installs it")
        facts = boards.load(board)
        pins = facts.pins
        self._start = emulator.FLASH_BYTES["RP2350"] - facts.flash_bytes
        self._files = bytearray(b"\xff" * facts.flash_bytes)
        self._orders = []
        self._from_usb = bytearray()
        self._clock = _Clock()
        self._pins = [_Pin(gpio, self._order) for gpio in range(_GPIOS)]
        self._uarts = [_Uart(number, self._order) for number in range(2)]
        self.model = CarrierModel(lambda: self._clock.nanos // 1000, pins)
        self._wiring = wiring.Terminals(
            SimpleNamespace(gpio=self._pins, uart=self._uarts, clock=self._clock), self.model
        )
        self.resets = self.flash_commands = 0
        self.erase_ms = 0.0
        self.usb_connected = False

        selects = [*pins.DECODER, *self.model.selects]
        settings = {"serial": serial, "selects": selects, "framSelect": pins.FRAM_SELECT}
        self._node = subprocess.Popen(
            ["node", FOLDER / "main.js", json.dumps(settings)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        weakref.finalize(self, self._node.communicate)
        self._node.stdout.readline()
        for offset, piece in pieces.items():
            self._order("load", offset, base64.b64encode(piece).decode())
        if filesystem is not None:
            self.filesystem = filesystem

    @property
    def seconds(self):
        return self._clock.nanos / 1e9

    @property
    def filesystem(self):
        return bytes(self._files)

    @filesystem.setter
    def filesystem(self, content):
        self._files[:] = content
        self._order("load", self._start, base64.b64encode(content).decode())

    def run(self, seconds):
        self._wiring.refresh()
        self._order("setEraseTime", self.erase_ms * 1e6)
        end = self._clock.nanos + math.ceil(seconds * 1e9)
        name = answer = None
        while name != "stopped" or self._clock.nanos < end:
            turn = [self._orders, min(end, self._clock.next_alarm()), answer]
            self._node.stdin.write(json.dumps(turn).encode() + b"\n")
            self._node.stdin.flush()
            self._orders.clear()
            if not (line := self._node.stdout.readline()):
                raise RuntimeError("the emulated processor halted")
            for nanos, name, *values in json.loads(line):
                self._clock.advance(nanos)
                answer = getattr(self, f"_on_{name}")(*values)

    def power_cycle(self, off_seconds=0):
        self._lose_state()
        self.model.power_cycle()
        self._clock.advance(self._clock.nanos + round(off_seconds * 1e9))
        self._order("powerOn", self._clock.nanos)

    def write_usb(self, data):
        if data:
            self._order("writeUsb", list(data))

    def _order(self, *order):
        self._orders.append(order)

    def _lose_state(self):
        self.usb_connected = False
        for uart in self._uarts:
            uart.baud_rate = 0

    def _on_time(self):
        """Nothing has happened, but the processor needs the orders that are waiting."""

    _on_stopped = _on_time

    def _on_reset(self):
        self.resets += 1
        self._lose_state()
        self.model.reset_pins()
        self._wiring.refresh()

    def _on_pin(self, gpio, state):
        for listener in self._pins[gpio].listeners:
            listener(state, None)

    def _on_flash(self, offset, text):
        data = base64.b64decode(text)
        self._files[offset - self._start : offset - self._start + len(data)] = data
        self.flash_commands += 1

    def _on_spi(self, mode, hertz, data):
        self.model.spi_mode, self.model.spi_hz = mode, hertz
        return list(self.model.spi(bytes(data)))

    def _on_i2c_present(self, address):
        return bool(self.model.i2c_present(address))

    def _on_i2c_write(self, address, data):
        if self.model.i2c_present(address):
            self.model.i2c_write(address, bytes(data))

    def _on_i2c_read(self, address):
        return self.model.i2c_read(address, 1)[0] if self.model.i2c_present(address) else 0xFF

    def _on_uart(self, number, baud_rate, line_control):
        self._uarts[number].baud_rate, self._uarts[number].line_control = baud_rate, line_control

    def _on_sent(self, number, byte):
        self._uarts[number].on_byte(byte)

    def _on_usb(self, data):
        self._from_usb += bytes(data)

    def _on_connected(self):
        self.usb_connected = True


# The parts of rp2040py that `wiring.Terminals` uses.


class _Pin:
    def __init__(self, gpio, order):
        self.listeners = []
        self.add_listener = self.listeners.append
        self.set_input_value = lambda level: order("setPin", gpio, level)


class _Uart:
    enabled = True

    def __init__(self, number, order):
        self.baud_rate = self.line_control = 0
        self.feed_byte = lambda byte: order("receive", number, byte)

    def read_uint32(self, _line_control):
        return self.line_control


class _Clock:
    def __init__(self):
        self.nanos = 0
        self._due = {}

    def create_alarm(self, callback):
        def schedule(nanos):
            self._due[callback] = self.nanos + math.ceil(nanos)

        return SimpleNamespace(schedule=schedule)

    def next_alarm(self):
        return min(self._due.values(), default=math.inf)

    def advance(self, nanos):
        while (due := self.next_alarm()) <= nanos:
            callback = min(self._due, key=self._due.get)
            del self._due[callback]
            self.nanos = max(self.nanos, due)
            callback()
        self.nanos = max(self.nanos, nanos)
