"""The processor with the modules that MicroPython gives the firmware.

clock = Clock()
pico = Pico(CarrierModel(clock.now, pins), clock)
sys.modules.update(pico.boot())     # machine, time, select, sys, rp2, ssd1306
"""

from . import machine, rp2, ssd1306, streams
from .processor import Processor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_TICKS_MASK = 0x3FFFFFFF
_HALF_TICKS = 0x20000000


class Module:
    """Stands in for a module. Names it was not given come from `rest`."""

    def __init__(self, names: "dict[str, Any]", rest: "Any" = None) -> None:
        self._rest = rest
        for name, value in names.items():
            setattr(self, name, value)

    def __getattr__(self, name: str) -> "Any":
        return getattr(self._rest, name)


class Pico(Processor):
    def boot(self, warm: bool = False, host_sys: "Any" = None) -> "dict[str, Any]":
        """Start the processor, and return its modules. `sys` is `host_sys` with USB as stdio."""
        self.start(warm)
        if host_sys is None:
            import sys as host_sys  # type: ignore[no-redef]
        hardware = machine.names(self)
        usb = streams.Usb(self)
        time = {
            "ticks_us": lambda: self.uptime_us() & _TICKS_MASK,
            "ticks_ms": lambda: self.uptime_us() // 1000 & _TICKS_MASK,
            "ticks_add": _ticks_add,
            "ticks_diff": lambda a, b: ((a - b + _HALF_TICKS) & _TICKS_MASK) - _HALF_TICKS,
            "sleep_us": lambda us: self.advance(self.true_us(us)),
            "sleep_ms": lambda ms: self.idle(self.true_us(ms * 1000), None),
        }
        return {
            "machine": Module(hardware),
            "time": Module(time),
            "select": Module({"poll": lambda: streams.Poll(self), "POLLIN": 1, "POLLOUT": 4}),
            "sys": Module({"stdin": usb, "stdout": usb}, host_sys),
            "rp2": Module(rp2.names(self, hardware["mem32"])),
            "ssd1306": ssd1306,
        }


def _ticks_add(ticks: int, delta: int) -> int:
    if not -_HALF_TICKS < delta < _HALF_TICKS:
        raise OverflowError("ticks interval overflow")
    return (ticks + delta) & _TICKS_MASK
