"""The releases' ways of managing the heap, on top of `flowcomputer.heap` and the jobs."""

from collections.abc import Iterator
from typing import Any

from flowcomputer import heap

BRIEFLY, BETWEEN_POLLS, FOR_GOOD = 6, 450, 1 << 29


def unload(names: str) -> None:
    with heap.Using(names):
        pass


def unload_schema(*kept: str) -> None:
    unload(" ".join(x for x in heap.within("config.schema.") if x.split(".")[-1] not in kept))


def renew(names: str, watches: int = BRIEFLY) -> None:
    heap.use(names)


def fetch(names: str) -> bool:
    heap.use(names)
    return heap.load(names)


def has(names: str) -> bool:
    return not heap.missing(names)


def recall() -> None:
    """Leases now lapse by themselves."""


def crowded(station: Any) -> bool:
    return not heap.fits(station.editor.memory)


def forget_pages(editing: bool, kept: str = "") -> None:
    from flowcomputer.panel import text

    text.put_away(kept)


def close_menus(editing: bool) -> None:
    forget_pages(editing)


def change(station: Any, who: int, texts: dict[str, str]) -> Iterator[None]:
    made = station.editor.submit(who, texts)
    while not made.done:
        station.editor.step(0)
        yield
    if made.error:
        raise ValueError(made.error)
