"""Names of keys, columns and periods as the pages show them."""

import math
import re
from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

from flowcomputer.config import schema
from flowctl.billing.records.window import Month
from flowctl.fleet.stations import CHOICES
from flowctl.i18n import N_, _
from flowctl.site import starters
from flowctl.text import units
from flowctl.text.locales import spoken
from flowctl.ui import labels

if TYPE_CHECKING:
    from flowctl.device.selftest import Input
    from flowctl.ui.draft import Field

LANGUAGE_COOKIE = "flowctl-language"
TRIAL_PASSWORD = "simulator"
TRIAL_PIN = "1111"

_ARCHIVES = {
    "hourly": N_("hourly records"),
    "daily": N_("daily records"),
    "monthly": N_("monthly records"),
    "events": N_("the event log"),
    "alarms": N_("the alarm log"),
}
_STATES = {
    "stopped": ("", N_("No flow")),
    "flowing": ("good", N_("Flowing")),
    "disturbed": ("warning", N_("Disturbed flow")),
}
# By the name of its column: what it is, its unit, and the decimals worth showing.
_QUANTITIES = {
    "index_m3": (N_("Meter's index"), "m3", 2),
    "missed_m3": (N_("Missed at the last entry"), "m3", 2),
    "qc_m3_h": (N_("Standard flow"), "m3/h", 1),
    "qm_kg_h": (N_("Mass flow"), "kg/h", 1),
    "heat_MJ_h": (N_("Heat flow"), "MJ/h", 1),
    "p_MPa": (N_("Pressure, absolute"), "MPa", 4),
    "t_C": (N_("Temperature"), "C", 2),
    "dp_kPa": (N_("Differential pressure"), "kPa", 3),
    "relative_humidity": (N_("Humidity"), "%", 1),
    "dew_point_C": (N_("Dew point"), "C", 1),
    "standard_density_kg_m3": (N_("Standard density"), "kg/m3", 4),
    "calorific_MJ_m3": (N_("Calorific value"), "MJ/m3", 2),
    "vc_m3": (N_("Standard volume"), "m3", 1),
    "mass_kg": (N_("Mass"), "kg", 1),
    "energy_MJ": (N_("Energy"), "MJ", 0),
    "heat_MJ": (N_("Heat"), "MJ", 0),
    "supplied_kg": (N_("Supplied"), "kg", 1),
    "lost_kg": (N_("Not returned"), "kg", 1),
}
# For these, the declaration's help speaks of commands and folders.
_HELP = {
    "board": N_("The board that the flow computer is built on."),
    "metrology": N_("The instruments' errors, for the uncertainty budget."),
    "proving": N_("For the protocol of the meter's proving."),
    "act": N_("For the inspection act."),
    "contract": N_("For the monthly report."),
}
_SIGNAL_DECIMALS = {"mA": 3, "ohm": 2, "Hz": 1}
_ROLES = {"operator": N_("Operator"), "engineer": N_("Engineer"), "panel": N_("Panel's PIN")}


key, path = labels.label, labels.path


def help(member: schema.Parameter | schema.Table) -> str:
    """With labels for the keys that it names."""
    text = _(_HELP.get(member.key, member.help))
    return labels.in_message(re.sub(r"`(\w+)`", r'"\1"', text).replace("`", ""))


def hint(field: "Field") -> str:
    """What an empty box shows: its default, or how to write a value."""
    if (default := field.parameter.default) not in (None, ""):
        shown = labels.value(field.parameter, field.section.quantity, default)
        return _("by default: {value}").format(value=shown)
    if field.kind in units.UNITS:
        symbols = (spoken().unit(each.symbol, field.kind) for each in units.UNITS[field.kind][:3])
        return _("a number and its unit: {units}").format(units=", ".join(symbols))
    return {schema.CURVE: "x: y; x: y", schema.NAMES: "a; b"}.get(field.kind, "")


def choice(field: "Field", name: str) -> str:
    known = starters.board_choices() if field.parameter.key == "board" else {}
    return known.get(name) or key(name)


def unit_for(values: Sequence[float], quantity: str) -> str:
    return units.shown_unit(max(values), quantity).symbol


def line_settings() -> list[tuple[str, str, Any]]:
    labels = {name: key(name) for name in ("baud", "parity", "stop_bits")}
    labels["timeout"] = _("Wait for a reply, s")
    return [(name, label, CHOICES[name]) for name, label in labels.items()]


def state(name: str) -> tuple[str, str]:
    """The tone of a run's state, and its words."""
    tone, text = _STATES.get(name, ("", name))
    return tone, _(text)


def quantity(column: str) -> str:
    return _(_QUANTITIES[column][0])


def unit(column: str) -> str:
    return spoken().unit(_QUANTITIES[column][1])


def heading(column: str) -> str:
    return f"{quantity(column)}, {unit(column)}"


def amount(column: str, value: Any) -> str:
    """A small flow gets more decimals, and a liquid's density fewer."""
    if value is None or not math.isfinite(value):
        return "—"
    decimals = _QUANTITIES[column][2]
    if column.endswith("_h") and value:
        decimals = min(4, max(decimals, 3 - math.floor(math.log10(abs(value)))))
    elif column == "standard_density_kg_m3" and value >= 100:
        decimals = 2
    return spoken().number(float(value), decimals)


def signal(reading: "Input") -> str:
    """A raw input's reading, with its unit."""
    if reading.value is None or reading.unit not in _SIGNAL_DECIMALS:
        return "—"
    t = spoken()
    return f"{t.number(reading.value, _SIGNAL_DECIMALS[reading.unit])} {t.unit(reading.unit)}"


def role(name: str) -> str:
    return _(_ROLES[name])


def archive(name: str) -> str:
    return _(_ARCHIVES.get(name, name))


def period(named: Month | date) -> str:
    if isinstance(named, date):
        return spoken().date(named)
    return spoken().month(named.year, named.month)
