"""A SCADA host on the emulated Pico's RS-485 line."""

import random
import struct

from flowcomputer.crc import framed
from flowcomputer.ports import registers
from flowctl.sim.emulator import Emulated

_REGISTERS = 40
_STEP_S = 0.001
_TIMEOUT_S = 1.0


class Poller:
    """Reads the runs in turn whenever the Pico runs, at moments that drift through its cycle.

    `waits_ms` has the time from each request's last bit to its reply's first.
    """

    def __init__(self, pico: Emulated, runs: int) -> None:
        self.waits_ms: list[float] = []
        self.unanswered = 0
        self._pico, self._runs, self._run = pico, runs, pico.run
        self._line = pico.model.host
        self._chance = random.Random(8)
        self._asked: float | None = None
        self._next = pico.seconds
        pico.run = self.run  # type: ignore[method-assign]

    def run(self, seconds: float) -> None:
        for _ in range(max(1, round(seconds / _STEP_S))):
            self._run(_STEP_S)
            self._step(self._pico.seconds, self._line.character_us / 1e6)

    def _step(self, now: float, character: float) -> None:
        heard = self._line.take()
        if self._asked is None:
            if now >= self._next:
                block = registers.BLOCK * (1 + len(self.waits_ms) % self._runs)
                request = framed(struct.pack(">BBHH", 1, 3, block, _REGISTERS))
                self._line.send(request)
                self._asked = now + len(request) * character
        elif heard or now > self._asked + _TIMEOUT_S:  # a reply is heard when it is all out
            self.waits_ms.append(1000 * (now - len(heard) * character - self._asked))
            self.unanswered += not heard
            self._asked = None
            self._next = now + self._chance.uniform(0.01, 0.1)
