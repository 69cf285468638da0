"""The register map of live values. Registers are published: add at a block's end, never move.

A block is a text of `name:type` in the order of their addresses, with `struct`'s type codes. It
is packed whole for each request, between cycles, so all that a request reads is of one cycle.
"""

import struct

from micropython import const

from flowcomputer import heap
from flowcomputer.records import kinds
from flowcomputer.records.notes import LAST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Protocol

    from flowcomputer.ports.latch import Snapshots
    from flowcomputer.readout import Metered
    from flowcomputer.scheduler import Scheduler

    # Its layout, its types, its values if the site has it, and the registers of its halves.
    Block = tuple[str, str, list[float], range]

    class Polled(Metered, Protocol):
        """What the registers ask of the station."""

        firmware: str
        scheduler: Scheduler
        uptime_ms: int

        def total(self, counter: int) -> int: ...

        def total_rate(self, index: int) -> float: ...


TEST_INTEGER = const(0x12345678)
TEST_FLOAT = 1234.5

BLOCK = const(100)  # the device's block is at 0, and run n's at n * BLOCK
STATION = const(2000)  # the sum of the nozzle runs, laid out as a run
FLUIDS = const(2100)  # the sum of each fluid's runs, likewise, a block after another
BILLING_OFFSET = const(4000)  # from the block of a run or of a fluid to its BILLING
GAS_OFFSET = const(8000)  # from the block of a run to its composition, a float for each component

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
RUN_TYPES = types_of(RUN)
RUN_HALVES = range(58, 82)  # the registers of whole parts and fractions


def read(
    station: "Polled",
    address: int,
    count: int,
    held: "Snapshots | None" = None,
    more: "Callable[[Polled, int], Block] | None" = None,
) -> bytes:
    """Their bytes, with zeros where there is no value. Empty unless they begin in a block.

    `more` gives the blocks from `FLUIDS` up.
    """
    data = b""
    while len(data) < 2 * count:
        number, start = divmod(address + len(data) // 2, BLOCK)
        end = min(BLOCK, start + count - len(data) // 2)
        block = more if more and number >= FLUIDS // BLOCK else _block
        layout, types, values, halves = block(station, number)
        if not (values or data):
            return b""
        if (
            held is not None
            and halves
            and (halves[0] < start <= halves[-1] or halves[0] < end <= halves[-1])
        ):
            heap.use("ports.latch")
            from flowcomputer.ports.latch import hold_block

            asked = [start <= register < end for register in halves if not register % 2]
            values = hold_block(held, number, layout, values, asked, station.uptime_ms)
        packed = struct.pack(">" + types, *values)
        if station.settings and station.settings["port"]["word_order"] == "low_first":
            packed = swap_words(packed, types)
        packed = packed[2 * start : 2 * end]
        data += packed + bytes(2 * (end - start) - len(packed))
    return data


def _block(station: "Polled", number: int) -> "Block":
    if number == 0:
        return DEVICE, _DEVICE_TYPES, device_values(station), range(0)
    if number <= len(station.runs):
        return RUN, RUN_TYPES, run_values(station, number - 1), RUN_HALVES
    if number == STATION // BLOCK:
        return RUN, RUN_TYPES, station_values(station), RUN_HALVES
    return "", "", [], range(0)


def swap_words(data: bytes, types: str) -> bytes:
    """Reverse the order of the 16-bit words within each value."""
    words = []
    start = 0
    for code in types:
        end = start + struct.calcsize(">" + code)
        words += [data[at : at + 2] for at in range(end - 2, start - 2, -2)]
        start = end
    return b"".join(words)


BILLING_MODULES = "readout ports.registers ports.billing"


def device_values(station: "Polled") -> "list[float]":
    scheduler, notes = station.scheduler, station.storage.ledger.notes
    values: list[float] = [TEST_INTEGER, TEST_FLOAT, len(station.runs), int(station.sealed)]
    values += [station.storage.clock.now(), station.health.alarms, scheduler.period_ms]
    values += [scheduler.cycles & _U32, scheduler.late_cycles, scheduler.worst_ms]
    values += [int(notes.config or "0", 16), int(station.firmware[:8], 16)]
    return values + [head[LAST] for head in notes.heads]


def run_values(station: "Polled", index: int) -> "list[float]":
    run = station.runs[index]
    means = [
        (value * scale - zero) / 10**decimals
        for value, (_, scale, zero, decimals) in zip(run.means, kinds.MEANS[run.kind])
    ]
    values = [run.kind, run.state, run.alarms] + means
    return values + quantities(run.flows(), station.totalizers[index].total)


def station_values(station: "Polled") -> "list[float]":
    state = active = 0
    for run in station.runs:
        if run.kind == kinds.NOZZLE:
            state, active = max(state, run.state), active | run.alarms
    rates = [station.total_rate(index) for index in range(3)]
    return [kinds.NOZZLE, state, active, 0.0, 0.0, 0.0, 0.0] + quantities(rates, station.total)


def quantities(rates: "Sequence[float]", total: "Callable[[int], int]") -> "list[float]":
    totals = [total(counter) for counter in range(kinds.SUMS)]
    values = [rate * 3600 for rate in rates] + [total(kinds.FLOW_TIME) // 1000 & _U32]
    values += totals
    values.append(total(kinds.DISTURBED_TIME) // 1000 & _U32)
    return values + halves_of(totals[: kinds.MAINTENANCE])


def halves_of(totals: "list[int]") -> "list[float]":
    values: list[float] = []
    for millionths in totals:
        whole, fraction = divmod(millionths, 1_000_000)
        values += [whole & _U32, fraction / 1e6]
    return values
