"""The builder of property tables, as a generator that yields between slices of work.

A tile is sampled at Chebyshev nodes, and the terms too small to matter are dropped. The result
is then compared with further samples between the nodes and on the edges. A tile that fails is
halved along the axis on which its series falls more slowly.
"""

import struct
from array import array
from binascii import crc32
from math import cos, pi

from micropython import const

from flowcomputer import reasons
from flowcomputer.fluids import table
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Sequence
    from typing import TypeVar

    T = TypeVar("T")
    Sliced = Generator[str | None, None, T]  # as a job's work: a text names the modules that follow
    Fit = tuple[float, array, array]  # a polynomial's scale, its terms and its rows' ends
    Sampler = Callable[[float, float], Sliced[Sequence[float]]]

_NODES = const(7)  # along each axis of a tile
_CHECKS = (0, 2, 4, 7)  # among the extremes of the first term left out, where the error peaks
_NEGLIGIBLE = 0.15  # of the tolerance, for one term
_MOST_HALVINGS = const(14)
_MOST_BYTES = const(200_000)  # what 16-bit offsets can address


def finish(work: "Sliced[T]") -> "T":
    """Run sliced work to its end at once."""
    try:
        while True:
            next(work)
    except StopIteration as stop:
        return stop.value


def build(
    sample: "Sampler",
    bounds: "Sequence[float]",
    tolerances: "Sequence[float]",
    constants: "Sequence[float]",
    most_bytes: int,
) -> "Sliced[bytes]":
    """The table of `sample(p, T)` over `bounds`: the least and greatest p, and then T.

    Tolerances are relative, so no property may come near zero. `constants` are stored for the
    table's user. Raises ValueError if the tolerances cannot be met in `most_bytes`.
    """
    frame = array("f", list(bounds) + [0.0] * len(tolerances))
    scales, terms = array("f"), array("I")
    tree, polynomials, rows = array("H", [0]), array("H", [0]), array("H", [0])
    parts: list[array] = [frame, array("f", constants), scales, terms, tree, polynomials, rows]
    waiting = [(0, 0, list(frame[:4]))]
    while waiting:
        node, depth, tile = waiting.pop()
        fits, axis = yield from _fit(sample, tile, tolerances)
        errors = yield from _errors(sample, tile, fits, tolerances)
        if errors:
            tree[node] = (len(polynomials) - 1) // len(fits) << 2 | table.TILE
            for index, (scale, own_terms, own_rows) in enumerate(fits):
                scales.append(scale)
                rows.extend(array("H", [len(terms) + end for end in own_rows[1:]]))
                terms.extend(own_terms)
                polynomials.append(len(rows) - 1)
                frame[4 + index] = max(frame[4 + index], errors[index])
        elif depth == _MOST_HALVINGS:
            raise refusal(reasons.PROPERTIES_JUMP, tile[0] / 1e6, tile[2])
        else:
            tree[node] = len(tree) << 2 | axis
            low = 0 if axis == table.HALVE_PRESSURE else 2
            for moved_end in (low + 1, low):
                half = tile[:]
                half[moved_end] = (tile[low] + tile[low + 1]) / 2
                waiting.append((len(tree), depth + 1, half))
                tree.append(0)
        data = _pack(len(tolerances), parts)
        if len(data) > min(most_bytes, _MOST_BYTES):
            raise refusal(reasons.TABLE_TOO_LARGE, most_bytes)
    return data


def _pack(properties: int, parts: "Sequence[array]") -> bytes:
    """It is joined once, since a crowded heap may have only one hole of its size."""
    pieces = [struct.pack(table.HEADER, table.MAGIC, properties, *[len(part) for part in parts])]
    pieces += [bytes(part) for part in parts]
    crc = 0
    for piece in pieces:
        crc = crc32(piece, crc)
    return b"".join(pieces + [struct.pack("<I", crc)])


def _sample_at(
    sample: "Sampler", tile: "list[float]", x: float, y: float
) -> "Sliced[Sequence[float]]":
    pressure = tile[0] + (tile[1] - tile[0]) * (x + 1) / 2
    return sample(pressure, tile[2] + (tile[3] - tile[2]) * (y + 1) / 2)


