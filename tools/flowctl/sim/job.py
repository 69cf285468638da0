"""What a runtime is asked to run."""

from dataclasses import dataclass
from pathlib import Path

from flowctl.sim.fake.processor import TYPICAL_ERASE_US
from flowctl.sim.state import State


@dataclass(frozen=True)
class Job:
    state: State
    signals: Path  # the lines of `inputs.script`
    link: int  # non-blocking descriptors
    field: int | None
    rs485: bool  # the link is the host port, not USB
    fast_forward: float  # seconds
    erase_us: int = TYPICAL_ERASE_US  # of a flash sector
    doze: bool = False  # see `fast_forwarding`
    serial: bytes = b""  # in place of the processor's usual one
