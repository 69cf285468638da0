"""The register map of live values. Registers are published: add at a block's end, never move.

A block is a text of `name:type` in the order of their addresses, with `struct`'s type codes. It
is packed whole for each request, between cycles, so all that a request reads is of one cycle.
"""

import struct

from micropython import const

from flowcomputer.records import kinds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from flowcomputer.station import Station

TEST_INTEGER = const(0x12345678)
TEST_FLOAT = 1234.5

BLOCK = const(100)  # the device's block is at 0, and run n's at n * BLOCK
STATION = const(2000)  # the sum of the nozzle runs, laid out as a run

DEVICE = (
    "test_integer:I test_float:f runs:H sealed:H time:I alarms:I cycle_ms:I cycles:I "
    "late_cycles:I worst_cycle_ms:I configuration:I firmware:I "
    "last_hourly:I last_daily:I last_monthly:I last_event:I last_alarm:I"
)
RUN = (
    "type:H state:H alarms:I p_MPa:f t_C:f mean_3:f mean_4:f rate_1:f rate_2:f rate_3:f "
    "flow_time_s:I total_1:q total_2:q total_3:q disturbed_1:q disturbed_2:q disturbed_3:q "
    "maintenance_1:q maintenance_2:q maintenance_3:q disturbed_time_s:I "
    "total_1_whole:I total_1_fraction:f total_2_whole:I total_2_fraction:f "
    "total_3_whole:I total_3_fraction:f disturbed_1_whole:I disturbed_1_fraction:f "
    "disturbed_2_whole:I disturbed_2_fraction:f disturbed_3_whole:I disturbed_3_fraction:f"
)

_U32 = 0xFFFFFFFF


def types_of(block: str) -> str:
    return "".join(field[-1] for field in block.split())


_DEVICE_TYPES = types_of(DEVICE)
_RUN_TYPES = types_of(RUN)


def read(station: "Station", address: int, count: int) -> bytes:
    """The bytes of those of the registers that exist."""
    block, start = divmod(address, BLOCK)
    if block == 0:
        types, values = _DEVICE_TYPES, device_values(station)
    elif block <= len(station.runs):
        types, values = _RUN_TYPES, run_values(station, block - 1)
    elif block == STATION // BLOCK:
        types, values = _RUN_TYPES, station_values(station)
    else:
        return b""
    data = struct.pack(">" + types, *values)
    if station.settings and station.settings["port"]["word_order"] == "low_first":
        data = swap_words(data, types)
    return data[2 * start : 2 * (start + count)]


def swap_words(data: bytes, types: str) -> bytes:
    """Reverse the order of the 16-bit words within each value."""
    words = []
    start = 0
    for code in types:
        end = start + struct.calcsize(">" + code)
        words += [data[at : at + 2] for at in range(end - 2, start - 2, -2)]
        start = end
    return b"".join(words)


def device_values(station: "Station") -> "list[float]":
    scheduler, notes = station.scheduler, station.books.ledger.notes
    values: list[float] = [TEST_INTEGER, TEST_FLOAT, len(station.runs), int(station.sealed)]
    values += [station.books.clock.now(), station.health.alarms, scheduler.period_ms]
    values += [scheduler.cycles & _U32, scheduler.late_cycles, scheduler.worst_ms]
    values += [int(notes.get("config", "0"), 16), int(station.firmware[:8], 16)]
    return values + [head[0] for head in notes["heads"]]


def run_values(station: "Station", index: int) -> "list[float]":
    run = station.runs[index]
    means = [
        (value * scale - zero) / 10**decimals
        for value, (_, scale, zero, decimals) in zip(run.means, kinds.MEANS[run.kind])
    ]
    values = [run.kind, run.state, run.alarms] + means
    return values + _quantities(run.flows(), station.tallies[index].total)


def station_values(station: "Station") -> "list[float]":
    state = active = 0
    for run in station.runs:
        if run.kind == kinds.NOZZLE:
            state, active = max(state, run.state), active | run.alarms
    rates = [station.total_rate(index) for index in range(3)]
    return [kinds.NOZZLE, state, active, 0.0, 0.0, 0.0, 0.0] + _quantities(rates, station.total)


def _quantities(rates: "Sequence[float]", total: "Callable[[int], int]") -> "list[float]":
    totals = [total(counter) for counter in range(kinds.SUMS)]
    values = [rate * 3600 for rate in rates] + [total(kinds.FLOW_TIME) // 1000 & _U32]
    values += totals
    values.append(total(kinds.DISTURBED_TIME) // 1000 & _U32)
    for millionths in totals[: kinds.MAINTENANCE]:
        whole, fraction = divmod(millionths, 1_000_000)
        values += [whole & _U32, fraction / 1e6]
    return values
