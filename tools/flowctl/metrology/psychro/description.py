"""What goes with a printed table (1.14): its accuracy, its gas, its rules, and an example."""

import itertools

from flowctl.documents import Wording
from flowctl.metrology.psychro import Conditions, air
from flowctl.metrology.psychro.tables import Cell, Table

# The dry bulb of Annex 7's example, and a wet one that falls on a column of the table.
_DRY, _WET = 0.7, -2.3


def paragraphs(
    kind: str, table: Table, conditions: Conditions, t: Wording
) -> list[tuple[str, str]]:
    """Each with its heading. The example's figures are read from the table itself."""
    accuracy, rules, example = _KINDS[kind](table, conditions, t)
    gas = t(
        "Air of standard composition, and distilled water on the wick. The table does not hold "
        "for another gas.",
        "Воздух стандартного состава; на резервуаре дистиллированная вода. Для другого газа "
        "таблица непригодна.",
    )
    status = t(
        "Calculated by the formulas of GOST 8.524-85. No metrological service has certified the "
        "table (1.15).",
        "Рассчитана по формулам ГОСТ 8.524-85. Соответствие таблицы стандарту метрологической "
        "службой не удостоверено (п. 1.15).",
    )
    instruments = t(
        " The errors of the thermometers and of A are not included.",
        " Погрешности термометров и коэффициента A не учтены.",
    )
    return [
        (t("Accuracy", "Точность"), accuracy + instruments),
        (t("Dry gas", "Сухая часть смеси"), gas),
        (t("Use", "Правила применения"), rules),
        (t("Example", "Пример"), example),
        (t("Status", "Статус"), status),
    ]


def _shown(cell: Cell, t: Wording) -> str:
    return t.number(*cell) if cell else "—"


def _value(cell: Cell) -> float:
    return cell[0] if cell else 0.0


def _of_readings(worst: float, conditions: Conditions, t: Wording) -> str:
    text = t(
        "A result is as good as one step of the wet bulb, which is worth up to {} % of relative "
        "humidity here, and rounding adds up to 0.5 %. Humidity is over water, below 0 °C too.",
        "Погрешность результата эквивалентна шагу температуры смоченного термометра: здесь это до "
        "{} % относительной влажности; округление добавляет до 0,5 %. Влажность определена по "
        "отношению к воде, в том числе ниже 0 °C.",
    ).format(t.number(worst, 1))
    if conditions.enhanced:
        return text
    return text + t(
        " With χ = 1 the pressure of saturated vapour is low by up to 0.79 % (Annex 6).",
        " При χ = 1 давление насыщенного пара занижено на величину до 0,79 % (приложение 6).",
    )


