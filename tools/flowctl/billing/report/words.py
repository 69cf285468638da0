"""The report's English and Russian for the names that records use."""

from datetime import date
from decimal import Decimal

from flowctl.billing.records.window import Month
from flowctl.documents import Wording
from flowctl.i18n import speaking
from flowctl.text import alarm_advice

_MONTHS = (
    "January February March April May June July August September October November December",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
)

NAMES = {
    "mass_kg": ("Mass, kg", "Масса, кг"),
    "vc_m3": ("Standard volume, m³", "Объём при ст. усл., м³"),
    "v_m3": ("Actual volume, m³", "Объём при раб. усл., м³"),
    "energy_MJ": ("Energy, MJ", "Энергия, МДж"),
    "reverse_mass_kg": ("Reverse flow, kg", "Обратный поток, кг"),
    "heat_MJ": ("Heat, MJ", "Тепловая энергия, МДж"),
    "heat_GJ": ("Heat, GJ", "Тепловая энергия, ГДж"),
    "heat_Gcal": ("Heat, Gcal", "Тепловая энергия, Гкал"),
    "heat_MWh": ("Heat, MWh", "Тепловая энергия, МВт·ч"),
    "supplied_kg": ("Supplied, kg", "Отпущено, кг"),
    "lost_kg": ("Not returned, kg", "Не возвращено, кг"),
    "p_MPa": ("p, MPa", "p, МПа"),
    "t_C": ("t, °C", "t, °C"),
    "dp_kPa": ("Δp, kPa", "Δp, кПа"),
    "standard_density_kg_m3": ("Standard density, kg/m³", "Плотность при ст. усл., кг/м³"),
    "calorific_MJ_m3": ("Calorific value, MJ/m³", "Теплота сгорания, МДж/м³"),
    "relative_humidity": ("Humidity, %", "Влажность, %"),
    "dew_point_C": ("Dew point, °C", "Точка росы, °C"),
    # Times.
    "outside_limits_s": ("Outside the method's limits", "Вне области применения метода"),
    "maintenance_time_s": ("Maintenance", "Обслуживание"),
    "normal_s": ("Normal", "Штатный учёт"),
    "disturbed_s": ("Disturbed", "При нештатных ситуациях"),
    "maintenance_s": ("Maintenance", "Обслуживание"),
    "idle_s": ("Idle", "Нет расхода"),
    "uncounted_s": ("Uncounted", "Без учёта"),
    # A period's flags.
    "outage": ("Outage", "Перерыв в работе"),
    "clock_set": ("Clock set", "Установка часов"),
    "reconfigured": ("Configuration changed", "Изменение настроек"),
    "restored": ("Totals restored from a copy", "Итоги восстановлены из копии"),
    "upgraded": ("Firmware upgraded", "Обновление программы"),
    "misdated": ("Metered while the clock was wrong", "Учтено при неверной дате в часах"),
    "from_hours": ("The sum of its closed hours", "Сумма закрытых часов"),
    # Events.
    "first_start": ("First start", "Первый пуск"),
    "parameter_changed": ("Parameter", "Параметр"),
    "configuration_changed": ("Configuration", "Настройки"),
    "firmware_changed": ("Firmware", "Программа"),
    "seal_opened": ("Seal opened", "Пломба снята"),
    "seal_closed": ("Seal closed", "Пломба установлена"),
    "password_changed": ("Password changed", "Смена пароля"),
    "key_changed": ("Record key", "Ключ подписи"),
    "records_lost": ("Records lost", "Записи утрачены"),
    "totals_restored": ("Totals restored", "Итоги восстановлены"),
    "totals_lost": ("Totals lost", "Итоги утрачены"),
    "run_removed": ("Run removed", "Линия удалена"),
    "events_acknowledged": ("Events downloaded", "Журнал считан"),
    "exception": ("Firmware fault", "Сбой программы"),
    "service": ("Stopped for flashing", "Останов для прошивки"),
    "table_changed": ("Property table", "Таблица свойств"),
    "composition_normalised": ("Composition normalised", "Состав нормирован"),
    "analysis_rejected": ("Analysis rejected", "Анализ отклонён"),
    "signing_key": ("New signing key", "Новый ключ подписи"),
    "key_restored": ("Key restored from its copy", "Ключ восстановлен из копии"),
    "configuration_restored": ("Settings restored from a copy", "Настройки восстановлены из копии"),
    "fram_replaced": ("FRAM replaced", "Замена FRAM"),
    "processor_replaced": ("Processor replaced", "Замена процессора"),
    "format_changed": ("Format of the records", "Формат записей"),
    # Who, and the causes of an outage.
    "device": ("device", "вычислитель"),
    "operator": ("operator", "оператор"),
    "engineer": ("engineer", "инженер"),
    "panel": ("panel", "с панели"),
    "flash": ("flashing", "прошивка"),
    "scada": ("SCADA", "АСУ ТП"),
    "power": ("power cut", "отключение питания"),
    "watchdog": ("restart by the watchdog", "перезапуск сторожевым таймером"),
    "crash": ("crash of the firmware", "сбой программы"),
    "hourly": ("hours", "часовой архив"),
    "daily": ("days", "суточный архив"),
    "monthly": ("months", "месячный архив"),
    "events": ("events", "журнал событий"),
    "alarms": ("alarms", "журнал тревог"),
    "older_notes": ("the older copy in FRAM", "предыдущая копия в FRAM"),
    "totals_alone": ("without the opening readings", "без показаний на начало периода"),
    "checkpoint": ("the copy in flash", "копия во флеш-памяти"),
}


def name(key: str, t: Wording) -> str:
    """What a later firmware has named stays as it is."""
    if key in NAMES:
        return t(*NAMES[key])
    with speaking(t.language):
        return alarm_advice.title(key.removesuffix("_s") if key.endswith("_failed_s") else key)


def unit(key: str, t: Wording) -> str:
    """Of a quantity's column."""
    return name(key, t).rpartition(", ")[2]


def title(named: Month | date, t: Wording) -> str:
    if isinstance(named, date):
        return t(f"Daily report for {t.date(named)}", f"Суточный отчёт за {t.date(named)}")
    return t(f"Monthly report for {_month(named, t)}", f"Месячный отчёт за {_month(named, t)} г.")


def range_title(first: Month | date, last: Month | date, t: Wording) -> str:
    if first == last:
        return title(first, t)
    span = " – ".join(t.date(x) if isinstance(x, date) else _month(x, t) for x in (first, last))
    return t(f"Report for {span}", f"Отчёт за период {span}")


def duration(seconds: float | Decimal) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def _month(month: Month, t: Wording) -> str:
    return f"{t(*_MONTHS).split()[month.month - 1]} {month.year}"
