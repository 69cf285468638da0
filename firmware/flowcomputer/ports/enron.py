"""Enron Modbus: live values, history and events for gas SCADA systems.

The ledger's note "enron" has the numbers of the last alarm and the last event that a host has
acknowledged. That only moves the host's own place in the logs, so it needs no log-in.
"""

import struct

from micropython import const

from flowcomputer import heap
from flowcomputer.fluids import table_spec
from flowcomputer.ports import enron_map, latch, registers
from flowcomputer.ports.rtu import ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ModbusError, require
from flowcomputer.records import frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from flowcomputer.config.timekeeping import Timed
    from flowcomputer.inputs.bank import Inputs
    from flowcomputer.ports.registers import Polled

    class Collected(Polled, Timed, Protocol):
        """What Enron Modbus asks of the station."""

        inputs: Inputs


_MOST_ENTRIES = const(12)
_LOGS = (frames.ALARMS, frames.EVENTS)
_RECORDS = "records.fields records.cursor records.entries records.reading ports.enron_records"
_SIZES = ("hours", "days", "months")


def more_modules_for(frame: bytes) -> str:
    """Those that `Enron.answer` imports for history and events, each after a space."""
    register = frame[2] << 8 | frame[3]
    return " " + _RECORDS if frame[1] == 3 and register < enron_map.BOOLEANS else ""


