"""An emulated Raspberry Pi Pico on its carrier, running a stock MicroPython image.

It runs only inside `run` and `run_until`, on the caller's thread and in emulated time, so the same
calls give the same result.
"""

import abc
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any

from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _
from flowctl.sim import flash, wiring
from flowctl.sim.chips.carrier import CarrierModel
from flowctl.toolchain import boards

_FLASH_ADDRESS = 0x10000000
FLASH_BYTES = {"RP2040": 2 * 1024 * 1024, "RP2350": 4 * 1024 * 1024}
_FILESYSTEM = slice(FLASH_BYTES["RP2040"] - flash.BLOCKS * flash.BLOCK_SIZE, FLASH_BYTES["RP2040"])
_UF2_START = b"UF2\nWQ]\x9e"
# For each chip, UF2's number for its Arm code, its board, and that board's image.
_IMAGES = {
    "RP2040": (0xE48BFF56, "Pico", "RPI_PICO"),
    "RP2350": (0xE48BFF59, "Pico 2", "RPI_PICO2"),
}
_FLASH_SELECT = 1
_SSI = 0x18000  # the flash's interface, among the emulator's peripherals
_ERASE_COMMAND_NS = 10_000  # it takes less than this to send, and a page to program takes more
_PROGRAM_NS = 400_000
_USB_POLL_NS = 1_000_000


