"""Enron Modbus: live values, history and events for gas SCADA systems.

The ledger's note "enron" has the numbers of the last alarm and the last event that a host has
acknowledged. That only moves the host's own place in the logs, so it needs no log-in.
"""

import struct

from micropython import const

from flowcomputer.ports import enron_map, enron_records, registers
from flowcomputer.ports.rtu import ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ModbusError, require
from flowcomputer.records import frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.station import Station

_MOST_ENTRIES = const(12)
_LOGS = (frames.ALARMS, frames.EVENTS)
_SIZES = ("hours", "days", "months")


class Enron:
    def __init__(self, station: "Station") -> None:
        self._station = station
        self._sent: list[int] | None = None  # the note as it will be if the last reply is accepted

    def answer(self, request: bytes) -> bytes:
        function = request[0]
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
        if not 0 <= start <= len(masks) * enron_map.BOOLEAN_BLOCK - count:
            raise ModbusError(ILLEGAL_ADDRESS)
        bits = int.from_bytes(struct.pack("<%dI" % len(masks), *masks), "little")
        return (bits >> start & (1 << count) - 1).to_bytes((count + 7) // 8, "little")

    def _numbers(self, register: int, count: int) -> bytes:
        for first, length, code, device, run in (
            enron_map.SHORTS,
            enron_map.LONGS,
            enron_map.FLOATS,
        ):
            number, start = divmod(register - first, length)
            if 0 <= number <= len(self._station.runs):
                require(1 <= count * struct.calcsize(">" + code) <= 250)
                names = (run if number else device).split()[start : start + count]
                if len(names) == count:
                    values = self._values(number)
                    return struct.pack(">" + code * count, *[values[name] for name in names])
        raise ModbusError(ILLEGAL_ADDRESS)

    def _values(self, number: int) -> "dict[str, Any]":
        station = self._station
        if number:
            return _named(registers.RUN, registers.run_values(station, number - 1))
        values = _named(registers.DEVICE, registers.device_values(station))
        journal = station.books.journal
        local = values["time"] + journal.offset
        values["date"], values["time_of_day"] = enron_records.date_and_time(local)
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
        settings, journal = station.settings["enron"], station.books.journal
        size, last = settings[_SIZES[archive]], journal.archives[archive].last
        require(1 <= index <= size)
        frame = journal.fetch(archive, last - (last - index) % size)
        return enron_records.history(frame, station.runs[run].name, settings)

    def _places(self) -> "list[int]":
        books = self._station.books
        noted = books.ledger.notes.get("enron", (0, 0))
        return [max(at, books.journal.archives[log].first - 1) for log, at in zip(_LOGS, noted)]

    def _entries(self) -> bytes:
        """Alarms come before events."""
        runs = [run.name for run in self._station.runs]
        places = self._places()
        entries: list[bytes] = []
        for which, log in enumerate(_LOGS):
            archive = self._station.books.journal.archives[log]
            for frame in archive.following(places[which], _MOST_ENTRIES - len(entries)):
                entries.append(enron_records.entry(frame, runs))
                places[which] = frames.number_of(frame)
        self._sent = places
        return b"".join(entries)

    def _acknowledge(self, coil: int, value: int) -> None:
        require(value in (0, 0xFF00))
        if coil != enron_map.EVENTS:
            raise ModbusError(ILLEGAL_ADDRESS)
        if value and self._sent:
            self._station.books.ledger.note("enron", self._sent)
            self._station.books.ledger.commit()
        self._sent = None


def _named(block: str, values: "list[float]") -> "dict[str, Any]":
    return {field[:-2]: value for field, value in zip(block.split(), values)}
