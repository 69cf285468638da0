"""MCP23S17, sixteen pins on SPI, with its registers in the order of IOCON.BANK = 0.

An open contact reads high only if its pull-up is on. `reset()` is a brown-out.
`on_outputs` is called when the level of an output may have changed.
"""

_IODIR, _IPOL, _GPPU, _GPIO, _OLAT, _REGISTERS = 0x00, 0x02, 0x0C, 0x12, 0x14, 0x16


class MCP23S17:
    MODES = (0, 3)
    MOST_HZ = 10_000_000

    def __init__(self) -> None:
        self.present = True
        self.on_outputs = lambda: None
        self._grounded = 0
        self.reset()

    def reset(self) -> None:
        self.registers = bytearray(b"\xff\xff" + bytes(_REGISTERS - 2))
        self.select()
        self.on_outputs()

    def driven_high(self, index: int) -> bool:
        port, registers = index // 8, self.registers
        return bool((registers[_OLAT + port] & ~registers[_IODIR + port]) >> index % 8 & 1)

    def select(self) -> None:
        self._opcode: int | None = None
        self._address: int | None = None

    def ground(self, index: int, closed: bool) -> None:
        self._grounded = self._grounded & ~(1 << index) | closed << index

    def exchange(self, data: bytes) -> bytes:
        registers = self.registers
        for port in (0, 1):
            levels = registers[_GPPU + port] & ~(self._grounded >> 8 * port)
            registers[_GPIO + port] = levels ^ registers[_IPOL + port]
        out = bytearray(b"\xff" * len(data))
        for index, byte in enumerate(data):
            if self._opcode is None:
                self._opcode = byte
            elif self._address is None:
                self._address = byte % _REGISTERS
            else:
                if self._opcode == 0x41:
                    out[index] = registers[self._address]
                elif self._opcode == 0x40:
                    registers[self._address] = byte
                    self.on_outputs()
                self._address = (self._address + 1) % _REGISTERS
        return bytes(out)