def _fit(
    sample: "Sampler", tile: "list[float]", tolerances: "Sequence[float]"
) -> "Sliced[tuple[list[Fit], int]]":
    """The fit of each property, and the axis to halve should they not do."""
    angles = [pi * (node + 0.5) / _NODES for node in range(_NODES)]
    grids = [array("f") for _ in tolerances]
    for y in angles:
        for x in angles:
            values = yield from _sample_at(sample, tile, cos(x), cos(y))
            for grid, value in zip(grids, values):
                grid.append(value)
    to_series = [
        array("f", [cos(degree * angle) * (2 if degree else 1) / _NODES for angle in angles])
        for degree in range(_NODES)
    ]
    yield None
    fits = []
    rest_in_p = rest_in_t = 0.0
    for grid, tolerance in zip(grids, tolerances):
        allowed = tolerance * min(abs(value) for value in grid)
        # Without its middle value a property keeps more digits through the transforms.
        middle = grid[len(grid) // 2]
        series = yield from _transform(to_series, array("f", [value - middle for value in grid]))
        for other in range(_NODES):
            rest_in_p += abs(series[other * _NODES + _NODES - 1]) / allowed
            rest_in_t += abs(series[(_NODES - 1) * _NODES + other]) / allowed
        lengths = _trim(series, allowed * _NEGLIGIBLE)
        powers = yield from _transform(_series_to_powers(), series)
        powers[0] += middle
        terms, rows = array("f"), array("H", [0])
        for row in range(len(lengths) - 1, -1, -1):
            for column in range(lengths[row] - 1, -1, -1):
                terms.append(powers[row * _NODES + column])
            rows.append(len(terms))
        # No partial sum can be larger than this, for neither coordinate is larger than one.
        scale = 1.001 * sum(abs(term) for term in terms) / table.ONE
        fits.append(
            (scale, array("I", [round(term / scale) + 2 * table.ONE for term in terms]), rows)
        )
    return fits, table.HALVE_PRESSURE if rest_in_p > rest_in_t else table.HALVE_TEMPERATURE


def _transform(matrix: "Sequence[Sequence[float]]", grid: array) -> "Sliced[array]":
    """Apply the matrix along both axes of a square grid."""
    for _ in range(2):
        turned = array("f")
        for weights in matrix:
            for start in range(0, len(grid), _NODES):
                turned.append(sum(weights[at] * grid[start + at] for at in range(_NODES)))
            yield None
        grid = turned
    return grid


def _series_to_powers() -> "list[tuple[int, ...]]":
    """For each power of x, its coefficient in each Chebyshev polynomial."""
    series = [[int(power == degree) for power in range(_NODES)] for degree in (0, 1)]
    while len(series) < _NODES:
        series.append([2 * a - b for a, b in zip([0] + series[-1], series[-2])])
    return list(zip(*series))


def _trim(series: array, negligible: float) -> "list[int]":
    """Zero the small terms of high degree, and return the lengths of the rows that are left."""
    lengths: list[int] = []
    length = 0
    for row in range(_NODES - 1, -1, -1):
        for column in range(_NODES - 1, length - 1, -1):
            if abs(series[row * _NODES + column]) > negligible or row == column == 0:
                length = column + 1
                break
            series[row * _NODES + column] = 0.0
        if length:
            lengths.insert(0, length)
    return lengths


def _errors(
    sample: "Sampler",
    tile: "list[float]",
    fits: "list[Fit]",
    tolerances: "Sequence[float]",
) -> "Sliced[list[float] | None]":
    """The largest error of each property, or None as soon as one is too large."""
    errors = [0.0] * len(fits)
    points = [cos(pi * check / _NODES) for check in _CHECKS]
    for y in points:
        for x in points:
            values = yield from _sample_at(sample, tile, x, y)
            point = int(x * table.ONE), int(y * table.ONE)
            for index, (scale, terms, rows) in enumerate(fits):
                value = scale * table.evaluate(terms, rows, 0, len(rows) - 1, *point)
                error = abs(value / values[index] - 1)
                if not error <= tolerances[index]:
                    return None
                errors[index] = max(errors[index], error)
            yield None
    return errors
