"""The words of the pages that change values, in Russian."""

WORDS = """
enter_pin=Введите ПИН
no_pin=ПИН не задан, ввод с панели закрыт. Задайте его командой flowctl password.
hint_digit=Вверх, вниз: выбор
hint_next=OK: следующая цифра
hint_done=OK: готово
hint_save=OK: сохранить
hint_edit=Назад: исправить
now=Сейчас
save=Сохранить
saving=Сохранение…
saved=✓ Сохранено
refused=⚠ Отклонено
site.atmospheric_pressure=Атмосферное давление
site.language=Язык / Language
gas.mole_percent=Состав газа, %
pressure.substitute=Договорное давление
temperature.substitute=Договорная темпер.
pressure.value=Заданное давление
temperature.value=Заданная температура
standard_density.value=Плотность при ст. у.
differential_pressure.substitute=Договорный перепад
downstream_pressure.substitute=Договорное p выхода
in_turn=Ввести по порядку
for_runs=Для
which_runs=Для каких линий
figure.standard_density=Плотность
figure.calorific_value=Тепл. сгор.
own_density=Плотность при ст. у. не изменится.
"""
