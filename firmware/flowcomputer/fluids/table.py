"""The reader of property tables: any number of properties over pressure and temperature.

The range is halved, along either axis, until a short polynomial fits each property on each tile.
`tabulate` makes tables, and docs/reference/tables.md gives their bytes.
"""

import struct
from array import array
from binascii import crc32

import micropython
from micropython import const

from flowcomputer import reasons
from flowcomputer.refusal import refusal
from flowcomputer.words import ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Protocol

    class PropertyTable(Protocol):
        """A `Table`, or a stand-in for one, whose size is zero."""

        identifier: str
        size: int

        @property
        def constants(self) -> Sequence[float]: ...
        def locate(self, pressure: float, temperature: float) -> bool: ...
        def value(self, index: int) -> float: ...


MAGIC = b"FCT\x01"
# The magic, the count of properties, and the lengths of the seven arrays that follow.
HEADER = "<4s8H"
HEADER_BYTES = const(20)

# In fixed point. A term is stored with twice this added, which makes it positive, and unlike an
# address in the heap to the garbage collector.
ONE = const(1 << 29)

# The two low bits of a node of the tree. The rest are a tile's number, or the lower half's node.
TILE = const(0)
HALVE_PRESSURE = const(1)
HALVE_TEMPERATURE = const(2)


class Table:
    def __init__(self, data: bytes) -> None:
        """Raises ValueError unless `data` is a whole table."""
        if data[:4] != MAGIC or struct.pack("<I", crc32(data[:-4])) != data[-4:]:
            raise refusal(reasons.TABLE_DAMAGED)
        header = struct.unpack_from(HEADER, data)
        arrays: list = []
        at = HEADER_BYTES
        for code, length in zip("fffIHHH", header[2:]):
            end = at + length * struct.calcsize(code)
            arrays.append(array(code, data[at:end]))
            at = end
        frame, self.constants, self._scales, self._terms = arrays[:4]
        self._tree, self._polynomials, self._rows = arrays[4:]
        self.identifier = "%08x" % struct.unpack("<I", data[-4:])[0]
        self.size = len(data)
        self.errors = frame[4:]  # by property: the largest relative error found between the nodes
        self._properties = header[1]
        self._p_middle = (frame[0] + frame[1]) / 2
        self._p_scale = 2 / (frame[1] - frame[0])
        self._t_middle = (frame[2] + frame[3]) / 2
        self._t_scale = 2 / (frame[3] - frame[2])
        self._x = self._y = self._first = 0

    def tiles(self) -> int:
        return (len(self._polynomials) - 1) // self._properties

    def locate(self, pressure: float, temperature: float) -> bool:
        """Choose the point that `value` reads. Outside the table: the nearest edge, and False."""
        across = (pressure - self._p_middle) * self._p_scale
        along = (temperature - self._t_middle) * self._t_scale
        inside = -1.0 <= across <= 1.0 and -1.0 <= along <= 1.0
        if not inside:
            across = max(-1.0, min(1.0, across))
            along = max(-1.0, min(1.0, along))
        x, y = int(across * ONE), int(along * ONE)
        tree = self._tree
        node = tree[0]
        while node & 3 != TILE:
            if node & 3 == HALVE_PRESSURE:
                upper = x > 0
                x += x - ONE if upper else x + ONE
            else:
                upper = y > 0
                y += y - ONE if upper else y + ONE
            node = tree[(node >> 2) + upper]
        self._x = x
        self._y = y
        self._first = (node >> 2) * self._properties
        return inside

    def value(self, index: int) -> float:
        """The property of that number at the located point."""
        index += self._first
        polynomials = self._polynomials
        return self._scales[index] * evaluate(
            self._terms, self._rows, polynomials[index], polynomials[index + 1], self._x, self._y
        )


@micropython.viper
def evaluate(all_terms: object, all_rows: object, row: int, end_row: int, x: int, y: int) -> int:
    """Horner's rule: each row is a polynomial in x, and the rows are those of one in y.

    It works in fixed point, because each float would be an object on the heap. To fit in 32 bits,
    a product is made from the halves of its factors.
    """
    terms = ptr32(all_terms)
    rows = ptr16(all_rows)
    x_high = x >> 15
    x_low = x & 0x7FFF
    y_high = y >> 15
    y_low = y & 0x7FFF
    total = 0
    at = rows[row]
    while row < end_row:
        row += 1
        end = rows[row]
        part = 0
        while at < end:
            high = part >> 15
            low = part & 0x7FFF
            part = 2 * high * x_high + (high * x_low + low * x_high + (low * x_low >> 15) >> 14)
            part += terms[at] - ONE - ONE
            at += 1
        high = total >> 15
        low = total & 0x7FFF
        total = 2 * high * y_high + (high * y_low + low * y_high + (low * y_low >> 15) >> 14) + part
    return total