class Enron:
    def __init__(self, station: "Collected") -> None:
        self._station = station
        self._sent: list[int] | None = None  # the note as it will be if the last reply is accepted
        self._held: latch.Snapshots = {}

    def answer(self, request: bytes) -> bytes:
        function = request[0]
        if function in (6, 16) and self._station.settings["enron"].get("set_clock"):
            heap.use("ports.enron_clock config.timekeeping")
            from flowcomputer.ports import enron_clock

            return enron_clock.write(self._station, request)
        if function not in (1, 3, 5):
            raise ModbusError(ILLEGAL_FUNCTION)
        require(len(request) == 5)
        register, count = struct.unpack_from(">HH", request, 1)
        if function == 5:
            self._acknowledge(register, count)
            return request
        if function == 1:
            data = self._booleans(register, count)
        elif register == enron_map.EVENTS:
            data = self._entries()
        elif register < enron_map.BOOLEANS:
            data = self._history(register, count)
        else:
            data = self._numbers(register, count)
        return bytes((function, len(data))) + data

    def _booleans(self, register: int, count: int) -> bytes:
        require(1 <= count <= 2000)
        masks = [self._station.health.alarms] + [run.alarms for run in self._station.runs]
        start = register - enron_map.BOOLEANS
        if not 0 <= start < len(masks) * enron_map.BOOLEAN_BLOCK:
            raise ModbusError(ILLEGAL_ADDRESS)
        bits = int.from_bytes(struct.pack("<%dI" % len(masks), *masks), "little")
        return (bits >> start & (1 << count) - 1).to_bytes((count + 7) // 8, "little")

    def _numbers(self, register: int, count: int) -> bytes:
        """A request begins in a block that the site has. Where there is no value it reads zero."""
        ranges = (enron_map.SHORTS, enron_map.LONGS, enron_map.FLOATS)
        reached = [each for each in ranges if each[0] <= register]
        if not reached:
            raise ModbusError(ILLEGAL_ADDRESS)
        first, length, code, device, run = reached[-1]
        require(1 <= count * struct.calcsize(">" + code) <= 250)
        numbers: list[float] = []
        while len(numbers) < count:
            number, start = divmod(register + len(numbers) - first, length)
            size = min(length - start, count - len(numbers))
            names = (run if number else device).split()[start : start + size]
            values = self._values(number, names)
            if not (values or numbers):
                raise ModbusError(ILLEGAL_ADDRESS)
            if values:
                latch.hold(self._held, number, names, values, self._station.uptime_ms)
            numbers += [values.get(name, 0) for name in names] + [0] * (size - len(names))
        return struct.pack(">" + code * count, *numbers)

    def _values(self, number: int, names: "list[str]") -> "dict[str, float]":
        """Of a block, by name, with at least those; none if the site has no such block."""
        station = self._station
        if not number:
            return self._device_values()
        values = {}
        if number <= len(station.runs):
            values = _named(registers.RUN, registers.run_values(station, number - 1))
            if all(name in values for name in names):
                return values
        elif number < enron_map.FIRST_FLUID:
            return values
        else:
            number += registers.FLUIDS // registers.BLOCK - enron_map.FIRST_FLUID
        if number * registers.BLOCK >= registers.BILLING_OFFSET:
            return values
        heap.use(registers.BILLING_MODULES)
        from flowcomputer.ports import billing

        if values:
            values.update(
                zip(table_spec.COMPONENTS.split(), billing.composition(station, number - 1))
            )
        for offset in (registers.BILLING_OFFSET,) if values else (0, registers.BILLING_OFFSET):
            layout, _, found, _ = billing.block(station, number + offset // registers.BLOCK)
            values.update(_named(layout, found))
        return values

    def _device_values(self) -> "dict[str, float]":
        station = self._station
        values = _named(registers.DEVICE, registers.device_values(station))
        journal = station.storage.journal
        local = journal.local(int(values["time"]))
        values["date"], values["time_of_day"] = enron_map.date_and_time(local)
        for archive, size in enumerate(_SIZES):
            last = journal.archives[archive].last
            index = (last - 1) % station.settings["enron"][size] + 1
            values[frames.ARCHIVES[archive] + "_index"] = index if last else 0
        waiting = [journal.archives[log].last - at for log, at in zip(_LOGS, self._places())]
        values["unacknowledged"] = min(sum(max(0, count) for count in waiting), 0xFFFF)
        values["atmosphere_kPa"] = station.inputs.atmosphere / 1000
        return values

    def _history(self, register: int, index: int) -> bytes:
        station = self._station
        run, archive = divmod(register - enron_map.HISTORY, 2)
        if register >= enron_map.MONTHS:
            run, archive = register - enron_map.MONTHS, frames.MONTHLY
        if not 0 <= run < len(station.runs):
            raise ModbusError(ILLEGAL_ADDRESS)
        settings, journal = station.settings["enron"], station.storage.journal
        size, last = settings[_SIZES[archive]], journal.archives[archive].last
        require(index <= size)  # a host that counts from 0 finds the last place of the ring there
        frame = journal.fetch(archive, last - (last - index) % size)
        heap.use(_RECORDS)
        from flowcomputer.ports.enron_records import history

        return history(frame, station.runs[run].name, settings, station.storage.run_names())

    def _places(self) -> "list[int]":
        storage = self._station.storage
        noted = storage.ledger.notes.enron
        return [max(at, storage.journal.archives[log].first - 1) for log, at in zip(_LOGS, noted)]

    def _entries(self) -> bytes:
        """Alarms come before events."""
        heap.use(_RECORDS)
        from flowcomputer.ports.enron_records import entry

        runs = [run.name for run in self._station.runs]
        places = self._places()
        entries: list[bytes] = []
        for which, log in enumerate(_LOGS):
            archive = self._station.storage.journal.archives[log]
            for frame in archive.following(places[which], _MOST_ENTRIES - len(entries)):
                entries.append(entry(frame, runs))
                places[which] = frames.number_of(frame)
        self._sent = places
        return b"".join(entries)

    def _acknowledge(self, coil: int, value: int) -> None:
        require(value in (0, 0xFF00))
        if coil != enron_map.EVENTS:
            raise ModbusError(ILLEGAL_ADDRESS)
        if value and self._sent:
            self._station.storage.ledger.amend().enron = self._sent
            self._station.storage.ledger.commit()
        self._sent = None


def _named(block: str, values: "list[float]") -> "dict[str, float]":
    return {field[:-2]: value for field, value in zip(block.split(), values)}
