"""The boards, as the PC knows them. Each is a folder of boards/ that has a board.py."""

import functools
import runpy
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from flowcomputer import features
from flowcomputer.config.schema import site
from flowctl import paths
from flowctl.i18n import _

DEFAULT = "pico"  # of a site file that names none
RECOMMENDED = "pico2-modules"

# The parts that a site can do without, each with the name of its pin in pins.py.
OPTIONAL_PARTS = {"fram": "FRAM_SELECT", "clock": "RTC_ADDRESS", "display": "DISPLAY_ADDRESS"}

_TERMINALS = {
    "AI": "ANALOG_INPUTS",
    "RTD": "RTD_INPUTS",
    "FI": "PULSE_INPUTS",
    "DI": "CONTACT_INPUTS",
}


@dataclass(frozen=True)
class Board:
    name: str
    chip: str  # as `os.uname().machine` ends
    architecture: str  # mpy-cross's name for it
    image: str  # the name of its MicroPython at micropython.org
    flash_bytes: int  # that this image gives to files
    table_bytes: int
    archive_bytes: tuple[int, ...]
    folders: tuple[Path, ...]  # its own, then those of the boards that it is a variant of
    pins: SimpleNamespace
    linked: bool = True  # whether its firmware goes through the linker
    lacks: tuple[str, ...] = ()  # of `flowcomputer.features`
    heap_bytes: int = 0  # that its image gives to Python

    def modules(self) -> dict[str, Path]:
        """The files that run on the device, by name."""
        found = {path.name: path for each in self.folders[::-1] for path in each.glob("*.py")}
        return {name: found[name] for name in sorted(found) if name not in _PC_ONLY}

    @property
    def terminals(self) -> dict[str, tuple[str, ...]]:
        """The names of its inputs by their letters, without the kinds that it lacks."""
        groups = {letters: getattr(self.pins, key) for letters, key in _TERMINALS.items()}
        return {letters: group for letters, group in groups.items() if group}

    @property
    def outputs(self) -> tuple[str, ...]:
        return self.pins.OUTPUTS

    @property
    def absent(self) -> frozenset[str]:
        """Those of "fram", "clock", "display", "host_port", "field_port" and "prover" it lacks."""
        marks = OPTIONAL_PARTS | {
            "host_port": "HOST_TX",
            "field_port": "FIELD_TX",
            "prover": "DETECTORS",
        }
        return frozenset(
            part for part, key in marks.items() if getattr(self.pins, key) in (None, ())
        )


_PC_ONLY = ("manifest.py", "assembly.py")


def names() -> tuple[str, ...]:
    return _names(paths.BOARDS)


def load(name: str = DEFAULT) -> Board:
    """Raises ValueError if there is none of that name."""
    if name not in _names(paths.BOARDS):
        raise ValueError(
            _('site.board = "{name}" is not a board; use {names}').format(
                name=name, names=", ".join(names())
            )
        )
    return _load(paths.BOARDS / name)


def of(tree: Mapping[str, Any]) -> Board:
    """The board of a site."""
    return load(tree.get("site", {}).get("board", DEFAULT))


def with_chip(board: Board, chip: str) -> str | None:
    """The name of the board that is wired as this one is, and has that processor."""
    alike = (each for each in map(load, names()) if each.pins == board.pins)
    return next((each.name for each in alike if each.chip == chip), None)


def absent(tree: Mapping[str, Any]) -> frozenset[str]:
    """The parts that a site's board lacks, and those that its `[parts]` table leaves out."""
    left_out = {part for part, fitted in tree.get("parts", {}).items() if not fitted}
    return of(tree).absent | left_out


@functools.cache
def _names(folder: Path) -> tuple[str, ...]:
    return tuple(sorted(path.parent.name for path in folder.glob("*/board.py")))


@functools.cache
def _load(folder: Path) -> Board:
    facts = runpy.run_path(str(folder / "board.py"))
    original = _load(folder.with_name(facts["VARIANT_OF"])) if "VARIANT_OF" in facts else None
    folders = (folder, *(original.folders if original else ()))
    wiring = next(each / "pins.py" for each in folders if (each / "pins.py").exists())
    pins = {key: value for key, value in runpy.run_path(str(wiring)).items() if key.isupper()}
    return Board(
        name=folder.name,
        chip=facts["CHIP"],
        architecture=facts["ARCHITECTURE"],
        image=facts["IMAGE"],
        flash_bytes=facts["FLASH_BYTES"],
        table_bytes=facts["TABLE_BYTES"],
        archive_bytes=facts["ARCHIVE_BYTES"],
        folders=folders,
        pins=SimpleNamespace(**pins),
        linked=facts.get("LINKED", True),
        lacks=tuple(
            x for x in features.MODULES if x not in facts.get("FEATURES", features.MODULES)
        ),
        heap_bytes=facts["HEAP_BYTES"],
    )


def _offer_in_site_files() -> None:
    """The firmware cannot list the boards, so its declaration of `site.board` has no choices."""
    next(each for each in site.PARAMETERS if each.key == "board").choices = names()


_offer_in_site_files()
