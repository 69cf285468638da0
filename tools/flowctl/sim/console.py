"""What the user sees of a running simulator: progress, the panel, and the link's arrival."""

import contextlib
import os
import shutil
import sys
from pathlib import Path

import click
from tqdm import tqdm

from flowctl.i18n import _
from flowctl.sim.link import Link
from flowctl.sim.state import replace_file
from flowctl.sim.surroundings import SEAL_KEY
from flowctl.sim.tcp import Gateway
from flowctl.text import terminal

_WIDTH, _HEIGHT = 128, 64
_UP, _DOWN, _OK, _BACK = range(4)
_KEYS = {
    b"\x1b[A": _UP, b"\x1b[B": _DOWN, b"\x1b[C": _OK, b"\x1b[D": _BACK,
    b"\x1bOA": _UP, b"\x1bOB": _DOWN, b"\x1bOC": _OK, b"\x1bOD": _BACK,
    b"\n": _OK, b"\r": _OK, b"\x7f": _BACK, b"\x08": _BACK, b"\x1b": _BACK,
}  # fmt: skip
_BLOCKS = " ▀▄█"
# The dots of a Braille character, by row and column.
_DOTS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))


def picture(memory: bytes, small: bool = False) -> str:
    """The display's memory as text: 128 x 32 half blocks, or if `small`, 64 x 16 Braille."""

    def lit(x: int, y: int) -> int:
        return memory[y // 8 * _WIDTH + x] >> y % 8 & 1

    def dots(x: int, y: int) -> str:
        bits = (_DOTS[dy][dx] * lit(x + dx, y + dy) for dy in range(4) for dx in range(2))
        return chr(0x2800 + sum(bits))

    if small:
        rows = ([dots(x, y) for x in range(0, _WIDTH, 2)] for y in range(0, _HEIGHT, 4))
    else:
        rows = (
            [_BLOCKS[lit(x, y) + 2 * lit(x, y + 1)] for x in range(_WIDTH)]
            for y in range(0, _HEIGHT, 2)
        )
    return "".join("".join(row) + "\n" for row in rows)


def memory_of(text: str) -> bytes:
    """The display's memory again, from a full-sized `picture`."""
    memory = bytearray(_WIDTH * _HEIGHT // 8)
    for row, line in enumerate(text.splitlines()):
        for x, block in enumerate(line):
            memory[row // 4 * _WIDTH + x] |= _BLOCKS.index(block) << row % 4 * 2
    return bytes(memory)


def framed(memory: bytes) -> list[str]:
    """The lines of the largest picture that fits the terminal, in a frame."""
    size = shutil.get_terminal_size()
    rows = picture(memory, small=size.columns < 131 or size.lines < 37).splitlines()
    edge = "─" * len(rows[0])
    return [f"┌{edge}┐", *(f"│{row}│" for row in rows), f"└{edge}┘"]


class Console(contextlib.ExitStack):
    """`keyboard` is the descriptor to wait on for `read_keys`, once there is one.

    `sealed` is None until an option or a key has moved the seal.
    """

    def __init__(
        self, link: Link | Gateway, fast_forward: float, screen: Path | None, sealed: bool | None
    ) -> None:
        super().__init__()
        self.sealed = sealed
        self.keyboard: int | None = None
        self._link = link
        self._screen = screen
        self._memory = bytes(_WIDTH * _HEIGHT // 8)
        self._drawn_lines = 0
        self._ready = False
        self._progress = self.enter_context(
            terminal.progress_bar(
                desc=_("Fast-forward"),
                total=fast_forward / 3600,
                bar_format="{l_bar}{bar}| {n:.1f}/{total:.1f} h [{elapsed}<{remaining}]",
                miniters=0,
                smoothing=0,
                disable=not fast_forward,
                mininterval=0.2,
            )
        )

    def elapsed(self, seconds: float) -> None:
        bar = self._progress
        if not bar.disable:
            bar.n = min(seconds / 3600, bar.total)
            bar.update(0)

    def ready(self) -> None:
        """Create the link, and on a terminal take the keyboard."""
        if self._ready:
            return
        self._ready = True
        self._progress.close()
        self._save_screen()
        self._link.publish()
        self.say(_("The simulator is running on {port}").format(port=self._link.path))
        if _in_foreground():
            try:
                import termios
                import tty
            except ImportError:
                return
            self.keyboard = sys.stdin.fileno()
            saved = termios.tcgetattr(self.keyboard)
            self.callback(termios.tcsetattr, self.keyboard, termios.TCSANOW, saved)
            tty.setcbreak(self.keyboard)
            self._draw()

    def say(self, message: str) -> None:
        self._drawn_lines = 0
        tqdm.write(message, file=sys.stderr)

    def display(self, memory: bytes) -> None:
        if memory != self._memory:
            self._memory = memory
            if self._ready:
                self._save_screen()
                self._draw()

    def read_keys(self) -> bytes:
        """What was typed, as key numbers. Quitting raises KeyboardInterrupt."""
        typed = os.read(sys.stdin.fileno(), 256)
        if not typed or b"q" in typed:
            raise KeyboardInterrupt
        keys = []
        while typed:
            size = 3 if typed[:2] in (b"\x1b[", b"\x1bO") else 1
            word, typed = typed[:size], typed[size:]
            if word == b"s":
                self.sealed = not self.sealed
                keys.append(SEAL_KEY + self.sealed)
                self._draw()
            elif word in _KEYS:
                keys.append(_KEYS[word])
        return bytes(keys)

    def _save_screen(self) -> None:
        if self._screen:
            replace_file(self._screen, picture(self._memory).encode())

    def _draw(self) -> None:
        if self.keyboard is None:
            return
        if self.sealed:
            keys = _("Arrows, Enter, Esc: keys   s: open the seal   q: quit")
        else:
            keys = _("Arrows, Enter, Esc: keys   s: close the seal   q: quit")
        lines = [*framed(self._memory), keys]
        back = f"\x1b[{self._drawn_lines}A" if self._drawn_lines else ""
        click.echo(back + "".join(f"\r{line}\x1b[K\n" for line in lines), nl=False)
        self._drawn_lines = len(lines)


def _in_foreground() -> bool:
    """A job started with & must leave the terminal alone, or the shell would stop it."""
    try:
        return sys.stdout.isatty() and os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except (OSError, ValueError, AttributeError):
        return False
