"""Entering a meter's index: what is refused beforehand, and what the entry has shown."""

import copy
from collections.abc import Iterable, Mapping
from typing import Any

from flowctl.device import live
from flowctl.device.client import Device
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.site.tree import Settings
from flowctl.text.locales import spoken


def key_of(run: str, name: str = "index") -> str:
    return f"run.{run}.meter.{name}"


def check_typed(old: Settings, new: Settings, typed: Iterable[str]) -> list[str]:
    """Raises InputError for a new meter with no reading. Returns warnings."""
    warnings = []
    for run, (before, after) in _meters(old, new).items():
        given = key_of(run) in typed
        if _replaced(before, after) and not given:
            message = _("{serial}: another number is another meter; give {index} with it")
            raise InputError(message.format(serial=key_of(run, "serial"), index=key_of(run)))
        if given and before.get("index") == after["index"] and not _replaced(before, after):
            message = _(
                "{key}: this was the last entry too, and is not taken again; "
                "if the counter still shows it, add 0.001 m3"
            )
            warnings.append(message.format(key=key_of(run)))
    return warnings


def with_unit(text: str) -> str:
    """For a form's field whose label says that it is in m3."""
    return text if any(map(str.isalpha, text)) else f"{text} m3"


def as_followed(device: Device, old: Settings, typed: Iterable[str]) -> Settings:
    """The settings, with the device's own index in place of each typed one's last entry."""
    shown = copy.deepcopy(old)
    for run, (meter, _same) in _meters(shown, shown).items():
        if key_of(run) in typed:
            index = live.meter_of(device, device.run_index(run) + 1)["index_m3"]
            meter["index"] = meter["index"] if index is None else index
    return shown


def missed(
    device: Device, old: Settings, new: Settings, sent: Mapping[str, Any]
) -> dict[str, float]:
    """By run, the m3 by which each index just entered was ahead of the device's."""
    return {
        run: live.meter_of(device, device.run_index(run) + 1)["missed_m3"] or 0.0
        for run, (before, after) in _meters(old, new).items()
        if key_of(run) in sent and "index" in before and not _replaced(before, after)
    }


def verdict(run: str, volume: float) -> str:
    if volume > 0:
        text = _(
            "{run}: the counter was {volume} m3 ahead of the device. That is not in the totals; "
            "to bill it, add an adjustment with this volume at line conditions. If this entry "
            "corrects a mistyped one, bill only the sum of the two differences."
        )
    elif volume:
        text = _(
            "{run}: the counter was {volume} m3 behind the device, which has counted too many "
            "pulses. Check the reading, and then the cable and the K-factor."
        )
    else:
        text = _("{run}: the counter and the device agreed.")
    return text.format(run=run, volume=spoken().number(abs(volume), 2))


def _meters(old: Settings, new: Settings) -> dict[str, tuple[Settings, Settings]]:
    """Before and after, of each run that has an index after."""
    return {
        name: (old["run"][name]["meter"], run["meter"])
        for name, run in new["run"].items()
        if "index" in run.get("meter", {})
    }


def _replaced(before: Settings, after: Settings) -> bool:
    serials = before.get("serial"), after.get("serial")
    return "index" in before and all(serials) and serials[0] != serials[1]
