"""A prover's gate: the pulses and the time between two detectors, or between two commands.

The detectors are watched by two PIO state machines, so the result does not depend on what the
processor is doing. An interrupt would not do: a flash write masks it for tens of milliseconds.
"""

# The assembler supplies the names that PIO programs use.
# ruff: noqa: F821
# mypy: disable-error-code="name-defined"

from time import ticks_diff, ticks_ms, ticks_us

from machine import Pin
from micropython import const
from rp2 import PIO, StateMachine, asm_pio

from .pulses import PulseCounter

_PIO_HZ = const(2000000)


@asm_pio()
def _stopwatch() -> None:
    """Input 0 is the first detector, the jump pin the second. Pushes at the start and the end."""
    mov(x, invert(null))
    wait(1, pin, 0)
    wait(0, pin, 0)
    irq(rel(1))
    push()
    label("tick")  # two instructions: a microsecond
    jmp(x_dec, "test")
    label("test")
    jmp(pin, "tick")
    mov(isr, invert(x))
    push()
    label("end")
    jmp("end")


@asm_pio(out_shiftdir=PIO.SHIFT_RIGHT)
def _tally() -> None:
    """Counts rising edges of the jump pin, from the stopwatch's signal until input 0 falls."""
    mov(x, invert(null))
    wait(1, irq, rel(0))
    jmp(pin, "high")
    label("low")
    jmp(pin, "rose")
    mov(osr, pins)
    out(y, 1)
    jmp(y_dec, "low")
    jmp("done")
    label("rose")
    jmp(x_dec, "high")
    label("high")
    mov(osr, pins)
    out(y, 1)
    jmp(not_y, "done")
    jmp(pin, "high")
    jmp("low")
    label("done")
    mov(isr, invert(x))
    push()
    label("end")
    jmp("end")


class Gate:
    def __init__(
        self, index: int, counter: PulseCounter, pulse: int, detectors: tuple[int, int]
    ) -> None:
        self._counter = counter
        self._pulse = Pin(pulse)
        self._detectors = [Pin(gpio, Pin.IN, Pin.PULL_UP) for gpio in detectors]
        self._stopwatch = StateMachine(2 * index)
        self._tally = StateMachine(2 * index + 1)
        self._armed = False
        self._began: tuple[int, int, int] | None = None
        self._result: tuple[int, int] | None = None

    def arm(self, reverse: bool = False) -> None:
        """Start when the first detector closes and stop at the second, within 71 minutes.

        `reverse` swaps them, for the return stroke of a bidirectional prover.
        """
        self.cancel()
        first, second = self._detectors[reverse], self._detectors[not reverse]
        self._tally.init(_tally, freq=_PIO_HZ, in_base=second, jmp_pin=self._pulse)
        self._stopwatch.init(_stopwatch, freq=_PIO_HZ, in_base=first, jmp_pin=second)
        self._tally.active(1)
        self._stopwatch.active(1)
        self._armed = True

    def start(self) -> None:
        self.cancel()
        self._began = self._snapshot()

    def stop(self) -> None:
        """End a run that `start` began. One between detectors is given up, unless it is over."""
        began = self._began
        if began:
            count, us, ms = self._snapshot()
            # The microsecond counter wraps every 18 minutes; the milliseconds say how often.
            rough = ticks_diff(ms, began[2]) * 1000
            elapsed = rough + ticks_diff(us, (began[1] + rough) & 0x3FFFFFFF)
            self._result = ((count - began[0]) & 0x3FFFFFFF, elapsed)
            self._began = None
        elif not self.result():
            self.cancel()

    def cancel(self) -> None:
        self._halt()
        self._began = self._result = None

    def running(self) -> bool:
        if self._armed:
            return not self.result() and self._stopwatch.rx_fifo() > 0
        return self._began is not None

    def result(self) -> tuple[int, int] | None:
        """(pulses, microseconds) of the run that has ended, until the next is armed or started."""
        if self._armed and self._stopwatch.rx_fifo() == 2 and self._tally.rx_fifo():
            self._stopwatch.get()
            self._result = (self._tally.get(), self._stopwatch.get())
            self._halt()
        return self._result

    def _halt(self) -> None:
        # In this order, so that no start signal is left over for the next run.
        self._stopwatch.active(0)
        self._tally.active(0)
        self._armed = False

    def _snapshot(self) -> tuple[int, int, int]:
        return self._counter.count(), ticks_us(), ticks_ms()
