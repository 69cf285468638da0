"""Spares a run most of its calculations while its pressure and temperature move little.

An *interpolation cell* is five exact solutions: a centre, and the corners of a diamond around
it. Inside the diamond a result is interpolated among them, on the floats' words as integers, so
that no float is made on the way. A cell is used only if its solutions have the same alarms and lie
nearly in a plane; a limit, a kink or a step within it leaves the exact solution in use.
"""

import struct
from array import array

import micropython
from micropython import const

from flowcomputer.words import ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    # From p and T: the alarms, and `VALUES` floats.
    Exact = Callable[[float, float], tuple[int, Sequence[float]]]

VALUES = const(7)
_VALUES = "7f"
_SOLUTION = "9f"  # p, T and the values
_ROW = const(2 + VALUES)
_ROWS = const(5)  # the centre; then p above and below it, and T above and below

# From the centre to a corner, in last places: 0.4 to 0.8 % of p, and 0.5 K near room temperature.
_P_BITS = const(16)
_T_BITS = const(14)
_MOST_HALVINGS = const(3)
_AHEAD = 0.6  # of the way that the state has come from the last centre
# How far the sum of two opposite corners may be from twice the centre, in last places. An
# interpolated value is then within an eighth of that, or 0.00015 %, of a smooth function's.
_FLAT = const(96)

# A stage counts the cycles that have stayed in the diamond, until it is one of these.
_SETTLED = const(2)
_READY = const(3)
_REFUSED = const(4)

_found = array("i", bytes(4 * VALUES))
_last_survey = [-1]  # the cycle in which any run last made a cell


class InterpolationCell:
    def __init__(self) -> None:
        self.alarms = 0  # of the last `solve`
        self._rows = array("i", bytes(4 * _ROW * _ROWS))
        self._halvings = self._stage = 0

    def forget(self) -> None:
        """The function has changed."""
        self._rows[0] = self._stage = 0

    def solve(self, state: "array[float]", exact: "Exact", cycle: int) -> "Sequence[float]":
        """The values at the p and T with which `state` begins. One cell is made in a cycle."""
        may_survey = _last_survey[0] != cycle
        if self._stage == _READY:
            if self._holds(state, VALUES) or (may_survey and self._move_on(state, exact, cycle)):
                return struct.unpack(_VALUES, _found)
            self._begin_again()
        elif not self._holds(state, 0):
            self._begin_again()
        elif self._stage < _SETTLED:
            self._stage += 1
        self.alarms, values = exact(state[0], state[1])
        due = self._stage == _SETTLED and may_survey
        if due or not self._stage:
            struct.pack_into(_SOLUTION, self._rows, 0, state[0], state[1], *values)
        if due:
            _last_survey[0] = cycle
            if self._survey(exact):
                self._stage = _READY
            elif self._halvings < _MOST_HALVINGS:
                self._halvings += 1
            else:
                self._stage = _REFUSED
        return values

    def _holds(self, state: "array[float]", count: int) -> bool:
        return _interpolate(self._rows, state, self._halvings, _found, count)

    def _begin_again(self) -> None:
        if self._stage >= _READY and self._halvings:
            self._halvings -= 1
        self._stage = 0

    def _move_on(self, state: "array[float]", exact: "Exact", cycle: int) -> bool:
        """The state has drifted out, and will probably go on so. Make a cell ahead of it."""
        p, t = struct.unpack_from("2f", self._rows)
        p, t = state[0] + _AHEAD * (state[0] - p), state[1] + _AHEAD * (state[1] - t)
        struct.pack_into("2f", self._rows, 0, p, t)
        if not self._holds(state, 0):
            return False
        _last_survey[0] = cycle
        p, t = struct.unpack_from("2f", self._rows)
        self.alarms, values = exact(p, t)
        struct.pack_into(_SOLUTION, self._rows, 0, p, t, *values)
        return self._survey(exact) and self._holds(state, VALUES)

    def _survey(self, exact: "Exact") -> bool:
        """Solve at the corners. False if they show that the diamond cannot serve."""
        rows = self._rows
        for row in range(1, _ROWS):
            axis = row > 2
            step = 1 << (_T_BITS if axis else _P_BITS) - self._halvings
            corner = rows[:2]
            corner[axis] += step if row & 1 else -step
            p, t = struct.unpack("2f", corner)
            alarms, values = exact(p, t)
            struct.pack_into(_SOLUTION, rows, 4 * _ROW * row, p, t, *values)
            if alarms != self.alarms or not (row & 1 or _is_flat(rows, _ROW * (row - 1))):
                return False
        return True


@micropython.viper
def _is_flat(all_rows: object, above: int) -> bool:
    """For the corners that begin at that word. A word is linear only within one power of two."""
    rows = ptr32(all_rows)
    at = 0
    while at < _ROW:
        centre = rows[at]
        one = rows[above + at]
        other = rows[above + _ROW + at]
        if (one ^ centre | other ^ centre) >> 23:
            return False
        bend = (one - centre) + (other - centre)
        if bend > _FLAT or bend < 0 - _FLAT:
            return False
        at += 1
    return True


@micropython.viper
def _interpolate(
    all_rows: object, state: object, halvings: int, results: object, count: int
) -> bool:
    """Find so many values. False outside the diamond."""
    rows = ptr32(all_rows)
    point = ptr32(state)
    if (point[0] ^ rows[0] | point[1] ^ rows[1]) >> 23:
        return False
    # The weights of the two nearest corners, of which 2**_P_BITS is the whole.
    x = point[0] - rows[0] << halvings
    y = point[1] - rows[1] << halvings + _P_BITS - _T_BITS
    along_p = _ROW
    along_t = 3 * _ROW
    if x < 0:
        x = 0 - x
        along_p += _ROW
    if y < 0:
        y = 0 - y
        along_t += _ROW
    if x + y > 1 << _P_BITS:
        return False
    found = ptr32(results)
    at = 2
    while at < 2 + count:
        centre = rows[at]
        by_p = rows[along_p + at] - centre
        by_t = rows[along_t + at] - centre
        low = by_p * (x & 255) + by_t * (y & 255) >> 8
        found[at - 2] = centre + (by_p * (x >> 8) + by_t * (y >> 8) + low + 128 >> 8)
        at += 1
    return True
