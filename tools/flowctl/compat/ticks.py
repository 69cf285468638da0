"""MicroPython's `time`, as far as the modules of `moved.NEED_TICKS` use it."""

import builtins
import sys
import time
from typing import Any

_PERIOD = 1 << 30


def ticks_ms() -> int:
    return time.monotonic_ns() // 1_000_000 % _PERIOD


def ticks_add(ticks: int, delta: int) -> int:
    return (ticks + delta) % _PERIOD


def ticks_diff(later: int, earlier: int) -> int:
    return (later - earlier + _PERIOD // 2) % _PERIOD - _PERIOD // 2


def _import(name: str, *rest: Any) -> Any:
    return sys.modules[__name__] if name == "time" else __import__(name, *rest)


BUILTINS = {**vars(builtins), "__import__": _import}
