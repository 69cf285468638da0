"""A PIO state machine with a slow clock, which samples a pulse input. Times are microseconds.

Nothing outside depends on its moves, so it runs only when it is read, or its signal changes.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..chips.pulses import PulseTrain

_MOV_ISR_X = 0xA0C1
_PUSH_NOBLOCK = 0x8000
_NEVER = 1 << 60


class Sampler:
    def __init__(
        self, code: "list[Any]", hertz: int, train: "PulseTrain", clock: "Callable[[], int]"
    ) -> None:
        self._code, self._train, self._clock = code, train, clock
        self._cycle_us = 1_000_000 // hertz
        self._registers = {"x": 0, "y": 0}
        self._pc = self._isr = self._level = self._steady_until = 0
        self._time = _NEVER  # of its next instruction
        self._fifo: list[int] = []
        self._marks: dict[int, tuple[int, int]] = {}  # by a `wait`: when it last ended, and X then
        train.on_change = self._signal_changes

    def active(self, on: int) -> None:
        self._catch_up()
        self._time = self._clock() if on else _NEVER

    def exec(self, instruction: int) -> None:
        self._catch_up()
        if instruction == _MOV_ISR_X:
            self._isr = self._registers["x"] & 0xFFFFFFFF
        elif instruction == _PUSH_NOBLOCK:
            self._fifo.append(self._isr)
        else:
            raise ValueError("instruction %04x is not modelled" % instruction)

    def get(self) -> int:
        return self._fifo.pop(0)

    def _signal_changes(self) -> None:
        self._catch_up()
        self._marks, self._steady_until = {}, 0

    def _pin(self) -> int:
        if self._time >= self._steady_until:
            self._level = self._train.level(self._time)
            self._steady_until = self._train.next_edge(self._time) or _NEVER
        return self._level

    def _catch_up(self) -> None:
        now, registers = self._clock(), self._registers
        while self._time < now:
            each, following = self._code[self._pc], self._pc + 1
            if each.name == "wait":
                if self._pin() != each.operands[0]:
                    self._time = min(self._steady_until, now)
                    continue
                self._skip_periods(now)
            elif each.name == "set":
                registers[each.operands[0]] = each.operands[1]
            elif each.name != "jmp":
                raise ValueError(each.name + " is not modelled")
            elif self._holds(each.operands[0]):
                following = each.operands[1]
            self._pc = following % len(self._code)
            self._time += (1 + each.cycles) * self._cycle_us

    def _holds(self, condition: "str | None") -> bool:
        if condition is None or condition == "pin":
            return bool(condition is None or self._pin())
        self._registers[condition[0]] -= 1  # x_dec or y_dec
        return self._registers[condition[0]] & 0xFFFFFFFF != 0xFFFFFFFF

    def _skip_periods(self, now: int) -> None:
        """A `wait` that ends a period after it last did will do so until the signal changes."""
        period, x = self._train.periods(1), self._registers["x"]
        then, x_then = self._marks.get(self._pc, (-_NEVER, 0))
        if abs(self._time - then - period) <= 1 < period:
            count = (now - self._time) // period
            self._time += self._train.periods(count)
            self._registers["x"] += count * (x - x_then)
        self._marks[self._pc] = self._time, self._registers["x"]
