"""The names of what an operator can enter, and of its tables and units, in Russian."""

from flowcomputer import features

WORDS = """
site=Объект
psychrometer=Психрометр
gas=Газ
pressure=Давление
temperature=Температура
downstream_pressure=Давление за соплом
density=Плотность
standard_density=Плотность при ст. у.
humidity=Влажность
atmospheric_pressure=Атмосферное давление
language=Язык
en=English
ru=Русский
true=да
false=нет
mole_percent=Молярный состав
value=Задано
substitute=Договорное
barometer=Барометр
meter=Расходомер
dryness=Сухость
prover=Поверка
cold_water=Холодная вода
ice=Лёд
wet_bulb=Смоченный
monitor=Контроль
flow=Расход
outlet_temperature=t на выходе
outlet_pressure=p на выходе
densitometer_temperature=t плотномера
densitometer_pressure=p плотномера
filter_drop=Фильтр
conditioner_drop=Выпрямитель
water_dew_point=Точка росы воды
hydrocarbon_dew_point=Точка росы УВ
ethane=Этан
propane=Пропан
isobutane=Изобутан
n_butane=н-Бутан
isopentane=Изопентан
n_pentane=н-Пентан
hexane=Гексан
heptane=Гептан
octane=Октан
nonane=Нонан
decane=Декан
hydrogen=Водород
carbon_monoxide=CO
hydrogen_sulfide=Сероводород
helium=Гелий
MPa=МПа
kPa=кПа
mm=мм
mm²=мм²
kg=кг
m³=м³
kg/m³=кг/м³
µPa·s=мкПа·с
kg/h=кг/ч
m³/h=м³/ч
Hz=Гц
m/s=м/с
Ω=Ом
g/mol=г/моль
kJ/kg=кДж/кг
calorific_value=Теплота сгорания
neopentane=Неопентан
differential_pressure=Перепад давления
passport=Паспорт газа
MJ/m³=МДж/м³
"""
if features.HOT_WATER:
    WORDS += """return_temperature=t возврата
return_pressure=p возврата
"""
if features.METER_INDEX:
    WORDS += """\
meter.index=Показание счётчика
"""