def _nominal(table: Table, conditions: Conditions, t: Wording) -> tuple[str, str, str]:
    pairs = [(a, b) for a, b in itertools.pairwise(table.rows) if a[0] == b[0]]
    worst = max((abs(_value(a[4]) - _value(b[4])) for a, b in pairs), default=0.0)
    rules = t(
        "Find the block of the dry bulb t, and in it the row of the wet bulb t′. If the pressure "
        "or A is not the nominal one, add the correction from the table of corrections to e, and "
        "read td, f and d from the row of the same block that has the nearest e.",
        "Найдите блок с температурой сухого термометра t, а в нём строку с температурой смоченного "
        "t′. Если давление или A отличаются от номинальных, прибавьте к e поправку из таблицы "
        "поправок и возьмите td, f и d из строки того же блока с ближайшим значением e.",
    )
    example = t(
        "t = {} °C and t′ = {} °C give td = {} °C, e = {} hPa, f = {} % and d = {} hPa.",
        "При t = {} °C и t′ = {} °C: td = {} °C, e = {} гПа, f = {} %, d = {} гПа.",
    ).format(*(_shown(cell, t) for cell in table.rows[len(table.rows) // 2]))
    return _of_readings(worst, conditions, t), rules, example


def _plate(table: Table, conditions: Conditions, t: Wording) -> tuple[str, str, str]:
    steps = [
        abs(a[0] - b[0]) for row in table.rows for a, b in itertools.pairwise(row[1:]) if a and b
    ]
    rules = t(
        "Subtract the wet bulb's reading from the dry one's. The humidity stands in the row of the "
        "dry bulb, under that difference. No correction is made for the pressure or for A (1.10).",
        "Вычтите показание смоченного термометра из показания сухого. Влажность указана в строке "
        "сухого термометра, в столбце этой разности. Поправки на давление и A не вводят (п. 1.10).",
    )
    row = table.rows[len(table.rows) // 2]
    filled = [at for at, cell in enumerate(row[1:]) if cell]
    at = filled[len(filled) // 3]
    example = t(
        "A dry bulb of {} °C and a difference of {} °C give {} %.",
        "При температуре сухого термометра {} °C и разности {} °C влажность равна {} %.",
    ).format(_shown(row[0], t), t.decimal(table.across[at]), _shown(row[at + 1], t))
    return _of_readings(max(steps, default=0.0), conditions, t), rules, example


def _correction(table: Table, conditions: Conditions, t: Wording) -> tuple[str, str, str]:
    worst = _half_step(table)
    accuracy = t(
        "Taking the nearest row and column errs by up to {} hPa.",
        "Погрешность выбора ближайших строки и столбца не превышает {} гПа.",
    ).format(t.number(worst + 0.005, 2))
    rules = t(
        "Take the row of the actual pressure, and the column of t − t′. Add the correction, with "
        "its sign, to e of the nominal table. If a psychrometer's A is not the one for which this "
        "table is made, use the table for the nominal A at the equivalent pressure (1.13).",
        "Возьмите строку с действительным давлением и столбец с разностью t − t′. Прибавьте "
        "поправку с её знаком к значению e из номинальной таблицы. Если A психрометра не тот, для "
        "которого составлена эта таблица, возьмите таблицу для номинального A и эквивалентное "
        "давление (п. 1.13).",
    )
    row = next(row for row in table.rows if _value(row[0]) == 950)
    added = round(_value(row[1 + table.across.index(f"{_DRY - _WET:.1f}")]), 2)
    example = t(
        "At 950 hPa, t = 0.7 °C and t′ = −2.3 °C, the difference is 3.0 °C and the correction "
        "{} hPa.",
        "При 950 гПа, t = 0,7 °C и t′ = −2,3 °C разность равна 3,0 °C, а поправка {} гПа.",
    ).format(t.number(added, 2))
    try:
        nominal = round(air(_DRY, _WET, conditions).vapour_pressure_hPa, 2)
    except ValueError:  # no air reads so at an unusual nominal pressure
        return accuracy, rules, example
    example += t(
        " The nominal table has e = {} hPa, so the true e is {} hPa.",
        " По номинальной таблице e = {} гПа, поэтому действительное e = {} гПа.",
    ).format(t.number(nominal, 2), t.number(nominal + added, 2))
    return accuracy, rules, example


def _equivalent(table: Table, conditions: Conditions, t: Wording) -> tuple[str, str, str]:
    accuracy = t(
        "The steps are those of Annex 7, for bulbs read to 0.1 °C. Taking the nearest row and "
        "column errs by up to {} hPa.",
        "Шаги таблицы приняты по приложению 7 для отсчёта температуры с шагом 0,1 °C. Погрешность "
        "выбора ближайших строки и столбца не превышает {} гПа.",
    ).format(t.number(_half_step(table) + 1, 0))
    rules = t(
        "Take the row of the actual pressure, and the column of the psychrometer's own A. Use the "
        "result as the pressure in the table of corrections for the nominal A (1.13). Beyond that "
        "table's 500 to 1100 hPa, put it into formula (11), or (12) for ice.",
        "Возьмите строку с действительным давлением и столбец с действительным A психрометра. "
        "Результат примите за давление в таблице поправок для номинального A (п. 1.13). Вне её "
        "диапазона 500–1100 гПа подставьте его в формулу (11), а для льда в формулу (12).",
    )
    row = next(row for row in table.rows if _value(row[0]) == 1090)
    at = table.across.index("695") if "695" in table.across else 0
    example = t(
        "1090 hPa and A = {}·10⁻⁶/K give an equivalent pressure of {} hPa.",
        "При 1090 гПа и A = {}·10⁻⁶/К эквивалентное давление равно {} гПа.",
    ).format(t.decimal(table.across[at]), _shown(row[at + 1], t))
    return accuracy, rules, example


def _half_step(table: Table) -> float:
    """Half the largest change between neighbouring rows, and half that between columns."""
    rows = [[_value(cell) for cell in row[1:]] for row in table.rows]
    across, down = (
        max((abs(a - b) for line in lines for a, b in itertools.pairwise(line)), default=0.0)
        for lines in (rows, list(zip(*rows, strict=True)))
    )
    return (across + down) / 2


_KINDS = {
    "nominal": _nominal,
    "plate": _plate,
    "correction": _correction,
    "equivalent": _equivalent,
}
