"""Stand-in for `rp2`: the PIO programs that the drivers use, and the DMA that they pace."""

from .sampler import Sampler

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .processor import Processor

_DREQ_PIO0_RX0 = 4
_DREQ_ALWAYS = 0x3F


class _Instruction:
    def __init__(self, name: str, operands: "Any") -> None:
        self.name, self.operands, self.cycles = name, operands, 0

    def delay(self, cycles: int) -> None:
        self.cycles = cycles


def asm_pio() -> "Callable[[Any], Any]":
    def assemble(function: "Any") -> "Any":
        code: list[_Instruction] = []
        labels: dict[str, int] = {}

        def emitter(name: str) -> "Callable[..., _Instruction]":
            def emit(*operands: "Any") -> _Instruction:
                code.append(_Instruction(name, operands))
                return code[-1]

            return emit

        words: dict[str, Any] = {name: name for name in ("pin", "y", "x_dec", "y_dec")}
        words.update({name: emitter(name) for name in ("wait", "push", "pull", "set", "jmp")})
        words["label"] = lambda name: labels.update({name: len(code)})
        function.__globals__.update(words)
        function()
        for name in words:
            del function.__globals__[name]
        for each in code:
            if each.name == "jmp":
                *condition, target = each.operands
                each.operands = condition[0] if condition else None, labels[target]
        return code

    return assemble


class _StateMachine:
    def __init__(self, pico: "Processor", index: int, channels: "list[_Dma]") -> None:
        self._model = pico.model
        self._sampler: Any = None
        self._request = _DREQ_PIO0_RX0 + index
        self._channels = channels
        self._active = False
        pico.pin_listeners.append(lambda gpio, level: self._run())

    def init(
        self, program: "Any", freq: int = 0, in_base: "Any" = None, jmp_pin: "Any" = None
    ) -> None:
        if freq:
            model = self._model
            train = model.pulses[model.pins.PULSES.index(jmp_pin.gpio)]
            self._sampler = Sampler(program, freq, train, model.clock)
        self._code = program
        self._base = in_base.gpio
        self._pc = 0

    def active(self, on: int) -> None:
        if self._sampler:
            self._sampler.active(on)
        else:
            self._active = bool(on)
            self._run()

    def exec(self, instruction: int) -> None:
        self._sampler.exec(instruction)

    def get(self) -> int:
        return self._sampler.get()

    def _run(self) -> None:
        while self._active:
            name, operands = self._code[self._pc].name, self._code[self._pc].operands
            if name == "push":
                for channel in self._channels:
                    if channel.request == self._request:
                        channel.transfer()
            elif name == "pull" or self._model.read_pin(self._base + operands[2]) != operands[0]:
                return
            self._pc = (self._pc + 1) % len(self._code)


class _Dma:
    """A channel that moves one word each time it is triggered, into an array."""

    def __init__(self, memory: "Any", channels: "list[_Dma]") -> None:
        self._memory = memory
        self._channels = channels
        self.channel = len(channels)
        self.request: int | None = None  # what it has been triggered to wait for
        channels.append(self)

    @property
    def write(self) -> "Any":
        return self._target

    @write.setter
    def write(self, target: "Any") -> None:
        self._target = target
        self._index = 0

    def pack_ctrl(self, **fields: int) -> "dict[str, int]":
        return fields

    def config(self, read: "Any", write: "Any", count: int, ctrl: "Any", trigger: bool) -> None:
        if count != 1 or ctrl["inc_read"]:
            raise ValueError("this transfer is not modelled")
        self._source = read
        self._control = ctrl
        self.write = write
        if trigger:
            self._trigger()

    def transfer(self) -> None:
        self.request = None
        source = self._source
        self._target[self._index] = self._memory[source] if isinstance(source, int) else 0
        self._index += self._control["inc_write"]
        if self._control["chain_to"] != self.channel:
            self._channels[self._control["chain_to"]]._trigger()

    def _trigger(self) -> None:
        self.request = self._control["treq_sel"]
        if self.request == _DREQ_ALWAYS:
            self.transfer()


def names(pico: "Processor", memory: "Any") -> "dict[str, Any]":
    channels: list[_Dma] = []
    return {
        "asm_pio": asm_pio,
        "StateMachine": lambda index: _StateMachine(pico, index, channels),
        "DMA": lambda: _Dma(memory, channels),
    }
