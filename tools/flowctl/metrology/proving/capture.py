"""Has the device capture runs, and adds each to the file of runs as soon as it is over."""

import csv
import json
import time
from pathlib import Path
from typing import Any

from flowcomputer.meters import linear
from flowcomputer.ports import operations
from flowctl.device.session import Session
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _
from flowctl.metrology.proving import passes
from flowctl.site.tree import Settings

_POLL_S = 0.2
_NO_MASTER = 255


def columns(method: str) -> list[str]:
    return [*passes.CAPTURED, *passes.COLUMNS[method], "meter_t_C"]


def require_own(path: Path, method: str) -> None:
    """A file that a person has saved in another form is not added to."""
    header = ",".join(columns(method)).encode()
    if path.exists() and path.read_bytes().splitlines()[:1] != [header]:
        message = _("{path}: was not written by a capture of this method; name a new file")
        raise InputError(message.format(path=path))


def order(session: Session, name: str, action: str, master: str = "") -> None:
    device = session.device
    runs = (device.run_index(name), device.run_index(master) if master else _NO_MASTER)
    session.ask(operations.CAPTURE, bytes(runs) + action.encode())


def wait(session: Session, name: str) -> dict[str, Any]:
    """The finished pass."""
    device = session.device
    while True:
        found = json.loads(device.ask(operations.CAPTURED, bytes((device.run_index(name),))))
        if found["state"] == "done":
            return found
        if found["state"] == "idle":
            raise FlowctlError(
                _("the device has restarted or was reconfigured; capture the run again")
            )
        time.sleep(_POLL_S)


def both_ways(forward: dict[str, Any], reverse: dict[str, Any]) -> dict[str, Any]:
    """A bidirectional prover's round trip: its counts add up, and its readings are averaged."""
    means = {k: (v + reverse[k]) / 2 for k, v in forward.items() if isinstance(v, float)}
    counts = {key: [forward[key][0] + reverse[key][0]] for key in ("pulses", "us")}
    drift = max(forward["drift"], reverse["drift"])
    return means | counts | {"sound": forward["sound"] and reverse["sound"], "drift": drift}


def row_of(found: dict[str, Any], tree: Settings, name: str, proving: Settings) -> dict[str, float]:
    """What the device knows of a run. `tree` is its own configuration."""

    def at(place: str, quantity: str) -> float:
        value = found.get(f"{place}{quantity}", found[f"meter_{quantity}"])
        if not place:
            value = (value + found.get(f"outlet_{quantity}", value)) / 2
        return value - 273.15 if quantity == "temperature" else (value - found["atmosphere"]) / 1e6

    row = {
        "seconds": found["us"][0] / 1e6,
        "pulses": found["pulses"][0],
        "meter_factor": tree["run"][name]["meter"]["meter_factor"],
        "meter_p_MPa": at("meter_", "pressure"),
        "meter_t_C": at("meter_", "temperature"),
        "meter_density_kg_m3": found["density"],
        "drift_K": found["drift"],
    }
    if proving["method"] == "prover":
        row |= {"prover_t_C": at("", "temperature"), "prover_p_MPa": at("", "pressure")}
        row |= {"density_kg_m3": found["density"]}
        row |= {"density_t_C": at("densitometer_", "temperature")}
        row |= {"density_p_MPa": at("densitometer_", "pressure")}
    elif proving["method"] == "master":
        row["reference_kg"] = _master_mass(found, tree["run"][proving["master"]]["meter"])
    return row


def _master_mass(found: dict[str, Any], meter: Settings) -> float:
    """Over the time of the meter's gate, which opens and closes a moment before the master's."""
    mass = found["pulses"][1] / meter["k_factor"] * found["us"][0] / found["us"][1]
    if "factor_curve" in meter:
        mass *= linear.curve_factor(meter["factor_curve"], mass / found["us"][0] * 1e6)
    if "pressure_effect" in meter:
        effect, proved_at = meter["pressure_effect"], meter["proving_pressure"]
        mass *= linear.pressure_factor(effect, found["meter_pressure"], proved_at)
    if meter.get("body_expansion"):
        calibrated_at = meter.get("calibrated_at", 293.15)
        mass *= linear.body_factor(
            meter["body_expansion"], found["meter_temperature"], calibrated_at
        )
    return mass * meter["meter_factor"] * (found["density"] if meter["measures"] == "volume" else 1)


def append(path: Path, method: str, point: str, row: dict[str, float]) -> None:
    fresh = not path.exists()
    with path.open("a", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns(method))
        if fresh:
            writer.writeheader()
        writer.writerow({"point": point} | {key: round(value, 7) for key, value in row.items()})
