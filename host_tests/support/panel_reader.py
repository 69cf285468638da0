"""Reads the display's pixels back as text, with the font as it is drawn."""

from host_tests.support import panel_font

# Letters that look alike read as the Latin one.
_FONT = panel_font.glyphs()
_LETTERS = {columns + b"\0": letter for letter, columns in reversed(_FONT.items())}


def alike(text):
    """The text as it reads back."""
    return "".join(_LETTERS[_FONT.get(letter, _FONT["□"]) + b"\0"] for letter in text)


def rows_of(memory):
    """The rows of text, with single spaces and no rules. A large number is one row."""
    pages = [bytes(memory[at : at + 128]) for at in range(0, 1024, 128)]
    rows = []
    while pages:
        page = pages.pop(0)
        row = _read(page, (1,))
        if row is None and pages:
            row = _read(bytes(map(_halved, page, pages.pop(0))), (2, 1))
        assert row is not None, f"the row after {rows} is not text"
        rows.append(" ".join(row.replace("─", " ").split()))
    return rows


def _halved(upper, lower):
    return sum(((upper | lower << 8) >> 2 * y & 1) << y for y in range(8))


def _read(page, widths):
    for shift in range(4):
        rest, row = page[shift:] + bytes(12), ""
        while any(rest):
            fitting = [
                width
                for width in widths
                if rest[: 6 * width : width] in _LETTERS
                and rest[: 6 * width : width] == rest[width - 1 : 6 * width : width]
            ]
            if not fitting:
                break
            row += _LETTERS[rest[: 6 * fitting[0] : fitting[0]]]
            rest = rest[6 * fitting[0] :]
        else:
            if not any(page[:shift]):
                return row
    return None
