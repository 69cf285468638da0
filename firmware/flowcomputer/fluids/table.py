"""The reader of property tables: any number of properties over pressure and temperature.

The range is halved, along either axis, until a short polynomial fits each property on each tile.
`tabulate` makes tables, and docs/nozzle.md gives their bytes.
"""

import struct
from array import array
from binascii import crc32

import micropython
from micropython import const

MAGIC = b"FCT\x01"
# The magic, the count of properties, and the lengths of the six arrays that follow.
HEADER = "<4s7H"
HEADER_BYTES = const(18)

# The two low bits of a node of the tree. The rest are a tile's number, or the lower half's node.
TILE = const(0)
HALVE_PRESSURE = const(1)
HALVE_TEMPERATURE = const(2)


class Table:
    def __init__(self, data: bytes) -> None:
        """Raises ValueError unless `data` is a whole table."""
        if data[:4] != MAGIC or struct.pack("<I", crc32(data[:-4])) != data[-4:]:
            raise ValueError("damaged table")
        header = struct.unpack_from(HEADER, data)
        arrays: list = []
        at = HEADER_BYTES
        for code, length in zip("fffHHH", header[2:]):
            end = at + length * struct.calcsize(code)
            arrays.append(array(code, data[at:end]))
            at = end
        frame, self.constants, self._terms, self._tree, self._polynomials, self._rows = arrays
        self.identifier = "%08x" % struct.unpack("<I", data[-4:])[0]
        self.size = len(data)
        self.errors = frame[4:]  # by property: the largest relative error found between the nodes
        self._properties = header[1]
        self._p_middle = (frame[0] + frame[1]) / 2
        self._p_scale = 2 / (frame[1] - frame[0])
        self._t_middle = (frame[2] + frame[3]) / 2
        self._t_scale = 2 / (frame[3] - frame[2])
        self._x = self._y = 0.0
        self._first = 0

    def tiles(self) -> int:
        return (len(self._polynomials) - 1) // self._properties

    @micropython.native
    def locate(self, pressure: float, temperature: float) -> bool:
        """Choose the point that `value` reads. Outside the table: the nearest edge, and False."""
        x = (pressure - self._p_middle) * self._p_scale
        y = (temperature - self._t_middle) * self._t_scale
        inside = -1.0 <= x <= 1.0 and -1.0 <= y <= 1.0
        if not inside:
            x = max(-1.0, min(1.0, x))
            y = max(-1.0, min(1.0, y))
        tree = self._tree
        node = tree[0]
        while node & 3 != TILE:
            if node & 3 == HALVE_PRESSURE:
                upper = x > 0.0
                x += x - 1.0 if upper else x + 1.0
            else:
                upper = y > 0.0
                y += y - 1.0 if upper else y + 1.0
            node = tree[(node >> 2) + upper]
        self._x = x
        self._y = y
        self._first = (node >> 2) * self._properties
        return inside

    @micropython.native
    def value(self, index: int) -> float:
        """The property of that number at the located point."""
        index += self._first
        polynomials = self._polynomials
        return evaluate(
            self._terms, self._rows, polynomials[index], polynomials[index + 1], self._x, self._y
        )


@micropython.native
def evaluate(terms: array, rows: array, row: int, end_row: int, x: float, y: float) -> float:
    """Horner's rule: each row is a polynomial in x, and the rows are those of one in y."""
    total = 0.0
    at = rows[row]
    while row < end_row:
        row += 1
        end = rows[row]
        part = terms[at]
        at += 1
        while at < end:
            part = part * x + terms[at]
            at += 1
        total = total * y + part
    return total
