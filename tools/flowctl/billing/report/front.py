"""Page 1: what the two parties sign."""

from collections.abc import Iterator
from decimal import Decimal

from flowcomputer.records import frames, kinds
from flowctl.billing.report import analyses, cautions, marks, parameters, sheets, times, words
from flowctl.billing.report.accounts import DISTURBED, MAINTENANCE, REVERSE, Account
from flowctl.billing.report.act import Act
from flowctl.billing.report.blocks import (
    BAD,
    GOOD,
    Block,
    Facts,
    Grid,
    Headline,
    Paragraph,
    Signatures,
)
from flowctl.billing.report.cautions import warnings as warnings
from flowctl.billing.report.conditions import Conditions, Part
from flowctl.documents import Wording

_MOST_RUNS_IN_FULL = 3  # of more, only the billed quantities fit
_MOST_FAULTS = 8
_STYLES = {marks.PROVED: GOOD, marks.DOUBTFUL: "", marks.FAILED: BAD}
_BLANK = "_" * 40


def blocks(act: Act, t: Wording) -> Iterator[Block]:
    for account in sorted(act.fluids, key=lambda each: each.kind != kinds.HEAT):
        for part in act.parts:
            yield _headline(act, account, part, t)
    yield from (Paragraph(f" {text}", BAD, lead) for lead, text in warnings(act, t))
    if rows := list(_readings(act, t)):
        headings = [t("Run", "Линия"), t("Quantity", "Величина")]
        headings += [t("Opening reading", "Показание на начало")]
        headings += [t("Closing reading", "Показание на конец"), t("In the period", "За период")]
        headings += [t("of which disturbed", "в т. ч. при нештатных ситуациях")]
        yield Grid(headings, rows, (0, 1), (0, 1), strong=4)
    if rows := list(_times(act, t)):
        headings = [
            t("Time, h:min:s", "Время, ч:мин:с"),
            *(words.name(x, t) for x in times.DIVISION),
        ]
        yield Grid(headings, rows, words=(0,), dense=True)
    yield Facts([(label, text) for label, text in _facts(act, t) if text.text or text.lead])
    roles = t("For the supplier", "Представитель поставщика")
    yield Signatures([roles, t("For the consumer", "Представитель потребителя")])


def period(act: Act, t: Wording) -> str:
    start, end = act.local(act.selection.start), act.local(act.selection.end)
    return f"{t.moment(start)} – {t.moment(end)} ({start.tzname()})"


def _headline(act: Act, account: Account, part: Part, t: Wording) -> Headline:
    figures, main = act.share(account, part), account.quantities[0]
    if account.kind == kinds.HEAT:
        label = (
            t("All the heat", "Всего тепловой энергии")
            + f" ({', '.join(account.members) or account.name})"
        )
    elif account.fluid in ("gas", "natural_gas"):
        label = t("All the gas", "Всего газа")
    else:
        label = t("In all", "Всего") + f": {sheets.fluid_name(account, t) or account.name}"
    if len(act.parts) > 1:
        label += ", " + t(" and ", " и ").join(_conditions(act, each, t, True) for each in part)

    def figure(label: str, quantity: str, value: Decimal) -> tuple[str, sheets.Number, str]:
        unit = words.unit(sheets.shown_as(account, quantity), t)
        return label, sheets.amount(account, quantity, value, t), unit

    disturbed = t("of which disturbed", "в т. ч. при нештатных ситуациях")
    beside = [figure(disturbed, main, figures[DISTURBED + main])]
    if "energy_MJ" in account.quantities:
        beside.append(figure(t("Energy", "Энергия"), "energy_MJ", figures.all("energy_MJ")))
    return Headline(*figure(label, main, figures.all(main)), beside)


def _readings(act: Act, t: Wording) -> Iterator[list[str]]:
    brief = len(act.accounts) > _MOST_RUNS_IN_FULL
    for account in act.accounts:
        shown = [name for name in account.quantities if name != "v_m3"][: 1 if brief else None]
        for at, name in enumerate(shown + [REVERSE] * bool(account.total[REVERSE])):
            values = [account.opening.get(name), account.closing.get(name), account.total.all(name)]
            values.append(None if name == REVERSE else account.total[DISTURBED + name])
            yield [
                "" if at else account.name,
                words.name(sheets.shown_as(account, name), t),
                *("–" if x is None else sheets.amount(account, name, x, t) for x in values),
            ]


