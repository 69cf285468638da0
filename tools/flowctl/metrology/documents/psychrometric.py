"""A psychrometric table of GOST 8.524-85, with the description that 1.14 asks for."""

import itertools
from collections.abc import Iterator

from flowctl.documents.blocks import Block, Columns, Document, Facts, Grid, Paragraph
from flowctl.metrology.psychro import Conditions, description, tables
from flowctl.metrology.psychro.description import shown
from flowctl.text.locales import Locale

_MOST_COLUMNS = {"correction": 16, "equivalent": 21, "plate": 28}  # that fit across a page


def document(
    kind: str, table: tables.Table, conditions: Conditions, actual: float | None, t: Locale
) -> Document:
    """`actual` is the coefficient for which corrections are made, if it is not the nominal one."""
    title, legend = tables.title(kind, t)
    stated = description.stated(kind, conditions, actual, t)
    blocks: list[Block] = [
        Paragraph(f"{legend}."),
        Paragraph(f"{stated}."),
        Facts.of(description.paragraphs(kind, table, conditions, t), 0.2),
    ]
    if kind == "nominal":
        blocks.append(Columns(list(_by_dry_bulb(table, t))))
    else:
        blocks += _in_parts(table, _MOST_COLUMNS[kind], t)
    return Document(title, stated, blocks, t)


def _by_dry_bulb(table: tables.Table, t: Locale) -> Iterator[Grid]:
    for dry, rows in itertools.groupby(table.rows, lambda row: row[0]):
        cells = [[shown(cell, t) for cell in row[1:]] for row in rows]
        over = [(f"t = {shown(dry, t)} °C", 5)]
        yield Grid(["t′", "td", "e", "f", "d"], cells, left=(), dense=True, groups=over)


def _in_parts(table: tables.Table, most: int, t: Locale) -> Iterator[Grid]:
    for first in range(0, len(table.across), most):
        across = [t.number(float(x), len(x.partition(".")[2])) for x in table.across[first:][:most]]
        parts = ([row[0], *row[1 + first :][:most]] for row in table.rows)
        rows = [[shown(cell, t) for cell in part] for part in parts if any(part[1:])]
        yield Grid(["", *across], rows, left=(), strong=0, dense=True)
