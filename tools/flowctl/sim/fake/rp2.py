"""Stand-in for `rp2`: an interpreter for PIO programs that only read pins.

A state machine catches up with the clock when it is asked something or an input is about to
change, and skips the turns of a loop in which nothing but X can change. Of the pulse inputs it
sees only its jump pin.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .pico import Pico

_WORD = 0xFFFFFFFF
_OPERANDS = ("x", "y", "isr", "osr", "null", "pin", "pins", "x_dec", "y_dec", "not_x", "not_y")


class PIO:
    SHIFT_LEFT, SHIFT_RIGHT = 0, 1


def asm_pio(out_shiftdir: int = PIO.SHIFT_LEFT) -> "Callable[[Any], Any]":
    def assemble(function: "Any") -> "Any":
        code: list[tuple[Any, ...]] = []
        labels: dict[str, int] = {}

        def emitter(name: str) -> "Callable[..., None]":
            return lambda *operands: code.append((name,) + operands)

        words: dict[str, Any] = {name: name for name in _OPERANDS}
        for name in ("jmp", "wait", "mov", "out", "push", "irq"):
            words[name] = emitter(name)
        words["label"] = lambda name: labels.update({name: len(code)})
        words["invert"] = lambda source: "~" + source
        words["rel"] = lambda index: index
        namespace = function.__globals__
        saved = dict(namespace)
        namespace.update(words)
        function()
        for name in words:
            del namespace[name]
        namespace.update(saved)
        return code, labels, out_shiftdir

    return assemble


class _Block:
    """The state machines together, with the switch levels that held since they last ran."""

    def __init__(self, pico: "Pico") -> None:
        self.pico = pico
        self.machines: dict[int, _StateMachine] = {}
        self.flags: dict[int, int] = {}  # by the machine they are meant for: when each was raised
        self.levels = {gpio: pico.model.read_pin(gpio) for gpio in pico.model.pins.DETECTORS}
        pico.pin_listeners.append(self._pin_changed)
        for train in pico.model.pulses:
            train.on_change = self.catch_up

    def machine(self, index: int) -> "_StateMachine":
        if index not in self.machines:
            self.machines[index] = _StateMachine(self, index)
        return self.machines[index]

    def catch_up(self) -> None:
        for index in sorted(self.machines):
            self.machines[index].run(self.pico.clock.us * 1000)

    def _pin_changed(self, gpio: int, level: int) -> None:
        if gpio in self.levels:
            self.catch_up()
            self.levels[gpio] = level


class _StateMachine:
    """Its times are nanoseconds."""

    def __init__(self, block: _Block, index: int) -> None:
        self._block = block
        self._index = index
        self._active = False
        self._fifo: list[int] = []

    def init(self, program: "Any", freq: int, in_base: "Any", jmp_pin: "Any") -> None:
        model = self._block.pico.model
        self._code, self._labels, self._shift = program
        self._cycle = self._block.pico.true_us(1000000000 // freq)
        self._base = in_base.gpio
        self._jump = jmp_pin.gpio
        pulses = model.pins.PULSES
        self._train = model.pulses[pulses.index(self._jump)] if self._jump in pulses else None
        self._registers = {"x": 0, "y": 0, "isr": 0, "osr": 0, "null": 0}
        self._pc = 0
        self._fifo = []

    def active(self, on: int) -> None:
        self._block.catch_up()
        self._active = bool(on)
        self._time = self._block.pico.clock.us * 1000

    def rx_fifo(self) -> int:
        self._block.catch_up()
        return len(self._fifo)

    def get(self) -> int:
        if not self.rx_fifo():
            raise RuntimeError("this read of a PIO FIFO would block")
        return self._fifo.pop(0)

    def run(self, end: int) -> None:
        while self._active and self._time < end:
            until = end
            if self._train:
                self._jump_level = self._train.level(self._time // 1000)
                edge = self._train.next_edge(self._time // 1000)
                if edge is not None:
                    until = min(end, edge * 1000)
            else:
                self._jump_level = self._block.levels[self._jump]
            self._run_steady(until)

    def _run_steady(self, end: int) -> None:
        """Run while no pin changes."""
        registers = self._registers
        seen: dict[tuple[int, int, int], tuple[int, int]] = {}
        while self._time < end:
            pc = self._pc
            self._pc = (pc + 1) % len(self._code)
            if not self._execute(*self._code[pc]):
                self._pc = pc
                self._time += -((self._time - end) // self._cycle) * self._cycle
                return
            self._time += self._cycle
            if self._pc <= pc:
                state = (self._pc, registers["y"], registers["osr"])
                if state in seen:
                    time, x = seen.pop(state)
                    turns = max(0, (end - self._time) // (self._time - time))
                    registers["x"] = (registers["x"] - turns * (x - registers["x"])) & _WORD
                    self._time += turns * (self._time - time)
                seen[state] = (self._time, registers["x"])

    def _execute(self, name: str, a: "Any" = None, b: "Any" = None, c: "Any" = None) -> bool:
        """Carry out one instruction. False means that it stalls."""
        registers, block = self._registers, self._block
        if name == "jmp":
            if b is None or self._condition(a):
                self._pc = self._labels[b or a]
        elif name == "mov":
            registers[a] = self._source(b[1:]) ^ _WORD if b[0] == "~" else self._source(b)
        elif name == "out":
            osr = registers["osr"]
            registers[a] = osr & (1 << b) - 1 if self._shift else osr >> 32 - b
            registers["osr"] = osr >> b if self._shift else osr << b & _WORD
        elif name == "push":
            self._fifo.append(registers["isr"])
            registers["isr"] = 0
        elif name == "irq":
            block.flags[self._index + a] = self._time
        elif b == "pin":
            return block.levels[self._base + c] == a
        elif self._index + c in block.flags:
            self._time = max(self._time, block.flags.pop(self._index + c))
        else:
            return False
        return True

    def _condition(self, name: str) -> bool:
        registers = self._registers
        if name == "pin":
            return bool(self._jump_level)
        if name.startswith("not_"):
            return not registers[name[4]]
        value = registers[name[0]]
        registers[name[0]] = (value - 1) & _WORD
        return value != 0

    def _source(self, name: str) -> int:
        if name != "pins":
            return self._registers[name]
        return sum(level << (gpio - self._base) % 32 for gpio, level in self._block.levels.items())


def names(pico: "Pico") -> "dict[str, Any]":
    return {"PIO": PIO, "asm_pio": asm_pio, "StateMachine": _Block(pico).machine}
