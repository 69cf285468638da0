"""Holds a device in the maintenance of a bench test, through power cuts and pulled cables."""

import contextlib
import json
import secrets
import struct
import time
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from dataclasses import dataclass, field

from flowcomputer.ports import operations
from flowctl.device.client import Device
from flowctl.device.line import LostLine, SilentDevice
from flowctl.device.session import Session
from flowctl.errors import FlowctlError
from flowctl.i18n import _

Connect = Callable[[], AbstractContextManager[Device]]

_RENEWAL_S = 5
_RETRY_S = 0.5
_WRAP = 1 << 30  # of MicroPython's ticks, and of a pulse count


@dataclass(frozen=True)
class Reading:
    """As `ports.bench.answer` gives it. `at` is the PC's time, give or take `doubt`."""

    at: float
    doubt: float
    held: bool
    ticks: int
    uptime: int
    tick: list[int] | None
    keys: list[int] | None
    inputs: dict[str, float | None]
    counts: dict[str, int]
    alarms: int = 0
    state: list[float] = field(default_factory=list)  # p, T and the differential pressure
    flows: list[float] = field(default_factory=list)
    hertz: float = 0  # of a pulse meter
    totals: list[int] = field(default_factory=list)
    maintenance_ms: int = 0


def advance(before: int, after: int) -> int:
    """How far ticks or a pulse count have moved on."""
    return (after - before) % _WRAP


class Hold(contextlib.ExitStack):
    """The readings are of the run with the index `run`. Leaving ends the maintenance."""

    def __init__(self, connect: Connect) -> None:
        super().__init__()
        self.run = 0
        self._connect = connect
        self._link = self.enter_context(contextlib.ExitStack())
        self._device: Device | None = None
        self._token = secrets.randbits(29) + 1
        self._closed = 0

    @property
    def device(self) -> Device:
        self._device = self._device or self._link.enter_context(self._connect())
        return self._device

    def begin(self, login: Session) -> None:
        self.callback(self._end)
        login.ask(operations.BENCH, struct.pack(">I", self._token))

    def close_outputs(self, indexes: Collection[int]) -> None:
        """The others open. An index counts the site's outputs in the order of their names."""
        self._closed = sum(1 << index for index in indexes)
        self.read()

    def read(self) -> Reading:
        """Raises FlowctlError if the device is no longer in the test."""
        found = self._ask(self._closed)
        if not found.held:
            message = _(
                "the device has left the test, and is metering again. Disconnect the calibrator, "
                "check the cable and the supply, and begin again"
            )
            raise FlowctlError(message)
        return found

    def try_to_read(self) -> Reading | None:
        """None while the device is off or unplugged."""
        try:
            found = self._ask(self._closed)
            self.device.line.wait(_RETRY_S)
        except FlowctlError:
            self._link.close()
            self._device = None
            time.sleep(_RETRY_S)
            return None
        return found

    def wait(self, seconds: float, progress: Callable[[float], object] = lambda done: None) -> None:
        line = self.device.line
        start = line.now()
        while (left := start + seconds - line.now()) > 1e-3:
            line.wait(min(left, _RENEWAL_S))
            self.read()
            progress(min(1, (line.now() - start) / seconds))

    def _ask(self, order: int) -> Reading:
        device = self.device
        request = struct.pack(operations.BENCH_ORDER, self._token, self.run, order)
        asked = device.line.now()
        reply = json.loads(device.ask(operations.BENCH_STEP, request))
        answered = device.line.now()
        return Reading((asked + answered) / 2, (answered - asked) / 2, **reply)

    def _end(self) -> None:
        with contextlib.suppress(SilentDevice, LostLine):  # then it ends by itself
            self._ask(operations.BENCH_END)
