"""Which of a run's live values are not measured. The device tells only its alarms."""

import math
from collections.abc import Iterator
from typing import Any

from flowctl.i18n import _
from flowctl.site.tree import Settings

_SHARED = "input_failed"  # the alarm of every input but the pressure and the temperature
# By column: the table of its transmitter, its alarm, and its value in SI units.
_SIGNALS = {
    "p_MPa": ("pressure", "pressure_failed", 1e6),
    "t_C": ("temperature", "temperature_failed", 1),
    "dp_kPa": ("differential_pressure", _SHARED, 1e3),
    "standard_density_kg_m3": ("standard_density", _SHARED, 1),
}
_RATES = ("qc_m3_h", "qm_kg_h")
_ALARMS = {alarm for _table, alarm, _scale in _SIGNALS.values()}


def are_possible(status: dict[str, Any]) -> bool:
    return any(_ALARMS.intersection(run["alarms"]) for run in status["runs"])


def marks(run: dict[str, Any], settings: Settings) -> dict[str, str]:
    """By column, what its value is. `settings` are the run's own."""
    found = {}
    for column, signal, alarm, value in _signals(run, settings):
        if "input" not in signal or alarm not in run["alarms"]:
            continue
        way = signal.get("on_failure")
        substitute = signal.get("substitute") if way != "stop" else None
        if alarm == _SHARED:  # which may be another input's
            if substitute is not None and math.isclose(value, substitute, rel_tol=1e-5):
                found[column] = _("substitute value")
            elif way == "last_good":
                found[column] = _("may be the last good value")
        elif way == "last_good":
            found[column] = _("last good value")
        else:
            found[column] = _("not measured") if substitute is None else _("substitute value")
    return found


def _signals(run: dict[str, Any], settings: Settings) -> Iterator[tuple[str, Settings, str, float]]:
    for column, (table, alarm, scale) in _SIGNALS.items():
        yield column, settings.get(table, {}), alarm, (run.get(column) or 0) * scale
    details = run["details"]
    indicated = details.get("indicated_m3_h", details.get("indicated_kg_h", 0)) / 3600
    for column in _RATES:
        yield column, settings.get("meter", {}).get("flow", {}), _SHARED, indicated
