"""The words of the home pages, alarms among them, in Russian."""

from flowcomputer import features

WORDS = """
vc_m3=Объём при ст. у.|м³
vc_m3/h=Расход|м³/ч
p_MPa=Давление|МПа
t_C=Температура|°C
flowing=Идёт учёт
stopped=Нет расхода
disturbed=Нештатный учёт
entry=Ввод значений
wait=Подождите…
no_alarms=Тревог нет
alarm_in=Тревога:
station=Узел учёта
mass_kg=Масса|кг
mass_kg/h=Расход|кг/ч
heat_MJ=Теплота|МДж
heat_MJ/h=Мощн.|МДж/ч
GJ=ГДж
GJ/h=ГДж/ч
Gcal=Гкал
Gcal/h=Гкал/ч
MWh=МВт·ч
MWh/h=МВт
relative_humidity=Влажность|%
dew_point_C=Точка росы|°C
no_site=Учёт не ведётся.
no_site_remedy=Загрузите настройки:
pressure_failed=Отказ датчика p
temperature_failed=Отказ датчика t
input_failed=Отказ входа
outside_table=Вне таблицы
not_choked=Некритический режим
reynolds_range=Re вне диапазона
beta_range=d/D вне диапазона
method_range=Вне границ метода
no_table=Нет таблицы свойств
calculation_failed=Ошибка расчёта
pressure_low=Низкое давление
pressure_high=Высокое давление
temperature_low=Низкая температура
temperature_high=Высокая температура
value_low=Ниже уставки
value_high=Выше уставки
transmitter_failed=Отказ датчика
transmitters_disagree=Датчики расходятся
analysis_failed=Нет анализа газа
saturation=Насыщение
impossible_readings=Неверные показания
fram_failed=Отказ FRAM
flash_failed=Отказ флеш-памяти
clock_failed=Отказ часов
not_configured=Не настроен
late_cycle=Задержка цикла
task_failed=Сбой программы
event_log_full=Журнал заполнен
locked_out=Вход заблокирован
corrupt_record=Запись повреждена
maintenance=Обслуживание
over_range=Выход за диапазон
reverse_flow=Обратный поток
negative_heat=Теплота ниже нуля
return_stopped=Нет возврата воды
key_failed=Отказ ключа подписи
pulses_behind=Импульсы отстают
job_failed=Задача не выполнена
no_part=Нет:
today=Сегодня
yesterday=Вчера
vc_m3.symbol=Vc
energy_MJ/h=Энерг.|МДж/ч
natural_gas=природный газ
nitrogen=Азот
argon=Аргон
air=Воздух
methane=Метан
carbon_dioxide=CO2
oxygen=Кислород
steam=пар
atmospheric_air=атмосферный воздух
water=Вода
crude_oil=нефть
refined_oil=нефтепродукт
gasoline=бензин
jet_fuel=авиакеросин
fuel_oil=мазут
"""
if features.HOT_WATER:
    WORDS += """flow_range=Расход вне пределов
small_difference=Мала разность t1-t2
imbalance=Небаланс масс
"""
if features.METER_INDEX:
    WORDS += """\
pulses_disagree=Импульсы расходятся
meter_tampered=Вмешательство
index=Показание
missed=Пропущено
"""
if features.SAMPLING:
    WORDS += "pulsation=Пульсация перепада\n"
