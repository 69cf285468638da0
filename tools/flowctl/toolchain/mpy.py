"""As much of MicroPython's .mpy format, version 6, as packing and the symbol map need."""

from collections.abc import Iterator

_HEADER = 4
_BYTECODE, _NATIVE, _VIPER = range(3)
_HAS_CHILDREN = 4
_STR, _BYTES, _TUPLE = 5, 6, 10  # types of constants; those before _STR have no data
_MOST_LINES = 3  # that one byte of line information skips


class _Reader:
    def __init__(self, data: bytes, at: int = 0) -> None:
        self.data, self.at = data, at

    def take(self, size: int) -> bytes:
        self.at += size
        return self.data[self.at - size : self.at]

    def groups(self) -> bytes:
        """Bytes up to one that lacks its top bit."""
        start = self.at
        while self.take(1)[0] & 0x80:
            pass
        return self.data[start : self.at]

    def integer(self) -> int:
        value = 0
        for byte in self.groups():
            value = value << 7 | byte & 0x7F
        return value

    def name(self) -> str:
        """Empty for one of MicroPython's own, which is stored as its number."""
        size = self.integer()
        return "" if size & 1 else self.take((size >> 1) + 1)[:-1].decode()

    def skip_constant(self) -> None:
        kind = self.take(1)[0]
        if kind == _TUPLE:
            for _item in range(self.integer()):
                self.skip_constant()
        elif kind >= _STR:
            self.take(self.integer() + (kind in (_STR, _BYTES)))


class Code:
    """A function, or the body of a class or a module. Only bytecode shows in a traceback."""

    def __init__(self, reader: _Reader) -> None:
        start, head = reader.at, reader.integer()
        self._flags, body = head & 7, reader.take(head >> 3)
        self.name = -1  # its index in the module's table; machine code has none here
        self.line = 1  # that a traceback gives, in code compiled with no line numbers
        if head & 3 == _BYTECODE:
            self._read_prelude(_Reader(body))
        else:
            for _field in range(1 if head & 3 in (_NATIVE, _VIPER) else 3):
                reader.integer()
        self._stored = reader.data[start : reader.at]
        count = reader.integer() if head & _HAS_CHILDREN else 0
        self.children = [Code(reader) for _child in range(count)]

    def _read_prelude(self, reader: _Reader) -> None:
        self._signature, sizes = reader.groups(), reader.groups()
        size = sum((byte >> 1 & 0x3F) << 6 * at for at, byte in enumerate(sizes))
        self._cells = sum((byte & 1) << at for at, byte in enumerate(sizes))
        end = reader.at + size
        self.name = reader.integer()
        self._arguments, self._rest = reader.take(end - reader.at), reader.data[end:]

    def walk(self) -> Iterator["Code"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def __bytes__(self) -> bytes:
        own = self._stored
        if self._flags & 3 == _BYTECODE:
            skips = [min(_MOST_LINES, x) << 5 for x in range(self.line - 1, 0, -_MOST_LINES)]
            info = _integer(self.name) + self._arguments + bytes(skips)
            body = self._signature + _sizes(len(info), self._cells) + info + self._rest
            own = _integer(len(body) << 3 | self._flags) + body
        count = _integer(len(self.children)) if self.children else b""
        return own + count + b"".join(map(bytes, self.children))


class Module:
    def __init__(self, data: bytes) -> None:
        reader = _Reader(data, _HEADER)
        names, constants = reader.integer(), reader.integer()
        self.names = [reader.name() for _name in range(names)]
        for _constant in range(constants):
            reader.skip_constant()
        self.end_of_tables = reader.at
        self._tables = data[: reader.at]
        self.top = Code(reader)

    def name_of(self, code: Code) -> str:
        """Empty for one of MicroPython's own names, and for machine code."""
        return self.names[code.name] if code.name >= 0 else ""

    def __bytes__(self) -> bytes:
        return self._tables + bytes(self.top)


def _integer(value: int) -> bytes:
    groups = [value & 0x7F]
    while value := value >> 7:
        groups.insert(0, 0x80 | value & 0x7F)
    return bytes(groups)


def _sizes(info: int, cells: int) -> bytes:
    """Each byte has six bits of the first and one of the second."""
    byte, info, cells = (info & 0x3F) << 1 | cells & 1, info >> 6, cells >> 1
    return bytes([0x80 | byte]) + _sizes(info, cells) if info or cells else bytes([byte])
