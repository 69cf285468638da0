"""The one owner of memory: it collects garbage, sets the thresholds, and loads and unloads modules.

A part that imports a module for a while takes a *lease* on it. No board's heap holds the whole
firmware, so a module is unloaded when its last lease ends.

`names` are dotted from within this package, with spaces between, each after those that it imports.
A name that ends in `*` stands for any module that begins so: it is not loaded ahead, and goes
whenever the lease changes.
"""

import gc
import sys

from micropython import const

_SMALL = const(400_000)  # less heap than this is nearly filled by the largest site
# With less free than this, garbage slows a cycle and scatters what is kept.
_CROWDED = const(75_000)
_GARBAGE_PER_MS = const(1000)  # the most that work makes
_RESERVE = const(12_000)  # what jobs leave free, for the cycle and the hosts
_SHORT = const(9000)  # a job's passing needs leave more than this; a host's modules may not
# Each search for room starts at the first hole, however small, and crosses all that is kept. Where
# the heap can spare them, so many of the smallest objects fill those holes after a collection.
_SMALL_HOLES = const(500)

# The heap is never compacted, and what is kept lies wherever the garbage had reached. So it is
# collected after so much garbage at the start, and a small heap sooner while many runs are built.
_START_GARBAGE = const(32_000)
_ROOMY_START_GARBAGE = const(125_000)
_BUILDING_GARBAGE = const(7000)
_FEW_RUNS = const(4)
_WHOLE_END = const(25_000)  # tasks collect while this much is free, which leaves it in one piece

# How long a module outlasts its last `use`. The first is for a crowded heap.
BRIEF_MS = const(12_000)
_LONG_MS = const(600_000)

# The linker never merges a module that reads its name, so the loader can import this one first.
_PACKAGE = __name__[: -len("heap")]

loaded: dict = getattr(sys, "modules")  # noqa: B009 (the stubs lack it)
free = 0  # after the last collection
_spare = 0  # the same, when no job was running
ran_out = False  # a host has found no heap, since the runner last looked
_garbage = 0  # an estimate, since counting it takes as long as a cycle
_small = False
_leases: "dict[object, str]" = {}  # by holder
_claims: "dict[object, int]" = {}  # bytes, by holder
_unused_ms: "dict[str, int]" = {}  # by the names given to `use`


def begin() -> None:
    """Take the board's budget. Until `settle`, the device is starting."""
    global _small
    import board  # type: ignore[import-not-found,unused-ignore]

    _small = board.HEAP_BYTES < _SMALL
    for table in (_leases, _claims, _unused_ms):
        table.clear()
    if __import__("__main__").__dict__.pop("rp2", None):  # the image has mounted its flash with it
        del loaded["rp2"]
    gc.threshold(_START_GARBAGE if _small else _ROOMY_START_GARBAGE)


def keep(built_in: str) -> None:
    """A file may stand in for these modules, so each import would search all of `sys.path`."""
    for name in built_in.split():
        loaded[name] = __import__(name)


def build(runs: int) -> None:
    """Lasting objects are about to be made, for a site of so many runs."""
    if _small and runs > _FEW_RUNS:
        gc.threshold(_BUILDING_GARBAGE)


def settle() -> None:
    """The start is over. Frozen modules need no loader, which may then be missing."""
    if "loader" in loaded:
        loaded["loader"].settle(_tidy)


def imports_over() -> None:
    """Until the next import, let a job that is short of heap use the room that is kept for one."""
    if "loader" in loaded:
        loaded["loader"].spare.clear()


def _tidy() -> None:
    """Before an import, or the module would lie scattered beyond the garbage."""
    gc.collect()


def collect() -> None:
    global free, _spare, _garbage
    gc.collect()
    free, _garbage = gc.mem_free(), 0
    if not _claims:
        _spare = free
    for _ in range(0 if crowded() else _SMALL_HOLES):
        object()
    _between_cycles()


def _between_cycles() -> None:
    """With little free there is no end to keep whole, and collections would take all the time."""
    gc.threshold(max(free // 2, free - _WHOLE_END, _RESERVE))


def before_cycle() -> None:
    """A cycle keeps little and must not be slow, so it may fill nearly all of the heap."""
    # Half as much again, for the frames that are counted as garbage but freed at once.
    gc.threshold(max(free - _RESERVE, _RESERVE) * 3 // 2)


def after_cycle(ms: int, period_ms: int) -> None:
    """It took `ms`. Ends the leases of `use` that have lapsed."""
    worked(ms)
    try:
        for names, unused in list(_unused_ms.items()):
            _unused_ms[names] += period_ms
            if unused >= (BRIEF_MS if crowded() else _LONG_MS):
                del _unused_ms[names]
                hold(names, "")
    except MemoryError:
        pass  # a module that stays is no reason to stop metering
    _between_cycles()  # last, or the lines above might collect


def worked(ms: int) -> None:
    global _garbage
    _garbage += ms * _GARBAGE_PER_MS


def crowded() -> bool:
    return free < _CROWDED


def littered(ms: int) -> bool:
    """Whether to collect, before work of so many ms."""
    return free - _garbage - ms * _GARBAGE_PER_MS < _CROWDED


def fits(memory: int) -> bool:
    """Whether a job of so many bytes has room beside those that are running."""
    return sum(_claims.values()) + memory + _RESERVE <= _spare


def short() -> bool:
    """Whether the jobs have left too little for the cycle and the hosts."""
    return ran_out or free < _SHORT


def hold(holder: object, names: str, memory: int = 0) -> None:
    """Replace the holder's lease, and its claim to so many bytes. With no names it has neither."""
    old = _leases.pop(holder, "")
    _claims.pop(holder, 0)
    if names:
        _leases[holder] = names
        if memory:
            _claims[holder] = memory
    for word in old.split():
        for name in within(word[:-1]) if word[-1] == "*" else (word,):
            _release(name)


def use(names: str) -> None:
    """A lease that lapses when it has not been renewed for some time."""
    _leases[names], _unused_ms[names] = names, 0


class Using:
    """A lease for a `with` block. Not for a generator, which may never be resumed."""

    def __init__(self, names: str) -> None:
        hold(self, names)

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        hold(self, "")


def missing(names: str) -> str:
    """The first of these that is not loaded, if any."""
    for name in names.split():
        if name[-1] != "*" and _PACKAGE + name not in loaded:
            return name
    return ""


def load(names: str) -> bool:
    """Import the first that is missing, since a slice has time for one. False if none is."""
    name = missing(names)
    if name:
        __import__(_PACKAGE + name)
    return bool(name)


def within(prefix: str) -> "list[str]":
    """The loaded modules whose names start so."""
    prefix = _PACKAGE + prefix
    return [name[len(_PACKAGE) :] for name in loaded if name.startswith(prefix)]


def _release(name: str) -> None:
    """Unload it, unless a lease has it. This takes only small pieces of heap."""
    for names in _leases.values():
        if name in names and name in names.split():
            return
    name = _PACKAGE + name
    package, _, leaf = name.rpartition(".")
    if loaded.pop(name, None) and hasattr(loaded.get(package), leaf):
        delattr(loaded[package], leaf)
