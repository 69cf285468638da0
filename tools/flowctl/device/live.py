"""A device's live values, under the names of the archives' columns."""

from typing import Any

from flowcomputer import alarms, readout
from flowcomputer.fluids import table_spec
from flowcomputer.ports import registers
from flowcomputer.ports.billing import BILLING
from flowcomputer.records import frames, kinds
from flowcomputer.runs.base import STATE_NAMES
from flowctl.device.client import Device
from flowctl.text.zones import Zone

_GROUPS = ("total", "disturbed", "maintenance")
_IN_TOTAL = ("add", "subtract", "none")
_RATES = {"mass_kg": "qm_kg_h", "vc_m3": "qc_m3_h", "v_m3": "qv_m3_h"}
_COMPOSITION = " ".join(f"{name}:f" for name in table_spec.COMPONENTS.split())
_BILLED = {
    "all_energy_MJ": "all_energy",
    "energy_MJ": "energy",
    "disturbed_energy_MJ": "disturbed_energy",
    "reverse_mass_kg": "reverse",
}


def read(device: Device) -> dict[str, Any]:
    """What a device of protocol 1 cannot tell is left out."""
    identity = device.identification()
    block = device.block(0, registers.DEVICE)
    status = {key: identity[key] for key in ("site", "serial", "board", "version", "digest")}
    status |= {key: identity[key] for key in ("configuration", "key", "free_heap")}
    status |= {
        key: identity[key] for key in ("missing", "fingerprint", "time_zone") if key in identity
    }
    status |= {
        "time": Zone.of(identity).local(block["time"]).isoformat(),
        "sealed": bool(block["sealed"]),
        "alarms": alarms.names(block["alarms"], alarms.DEVICE_NAMES),
        **{key: block[key] for key in ("cycle_ms", "cycles", "late_cycles", "worst_cycle_ms")},
        "last_records": dict(zip(frames.ARCHIVES, _lasts(block), strict=True)),
    }
    fields = ("name", "requests", "failures", "answers")
    status["links"] = [dict(zip(fields, link, strict=True)) for link in identity["links"]]
    status["runs"] = []
    for number, name in enumerate(identity["runs"], 1):
        run = _run(device.block(number * registers.BLOCK, registers.RUN))
        details = {key: _short(value) for key, value in device.details(name).items()}
        status["runs"].append({"name": name, **run, "details": details})
    station = device.block(registers.STATION, registers.RUN)
    status["station"] = _quantities(station)
    if "protocol" in identity:
        for number, run in enumerate(status["runs"], 1):
            block = device.block(registers.BILLING_OFFSET + number * registers.BLOCK, BILLING)
            run |= _billing(block, run) | {"in_total": _IN_TOTAL[block["in_total"]]}
            run |= _index(block) if block["has_index"] else {}
            if run["fluid"] == "natural_gas":
                run["mole_percent"] = composition(device, number)
        status["fluids"] = _fluids(device, status["runs"])
    return status


def active_alarms(device: Device) -> dict[str, list[str]]:
    """By the run's name, with the device's own under "". It takes few requests."""
    found = {"": alarms.names(device.block(0, registers.DEVICE)["alarms"], alarms.DEVICE_NAMES)}
    for number, name in enumerate(device.runs, 1):
        mask = device.block(number * registers.BLOCK, "type:H state:H alarms:I")["alarms"]
        found[name] = alarms.names(mask, alarms.RUN_NAMES)
    return found


def composition(device: Device, number: int) -> dict[str, float]:
    """The mole percent by which the run of that number, from 1, is being metered."""
    block = device.block(registers.GAS_OFFSET + number * registers.BLOCK, _COMPOSITION)
    return {name: round(percent, 5) for name, percent in block.items() if percent}


def meter_of(device: Device, number: int) -> dict[str, float | None]:
    """The index of that run's meter, and what its last entry showed to be missed."""
    return _index(device.block(registers.BILLING_OFFSET + number * registers.BLOCK, BILLING))


def _index(block: dict[str, Any]) -> dict[str, float | None]:
    scale = 10**kinds.QUANTITY_DECIMALS
    return {
        f"{x}_m3": block[x] / scale if block["has_index"] else None for x in ("index", "missed")
    }


def rate_name(quantity: str) -> str:
    return _RATES.get(quantity, quantity + "_h")


def _fluids(device: Device, runs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    found = []
    for index, name in enumerate(dict.fromkeys(r["fluid"] for r in runs if r["fluid"] != "none")):
        address = registers.FLUIDS + index * registers.BLOCK
        block = device.block(address, registers.RUN)
        quantities = _quantities(block)
        block = device.block(address + registers.BILLING_OFFSET, BILLING)
        billing = _billing(block, quantities)
        sums = {key: billing[key] for key in billing if key not in readout.PROPERTIES.split()}
        members = [run["name"] for at, run in enumerate(runs) if block["members"] >> at & 1]
        for run in runs:  # a Pico tells only so that a return pipe is left out
            if run["fluid"] == name and run["name"] not in members:
                run["in_total"] = "none"
        found.append({"fluid": name, "runs": members, **quantities, **sums})
    return found


def _billing(block: dict[str, Any], quantities: dict[str, Any]) -> dict[str, Any]:
    """The sums are made from `quantities`, so that they are of the same cycle as their parts."""
    names = [name for name in " ".join(kinds.QUANTITY_NAMES).split() if name in quantities]
    sums = {name: quantities[name] + quantities[f"disturbed_{name}"] for name in names}
    floats = ["energy_MJ_h", "reverse_kg_h", *readout.PROPERTIES.split()]
    return {
        "fluid": readout.FLUIDS.split()[block["fluid"]],
        **{f"all_{name}": round(sums[name], kinds.QUANTITY_DECIMALS) for name in sums},
        **{name: block[field] / 10**kinds.QUANTITY_DECIMALS for name, field in _BILLED.items()},
        **{name: _short(block[name]) for name in floats},
    }


def _lasts(block: dict[str, Any]) -> list[int]:
    return [value for key, value in block.items() if key.startswith("last_")]


def _run(block: dict[str, Any]) -> dict[str, Any]:
    means = zip(kinds.MEANS[block["type"]], ("p_MPa", "t_C", "mean_3", "mean_4"), strict=True)
    return {
        "type": kinds.TYPES[block["type"]],
        "state": STATE_NAMES[block["state"]],
        "alarms": alarms.names(block["alarms"], alarms.RUN_NAMES),
        **{mean[0]: round(_short(block[field]), max(4, mean[3])) + 0.0 for mean, field in means},
        **_quantities(block),
        "flow_time_s": block["flow_time_s"],
        "disturbed_time_s": block["disturbed_time_s"],
    }


def _quantities(block: dict[str, Any]) -> dict[str, float]:
    names = list(enumerate(kinds.QUANTITY_NAMES[block["type"]].split(), 1))
    values = {rate_name(name): _short(block[f"rate_{number}"]) for number, name in names}
    for group, prefix in zip(_GROUPS, kinds.GROUP_PREFIXES, strict=True):
        for number, name in names:
            values[prefix + name] = block[f"{group}_{number}"] / 10**kinds.QUANTITY_DECIMALS
    return values


def _short(value: float) -> float:
    """Without the digits that single precision does not have."""
    return float(f"{value:.7g}")
