"""The words of the two logs, in Russian."""

from flowcomputer import features

WORDS = """
event=Событие
alarm=Тревога
by=Кто
repeats=Повторов
first_start=Первый запуск
parameter_changed=Изменён параметр
configuration_changed=Изменены настройки
firmware_changed=Изменена прошивка
seal_opened=Пломба снята
seal_closed=Пломба установлена
password_changed=Изменён пароль
key_changed=Изменён ключ записей
records_lost=Утрачены записи
totals_restored=Итоги восстановлены
totals_lost=Итоги утрачены
run_removed=Линия удалена
events_acknowledged=События квитированы
exception=Сбой программы
service=Останов для прошивки
table_changed=Новая таблица газа
composition_normalised=Состав нормирован
analysis_rejected=Анализ отклонён
power=Отключение питания
watchdog=Сторожевой таймер
crash=Аварийный останов
operator=оператор
engineer=инженер
panel=панель
flash=flowctl flash
cleared=Снята
raised=Возникла
chattering=Дребезг
signing_key=Новый ключ подписи
key_restored=Ключ восстановлен
configuration_restored=Настройки восстановлены
fram_replaced=Чужая FRAM перезаписана
processor_replaced=Заменён процессор
bench_test=Проверка на стенде
format_changed=Обновлён формат
scada=SCADA
config=из копии
copy=повреждена копия
uncompared=прежние не читались
run_order=Порядок линий
reading=Значение
"""
if features.METER_INDEX:
    WORDS += """\
index_entered=Ввод показания
meter_replaced=Замена счётчика
"""
if features.SUMMER_TIME:
    WORDS += "offset_changed=Перевод часов\n"