def read_image(path: Path, chip: str = "RP2040") -> dict[int, bytes]:
    """The pieces of a UF2 file by their offsets in flash."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    pieces = {}
    wanted, board, image = _IMAGES[chip]
    for start in range(0, len(data) - 511, 512):
        magic, _flags, address, size, _number, _blocks, family = struct.unpack_from(
            "<8s6I", data, start
        )
        if magic == _UF2_START and family == wanted:
            pieces[address - _FLASH_ADDRESS] = data[start + 32 : start + 32 + size]
    if 0 not in pieces or min(pieces) < 0 or max(pieces) >= _FILESYSTEM.start:
        raise InputError(
            _(
                "{path}: not a MicroPython image for the {board}; "
                "take a .uf2 file from https://micropython.org/download/{image}/"
            ).format(path=path, board=board, image=image)
        )
    return pieces


class Emulated(abc.ABC):
    """A board with either processor.

    `model` is the carrier and its field side. `resets` counts restarts and watchdog time-outs.
    `filesystem` is the littlefs part of the flash; without it the board is blank. With `erase_ms`
    set, erasing and programming stop the processor as a real chip's do.
    """

    _from_usb: bytearray

    @property
    @abc.abstractmethod
    def seconds(self) -> float:
        """Emulated time since the first power-on."""

    @abc.abstractmethod
    def run(self, seconds: float) -> None: ...

    def run_until(self, done: Callable[[], object], timeout: float, step: float = 0.01) -> float:
        """Run until `done()` is true, and return the emulated seconds that it took."""
        start = self.seconds
        while not done():
            if self.seconds - start >= timeout:
                raise TimeoutError(f"not within {timeout} s of emulated time")  # untranslated
            self.run(step)
        return self.seconds - start

    def read_usb(self) -> bytes:
        data = bytes(self._from_usb)
        self._from_usb.clear()
        return data


class Pico(Emulated):
    def __init__(
        self, image: Path, filesystem: bytes | None = None, board: str = boards.DEFAULT
    ) -> None:
        pieces = read_image(image)
        try:
            from rp2040py.boards import build_rp2040
            from rp2040py.device.bootrom import BOOTROM_B1
            from rp2040py.execute_batch import execute_batch
            from rp2040py.simulator import Simulator
            from rp2040py.usb.cdc import USBCDC
            from rp2040py.utils.logging import ConsoleLogger, LogLevel
        except ImportError as error:
            raise FlowctlError(
                _(
                    "the emulator is not installed; in the project's folder, run: "
                    'pip install ".[emulator]"'
                )
            ) from error

        self.mcu: Any = build_rp2040("pico")
        self._simulator = Simulator(rp2040=self.mcu)
        self._execute = execute_batch
        self._clock = self.mcu.clock
        self.mcu.load_bootrom(BOOTROM_B1)
        self.mcu.logger = ConsoleLogger(LogLevel.ERROR)
        for offset, piece in pieces.items():
            self.mcu.flash[offset : offset + len(piece)] = piece
        if filesystem is not None:
            self.filesystem = filesystem

        self.model = CarrierModel(lambda: int(self._clock.nanos) // 1000, boards.load(board).pins)
        self._wiring = wiring.Wiring(self.mcu, self.model)
        self.resets = 0
        self.mcu.watchdog.on_watchdog_trigger = self._watchdog_reset

        # Grows with every erase or program. Reading does not go through the flash's select pin.
        self.flash_commands = 0
        self.erase_ms = 0.0
        self._write_began: float | None = None
        self._stall_ns = 0.0
        self.mcu.qspi[_FLASH_SELECT].add_listener(self._flash_selected)

        self.usb_connected = False
        self._to_usb = bytearray()
        self._from_usb = bytearray()
        self._cdc = USBCDC(self.mcu.usb_ctrl)
        self._cdc.on_serial_data = self._from_usb.extend
        self._cdc.on_device_connected = self._usb_enumerated
        self._usb_alarm = self._clock.create_alarm(self._feed_usb)
        self._stop_alarm = self._clock.create_alarm(self._stop)
        self._due = False
        self.mcu.leave_reset()

    @property
    def seconds(self) -> float:
        return self._clock.nanos / 1e9

    @property
    def filesystem(self) -> bytes:
        return bytes(self.mcu.flash[_FILESYSTEM])

    @filesystem.setter
    def filesystem(self, content: bytes) -> None:
        self.mcu.flash[_FILESYSTEM] = content

    def run(self, seconds: float) -> None:
        self._wiring.refresh()
        self._due = False
        self._stop_alarm.schedule(seconds * 1e9)
        self._simulator.stopped = False
        while not self._due:
            self._execute(self._simulator, 1)
            if self._stall_ns:
                stall, self._stall_ns = self._stall_ns, 0.0
                self._clock.tick(stall)
                self._simulator.stopped = False
            elif self._simulator.stopped and not self._due:
                raise FlowctlError(
                    _("the emulated processor halted at {address:#x}").format(
                        address=self.mcu.core.pc
                    )
                )

    def power_cycle(self, off_seconds: float = 0) -> None:
        """Cut the power wherever the processor is. Flash, FRAM and the clock chip keep on."""
        from rp2040py.reset_cause import ResetCause

        self._enter_reset(ResetCause.POWER_ON)
        self.mcu.sram[:] = bytes(len(self.mcu.sram))
        self.model.power_cycle()
        self._clock.tick(off_seconds * 1e9)
        self.mcu.leave_reset()

    def write_usb(self, data: bytes) -> None:
        """Send bytes as a PC would. They wait, if the board has not joined the bus yet."""
        self._to_usb += data
        self._feed_usb()

    def _flash_selected(self, level: int, _before: int) -> None:
        self.flash_commands += 1
        began, self._write_began = self._write_began, None
        if began is not None:
            erased = self._clock.nanos - began < _ERASE_COMMAND_NS
            self._stall_ns += self.erase_ms * 1e6 if erased else _PROGRAM_NS
            self._simulator.stopped = True
        elif self.erase_ms and not level and self.mcu.peripherals[_SSI]._write_enabled:
            self._write_began = self._clock.nanos

    def _stop(self) -> None:
        self._due = self._simulator.stopped = True

    def _watchdog_reset(self) -> None:
        from rp2040py.reset_cause import ResetCause

        self.resets += 1
        self._enter_reset(ResetCause.WATCHDOG)
        self.model.reset_pins()
        self.mcu.leave_reset()

    def _enter_reset(self, cause: object) -> None:
        self.usb_connected = False
        self._to_usb.clear()
        self.mcu.enter_reset(cause=cause)
        self._wiring.reset()

    def _usb_enumerated(self) -> None:
        self.usb_connected = True
        self._feed_usb()

    def _feed_usb(self) -> None:
        if not self.usb_connected:
            return
        while self._to_usb and not self._cdc.tx_fifo.full:
            self._cdc.send_serial_byte(self._to_usb.pop(0))
        if self._to_usb:
            self._usb_alarm.schedule(_USB_POLL_NS)
