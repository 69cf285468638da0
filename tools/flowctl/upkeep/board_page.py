"""Draws each board's wiring and fills its page's tables: `python -m flowctl.upkeep.board_page`.

A board's assembly.py gives, as functions of its pins.py:

    parts(pins)     rows of (count, what to order, what it is for)
    wires(pins)     rows of (a GPIO number or a header pin's name, what it goes to, what to fit)
    circuits(pins)  rows of (title, boxes from left to right); a box that begins with "|" isolates
"""

import re
import runpy
from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from flowctl.text.markdown import table
from flowctl.toolchain import boards

PAGE = "README.md"
PICTURE = "wiring.svg"

# The Pico's 40 pins, from pin 1 down the left side and up the right.
HEADER: tuple[int | str, ...] = (
    *(0, 1, "GND", 2, 3, 4, 5, "GND", 6, 7, 8, 9, "GND", 10, 11, 12, 13, "GND", 14, 15),
    *(16, 17, "GND", 18, 19, 20, 21, "GND", 22, "RUN", 26, 27, "AGND", 28, "ADC_VREF"),
    *("3V3", "3V3_EN", "GND", "VSYS", "VBUS"),
)

_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end generated -->)", re.DOTALL)
_WIDTH = 1180
_MIDDLE = _WIDTH // 2
_HALF_PICO = 95
_TOP = 90
_PITCH = 34
_CIRCUIT_PITCH = 82
_COLOURS = {"GND": "#222", "AGND": "#222", "3V3": "#c62828", "VSYS": "#c62828"}
_SIGNAL = "#1565c0"
_STYLE = (
    "text{font:13px sans-serif;fill:#111}.note{fill:#8a4b00;font-size:12px}"
    ".pin{fill:#fff;font-size:12px}.head{font-weight:bold;font-size:15px}"
)

Wire = tuple[int | str, str, str]
Circuit = tuple[str, Sequence[str]]


def files(name: str) -> dict[Path, str]:
    """A board's generated files as they should be. A variant of another board has none."""
    board = boards.load(name)
    folder = board.folders[0]
    if not (folder / "assembly.py").exists():
        return {}
    assembly = runpy.run_path(str(folder / "assembly.py"))
    wires = sorted(assembly["wires"](board.pins), key=lambda wire: HEADER.index(wire[0]))
    blocks = {
        "parts": table(("Count", "Part", "For"), assembly["parts"](board.pins)),
        "wires": table(
            ("Pico pin", "Name", "Goes to", "Fit"),
            [(_numbers(pin), _name(pin), to, fit) for pin, to, fit in wires],
        ),
    }
    page = (folder / PAGE).read_text(encoding="utf-8")
    return {
        folder / PAGE: _BLOCK.sub(lambda found: f"{found[1]}{blocks[found[2]]}\n{found[3]}", page),
        folder / PICTURE: picture(name, wires, assembly["circuits"](board.pins)),
    }


def picture(name: str, wires: Sequence[Wire], circuits: Sequence[Circuit]) -> str:
    below = _TOP + 20 * _PITCH + 40
    height = below + len(circuits) * _CIRCUIT_PITCH + 30
    shapes = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}">',
        f"<style>{_STYLE}</style>",
        _box(0, 0, _WIDTH, height, "#fff", "none"),
        _text(20, 30, f"{name}: the Pico from above", "head"),
        *_header(wires),
        _text(20, below, "Supply and field circuits. A yellow box isolates its two sides.", "head"),
    ]
    for row, circuit in enumerate(circuits):
        shapes += _circuit(below + 20 + row * _CIRCUIT_PITCH, *circuit)
    return "\n".join([*shapes, "</svg>", ""])


def _header(wires: Sequence[Wire]) -> Iterator[str]:
    yield _box(_MIDDLE - _HALF_PICO, _TOP - 26, 2 * _HALF_PICO, 20 * _PITCH + 18, "#1b5e20", "none")
    yield _box(_MIDDLE - 24, _TOP - 46, 48, 30, "#ccc", "#555")
    yield _text(_MIDDLE, _TOP - 26, "USB", anchor="middle")
    by_pin = defaultdict(list)
    for pin, to, fit in wires:
        by_pin[pin].append((to, fit))
    for index, pin in enumerate(HEADER):
        side = -1 if index < 20 else 1
        x, y = _MIDDLE + side * _HALF_PICO, _TOP + min(index, 39 - index) * _PITCH
        inward, outward = ("start", "end")[::-side]
        label = f"{index + 1}  {_name(pin)}" if side < 0 else f"{_name(pin)}  {index + 1}"
        yield _text(x - side * 10, y + 4, label, "pin", inward)
        if pin in by_pin:
            to, fit = ("; ".join(filter(None, each)) for each in zip(*by_pin[pin], strict=True))
            yield _line(x, x + side * 40, y, _COLOURS.get(str(pin), _SIGNAL))
            yield _text(x + side * 46, y + (-2 if fit else 4), to, anchor=outward)
            if fit:
                yield _text(x + side * 46, y + 12, fit, "note", outward)
        yield f'<circle cx="{x}" cy="{y}" r="5" fill="#e0b040"/>'


def _circuit(top: int, title: str, boxes: Sequence[str]) -> Iterator[str]:
    yield _text(20, top + 36, title, "head")
    left, gap = 130, 26
    width = (_WIDTH - 20 - left + gap) // len(boxes) - gap
    for index, box in enumerate(boxes):
        x = left + index * (width + gap)
        if index:
            yield _line(x - gap, x, top + 32, "#222")
        yield _box(x, top, width, 64, "#fff3b0" if box.startswith("|") else "#eef3f8", "#555")
        lines = box.removeprefix("|").split("\n")
        for number, line in enumerate(lines):
            y = top + 45 - 8 * len(lines) + 16 * number
            yield _text(x + width // 2, y, line, anchor="middle")


def _name(pin: int | str) -> str:
    return pin if isinstance(pin, str) else f"GP{pin}"


def _numbers(pin: int | str) -> str:
    return ", ".join(str(number) for number, each in enumerate(HEADER, 1) if each == pin)


def _box(x: int, y: int, width: int, height: int, fill: str, stroke: str) -> str:
    place = f'x="{x}" y="{y}" width="{width}" height="{height}"'
    return f'<rect {place} rx="6" fill="{fill}" stroke="{stroke}"/>'


def _line(start: int, end: int, y: int, colour: str) -> str:
    return f'<path d="M{start} {y}H{end}" stroke="{colour}" stroke-width="2"/>'


def _text(x: int, y: int, text: str, style: str = "", anchor: str = "start") -> str:
    kind = f' class="{style}"' if style else ""
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}"{kind}>{escape(text)}</text>'


def main() -> None:
    for name in boards.names():
        for path, text in files(name).items():
            path.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