def _times(act: Act, t: Wording) -> Iterator[list[str]]:
    """Runs whose times are the same share a row."""
    runs: dict[tuple[str, ...], list[str]] = {}
    for account in act.billed:
        *counted, uncounted = (words.duration(account.total[name]) for name in times.DIVISION)
        if account.total[times.UNCOUNTED]:
            uncounted = cautions.uncounted_time(account, t)
        runs.setdefault((*counted, uncounted), []).append(account.name)
    return ([", ".join(names), *cells] for cells, names in runs.items())


def _computer(act: Act, t: Wording) -> str:
    text = t(", then ", ", затем ").join(
        dict.fromkeys(each.identity["serial"] for each in act.folder.boards)
    )
    if firmware := act.firmware():
        text += f", {t('firmware', 'программа')} {firmware.subject} ({firmware.new})"
    return text


def _facts(act: Act, t: Wording) -> Iterator[tuple[str, Paragraph]]:
    conditions = dict.fromkeys(each for part in act.parts for each in part)
    for label, text in (
        (t("Supplier", "Поставщик"), act.site.get("supplier") or _BLANK),
        (t("Consumer", "Потребитель"), act.site.get("consumer") or _BLANK),
        (t("Period", "Отчётный период"), period(act, t)),
        (
            t("Standard conditions", "Стандартные условия"),
            t("; then ", "; затем ").join(_conditions(act, each, t) for each in conditions),
        ),
        *analyses.facts(act, t),
        (t("Outages, h:min:s", "Перерывы в работе, ч:мин:с"), _outages(act, t)),
        (t("Faults, h:min:s", "Нештатные ситуации, ч:мин:с"), _faults(act, t)),
        (t("Maintenance, not included", "При обслуживании, не включено"), _maintenance(act, t)),
        (t("Flow computer", "Вычислитель"), _computer(act, t)),
    ):
        yield label, Paragraph(text)
    yield t("Verification of the records", "Проверка записей"), _verification(act, t)
    yield t("Key's fingerprint", "Отпечаток ключа"), _key(act, t)
    yield t("Recalculation", "Контрольный пересчёт"), _recalculation(act, t)


def _conditions(act: Act, conditions: Conditions, t: Wording, brief: bool = False) -> str:
    text = _temperature(conditions.reference_temperature, t)
    if not brief:
        text += ", " + t.quantity(101325, "pressure", "kPa")
    alike = len({each[1:] for part in act.parts for each in part}) == 1
    if any("energy_MJ" in each.quantities for each in act.accounts) and not (brief and alike):
        kind = parameters.word(conditions.calorific_value, t)
        burnt = _temperature(conditions.combustion_temperature, t)
        text += t(f", {kind} calorific value at {burnt}", f", {kind} теплота сгорания при {burnt}")
    return text


def _temperature(kelvin: float, t: Wording) -> str:
    """A base that is round only in Fahrenheit was entered so."""
    celsius, fahrenheit = kelvin - 273.15, kelvin * 1.8 - 459.67
    if abs(fahrenheit - round(fahrenheit)) < 0.01 < abs(celsius - round(celsius)):
        return f"{round(fahrenheit)}\xa0°F ({t.number(celsius, 2)}\xa0°C)"
    return t.quantity(kelvin, "temperature", digits=5)


def _not_known(t: Wording) -> str:
    return t("details not known: the log is not whole", "подробности неизвестны: журнал неполон")


def _outages(act: Act, t: Wording) -> str:
    """Their time is the period records' own, for the log may have lost its entries."""
    whole = act.log_is_whole(frames.EVENTS)
    seconds = act.outage_s
    listed = [each for each in act.outages if each.start < act.selection.end]
    if not (seconds or listed):
        return t("None", "Нет") if whole else f"0:00:00; {_not_known(t)}"
    time = words.duration(seconds)
    if any(each.total[times.AT_MOST] for each in act.accounts) and not whole:
        time = t("at most ", "не более ") + time
    text = t(f"{time} in all", f"всего {time}")
    if whole and listed:
        text += t(f" (outages: {len(listed)})", f" (перерывов: {len(listed)})")
    if act.untimed_outage:
        text += t(", and more of unknown length", ", не считая перерывов неизвестной длительности")
    text += t("; nothing is counted for that time", "; за это время ничего не начислено")
    return text if whole else f"{text}; {_not_known(t)}"


