"""A device's live values, under the names of the archives' columns."""

from datetime import datetime, timedelta, timezone
from typing import Any

from flowcomputer import alarms
from flowcomputer.ports import registers
from flowcomputer.records import frames, kinds
from flowcomputer.runs.base import STATE_NAMES
from flowctl.device.client import Device

_GROUPS = ("total", "disturbed", "maintenance")
_RATES = {"mass_kg": "qm_kg_h", "vc_m3": "qc_m3_h", "v_m3": "qv_m3_h"}


def read(device: Device) -> dict[str, Any]:
    identity = device.identification()
    block = device.block(0, registers.DEVICE)
    zone = timezone(timedelta(seconds=identity["utc_offset"]))
    status = {key: identity[key] for key in ("site", "serial", "board", "version", "digest")}
    status |= {key: identity[key] for key in ("configuration", "key", "free_heap")}
    status |= {
        "time": datetime.fromtimestamp(block["time"], zone).isoformat(),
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
    return status


def rate_name(quantity: str) -> str:
    return _RATES.get(quantity, quantity + "_h")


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
