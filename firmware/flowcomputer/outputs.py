"""Alarm contacts and pulse outputs. Loaded only by a site that has one.

Pulse number n is due when the total reaches n times its quantity. The number of the last one
given goes to FRAM as it begins, so after a power cut the output goes on from there.
"""

import struct
from binascii import crc32
from time import ticks_add, ticks_diff, ticks_ms

from micropython import const

from flowcomputer import features
from flowcomputer.records import kinds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from flowcomputer import hardware
    from flowcomputer.config.schema import Settings
    from flowcomputer.health import Health
    from flowcomputer.records.counters import Totalizer
    from flowcomputer.records.storage import Storage
    from flowcomputer.runs.base import BaseRun

    class Metering(Protocol):
        settings: Settings
        runs: list[BaseRun]
        totalizers: list[Totalizer]
        health: Health
        storage: Storage

        @property
        def bench(self) -> object: ...

        def run_named(self, name: str) -> BaseRun: ...


# In FRAM, for each pulse output, two places that are used in turn: a number and its checksum.
_FRAM_START = const(0x7F80)
_PLACE = "<QI"
_PLACE_SIZE = const(12)

_IDLE_MS = const(3_600_000)
_BEHIND_MS = const(60_000)  # of pulses that are owed, at the output's greatest rate
_BURST_MS = const(600_000)  # more of them, if they fell due at once, as with a coarse meter's pulse
_SMALL = const(0x3FFFFFFF)


class Outputs:
    """Also the task that times the pulses."""

    def __init__(self, board: "hardware.Board", station: "Metering") -> None:
        self._station = station
        self._fram = board.fram
        self._alarms: list[tuple[hardware.Output, list[BaseRun]]] = []
        self._pulses: list[_Pulses] = []
        self._kept: bool | None = None  # whether the numbers are being kept in FRAM
        for name, settings in sorted(station.settings["output"].items()):
            runs = [station.run_named(settings["run"])] if "run" in settings else station.runs
            if settings["type"] == "alarm":
                self._alarms.append((board.output(name), runs))
            else:
                totalizer = station.totalizers[station.runs.index(runs[0])]
                pulses = _Pulses(board.output(name), name, settings, runs[0], totalizer)
                pulses.address = _FRAM_START + 2 * _PLACE_SIZE * len(self._pulses)
                self._pulses.append(pulses)
        self._resume()

    def follow(self) -> bool:
        """Call after each cycle. True if the task has pulses to give."""
        if features.BENCH_TEST and self._station.bench:
            return False
        for output, runs in self._alarms:
            alarms = self._station.health.alarms
            for run in runs:
                alarms |= run.alarms
            output.set(not alarms)
        self._keep()
        owed = behind = False
        for pulses in self._pulses:
            behind |= pulses.is_behind()
            due = pulses.reached()
            pulses.burst = max(pulses.burst if pulses.due > pulses.given else 0, due - pulses.due)
            pulses.due = due
            owed |= pulses.due > pulses.given
        self._station.health.pulses_behind = behind
        return owed

    def step(self, now: int) -> int:
        wait = _IDLE_MS
        for pulses in self._pulses:
            wait = min(wait, pulses.step(now, self._fram if self._kept else None))
        return wait

    def _resume(self) -> None:
        ledger, fram = self._station.storage.ledger, self._fram
        begun = ledger.notes.pulses or {}
        if fram and not ledger.fram_failed:
            resumed = [each.resume(fram, begun.get(each.name)) for each in self._pulses]
            if all(resumed) and len(resumed) == len(begun):
                self._kept = True
        self._keep()

    def _keep(self) -> None:
        """Numbers that missed some pulses, while the FRAM had failed, must never be resumed."""
        ledger = self._station.storage.ledger
        kept = bool(self._fram) and not ledger.fram_failed
        if kept != self._kept:
            self._kept = kept
            ledger.amend().pulses = {each.name: each.begin() for each in self._pulses if kept}
            ledger.commit()


class _Pulses:
    def __init__(
        self,
        output: "hardware.Output",
        name: str,
        settings: "Settings",
        run: "BaseRun",
        totalizer: "Totalizer",
    ) -> None:
        self.name = name
        self.address = 0
        self.burst = 0  # the most pulses that fell due in one cycle, since it last owed none
        self._output = output
        self._totalizer = totalizer
        self._run = run
        self._behind = False
        # Water and steam have no standard volume, so their pulses never come.
        self._void = settings["counts"] == "vc_m3" and (
            run.medium == "water" or "steam" in run.medium
        )
        self._quantity = kinds.QUANTITY_NAMES[run.kind].split().index(settings["counts"])
        # By way of thousandths, which single precision holds exactly.
        self._size = round(settings["per_pulse"] * 1000) * 10 ** (kinds.QUANTITY_DECIMALS - 3)
        self._width_ms = round(settings["width"] * 1000)
        meaning = "%s %s %d" % (settings["run"], settings["counts"], self._size)
        self._identity = crc32(meaning.encode()) & _SMALL
        self._seed = 0
        self._closed = False
        self._moved = ticks_ms()
        self.given = self.due = self.reached()

    def reached(self) -> int:
        total, quantity = self._totalizer.total, self._quantity
        return (total(kinds.PLAIN + quantity) + total(kinds.DISTURBED + quantity)) // self._size

    def is_behind(self) -> bool:
        """Whether it owes long-due pulses, until it has caught up; or can give none for a flow."""
        owed, period = self.due - self.given, 2 * self._width_ms
        allowed = _BEHIND_MS // period + min(self.burst, _BURST_MS // period)
        self._behind = owed > (1 if self._behind else allowed)
        return self._behind or (self._void and bool(self._run.state))

    def begin(self) -> "list[int]":
        """Disown what FRAM holds, and return the note for what it will."""
        self._seed = (self._identity + self.given) & _SMALL
        return [self._identity, self.given]

    def resume(self, fram: "hardware.Fram", note: "list[int] | None") -> bool:
        """False if the output is new, or if the total has gone back to an older copy."""
        if not note or note[0] != self._identity:
            return False
        identity, given = note
        self._seed = (identity + given) & _SMALL
        place = bytearray(_PLACE_SIZE)
        for side in (0, 1):
            fram.read_into(self.address + side * _PLACE_SIZE, place)
            number = struct.unpack(_PLACE, place)[0]
            if place == self._packed(number):
                given = max(given, number)
        self.given = min(given, self.due)
        return given <= self.due

    def step(self, now: int, fram: "hardware.Fram | None") -> int:
        if not (self._closed or self.given < self.due):
            return _IDLE_MS
        # One more, since a tick may be nearly over when it is read.
        wait = ticks_diff(ticks_add(self._moved, self._width_ms + 1), now)
        if 0 < wait <= self._width_ms + 1:
            return wait
        if self._output.set(not self._closed):
            self._closed = not self._closed
            if self._closed:
                self.given += 1
                if fram:
                    address = self.address + (self.given & 1) * _PLACE_SIZE
                    fram.write(address, self._packed(self.given))
        self._moved = ticks_ms()
        return self._width_ms + 1

    def _packed(self, number: int) -> bytes:
        return struct.pack(_PLACE, number, crc32(struct.pack("<Q", number), self._seed))
