"""Stand-in for micropython-lib's `ssd1306`, so that the simulator needs no download.

It has the library's names for what the firmware calls, and no drawing.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ADDRESS = 0x3C


class SSD1306_I2C:
    def __init__(self, width: int, height: int, i2c: "Any") -> None:
        self._i2c = i2c
        self.buffer = bytearray(width * height // 8)
        self.init_display()

    def init_display(self) -> None:
        # Horizontal addressing over the whole panel, the charge pump, and display on.
        self._i2c.writeto(_ADDRESS, b"\x00\x20\x00\x21\x00\x7f\x22\x00\x07\x8d\x14\xaf")
        self.fill(0)
        self.write_data(self.buffer)

    def fill(self, colour: int) -> None:
        self.buffer[:] = (b"\xff" if colour else b"\x00") * len(self.buffer)

    def write_cmd(self, byte: int) -> None:
        self._i2c.writeto(_ADDRESS, bytes((0x80, byte)))

    def write_data(self, data: "Any") -> None:
        self._i2c.writeto(_ADDRESS, b"\x40" + bytes(data))

    def contrast(self, level: int) -> None:
        self._i2c.writeto(_ADDRESS, bytes((0x00, 0x81, level)))

    def poweron(self) -> None:
        self.write_cmd(0xAF)

    def poweroff(self) -> None:
        self.write_cmd(0xAE)
