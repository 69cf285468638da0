"""The registers from `registers.FLUIDS` up: sums by fluid, what is billed, and the gas in use."""

from flowcomputer import features, readout
from flowcomputer.fluids import table_spec
from flowcomputer.ports import registers
from flowcomputer.ports.registers import BILLING_OFFSET, BLOCK, FLUIDS, GAS_OFFSET
from flowcomputer.readout import Readout
from flowcomputer.records import kinds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.ports.registers import Block, Polled
    from flowcomputer.runs.base import Index

BILLING = (
    "fluid:H members:H energy_MJ_h:f reverse_kg_h:f dp_kPa:f standard_density_kg_m3:f "
    "calorific_MJ_m3:f wobbe_MJ_m3:f "
    "all_1:q all_2:q all_3:q all_energy:q energy:q disturbed_energy:q reverse:q "
    "all_1_whole:I all_1_fraction:f all_2_whole:I all_2_fraction:f all_3_whole:I all_3_fraction:f "
    "all_energy_whole:I all_energy_fraction:f energy_whole:I energy_fraction:f "
    "disturbed_energy_whole:I disturbed_energy_fraction:f reverse_whole:I reverse_fraction:f"
)
if features.IN_TOTAL:
    BILLING += " in_total:H"
    if features.METER_INDEX:
        BILLING += " has_index:H index:q index_whole:I missed:q"
_TYPES = registers.types_of(BILLING)
_HALVES = range(42, 70)


def block(station: "Polled", number: int) -> "Block":
    offset, address = divmod(number * BLOCK, BILLING_OFFSET)
    offset *= BILLING_OFFSET
    found = [[address // BLOCK - 1]] if 0 < address <= len(station.runs) * BLOCK else []
    if found and offset == GAS_OFFSET:
        percent = composition(station, found[0][0])
        return "", "f" * len(percent), percent, range(0)
    if address >= FLUIDS:
        found = readout.fluids(station)[(address - FLUIDS) // BLOCK :]
    if found and offset == BILLING_OFFSET:
        return BILLING, _TYPES, billing_values(station, found[0]), _HALVES
    if found and not offset:
        values = fluid_values(station, found[0])
        return registers.RUN, registers.RUN_TYPES, values, registers.RUN_HALVES
    return "", "", [], range(0)


def fluid_values(station: "Polled", indexes: "list[int]") -> "list[float]":
    summed = Readout(station, indexes)
    values = [summed.runs[0].kind, summed.state, summed.alarms, 0.0, 0.0, 0.0, 0.0]
    return values + registers.quantities(summed.flows(), summed.total)


def billing_values(station: "Polled", indexes: "list[int]") -> "list[float]":
    summed = Readout(station, indexes)
    values: list[float] = [readout.FLUIDS.split().index(summed.fluid)]
    values.append(sum([1 << index for index in indexes]))
    values += [summed.energy_flow() * 3600, summed.reverse_flow() * 3600]
    values += summed.properties()
    energy, disturbed = summed.total(kinds.ENERGY), summed.total(kinds.DISTURBED_ENERGY)
    totals = [summed.billed(quantity) for quantity in range(3)]
    totals += [energy + disturbed, energy, disturbed, summed.total(kinds.REVERSE)]
    values += list(totals) + registers.halves_of(totals)
    if features.IN_TOTAL:
        alone = summed.runs[0] if len(indexes) == 1 else None
        values.append((1, -1, 0).index(alone.sign) if alone else 0)
        if features.METER_INDEX:
            values += _index_values(alone.index if alone else None)
    return values


def _index_values(index: "Index | None") -> "list[float]":
    if not index or index.reading is None:
        return [0, 0, 0, 0]
    return [1, index.reading, index.reading // 1_000_000 & 0xFFFFFFFF, index.missed]


def composition(station: "Polled", index: int) -> "list[float]":
    """The mole percent in use; all zeros unless the run is of natural gas."""
    gas = station.gases.gases.get(station.runs[index].name)
    return list(gas.composition() if gas else ()) or [0.0] * len(table_spec.COMPONENTS.split())
