"""Closings of a reed contact, debounced and counted by a PIO state machine.

The processor could not do it: a flash write stops it for longer than a pulse may last.
"""

from machine import Pin
from micropython import const
from rp2 import StateMachine, asm_pio

from .pulses import PulseCounter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    # The assembler supplies these. The values are only stand-ins.
    pin = x_dec = y = y_dec = 0
    jmp: Any = print
    label: Any = print
    set: Any = print
    wait: Any = print

_FIRST_MACHINE = const(4)  # of PIO1. The prover's gates have PIO0.
_CYCLES = const(256)  # from the first of a level's nine samples to the last
_MOV_ISR_X = const(0xA0C1)
_PUSH_NOBLOCK = const(0x8000)
_MASK = const(0x3FFFFFFF)
_IDLE_MS = const(2000)


@asm_pio()
def _program() -> None:
    """Counts X down each time that the contact, having stayed open, stays closed."""
    label("closed")
    wait(1, pin, 0)
    set(y, 8)
    label("opening")
    jmp(pin, "high")
    jmp("closed")
    label("high")
    jmp(y_dec, "opening").delay(30)

    label("open")
    wait(0, pin, 0)
    set(y, 8)
    label("closing")
    jmp(pin, "open")
    jmp(y_dec, "closing").delay(30)
    jmp(x_dec, "closed")


class Reed(PulseCounter):
    """A level counts once it has lasted for `seconds`, which is 0.1 at most."""

    def __init__(self, pwm_base: int, gpio: int, index: int, seconds: float) -> None:
        super().__init__(pwm_base, gpio)
        contact = Pin(gpio)
        self._machine = StateMachine(_FIRST_MACHINE + index)
        hertz = round(_CYCLES / seconds)
        self._machine.init(_program, freq=hertz, in_base=contact, jmp_pin=contact)
        self._first = self._read()
        self._machine.active(1)

    def count(self) -> int:
        """Closings since the counter was made, modulo 2**30."""
        return (self._first - self._read()) & _MASK

    def step(self, now: int) -> int:
        """Only for `hertz`: this count has 32 bits."""
        super().step(now)
        return _IDLE_MS

    def _read(self) -> int:
        self._machine.exec(_MOV_ISR_X)
        self._machine.exec(_PUSH_NOBLOCK)
        return self._machine.get()