def _faults(act: Act, t: Wording) -> str:
    """Each alarm's time. That of a failed signal is the records' own, which is exact."""
    lasted: dict[tuple[str, str], int] = {}
    whole = act.log_is_whole(frames.ALARMS)
    rough = {(x.run, x.name) for x in act.faults if x.repeats or x.start is None or not whole}
    for each in act.faults:
        lasted[each.run, each.name] = lasted.get((each.run, each.name), 0) + each.seconds
    for account in act.accounts:
        for name in ("pressure_failed", "temperature_failed", "input_failed"):
            key, exact = (account.name, name), round(account.total[f"{name}_s"])
            if exact and (key in rough or key not in lasted):
                lasted[key] = exact
                rough.discard(key)
        limits = round(account.total["outside_limits_s"])
        if limits and not whole:
            lasted[account.name, "outside_limits_s"] = limits
    longest = sorted(lasted, key=lambda key: -lasted[key])
    texts = [
        f"{run or words.name('device', t)}: {words.name(name, t)} – "
        + "≤\xa0" * ((run, name) in rough)
        + words.duration(lasted[run, name])
        for run, name in longest[:_MOST_FAULTS]
    ]
    if len(longest) > _MOST_FAULTS:
        texts.append(t("more in the journal", "прочие – в журнале"))
    if not whole:
        texts.append(_not_known(t))
    return "\n".join(texts) or t("None", "Нет")


def _maintenance(act: Act, t: Wording) -> str:
    texts = []
    for account in act.accounts:
        for main in account.quantities[:1]:
            if value := account.total[MAINTENANCE + main]:
                unit = words.unit(sheets.shown_as(account, main), t)
                texts.append(f"{account.name}: {sheets.amount(account, main, value, t)}\xa0{unit}")
    return "; ".join(texts)


def _verification(act: Act, t: Wording) -> Paragraph:
    if act.verdict.problems:
        return Paragraph(
            "", BAD, t("FAILED: see the last section", "НЕ ПРОЙДЕНА: см. последний раздел")
        )
    if not act.verdict.signed:
        text = t(": the records are whole and in order", ": записи целы и последовательны")
        return Paragraph(text, BAD, t("Signatures not checked", "Подписи не проверены"))
    if act.verdict.file_problems:
        text = t(
            ": see the last section. This report is made from the signed records, which pass",
            ": см. последний раздел. Отчёт составлен по подписанным записям, они проверку прошли",
        )
        lead = t("The folder's other files FAIL", "Прочие файлы папки проверку НЕ ПРОШЛИ")
        return Paragraph(text, BAD, lead)
    text = t(
        ": the period's records are whole, in order and signed by the device",
        ": записи за период целы, последовательны и подписаны вычислителем",
    )
    if act.verdict.shared_key:
        text += t(
            ", some with a shared key, whose holder could sign too",
            ", частью – общим ключом, которым может подписать и его держатель",
        )
    if not act.verdict.proved:
        text = t(
            ": the period's records are whole, in order and signed with the key below",
            ": записи за период целы, последовательны и подписаны указанным ниже ключом",
        )
        return Paragraph(
            text, "", t("Passed, but the key is not confirmed", "Пройдена, но ключ не подтверждён")
        )
    return Paragraph(text, GOOD, t("Passed", "Пройдена"))


def _key(act: Act, t: Wording) -> Paragraph:
    verdict = act.verdict
    keys = t(", then ", ", затем ").join([*verdict.other_boards, verdict.fingerprint])
    if not verdict.fingerprint or verdict.key_known:
        return Paragraph(keys)
    advice = t(
        "taken from the folder; compare it with the device's display",
        "взят из папки архивов; сверьте его с дисплеем вычислителя",
    )
    return Paragraph(f"{keys} ({advice})")


def _recalculation(act: Act, t: Wording) -> Paragraph:
    found = act.recalculation
    if not found or not (found.hours or found.beyond):
        return Paragraph(
            t("No hour could be calculated again", "Ни один час не удалось пересчитать")
        )
    worst = t.number(found.worst_percent, 4) + "\xa0%"
    text = t(
        f": hours calculated again: {found.hours}; greatest difference {worst}",
        f": пересчитано часов: {found.hours}; наибольшее расхождение {worst}",
    )
    if found.beyond:
        text += t(f"; beyond their bound: {found.beyond}", f"; сверх допуска: {found.beyond}")
    if found.unjudged:
        text += t(f"; not judged: {found.unjudged}", f"; не оценено: {found.unjudged}")
    if found.wide:
        text += t(f"; with a wide bound: {found.wide}", f"; с широким допуском: {found.wide}")
    if found.partial:
        text += t("; other hours are not in the folder", "; остальных часов нет в папке")
    mark = marks.of(act).audit
    lead = {
        marks.PROVED: t("Agrees", "Сходится"),
        marks.DOUBTFUL: t("Agrees in part", "Сходится в проверенной части"),
        marks.FAILED: t("FAILED", "НЕ ПРОЙДЕН"),
    }
    return Paragraph(text, _STYLES[mark], lead[mark])
