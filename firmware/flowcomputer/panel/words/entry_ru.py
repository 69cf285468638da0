"""Entry: `?` begins a refusal, and `#0` is its first number, in Russian."""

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
to=По
saving=Сохранение…
saved=✓ Сохранено
refused=⚠ Отклонено
site.atmospheric_pressure=Атмосферное давление
site.language=Язык / Language
gas.mole_percent=Состав газа, %
pressure.substitute=Подстановка давления
temperature.substitute=Подстановка темпер.
pressure.value=Заданное давление
temperature.value=Заданная температура
?wrong password=Неверный ПИН.
?locked out for=Много неверных ПИН. Повторите через #0 мин.
?is below=Значение должно быть не меньше #0.
?is above=Значение должно быть не больше #0.
?lies outside the=Значение вне рабочего диапазона.
?adds up to=Сумма компонентов #0 %, а не 100 %.
?has % of=Приложение В не допускает #0 % газов, кроме алканов, азота и CO2.
?the clock may=Коррекция часов: до #0 с в сутки, осталось #1 с.
?the clock chip=Микросхема часов не отвечает. Новое время действует до перезапуска.
?the event log=Журнал событий заполнен. Считайте и квитируйте его.
?flash has failed=Отказ флеш-памяти: изменение нельзя записать в журнал.
?another change is=Идёт другое изменение. Повторите.
"""
