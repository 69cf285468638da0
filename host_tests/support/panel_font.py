"""The panel's font as it is drawn in font.txt. Run this module to pack it into glyphs.py."""

from flowctl import paths

FOLDER = paths.FIRMWARE / "flowcomputer" / "panel"
_ASCII = 95


def glyphs():
    """Each character's five columns, with the top pixel in the lowest bit."""
    found = {}
    for block in (FOLDER / "font.txt").read_text("utf-8").split("\n\n")[1:]:
        letters, *rows = block.splitlines()
        for left in range(0, len(letters), 6):
            found[letters[left]] = bytes(
                sum((row[x] == "#") << y for y, row in enumerate(rows))
                for x in range(left, left + 5)
            )
    return found


def packed():
    font = glyphs()
    letters = "".join(font)[_ASCII:]
    columns = "".join(f"\\x{column:02x}" for column in b"".join(font.values()))
    return "\n".join(
        [
            '"""Generated from font.txt: the letters after ASCII, and five columns a glyph."""',
            "",
            "LETTERS = (",
            *(f'    "{letters[at : at + 64]}"' for at in range(0, len(letters), 64)),
            ")",
            "COLUMNS = (",
            *(f'    b"{columns[at : at + 80]}"' for at in range(0, len(columns), 80)),
            ")\n",
        ]
    )


if __name__ == "__main__":
    (FOLDER / "glyphs.py").write_text(packed(), "utf-8")
