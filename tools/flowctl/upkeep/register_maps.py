"""The manual's register maps and lists of codes, from the firmware's declarations."""

import struct

from flowcomputer import alarms, readout
from flowcomputer.fluids import table_spec
from flowcomputer.ports import enron_map, registers
from flowcomputer.ports.billing import BILLING
from flowcomputer.records import codes, kinds
from flowctl.text.markdown import table

_TYPES = {"H": "uint16", "I": "uint32", "q": "int64", "f": "float32"}


def device_registers() -> str:
    return table(("Address", "Type", "Value"), _block(registers.DEVICE))


def run_registers() -> str:
    return table(("Offset", "Type", "Value"), _block(registers.RUN))


def billing_registers() -> str:
    return table(("Offset", "Type", "Value"), _block(BILLING))


def fluid_codes() -> str:
    return _numbered(readout.FLUIDS)


def components() -> str:
    return _numbered(table_spec.COMPONENTS, 2)


def run_types() -> str:
    rows = [
        (number, name, _code(quantities.split()), _code([mean[0] for mean in means[2:]]))
        for number, (name, quantities, means) in enumerate(
            zip(kinds.TYPES, kinds.QUANTITY_NAMES, kinds.MEANS, strict=True)
        )
    ]
    return table(("Type", "Run", "Quantities 1 to 3", "Means 3 and 4"), rows)


def alarm_bits() -> str:
    device = alarms.DEVICE_NAMES.split()
    rows = [
        (bit, _code([name]), _code(device[bit : bit + 1]))
        for bit, name in enumerate(alarms.RUN_NAMES.split())
    ]
    return table(("Bit", "Of a run", "Of the device"), rows)


def event_codes() -> str:
    return _numbered(codes.EVENT_NAMES)


def enron_registers() -> str:
    rows = []
    components = table_spec.COMPONENTS.split()
    for first, length, code, device, run in (enron_map.SHORTS, enron_map.LONGS, enron_map.FLOATS):
        for names, suffix in ((device, ""), (run, f" + {length}n")):
            for place, name in enumerate(names.split()):
                if name == components[0]:
                    places = f"{first + place} to {first + place + len(components) - 1},{suffix}"
                    rows.append((places, _TYPES[code], "The [composition](modbus.md#composition)"))
                elif name != "-" and name not in components:
                    rows.append((f"{first + place}{suffix}", _TYPES[code], _code([name])))
    return table(("Register", "Type", "Value"), rows)


def enron_history() -> str:
    return _code(enron_map.RECORD.split()) + "."


def enron_subjects() -> str:
    first, length = enron_map.FLOATS[:2]
    components = table_spec.COMPONENTS.split()
    start = first + enron_map.COMPOSITION
    rows = [
        (f"{first + place} + {length}n", f"`{key}`, {unit}")
        for key, place, unit, *_ in enron_map.PARAMETERS
    ]
    rows += [
        (
            f"{start} to {start + len(components) - 1}, + {length}n",
            "A component's mole percent, as entered",
        ),
        (str(enron_map.OTHER_PARAMETER), "Any other parameter, in SI units"),
        (f"{enron_map.OTHER_EVENTS} + code", "Any other event"),
    ]
    return table(("Register", "Subject"), rows)


def _block(layout: str) -> list[tuple[int, str, str]]:
    rows, address = [], 0
    for field in layout.split():
        name, code = field.split(":")
        rows.append((address, _TYPES[code], _code([name])))
        address += struct.calcsize(">" + code) // 2
    return rows


def _numbered(names: str, step: int = 1) -> str:
    return ", ".join(f"{step * at} `{name}`" for at, name in enumerate(names.split())) + "."


def _code(names: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)
