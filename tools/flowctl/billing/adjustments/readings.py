"""From the mean that a record has of a signal, to what that signal truly was."""

import math

from flowcomputer.inputs.combined import correction
from flowcomputer.records import kinds
from flowcomputer.records.entries import Entry
from flowctl.billing.adjustments.entries import Measure
from flowctl.i18n import N_
from flowctl.site.laws import Unknown
from flowctl.site.tree import Settings

_SCALING = ("range", "square_root", "gauge", "correction")
_FAILED_TIME = {
    "pressure": kinds.PRESSURE_TIME,
    "temperature": kinds.TEMPERATURE_TIME,
    "return_temperature": kinds.TEMPERATURE_TIME,
}
_UNDOING_STEPS = 4  # a correction is a small part of its reading


def true_mean(
    recorded: float,
    key: str,
    was: Settings,
    right: Settings,
    error: Measure | None,
    entry: Entry,
    tree: Settings,
) -> float:
    """`was` and `right` are the tables of the signal `key`. Raises Unknown."""
    if "value" in right:
        return recorded + right["value"] - was.get("value", recorded)
    rescaled = any(was.get(each) != right.get(each) for each in _SCALING)
    resubstituted = was.get("substitute") != right.get("substitute")
    if not (rescaled or resubstituted or error):
        return recorded
    if entry.values[_FAILED_TIME.get(key, kinds.INPUT_TIME)] and _has_a_stand_in(was):
        if not _wholly_substituted(key, entry):
            raise Unknown(N_("the signal was substituted for part of the hour"))
        return right.get("substitute", recorded) if resubstituted else recorded
    if rescaled and "extra" in was:
        raise Unknown(N_("the record does not tell which of several transmitters served"))
    if was["gauge"] != right["gauge"] and "barometer" in tree:
        raise Unknown(N_("the record lacks the barometer's reading"))
    atmosphere = tree["site"]["atmospheric_pressure"]
    value = recorded - atmosphere * was["gauge"]
    if rescaled:
        value = _corrected(_in_range(_uncorrected(value, was), was, right), right)
    return without_error(value, error) + atmosphere * right["gauge"]


def without_error(reading: float, error: Measure | None) -> float:
    if error is None:
        return reading
    return (
        reading / (1 + error.value / 100) if error.quantity == "percent" else reading - error.value
    )


def _has_a_stand_in(signal: Settings) -> bool:
    """With none, nothing was counted while it failed, and its mean is of the rest of the hour."""
    way = signal.get("on_failure")
    return way == "last_good" or (way != "stop" and "substitute" in signal)


def _wholly_substituted(key: str, entry: Entry) -> bool:
    flowing = entry.values[kinds.FLOW_TIME]
    failed = entry.values[_FAILED_TIME.get(key, kinds.INPUT_TIME)]
    return failed >= flowing == entry.values[kinds.DISTURBED_TIME]


def _in_range(value: float, was: Settings, right: Settings) -> float:
    """A digital instrument gives the value itself, whatever its range."""
    if "range" not in was or was.get("unit", "mA") != "mA" or was["input"] == "hart":
        return value
    (low, high), (right_low, right_high) = was["range"], right["range"]
    share = (value - low) / (high - low)
    if was.get("square_root"):
        share = math.sqrt(share)
    if right.get("square_root"):
        share *= share
    return right_low + share * (right_high - right_low)


def _corrected(reading: float, signal: Settings) -> float:
    return reading + (correction(signal["correction"], reading) if "correction" in signal else 0.0)


def _uncorrected(value: float, signal: Settings) -> float:
    reading = value
    for _ in range(_UNDOING_STEPS):
        reading += value - _corrected(reading, signal)
    return reading
