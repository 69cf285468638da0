"""Sends a change of settings, for commands and pages: it is done once the device is using it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from flowctl import gases
from flowctl.device import live, settings
from flowctl.device.client import Device
from flowctl.device.line import LostLine, SilentDevice
from flowctl.device.session import Session
from flowctl.errors import FlowctlError, InputError
from flowctl.gases import natural
from flowctl.gases.direct import DirectGas
from flowctl.i18n import _
from flowctl.site import changes
from flowctl.site.tree import Settings

PORT_KEYS = ("address", "baud", "parity", "stop_bits")

_SWITCH_S = 4.5  # a device takes up its new address or speed within this time
_FIRST_PAUSE_S = 0.1
_LONGEST_PAUSE_S = 20  # a crowded device makes its tables only while no host is asking
_PATIENCE_S = 900
_SAME_PERCENT = 2e-4
_SAME_DENSITY = 2e-5


@dataclass(frozen=True)
class Sent:
    """`port` has the keywords of `connect` that the change has given other values."""

    settings: Settings  # as read back
    port: dict[str, Any]
    warnings: list[str]


def send(
    session: Session,
    old: Settings,
    values: Mapping[str, Any],
    from_file: bool = False,
    waiting: Callable[[], object] = lambda: None,
) -> Sent:
    """Change the device's settings, which are `old`, by these values.

    `from_file` marks them as the site file's, and not an operator's. `waiting` is called if a gas
    takes a while. Raises FlowctlError, which says what the device has, unless it uses them all.
    """
    device = session.device
    new = changes.merged(old, values)
    runs = _with_new_gas(values)
    judges_gas = "preparing" in device.identification()
    if runs and not judges_gas:
        _require_tables(old, new, runs)
    for part in _parts(device, values, runs):
        session.set(part, from_file and judges_gas)
    moved = {key: values[f"port.{key}"] for key in PORT_KEYS if f"port.{key}" in values}
    if runs or moved:
        session.pause()
    ports = [moved]
    if runs and moved and judges_gas:  # a device that takes the gas back takes these back too
        ports.append({key: old["port"][key] for key in moved})

    def read_back() -> Settings:
        if runs:
            _await_gas(device, new, runs, judges_gas, waiting)
        return settings.read(device)

    try:
        present = _wherever_heard(device, ports, read_back)
    except (SilentDevice, LostLine) as error:
        message = _("The device has stored the change, but it could not be read back.")
        raise type(error)(f"{error.message}\n{message}") from error
    if present is None:
        message = _(
            "the device has stored the change, and no longer answers at the old speed and "
            "parity; set the gateway to the new ones, and then read the settings back"
        )
        return Sent(new, moved, [message])
    if differing := changes.unlike(present, values):
        raise _not_taken(device, present, differing)
    return Sent(present, moved, changes.unused_densities(new, values))


def _with_new_gas(values: Mapping[str, Any]) -> list[str]:
    return list(dict.fromkeys(key.split(".")[1] for key in values if changes.is_of_gas(key)))


def _require_tables(old: Settings, new: Settings, runs: list[str]) -> None:
    """An earlier firmware would store a gas that it cannot use, and may have one in another run."""
    try:
        gases.tables_for(old)
    except InputError:
        new = new | {"run": {name: new["run"][name] for name in runs}}
    gases.tables_for(new)


def _parts(device: Device, values: Mapping[str, Any], runs: list[str]) -> list[Mapping[str, Any]]:
    """A device of protocol 1 has no room in one request for the gases of many runs."""
    by_run = [{k: v for k, v in values.items() if k.startswith(f"run.{name}.")} for name in runs]
    return [*by_run] if device.protocol < 2 and sum(map(len, by_run)) == len(values) else [values]


def _wherever_heard(
    device: Device, ports: list[dict[str, Any]], read: Callable[[], Settings]
) -> Settings | None:
    """Read at the first of these port settings that answers. None if no speed can be followed."""
    silence = None
    for port in ports:
        try:
            if not port or _follow(device, port):
                return read()
        except SilentDevice as error:
            silence = silence or error
    if silence:
        raise silence
    return None


def _follow(device: Device, moved: Mapping[str, Any]) -> bool:
    """Go on at the new address and speed. False if the device is not heard there."""
    device.line.wait(_SWITCH_S)
    device.address = moved.get("address", device.address)
    try:
        device.identification()  # USB has no speed
    except SilentDevice:
        if moved.keys() == {"address"}:
            raise
        device.line.retune(moved)
        try:
            device.identification()
        except SilentDevice:
            return False
    return True


def _await_gas(
    device: Device, new: Settings, runs: list[str], judges_gas: bool, waiting: Callable[[], object]
) -> None:
    pause, waited = _FIRST_PAUSE_S, 0.0
    while _preparing(device, runs) if judges_gas else not _all_in_use(device, new, runs):
        if waited > _PATIENCE_S:
            raise FlowctlError(
                _(
                    "the device has stored the new gas, but still meters by the old one; "
                    "see its alarms"
                )
            )
        if pause == _LONGEST_PAUSE_S:
            _require_progress(device, runs)
        if waited < 1 <= waited + pause:
            waiting()
        device.line.wait(pause)
        pause, waited = min(2 * pause, _LONGEST_PAUSE_S), waited + pause


def _require_progress(device: Device, runs: list[str]) -> None:
    active = live.active_alarms(device)
    if "job_failed" in active[""] and any("no_table" in active[name] for name in runs):
        raise FlowctlError(
            _(
                "the device has stored the new gas, but has failed to make its table (alarm "
                "job_failed). It counts by the old gas, as disturbed, and tries again every "
                "minute. If the alarm stays, restart the device"
            )
        )


def _preparing(device: Device, runs: list[str]) -> bool:
    identity = device.identification()
    unusable = [name for name in runs if name in identity["unusable"]]
    if unusable and not identity["preparing"]:
        message = _(
            'the device has stored the gas of run "{name}", but cannot use it: {cause}. '
            "The run counts by the old gas, as disturbed, until another is entered"
        )
        cause = device.refusal(identity["unusable"][unusable[0]]).explanation
        raise FlowctlError(message.format(name=unusable[0], cause=cause))
    return identity["preparing"]


def _all_in_use(device: Device, tree: Settings, runs: list[str]) -> bool:
    """By the live values, which are all that an earlier firmware tells."""
    return all(_in_use(device, tree, name) for name in reversed(runs))


def _in_use(device: Device, tree: Settings, name: str) -> bool:
    run, site = tree["run"][name], tree["site"]
    if "chromatograph" in run["gas"]:
        return True
    if device.protocol >= 2:
        shown = live.composition(device, device.run_index(name) + 1)
        wanted = dict(natural.composition(run["gas"], site["reference_temperature"]))
        wanted["isopentane"] = wanted.get("isopentane", 0) + wanted.pop("neopentane", 0)
        scale = 100 / sum(wanted.values())
        errors = (abs(shown.get(key, 0) - scale * wanted.get(key, 0)) for key in shown | wanted)
        return max(errors) < _SAME_PERCENT
    density = device.details(name).get("standard_density_kg_m3")
    if not density or "standard_density" in run:
        return True  # nothing that it shows depends on the gas alone
    return abs(density / DirectGas(run, site).standard_density - 1) < _SAME_DENSITY


def _not_taken(device: Device, present: Settings, differing: list[str]) -> FlowctlError:
    if refusal := device.identification().get("refusal"):
        place, _colon, cause = device.refusal(refusal).explanation.rpartition(".gas: ")
        message = _("the device refuses the gas of {place}, and keeps its settings: {cause}")
        return InputError(message.format(place=place, cause=cause))
    has = changes.flatten(present)
    found = "; ".join(f"{key} = {changes.shown(present, key, has.get(key))}" for key in differing)
    message = _("the device does not have what was sent; it has {values}")
    return FlowctlError(message.format(values=found))
