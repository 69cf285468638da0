"""The one interface of all transmitters: a value, its quality and its age."""

from micropython import const

GOOD = const(0)
WAITING = const(1)  # nothing has been read since the start, and it is too early to call it a fault
FAILED = const(2)


class Source:
    def __init__(self) -> None:
        self.value = 0.0  # in SI units; the last good one unless the quality is GOOD
        self.quality = WAITING
        self.age_ms = 0  # of `value`
        self.cycle = -1  # the cycle that last sampled it, since runs may share a source

    def sample(self, elapsed_ms: int) -> None:
        """Bring the three attributes up to date. Called once a cycle; never waits."""
        raise NotImplementedError
