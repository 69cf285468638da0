"""The transmitters of the example station, as they move while the emulated Pico runs."""

import math
import random

from flowctl.sim.emulator import Emulated

_EVERY_S = 0.25
_NOISE_MA = 16 * 2e-4  # one standard deviation: 0.02 % of the span
_DRIFT_S = 120  # the period of a swing of 3 % in pressure and 3 K in temperature


class Signals:
    """Noise and drift. While `stepping()`, each input also jumps by a tenth of its span a cycle."""

    def __init__(self, pico: Emulated, step_until: float = 0, step_every: float = 1) -> None:
        self._pico, self._run = pico, pico.run
        self._step_until, self._step_every = step_until, step_every
        self._chance = random.Random(17)
        self._count = -1
        pico.run = self.run  # type: ignore[method-assign]

    def stepping(self) -> bool:
        return self._pico.seconds % self._step_every < self._step_until

    def run(self, seconds: float) -> None:
        end = self._pico.seconds + seconds
        while (left := end - self._pico.seconds) > 1e-6:
            if (count := int(self._pico.seconds / _EVERY_S)) != self._count:
                self._count = count
                self._move()
            self._run(min(left, _EVERY_S / 5))

    def _move(self) -> None:
        swing = math.sin(2 * math.pi * self._pico.seconds / _DRIFT_S)
        step = 1.6 * (self._count % 3 - 1) * self.stepping()
        for name, drift in (("AI1", 0.24), ("AI2", 0.48), ("AI3", 0.5)):
            noise = self._chance.gauss(0, _NOISE_MA)
            self._pico.model.set(name, 12.3 + drift * swing + noise + step)
