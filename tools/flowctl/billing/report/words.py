"""The report's words for the names that records use."""

from datetime import date
from decimal import Decimal

from flowctl.billing.records.window import Month
from flowctl.i18n import N_, speaking
from flowctl.text import alarm_advice
from flowctl.text.locales import Locale

_NAMES = {
    "mass_kg": N_("Mass, kg"),
    "vc_m3": N_("Standard volume, m³"),
    "v_m3": N_("Actual volume, m³"),
    "energy_MJ": N_("Energy, MJ"),
    "reverse_mass_kg": N_("Reverse flow, kg"),
    "heat_MJ": N_("Heat, MJ"),
    "heat_GJ": N_("Heat, GJ"),
    "heat_Gcal": N_("Heat, Gcal"),
    "heat_MWh": N_("Heat, MWh"),
    "supplied_kg": N_("Supplied, kg"),
    "lost_kg": N_("Not returned, kg"),
    "p_MPa": N_("p, MPa"),
    "t_C": "t, °C",
    "dp_kPa": N_("Δp, kPa"),
    "standard_density_kg_m3": N_("Standard density, kg/m³"),
    "calorific_MJ_m3": N_("Calorific value, MJ/m³"),
    "relative_humidity": N_("Humidity, %"),
    "dew_point_C": N_("Dew point, °C"),
    # Times.
    "outside_limits_s": N_("Outside the method's limits"),
    "low_flow_s": N_("Flow below the meter's least"),
    "high_flow_s": N_("Flow above the meter's greatest"),
    "small_difference_s": N_("t1−t2 too small"),
    "imbalance_s": N_("M1 and M2 differ"),
    "maintenance_time_s": N_("Maintenance"),
    "normal_s": N_("Normal"),
    "disturbed_s": N_("Disturbed"),
    "maintenance_s": N_("Maintenance"),
    "idle_s": N_("Idle"),
    "uncounted_s": N_("Uncounted"),
    # A period's flags.
    "outage": N_("Outage"),
    "clock_set": N_("Clock set"),
    "reconfigured": N_("Configuration changed"),
    "restored": N_("Totals restored from a copy"),
    "upgraded": N_("Firmware upgraded"),
    "misdated": N_("Metered while the clock was wrong"),
    "from_hours": N_("The sum of its closed hours"),
    # Events.
    "first_start": N_("First start"),
    "parameter_changed": N_("Parameter"),
    "configuration_changed": N_("Configuration"),
    "seal_opened": N_("Seal opened"),
    "seal_closed": N_("Seal closed"),
    "password_changed": N_("Password changed"),
    "key_changed": N_("Record key"),
    "records_lost": N_("Records lost"),
    "totals_restored": N_("Totals restored"),
    "totals_lost": N_("Totals lost"),
    "run_removed": N_("Run removed"),
    "events_acknowledged": N_("Events downloaded"),
    "exception": N_("Firmware fault"),
    "service": N_("Stopped for flashing"),
    "table_changed": N_("Property table"),
    "composition_normalised": N_("Composition normalised"),
    "analysis_rejected": N_("Analysis rejected"),
    "signing_key": N_("New signing key"),
    "key_restored": N_("Key restored from its copy"),
    "configuration_restored": N_("Settings restored from a copy"),
    "fram_replaced": N_("FRAM replaced"),
    "processor_replaced": N_("Processor replaced"),
    "bench_test": N_("Bench test"),
    "format_changed": N_("Format of the records"),
    "index_entered": N_("Meter's index entered"),
    "meter_replaced": N_("Meter replaced"),
    "offset_changed": N_("Offset from UTC changed"),
    # Who, and the causes of an outage.
    "device": N_("device"),
    "operator": N_("operator"),
    "engineer": N_("engineer"),
    "panel": N_("panel"),
    "flash": N_("flashing"),
    "scada": N_("SCADA"),
    "power": N_("power cut"),
    "watchdog": N_("restart by the watchdog"),
    "crash": N_("crash of the firmware"),
    "hourly": N_("hours"),
    "daily": N_("days"),
    "monthly": N_("months"),
    "older_notes": N_("the older copy in FRAM"),
    "totals_alone": N_("without the opening readings"),
    "checkpoint": N_("the copy in flash"),
}


def name(key: str, t: Locale) -> str:
    """What a later firmware has named stays as it is."""
    if key in _NAMES:
        return t._(_NAMES[key])
    match key:  # the pages have other Russian for these
        case "firmware_changed":
            return t.pgettext("report", "Firmware")
        case "events":
            return t.pgettext("report", "events")
        case "alarms":
            return t.pgettext("report", "alarms")
    with speaking(t.language):
        return alarm_advice.title(key.removesuffix("_s") if key.endswith("_failed_s") else key)


def unit(key: str, t: Locale) -> str:
    """Of a quantity's column."""
    return name(key, t).rpartition(", ")[2]


def title(named: Month | date, t: Locale) -> str:
    if isinstance(named, date):
        return t._("Daily report for {day}").format(day=t.date(named))
    return t._("Monthly report for {month}").format(month=t.month(named.year, named.month))


def range_title(first: Month | date, last: Month | date, t: Locale) -> str:
    if first == last:
        return title(first, t)
    span = " – ".join(
        t.date(x) if isinstance(x, date) else t.month(x.year, x.month) for x in (first, last)
    )
    return t._("Report for {span}").format(span=span)


def duration(seconds: float | Decimal) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
