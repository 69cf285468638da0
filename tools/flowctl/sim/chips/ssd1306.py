"""SSD1306, a 128 x 64 display on I2C, in page or horizontal addressing mode.

`changes` counts the transfers that altered what is seen. `reset()` is a brown-out: the panel
stays dark until it is set up again.
"""

# Commands that take arguments, and how many.
_ARGUMENTS = {
    0x20: 1, 0x21: 2, 0x22: 2, 0x81: 1, 0x8D: 1, 0xA8: 1,
    0xAD: 1, 0xD3: 1, 0xD5: 1, 0xD9: 1, 0xDA: 1, 0xDB: 1,
}  # fmt: skip


class SSD1306:
    def __init__(self) -> None:
        self.present = True
        self.changes = 0
        self.reset()

    def reset(self) -> None:
        self.ram = bytearray(1024)
        self.contrast = 0x7F
        self.changes += 1
        self._on = self._pump = self._horizontal = False
        self._columns = (0, 127)
        self._pages = (0, 7)
        self._column = self._page = 0
        self._command: list[int] = []

    def lit(self) -> bool:
        return self.present and self._on and self._pump

    def pixels(self) -> list[list[int]]:
        ram = self.ram if self.lit() else bytes(1024)
        return [[ram[y // 8 * 128 + x] >> y % 8 & 1 for x in range(128)] for y in range(64)]

    def read(self, count: int) -> bytes:
        """The status byte, whose bit 6 says that the display is off."""
        return (b"\x00" if self._on else b"\x40") * count

    def write(self, data: bytes) -> None:
        while len(data) > 1:
            control = data[0]
            # With the continuation bit, one byte follows and then another control byte.
            end = 2 if control & 0x80 else len(data)
            if control & 0x40:
                self._draw(data[1:end])
            else:
                for byte in data[1:end]:
                    self._obey(byte)
            data = data[end:]

    def _draw(self, data: bytes) -> None:
        while data:
            first, last = self._columns if self._horizontal else (0, 127)
            part = data[: max(1, last + 1 - self._column)]
            data = data[len(part) :]
            at = self._page * 128 + self._column
            if self.ram[at : at + len(part)] != part:
                self.ram[at : at + len(part)] = part
                self.changes += 1
            self._column += len(part)
            if self._column > last:
                self._column = first
                if self._horizontal:
                    self._page = self._page + 1 if self._page < self._pages[1] else self._pages[0]

    def _obey(self, byte: int) -> None:
        command = self._command
        command.append(byte)
        code = command[0]
        if len(command) <= _ARGUMENTS.get(code, 0):
            return
        self._command = []
        if code == 0x21:
            self._columns = (command[1] & 127, byte & 127)
            self._column = self._columns[0]
        elif code == 0x22:
            self._pages = (command[1] & 7, byte & 7)
            self._page = self._pages[0]
        elif code == 0x20:
            self._horizontal = byte & 3 == 0
        elif code == 0x81:
            self.contrast = byte
        elif code == 0x8D:
            self._pump = bool(byte & 4)
        elif code in (0xAE, 0xAF):
            self._on = code == 0xAF
            self.changes += 1
